"""`[soil]`: one soil for the line, or a table by distance."""

from forecast.inputs.sections.base import Section


class SoilSection(Section):
    pass

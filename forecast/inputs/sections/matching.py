"""`[matching]`: corrections to the links between runs."""

from forecast.inputs.sections.base import Section


class MatchingSection(Section):
    pass

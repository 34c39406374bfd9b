"""`[[scenario]]` and `[[sweep]]`: what-ifs."""

from forecast.inputs.sections.base import Section


class ScenarioSection(Section):
    pass


class SweepSection(Section):
    pass

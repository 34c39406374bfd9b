"""`[reliability]`: distributions and targets."""

from forecast.inputs.sections.base import Section


class ReliabilitySection(Section):
    pass

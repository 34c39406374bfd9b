"""`[schedule]` and `[[repair]]`: rules, costs and completed repairs."""

from forecast.inputs.sections.base import Section


class ScheduleSection(Section):
    pass


class RepairSection(Section):
    pass

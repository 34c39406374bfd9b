"""`[report]`: regenerating the report on a schedule."""

from forecast.inputs.sections.base import Section


class ReportSection(Section):
    pass

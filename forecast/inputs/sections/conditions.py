"""`[conditions]`, `[[segment]]` and `[[profile]]`: what differs along the line."""

from forecast.inputs.sections.base import Section


class ConditionsSection(Section):
    pass


class SegmentSection(Section):
    pass


class ProfileSection(Section):
    pass

"""`[checks]`: warnings that the user has looked into."""

from forecast.project.sections.base import Section


class ChecksSection(Section):
    pass

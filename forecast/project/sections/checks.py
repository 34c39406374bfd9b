"""`[checks]`: warnings that the user has looked into."""

from pydantic import Field, field_validator

from forecast.errors import InputError
from forecast.project.sections.base import Section, choice


class ChecksSection(Section):
    """`acknowledged` gives, for a warning's name, the user's reason why the input is right."""

    acknowledged: dict[str, str] = Field(default_factory=dict)

    @field_validator("acknowledged", mode="before")
    @classmethod
    def _each_has_a_reason(cls, written: object) -> dict[str, str]:
        if not isinstance(written, dict) or not all(
            isinstance(reason, str) and reason.strip() for reason in written.values()
        ):
            remedy = 'Write it like acknowledged = { low_stress = "A distribution main at 7 bar" }.'
            raise InputError("each warning needs its name and your reason", remedy)
        return {choice(name): " ".join(reason.split()) for name, reason in written.items()}

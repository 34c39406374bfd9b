"""`[assessment]`: the acceptance method and how far ahead to look."""

import re
from contextlib import suppress
from statistics import NormalDist
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter, ValidationError, model_validator

from forecast import units
from forecast.errors import InputError
from forecast.project.sections.base import Choice, Length, Section, Share, Years, choice
from forecast.strength.b31g import DESIGN_FACTOR
from forecast.strength.factors import INCIDENTAL_FACTOR, Edition
from forecast.strength.spacing import Gap, Spacing

MethodName = Literal["dnv-a", "dnv-b", "b31g", "modified-b31g"]
Interaction = bool | Literal["dnv"] | Spacing
# Medium is the later editions' name for normal, and is stored as that.
ClassName = Annotated[
    Literal["low", "normal", "medium", "high", "very-high"],
    Choice,
    AfterValidator(lambda name: "normal" if name == "medium" else name),
]
# This many standard deviations are the tolerance itself, for a tool quoted at the usual 80 %.
ALLOWANCE_STDS = NormalDist().inv_cdf(0.9)
_WIDEST_GAP = Gap(walls=100, mm=1000)
_RULES = 'Write true, false, "dnv", "3t", "6t", or the gaps along and around the pipe, like ["1 in", "6t"].'


def _interaction(written: Any) -> Interaction:
    if isinstance(written, Spacing):
        return written
    with suppress(ValidationError):
        return TypeAdapter(bool).validate_python(written)
    if choice(written) == "dnv":
        return "dnv"
    gaps = written if isinstance(written, list) else re.split(r"[xX×;]|by", str(written))
    if len(gaps) not in (1, 2):
        raise InputError(f"{len(gaps)} distances are no rule of interaction", _RULES)
    return Spacing(_gap(str(gaps[0]).strip()), _gap(str(gaps[-1]).strip()))


def _gap(text: str) -> Gap:
    try:
        walls = re.fullmatch(r"(\d+(?:\.\d+)?)\s*w?t", text.lower())
        gap = Gap(walls=float(walls[1])) if walls else Gap(mm=units.LENGTH.parse(text))
    except InputError:
        raise InputError(f'"{text}" is neither a rule of interaction nor a distance', _RULES) from None
    if gap.walls > _WIDEST_GAP.walls or not 0 <= gap.mm <= _WIDEST_GAP.mm:
        raise InputError(f'"{text}" is not a plausible gap between interacting flaws', _RULES)
    return gap


def _edition(written: Any) -> str:
    if (year := str(written).strip()) not in ("2004", "2015"):
        remedy = 'Write "2004", or "2015" for any edition from 2015 on.'
        raise InputError(f'"{year}" is not an edition of RP-F101 that we have', remedy)
    return year


class AssessmentSection(Section):
    method: Annotated[MethodName, Choice] = "dnv-a"
    edition: Annotated[Edition, BeforeValidator(_edition)] = "2004"
    incidental_factor: float = Field(INCIDENTAL_FACTOR, ge=1, le=1.5)
    interaction: Annotated[Interaction, BeforeValidator(_interaction)] = True
    reliability: bool = False
    horizon_yr: Years = Field(50.0, alias="horizon", gt=0, le=200)
    seed: int = Field(0, ge=0)
    design_factor: Share = Field(DESIGN_FACTOR, gt=0, le=1)
    allowance_stds: float = Field(ALLOWANCE_STDS, ge=0, le=5)
    detailed_sizing: Annotated[Literal["depth", "ligament"] | None, Choice] = None
    wall_tolerance_mm: Length | None = Field(None, alias="wall_tolerance", ge=0)

    @model_validator(mode="after")
    def _belongs_to_its_edition(self) -> Self:
        if self.edition == "2004" and "incidental_factor" in self.model_fields_set:
            remedy = 'Add edition = "2015", or remove this key.'
            raise InputError("RP-F101 of 2004 has no incidental pressure", remedy, key="incidental_factor")
        return self

    def check_classes(self, *names: str | None) -> None:
        """Refuses a safety class that the edition does not have."""
        if self.edition == "2004" and "very-high" in names:
            remedy = 'Add edition = "2015" under [assessment], or use low, normal or high.'
            raise InputError(
                'RP-F101 (2004) has no factors for the class "very high"', remedy, key="safety_class"
            )

"""`[soil]`: one soil for the line, or a table by distance."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter, ValidationInfo, model_validator

from forecast.errors import InputError
from forecast.project.sections.base import File, Section, choice
from forecast.project.soil_models import PUBLISHED, shipped_models
from forecast.soil import values
from forecast.soil.texture import usda_texture
from forecast.soil.variables import INPUTS


def _quantity(name: str) -> BeforeValidator:
    return BeforeValidator(partial(values.parse_soil_value, name))


def _name_or_file(written: Any, info: ValidationInfo) -> str | Path:
    if isinstance(written, str) and choice(written) in shipped_models():
        return choice(written)
    return TypeAdapter(File).validate_python(written, context=info.context)


Potential = Annotated[float, _quantity("potential_v")]
Percent = Annotated[float, BeforeValidator(values.PERCENT.parse)]


class SoilValues(Section):
    """The inputs of the soil model, each optional. Any section that sets them builds on this."""

    texture: Annotated[str, AfterValidator(values.texture_name)] | None = None
    sand_pct: Percent | None = Field(None, alias="sand")
    silt_pct: Percent | None = Field(None, alias="silt")
    clay_pct: Percent | None = Field(None, alias="clay")
    ph: Annotated[float, AfterValidator(partial(values.checked, "ph"))] | None = None
    redox_mv: Annotated[float, _quantity("redox_mv")] | None = Field(None, alias="redox")
    resistivity_ohm_m: Annotated[float, _quantity("resistivity_ohm_m")] | None = Field(
        None, alias="resistivity"
    )
    chloride_ppm: Annotated[float, _quantity("chloride_ppm")] | None = Field(None, alias="chloride")
    bicarbonate_ppm: Annotated[float, _quantity("bicarbonate_ppm")] | None = Field(None, alias="bicarbonate")
    sulfate_ppm: Annotated[float, _quantity("sulfate_ppm")] | None = Field(None, alias="sulfate")
    potential_v: Potential | None = Field(None, alias="potential")
    water_pct: Annotated[float, _quantity("water_pct")] | None = Field(None, alias="water")
    bulk_density_g_cm3: Annotated[float, _quantity("bulk_density_g_cm3")] | None = Field(
        None, alias="bulk_density"
    )
    coating: str | None = None  # a name, or a score

    def soil_values(self) -> dict[str, float | str]:
        """Those that are given, in the form that `soil_growth` takes as `changes`."""
        given = {name: getattr(self, name) for name in INPUTS} | {"texture": self._texture()}
        return {name: value for name, value in given.items() if value not in (None, "")}

    def _texture(self) -> str | None:
        if self.sand_pct is None or self.silt_pct is None or self.clay_pct is None:
            return self.texture
        return usda_texture(self.sand_pct, self.silt_pct, self.clay_pct).item()

    @model_validator(mode="after")
    def _shares_make_a_texture(self) -> Self:
        shares = [share for share in (self.sand_pct, self.silt_pct, self.clay_pct) if share is not None]
        if shares and (len(shares) < 3 or not values.shares_add_up(*shares)):
            raise InputError("sand, silt and clay do not add up to 100 %", "Give all three, or a texture.")
        if self.texture and self.texture != self._texture():
            raise InputError(
                f"these shares are {self._texture()}", "Give only one of the two.", key="texture"
            )
        return self


class SoilSection(SoilValues):
    """The values given here hold wherever the table has none."""

    model: Annotated[str | Path, BeforeValidator(_name_or_file)] = PUBLISHED
    file: File | None = None
    sheet: str | None = None

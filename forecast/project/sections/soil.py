"""`[soil]`: one soil for the line, or a table by distance."""

import re
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter, ValidationInfo, model_validator

from forecast.errors import InputError
from forecast.project.sections.base import Date, Distance, File, Length, Section, choice
from forecast.project.soil_models import PUBLISHED, shipped_models
from forecast.soil import values
from forecast.soil.deepest import PIT_LENGTH_MM, SITE_SPACING_M
from forecast.soil.electrodes import electrode_name
from forecast.soil.stations import STATION, station_m
from forecast.soil.texture import usda_texture
from forecast.soil.variables import INPUTS
from forecast.units import DISTANCE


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


def _place_m(written: Any) -> float:
    return station_m(written) if re.fullmatch(STATION, str(written)) else DISTANCE.parse(written)


class Tie(Section):
    """One place, such as a valve or a test post, on the survey and on the line."""

    survey_m: Annotated[float, BeforeValidator(_place_m)] = Field(alias="survey")
    line_m: Annotated[float, BeforeValidator(_place_m)] = Field(alias="line")


class SoilSection(SoilValues):
    """The values given here hold wherever the table and the survey have none."""

    model: Annotated[str | Path, BeforeValidator(_name_or_file)] = PUBLISHED
    file: File | None = None
    sheet: str | None = None
    survey: File | None = None
    survey_sheet: str | None = None
    reference: Annotated[str, AfterValidator(electrode_name)] | None = None
    distance_unit: Annotated[str, AfterValidator(lambda symbol: DISTANCE.unit(symbol).symbol)] | None = None
    offset_m: Distance | None = Field(None, alias="offset")
    ties: tuple[Tie, ...] = ()
    tie_error_m: Distance | None = Field(None, alias="tie_error", ge=0)
    # For a line with no inspection.
    date: Date | None = None
    pit_length_mm: Length = Field(PIT_LENGTH_MM, alias="pit_length", gt=0)
    site_spacing_m: Distance = Field(SITE_SPACING_M, alias="site_spacing", gt=0)

    @model_validator(mode="after")
    def _is_tied_one_way(self) -> Self:
        if self.ties and self.offset_m is not None:
            raise InputError("both an offset and ties are given", "Keep one.", key="offset")
        if self.reference and not (self.file or self.survey):
            remedy = "It applies to a table's readings. Give the potential here against Cu/CuSO₄."
            raise InputError("there is no table or survey", remedy, key="reference")
        places_m = np.reshape(sorted((tie.survey_m, tie.line_m) for tie in self.ties), (-1, 2))
        along_survey_m, along_line_m = np.diff(places_m, axis=0).T
        one_way = (along_line_m > 0).all() or (along_line_m < 0).all()
        misfit_m = np.abs(np.abs(along_line_m) - along_survey_m)
        if not one_way or (along_survey_m == 0).any() or (misfit_m > 30 + 0.2 * along_survey_m).any():
            remedy = "Check each pair and its units: two ties must be about as far apart on both."
            raise InputError("the tie points disagree with each other", remedy, key="ties")
        return self

"""What a model file holds: the regressions of k and α, and what is needed to use them safely."""

from collections.abc import Mapping
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from forecast.arrays import Floats, Values
from forecast.soil.distributions import Distribution, Stored
from forecast.soil.power_law import pit_depth_mm
from forecast.soil.texture import ALL_SOILS, CLASSES
from forecast.soil.variables import ALPHA_INPUTS, INPUTS, K_INPUTS

FORMAT_VERSION = 1
WIDEST_SCATTER = 5
MOST_SULFATE_PPM = 1400
Form: TypeAlias = Literal["published", "log"]


class Regression(Stored):
    intercept: float
    slopes: dict[str, float] = Field(default_factory=dict)


class Law(Stored):
    """One set of coefficients (PHMSA report 330, Eq. 8 to 10). It gives the median depth.

    In the published form k and α are linear in the inputs. In the log form ln k and α are, with each input
    held within its `limits`, and those named in `logarithmic` entering by their logarithms.
    """

    form: Form
    k: Regression
    alpha: Regression
    t0_yr: NonNegativeFloat
    limits: dict[str, tuple[float, float]] = Field(default_factory=dict)
    logarithmic: tuple[str, ...] = ()
    k_floor: PositiveFloat
    alpha_floor: PositiveFloat
    scatter: NonNegativeFloat = Field(le=WIDEST_SCATTER)  # standard deviation of ln(observed / predicted)
    ranges: dict[str, tuple[float, float]]  # of the fitted data: each input, and age_yr

    @model_validator(mode="after")
    def _uses_known_inputs(self) -> Self:
        if strays := (self.k.slopes.keys() - {*K_INPUTS}) | (self.alpha.slopes.keys() - {*ALPHA_INPUTS}):
            raise ValueError(f"{min(strays)} is not an input of its regression")
        if lacking := {*self.inputs, "age_yr"} - self.ranges.keys():
            raise ValueError(f"{min(lacking)} has no range")
        if unused := self.limits.keys() - self.slopes.keys():
            raise ValueError(f"{min(unused)} has limits but no slope")
        if any(name not in self.limits or min(self.limits[name]) <= 0 for name in self.logarithmic):
            raise ValueError("a logarithmic input needs positive limits")
        return self

    @property
    def slopes(self) -> dict[str, float]:
        return self.k.slopes | self.alpha.slopes

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(name for name in INPUTS if name in self.slopes)

    @property
    def mean_over_median(self) -> float:
        return float(np.exp(self.scatter**2 / 2))

    def term(self, name: str, value: Values) -> Floats:
        """What one input adds to its regression."""
        return self.slopes[name] * self.regressor(name, value)

    def regressor(self, name: str, value: Values) -> Floats:
        held = np.clip(value, *self.limits.get(name, (-np.inf, np.inf)))
        return np.log(held) if name in self.logarithmic else held

    def sum_of_terms(self, regression: Regression, values: Mapping[str, Values]) -> Floats:
        terms = (self.term(name, values[name]) for name in regression.slopes)
        return sum(terms, start=np.asarray(regression.intercept))

    def k_from_sum(self, total: Floats) -> Floats:
        return np.exp(total) if self.form == "log" else total

    def k_alpha(self, values: Mapping[str, Values]) -> tuple[Floats, Floats]:
        """The regressions as they stand, before `credited` and the floors: k may be negative."""
        return self.k_from_sum(self.sum_of_terms(self.k, values)), self.sum_of_terms(self.alpha, values)

    def floored(self, k: Floats, alpha: Floats) -> tuple[Floats, Floats]:
        return np.maximum(k, self.k_floor), np.maximum(alpha, self.alpha_floor)

    def median_depth_mm(self, values: Mapping[str, Values], age_yr: Values) -> Floats:
        credited = {name: self.credited(name, values[name]) for name in self.slopes}
        return pit_depth_mm(*self.floored(*self.k_alpha(credited)), self.t0_yr, age_yr)

    def credited(self, name: str, value: Values) -> Floats:
        """The value that a forecast uses: past the mild end of the data, an input earns nothing more.

        Sulfate comes out protective in the field data, against all experience. Past the most that any of
        those soils held, it earns nothing at all.
        """
        low, high = self.ranges[name]
        if self.slopes[name] >= 0:
            return np.maximum(value, low)
        if name == "sulfate_ppm":
            return np.where(np.greater(value, max(high, MOST_SULFATE_PPM)), low, np.minimum(value, high))
        return np.minimum(value, high)

    def scaled(self, factor: float) -> Self:
        """The law whose depths are `factor` times these."""
        if self.form == "log":
            k = Regression(intercept=self.k.intercept + float(np.log(factor)), slopes=self.k.slopes)
        else:
            slopes = {name: factor * slope for name, slope in self.k.slopes.items()}
            k = Regression(intercept=factor * self.k.intercept, slopes=slopes)
        return self.model_copy(update={"k": k, "k_floor": factor * self.k_floor})


class SoilModel(Stored):
    """`sets` and `distributions` are keyed by soil class; a class that they lack takes "all"."""

    format_version: int = FORMAT_VERSION
    name: str
    version: int = 1
    title: str
    source: str
    sets: dict[str, Law]
    distributions: dict[str, dict[str, Distribution]]
    coating_scores: dict[str, float]
    scores: dict[str, Any] = Field(default_factory=dict)
    remarks: tuple[str, ...] = ()  # shown as warnings wherever the model is used

    @model_validator(mode="after")
    def _covers_every_soil(self) -> Self:
        for part in (self.sets, self.distributions):
            if ALL_SOILS not in part or part.keys() - {*CLASSES}:
                raise ValueError(f'the soil classes are {", ".join(CLASSES)}, and "all" is required')
        for name in CLASSES:
            if lacking := {*self.law(name).inputs} - self.population(name).keys():
                raise ValueError(f"{min(lacking)} has no distribution for {name}")
        return self

    def set_name(self, soil_class: str) -> str:
        return soil_class if soil_class in self.sets else ALL_SOILS

    def law(self, soil_class: str) -> Law:
        return self.sets[self.set_name(soil_class)]

    def population(self, soil_class: str) -> dict[str, Distribution]:
        return self.distributions[ALL_SOILS] | self.distributions.get(soil_class, {})

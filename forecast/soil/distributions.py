"""How an input varies within a soil class, for the sites that lack it."""

from typing import Annotated, Literal, Self, TypeAlias

import numpy as np
import scipy  # loads `scipy.special` on first use, so that a project without soil never waits for it
from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, model_validator

from forecast.arrays import Floats


class Stored(BaseModel):
    """A part of a model file."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Bell(Stored):
    """Normal, or lognormal in magnitude, and cut off at the ends of the observed range."""

    family: Literal["normal", "lognormal"]
    mean: float  # of the value, or of ln|value|
    std: PositiveFloat
    low: float
    high: float

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if self.low >= self.high or (self.family == "lognormal" and self.low * self.high <= 0):
            raise ValueError("low must be below high, and of the same sign for a lognormal")
        return self

    def quantile(self, probability: Floats) -> Floats:
        ends = np.array([self.low, self.high])
        logarithmic = self.family == "lognormal"
        first, last = scipy.special.ndtr(
            ((np.log(np.abs(ends)) if logarithmic else ends) - self.mean) / self.std
        )
        drawn = self.mean + self.std * scipy.special.ndtri(first + probability * (last - first))
        return np.clip(np.sign(self.low) * np.exp(drawn) if logarithmic else drawn, *ends)


class Discrete(Stored):
    """A few values, such as the coatings' scores, with the number of excavations that had each."""

    family: Literal["discrete"] = "discrete"
    counts: tuple[tuple[float, PositiveFloat], ...] = Field(min_length=1)

    def quantile(self, probability: Floats) -> Floats:
        values, counts = np.array(sorted(self.counts)).T
        return values[np.searchsorted(np.cumsum(counts)[:-1] / counts.sum(), probability)]


Distribution: TypeAlias = Annotated[Bell | Discrete, Field(discriminator="family")]
_MOST_DISCRETE_VALUES = 6


def fit_distribution(sample: Floats) -> Bell | Discrete:
    """The likelier of a normal and a lognormal; a sample with few different values keeps its counts."""
    values, counts = np.unique(sample, return_counts=True)
    if len(values) <= _MOST_DISCRETE_VALUES:
        return Discrete(counts=tuple(zip(values.tolist(), counts.tolist(), strict=True)))
    low, high = values[0], values[-1]
    if low * high > 0:
        logs = np.log(np.abs(sample))
        if np.log(logs.std()) + logs.mean() < np.log(sample.std()):
            return Bell(family="lognormal", mean=logs.mean(), std=logs.std(), low=low, high=high)
    return Bell(family="normal", mean=sample.mean(), std=sample.std(), low=low, high=high)

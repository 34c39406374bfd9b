"""What a fit in either form returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from forecast.arrays import Floats
from forecast.soil.model import Form, Law, Regression
from forecast.soil.variables import ALPHA_INPUTS, K_INPUTS, Pits

CONFIDENCE = 0.95
K0, A0, T0 = "k0", "a0", "t0_yr"


@dataclass(frozen=True)
class Coefficient:
    """A value with its 95 % interval, whose ends are NaN where the data give none."""

    value: float
    low: float
    high: float

    @classmethod
    def held(cls, value: float) -> "Coefficient":
        return cls(value, np.nan, np.nan)


@dataclass(frozen=True, eq=False)
class Estimate:
    law: Law  # without a prior, its floors, ranges and scatter are still to be set
    coefficients: Mapping[str, Coefficient]  # by input, with K0, A0 and T0
    jacobian: Floats  # of ln(depth): rows by coefficients, less t0
    prior: Floats | None = None  # further rows of the Jacobian, which pull towards the published model


def latest_t0_yr(pits: Pits) -> float:
    """Every measured pit had started, with some time to grow."""
    return 0.95 * float(pits.age_yr.min())


def bare_law(form: Form, values: Mapping[str, float], **transforms: Any) -> Law:
    def regression(intercept: str, names: tuple[str, ...]) -> Regression:
        return Regression(intercept=values[intercept], slopes={n: values[n] for n in names if n in values})

    return Law.model_construct(
        form=form,
        k=regression(K0, K_INPUTS),
        alpha=regression(A0, ALPHA_INPUTS),
        t0_yr=float(values[T0]),
        **transforms,
    )


def design(
    regressors: Mapping[str, Floats], intercept: str, names: tuple[str, ...], rows: int
) -> dict[str, Floats]:
    return {intercept: np.ones(rows)} | {name: regressors[name] for name in names if name in regressors}

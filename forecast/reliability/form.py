"""The first-order reliability method: why a defect is as likely to fail as it is (ISO 16708, A.8.2, A.9)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtr

from forecast.arrays import Floats
from forecast.errors import AnalysisError

Margin: TypeAlias = Callable[[Floats], Floats]
_STEP, _SAME_POINT = 1e-6, 0.05


@dataclass(frozen=True, eq=False)
class DesignPoint:
    """The likeliest way to fail, in standard normal space."""

    u: Floats
    beta: float  # negative where the median outcome fails
    importance: Floats  # α², which add up to 1

    @property
    def probability(self) -> float:
        return float(ndtr(-self.beta))


def design_points(margin: Margin, starts: Floats) -> list[DesignPoint]:
    """The distinct points found from each row of `starts`, nearest first.

    `margin` maps rows of standard normals to values that are negative on failure.
    """
    sign = np.sign(margin(np.zeros_like(starts[:1]))[0])
    found: list[DesignPoint] = []
    for start in starts:
        u = _nearest_failure(margin, start)
        if u is not None and all(np.linalg.norm(u - other.u) > _SAME_POINT for other in found):
            squares = np.square(_gradient(margin, u))
            found.append(DesignPoint(u, float(sign * np.linalg.norm(u)), squares / squares.sum()))
    if not found:
        raise AnalysisError("FORM found no design point.")
    return sorted(found, key=lambda point: abs(point.beta))


def _gradient(margin: Margin, u: Floats) -> Floats:
    steps = _STEP * np.eye(len(u))
    return (margin(u + steps) - margin(u - steps)) / (2 * _STEP)


def _nearest_failure(margin: Margin, start: Floats) -> Floats | None:
    on_surface = {"type": "eq", "fun": lambda u: margin(u[None]), "jac": lambda u: _gradient(margin, u)}
    result = minimize(
        lambda u: (u @ u / 2, u), start, jac=True, method="SLSQP", constraints=on_surface, tol=1e-9
    )
    return result.x if result.success and _gradient(margin, result.x).any() else None

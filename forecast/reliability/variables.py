"""The random variables of DNV-RP-F101 Table 2-2, each as a multiple of its nominal value."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr

from forecast.arrays import Floats, Values
from forecast.errors import InputError
from forecast.project.file import Project

GUMBEL_SCALE_PER_STD = math.sqrt(6) / math.pi


@dataclass(frozen=True)
class Factor:
    """A normal or lognormal variable."""

    mean: float
    cov: float
    distribution: str = "normal"

    def at(self, u: Floats) -> Floats:
        """The value at a standard normal `u`. A normal's far tail stays above zero."""
        if self.distribution == "normal":
            return self.mean * np.maximum(1 + self.cov * u, 1e-6)
        return self.mean * np.exp(self._log_std * (u - self._log_std / 2))

    def cdf(self, value: Floats) -> Floats:
        if self.distribution == "normal":
            return ndtr((value / self.mean - 1) / self.cov)
        return ndtr(np.log(value / self.mean) / self._log_std + self._log_std / 2)

    @property
    def _log_std(self) -> float:
        return math.sqrt(math.log1p(self.cov**2))


@dataclass(frozen=True)
class Gumbel:
    """A year's highest pressure."""

    mean: float
    cov: float

    @property
    def scale(self) -> float:
        return self.mean * self.cov * GUMBEL_SCALE_PER_STD

    def at(self, u: Floats) -> Floats:
        return self.mean - self.scale * (np.euler_gamma + np.log(-log_ndtr(np.minimum(u, 30))))

    def hazard(self, value: Values) -> Floats:
        """−ln P(the year's maximum stays below `value`)."""
        return np.exp(np.minimum((self.mean - value) / self.scale - np.euler_gamma, 50))


def protected_pressure(regulating: float, safety: float, surges_per_year: float, failure: float) -> Gumbel:
    """The annual maximum behind a protection system, from its two settings as multiples of MAOP.

    λ = (p1 − p2) / ln Pf,PSS; mean = p1 + λ (ln n + 0.577); StD = π λ / √6 (ISO 16708:2006, B.5 to B.8).

    >>> pressure = protected_pressure(1.0, 1.1, 12, 1e-4)
    >>> round(pressure.mean, 3), round(pressure.cov, 4)
    (1.033, 0.0135)
    """
    scale = (regulating - safety) / math.log(failure)
    mean = regulating + scale * (math.log(surges_per_year) + np.euler_gamma)
    return Gumbel(mean, scale / GUMBEL_SCALE_PER_STD / mean)


@dataclass(frozen=True)
class Variables:
    """What is random, apart from depth. The defaults are DNV-RP-F101's (October 2004, Table 2-2).

    Args:
        pressure: a year's highest pressure over MAOP, as its mean and coefficient of variation.
        model, strength, wall: the same for the model factor, strength over SMTS, and wall over nominal.
        length_std_mm: the standard deviation of a measured length.
    """

    pressure: Gumbel = Gumbel(1.05, 0.03)
    model: Factor = Factor(1.05, 0.10 / 1.05)
    strength: Factor = Factor(1.09, 0.06)
    wall: Factor = Factor(1.0, 0.03)
    length_std_mm: float = 0.0

    @classmethod
    def of(cls, project: Project) -> "Variables":
        stated = project.reliability
        usual_cov = 0.03 if project.line.supplementary_material else 0.06
        strength_cov = usual_cov if stated.strength_cov is None else stated.strength_cov
        return cls(
            _pressure(project),
            Factor(stated.model_mean, stated.model_std / stated.model_mean, stated.model_distribution),
            Factor(stated.strength_mean, strength_cov, stated.strength_distribution),
            Factor(stated.wall_mean, stated.wall_cov, stated.wall_distribution),
            stated.length_std_mm,
        )

    @property
    def resistance(self) -> tuple[Factor, Factor, Factor]:
        """The factors whose product scales a joint's capacity."""
        return self.model, self.strength, self.wall

    @property
    def cov(self) -> float:
        """Of capacity over load, for pipe with no defect."""
        return math.hypot(self.pressure.cov, *(factor.cov for factor in self.resistance))


def _pressure(project: Project) -> Gumbel:
    stated, maop_mpa = project.reliability, project.line.pressure_mpa
    if stated.regulating_pressure_mpa is None or stated.safety_pressure_mpa is None:
        return Gumbel(stated.pressure_mean, stated.pressure_cov)
    pressure = protected_pressure(
        stated.regulating_pressure_mpa / maop_mpa,
        stated.safety_pressure_mpa / maop_mpa,
        stated.surges_per_year,
        stated.safety_system_failure,
    )
    if not 0.5 <= pressure.mean <= 2:
        problem = f"these settings put the year's highest pressure at {pressure.mean:.2g} times MAOP"
        raise InputError(problem, "Check their units.", file=project.path, key="regulating_pressure")
    return pressure

"""The chance of a burst at a known depth: all variables but depth, integrated once for every pipe.

With C = XM (σu / SMTS) (t / nominal), a defect bursts when ln C < s + ln(P / mean P), where the severity
s = ln(mean P / nominal capacity) holds the wall, diameter, grade, pressure and size. So one table in s
serves every defect with the same relative scatter of pressure, which only static head changes.
"""

from functools import lru_cache

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.ndimage import map_coordinates
from scipy.special import ndtri

from forecast.arrays import Floats
from forecast.reliability.variables import GUMBEL_SCALE_PER_STD, Variables

TINY = 1e-300
_LOWEST, _STEP, _POINTS = -4.0, 0.001, 6001
_SEVERITY = _LOWEST + _STEP * np.arange(_POINTS)
_REDUCED_STEP = 0.125
_REDUCED = np.arange(-2.5, 30, _REDUCED_STEP)  # Gumbel's (P − mode) / scale
_THINNED = 10  # the table for tested pipe keeps every tenth severity
_LEVEL_RATIO = 1.02


def normal_nodes(count: int) -> tuple[Floats, Floats]:
    nodes, weights = hermegauss(count)
    return nodes, weights / weights.sum()


class Fragility:
    """Severities have a row per defect. `pressure_cov` is rounded up to one of a few levels."""

    def __init__(self, variables: Variables, pressure_cov: Floats) -> None:
        steps = np.ceil(np.log(pressure_cov / variables.pressure.cov) / np.log(_LEVEL_RATIO) - 1e-6)
        distinct, level = np.unique(steps, return_inverse=True)
        scales = GUMBEL_SCALE_PER_STD * variables.pressure.cov * _LEVEL_RATIO**distinct
        tables = zip(*(_tables(variables, float(scale)) for scale in scales), strict=True)
        self._log_burst, self._density, self._peak, self._log_tested = map(np.concatenate, tables)
        self._log_weak, self._level = _log_weaker(variables), level[:, None]
        self.scale = scales[self._level]

    def burst(self, severity: Floats) -> tuple[Floats, Floats]:
        """The probability Φ(−β), and φ(β), which is how fast it moves with what a joint's defects share."""
        place = self._place(severity)
        below = place.astype(np.intp)
        lower = self._log_burst.take(below)
        log_burst = lower + (place - below) * (self._log_burst.take(below + 1) - lower)
        probability = np.exp(log_burst)
        return probability, probability * self._density.take(below)

    def peak(self, severity: Floats) -> Floats:
        """The mean pressure that just bursts such a defect, in Gumbel scales."""
        return self._peak.take(self._place(severity).astype(np.intp))

    def fails_test(self, test_severity: Floats) -> Floats:
        return np.exp(np.interp(test_severity, _SEVERITY, self._log_weak))

    def burst_after_test(self, severity: Floats, test_severity: Floats) -> Floats:
        """The chance of holding the test and bursting all the same."""
        reduced = np.expm1(test_severity - severity) / self.scale + np.euler_gamma
        column = np.clip((reduced - _REDUCED[0]) / _REDUCED_STEP, 0, len(_REDUCED) - 1)
        rows = len(_SEVERITY[::_THINNED])
        row = np.clip((severity - _LOWEST) / (_STEP * _THINNED), 0, rows - 1) + self._level * rows
        by_a_peak = np.exp(map_coordinates(self._log_tested, [row, column], order=1, mode="nearest"))
        calm = severity + _log_pressure(_REDUCED[0], self.scale)
        return by_a_peak + np.maximum(self.fails_test(calm) - self.fails_test(test_severity), 0)

    def _place(self, severity: Floats) -> Floats:
        return np.clip((severity - _LOWEST) / _STEP, 0, _POINTS - 1.001) + self._level * _POINTS


def _log_pressure(reduced: Floats, scale: float | Floats) -> Floats:
    return np.log1p(scale * (reduced - np.euler_gamma))


@lru_cache(maxsize=8)
def _log_weaker(variables: Variables) -> Floats:
    """ln P(ln C < s). The widest factor is integrated exactly, the others by Gauss–Hermite."""
    first, second, widest = sorted(variables.resistance, key=lambda factor: factor.cov)
    nodes, weights = normal_nodes(20)
    others = np.outer(first.at(nodes), second.at(nodes)).ravel()
    weaker = widest.cdf(np.exp(_SEVERITY)[:, None] / others) @ np.outer(weights, weights).ravel()
    return np.log(np.clip(weaker, TINY, 1))


@lru_cache(maxsize=128)
def _tables(variables: Variables, scale: float) -> tuple[Floats, ...]:
    """ln P(burst), φ(β) / P(burst), the peak, and ln P(burst with a capacity above each reduced pressure)."""
    capacity = _SEVERITY[:, None] + _log_pressure(_REDUCED, scale)
    weaker = np.exp(np.interp(capacity, _SEVERITY, _log_weaker(variables)))
    middle = _REDUCED + _REDUCED_STEP / 2
    between, hazard = np.maximum(np.diff(weaker, axis=1, append=1.0), 0), np.exp(-middle)
    slices = between * -np.expm1(-hazard)
    at_limit = (between + TINY) * hazard * np.exp(-hazard)
    peak = 1 / scale - np.euler_gamma + at_limit @ middle / at_limit.sum(axis=1)
    above = np.maximum(np.cumsum(slices[:, ::-1], axis=1)[:, ::-1], TINY)
    burst = np.minimum(weaker[:, 0] + above[:, 0], 1)
    return np.log(burst), normal_density(ndtri(burst)) / burst, peak, np.log(above[::_THINNED])


def normal_density(z: Floats) -> Floats:
    return np.exp(-0.5 * z * z) / np.sqrt(2 * np.pi)

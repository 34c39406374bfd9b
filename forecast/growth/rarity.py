"""Why the deepest readings overstate: the shape of a listing's depths, and Tweedie's formula."""

from typing import NamedTuple

import numpy as np

from forecast.arrays import Floats, Ints, Values

FEWEST_READINGS = 50  # from which the shape of a listing can be told
_FEWEST_VALUES, _BINS, _NEWTON_STEPS = 8, 60, 50
_SKEW_FRAC, _STIFFNESSES = 0.3, (3e-5, 1e-3, 3e-2, 1.0)  # chosen on simulated listings of five shapes
_MOST_EXCESS_STDS = 3.0


class Rarity(NamedTuple):
    """−(log f)′ and −(log f)″ at some readings, where f is the density of all the run's readings."""

    slope: Floats
    curvature: Floats

    def excess(self, std: Values) -> Floats:
        """Tweedie's formula: given the reading, its random error has the mean −σ² (log f)′.

        Shallow defects outnumber deep ones, so a deep reading is more often a shallow defect read deep than
        the other way round. Given the reading, it no longer matters why that defect was listed or dug.
        """
        return std * np.clip(std * self.slope, -_MOST_EXCESS_STDS, _MOST_EXCESS_STDS)

    def variance(self, std: Values) -> Floats:
        return np.square(std) * np.clip(1 - np.square(std) * self.curvature, 0.25, 1.5)


def rarity(readings: Floats, at: Floats) -> Rarity:
    """From a smooth curve through the counts of `readings`. Zero where they are too few to have a shape."""
    values = np.unique(readings.round(4))
    if len(readings) < FEWEST_READINGS or len(values) < _FEWEST_VALUES:
        return Rarity(np.zeros(len(at)), np.zeros(len(at)))
    edges = _bin_edges(values)
    centres, width = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]
    counts, roughness = np.histogram(readings, edges)[0], _roughness(np.log(centres + _SKEW_FRAC))
    fits = (_smooth_log(counts, roughness, stiffness) for stiffness in _STIFFNESSES)
    slope = -np.gradient(max(fits, key=lambda fit: fit[0])[1], width)
    return Rarity(np.interp(at, centres, slope), np.interp(at, centres, np.gradient(slope, width)))


def _bin_edges(values: Floats) -> Floats:
    """From the reporting threshold to well past the deepest. Each bin holds equally many rounded values."""
    rounding, span = np.diff(values).min(), 1.5 * np.ptp(values)
    width = rounding * np.ceil(span / _BINS / rounding)
    return np.arange(values[0] - rounding / 2, values[0] + span + width, width)


def _roughness(x: Floats) -> Floats:
    """The third derivative along x. A shifted lognormal has none, so the smoothest curve is one of those."""
    derivative = np.eye(len(x))
    for order in (1, 2, 3):
        derivative = order * np.diff(derivative, axis=0) / (x[order:] - x[:-order])[:, None]
    return derivative * np.sqrt((x[3:] - x[:-3]) / 3)[:, None]


def _smooth_log(counts: Ints, roughness: Floats, stiffness: float) -> tuple[float, Floats]:
    """Penalised Poisson regression by damped Newton steps: its log evidence, and the log of the counts."""
    penalty, logs = stiffness * roughness.T @ roughness, np.log(counts + 0.5)
    for _ in range(_NEWTON_STEPS):
        hessian = np.diag(expected := np.exp(logs)) + penalty
        step = np.linalg.solve(hessian, counts - expected - penalty @ logs)
        if np.abs(step * expected).max() < 1e-3:
            break
        logs += step / max(1, step.max() / 3)
    fit = counts @ logs - expected.sum() - stiffness * np.square(roughness @ logs).sum() / 2
    return fit + (len(roughness) * np.log(stiffness) - np.linalg.slogdet(hessian)[1]) / 2, logs

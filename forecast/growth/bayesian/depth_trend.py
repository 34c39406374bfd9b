"""Deep defects are partly deep because they grow fast, so their depth is part of the prior of their rate."""

from dataclasses import dataclass

import numpy as np

from forecast.arrays import Floats
from forecast.growth.bayesian.population import Draws
from forecast.growth.bayesian.readings import Readings

_MOST_RELATIVE_DEPTH = 4  # the trend is followed no further, either way
_FAST = 2  # times the mean rate


@dataclass(frozen=True, eq=False)
class DepthTrend:
    factor: Floats  # on each defect's rate; 1 at `usual_mm`
    usual_mm: float
    share: float  # of the rate there, which is in proportion to depth
    tool_tilt: Floats  # per run: what is left of its tilt


def depth_trend(readings: Readings, draws: Draws, population: int) -> DepthTrend:
    """A tilt that rises from run to run counts as growth, which is the safer reading of it.

    Growth cannot explain a fall, nor more of a rise than rates in proportion to depth would make.
    """
    rate = draws.rate_mm_per_yr[:, population]
    level_mm, linked = _level_mm(readings, rate.mean()), readings.linked
    usual_mm = float(level_mm[linked if linked.any() else ~linked].mean())
    years = np.array(readings.years) - np.mean(readings.years)
    per_year = np.clip(draws.tilt @ years / (years @ years), 0, rate / usual_mm).mean()
    share = float(per_year * usual_mm / rate.mean())
    relative_depth = np.clip(level_mm / usual_mm, 1 / _MOST_RELATIVE_DEPTH, _MOST_RELATIVE_DEPTH)
    return DepthTrend(
        factor=1 + share * (relative_depth - 1),
        usual_mm=usual_mm,
        share=share,
        tool_tilt=draws.tilt.mean(axis=0) - per_year * years,
    )


def _level_mm(readings: Readings, rate_mm_per_yr: float) -> Floats:
    """The weighted mean of each defect's readings.

    A silent run counts as half its threshold, unless the latest reading shows that it overlooked more.
    """
    overlooked_mm = readings.depth_mm[:, -1:] + _FAST * rate_mm_per_yr * np.array(readings.years)
    hidden_mm = np.fmax(readings.threshold_mm / 2, overlooked_mm)
    depth_mm = np.where(readings.silent, hidden_mm, readings.depth_mm)
    precision = np.isfinite(depth_mm) / readings.std_mm**2
    return np.maximum(np.nansum(depth_mm * precision, axis=1) / precision.sum(axis=1), 1e-3)

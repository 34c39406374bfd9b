"""Deep defects are partly deep because they grow fast, so their depth is part of the prior of their rate."""

from dataclasses import dataclass

import numpy as np

from forecast.arrays import Floats
from forecast.growth.bayesian.population import Draws
from forecast.growth.bayesian.readings import Readings

_MOST_RELATIVE_DEPTH = 4  # the trend is followed no further, either way
_MOST_SHARE, _MOST_UNEVEN_CV = 4, 2  # about what four dormant pits in five would give
_FAST = 2  # times the mean rate
_PLAIN_STDS = 3


@dataclass(frozen=True, eq=False)
class DepthTrend:
    factor: Floats  # on each defect's rate
    usual_mm: float
    share: float  # the rate's rise with depth; 1 if it is in proportion
    uneven_cv: float  # the further variation from pit to pit that a share above 1 implies
    tool_tilt: Floats  # per run: what is left of its tilt
    recent_rise_discounted: bool  # the last run plainly tilts more than growth is credited with


def depth_trend(readings: Readings, draws: Draws, population: int) -> DepthTrend:
    """A tilt that rises from run to run counts as growth, which is the safer reading of it.

    Rates in proportion to depth make a share of 1. What exceeds that in every interval comes from uneven
    growth, which spreads the depths by itself: it adds its variance, times the years, to the covariance of
    rate and depth. An excess in one interval alone is a change of tool.
    """
    rate = draws.rate_mm_per_yr[:, population]
    level_mm, linked = _level_mm(readings, rate.mean()), readings.linked
    matched = linked if linked.any() else ~linked
    usual_mm = float(level_mm[matched].mean())
    years = np.array(readings.years) - np.mean(readings.years)
    proportional = rate.mean() / usual_mm  # the tilt per year of a share of 1
    steady = np.clip(draws.tilt @ years / (years @ years), 0, rate / usual_mm).mean() / proportional
    by_interval = np.diff(draws.tilt) / np.diff(years) / proportional
    rise, doubt = by_interval.mean(axis=0), by_interval.std(axis=0)
    lasting_rise = np.clip((rise - doubt).min(), 1, _MOST_SHARE)
    uneven = lasting_rise - 1
    uneven_cv = np.sqrt(uneven * level_mm[matched].var() / (usual_mm * rate.mean() * -years[0]))
    share = float(steady + uneven)
    deeper = np.clip(level_mm / usual_mm, 1 / _MOST_RELATIVE_DEPTH, _MOST_RELATIVE_DEPTH) - 1
    # Shallow readings are mostly scatter, so there the trend levels off.
    factor = (1 + steady * np.abs(deeper)) ** np.sign(deeper)
    return DepthTrend(
        factor=factor / factor[matched].mean() + uneven * np.maximum(deeper, 0),
        usual_mm=usual_mm,
        share=share,
        uneven_cv=float(min(uneven_cv, _MOST_UNEVEN_CV)),
        tool_tilt=draws.tilt.mean(axis=0) - share * proportional * years,
        recent_rise_discounted=bool(rise[-1] - _PLAIN_STDS * doubt[-1] > lasting_rise),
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

"""What it says of a defect's rate that a run looked and reported nothing."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from forecast.arrays import Columns, Floats, Ints
from forecast.growth.bayesian.readings import Readings

_LEAST_MISSED = 0.02
_PLAIN_STDS = 2
_STEADYING_DEFECTS = 10


@dataclass(frozen=True, eq=False)
class Silence(Columns):
    """For each defect, the last silent run that does not lie between two of its readings."""

    years: Floats  # from that run to the nearest reading, which may be earlier; 0 without such a run
    excess_mm: Floats  # of that reading over the run's threshold, as the run would have read it
    std_mm: Floats
    missed: Floats  # the chance that the run overlooks a defect that it should report

    def probability(self, rates: Floats, usual_rate: Floats) -> Floats:
        """Of the silence, with a row of rates for each defect.

        Past some depth a new defect was more likely overlooked than fast. Taking that at its word would give
        the deepest of them the lowest rates, so the excess counts no further.
        """
        most_mm = usual_rate * self.years - ndtri(self.missed) * self.std_mm
        excess_mm = np.where(self.years > 0, np.minimum(self.excess_mm, most_mm), self.excess_mm)
        hidden = ndtr((rates * self.years[:, None] - excess_mm[:, None]) / self.std_mm[:, None])
        return self.missed[:, None] + (1 - self.missed[:, None]) * hidden


def silences(readings: Readings, usual_rate: Floats, bias: Floats, scatter: Floats) -> Silence:
    count, seen = len(readings), np.isfinite(readings.depth_mm)
    rows, run_years = np.arange(count), np.array(readings.years)
    depth_mm, std_mm = readings.depth_mm - readings.std_mm * bias, readings.std_mm * scatter
    found = np.zeros(count), np.zeros(count), np.ones(count), np.zeros(count)
    for run in np.flatnonzero(readings.silent.any(axis=0)).tolist():
        other = _nearest_reading(readings, run)
        years = run_years[other] - run_years[run]
        excess_mm = (
            depth_mm[rows, other] + readings.std_mm[:, run] * bias[run] - readings.threshold_mm[:, run]
        )
        both_mm = np.hypot(std_mm[rows, other], std_mm[:, run])
        plain = excess_mm - usual_rate * years > _PLAIN_STDS * both_mm
        silent = readings.silent[:, run]
        missed = (plain & silent).sum() / ((plain & (silent | seen[:, run])).sum() + _STEADYING_DEFECTS)
        outside = silent & ~(seen[:, :run].any(axis=1) & seen[:, run:].any(axis=1))
        for column, values in zip(
            found, (years, excess_mm, both_mm, max(missed, _LEAST_MISSED)), strict=True
        ):
            np.copyto(column, values, where=outside)
    return Silence(*found)


def _nearest_reading(readings: Readings, run: int) -> Ints:
    """The first run after `run` that reported each defect, or else the last one before it."""
    order = np.r_[run + 1 : len(readings.years), np.arange(run)[::-1]]
    return order[np.isfinite(readings.depth_mm[:, order]).argmax(axis=1)]

"""What a defect's own readings and non-detections say of its rate, once the line's parameters are given."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from forecast.arrays import Columns, Floats
from forecast.growth.bayesian import constants as c
from forecast.growth.bayesian.differences import Differences
from forecast.growth.bayesian.population import Draws
from forecast.growth.bayesian.readings import Readings, depth_factor


@dataclass(frozen=True, eq=False)
class Line:
    """One surface's parameters, averaged over some draws. The arrays have one entry per inspection."""

    rate_mm_per_yr: float
    depth_share: float
    joint_spread: float  # with the doubt about the mean rate that is left among those draws
    pit_spread: float
    local_share: float
    widening: float
    bias: Floats
    slope: Floats
    scatter: Floats

    @classmethod
    def of(cls, draws: Draws, population: int) -> "Line":
        rate = draws.rate_mm_per_yr[:, population]
        joint2, pit2 = (np.mean(each[:, population] ** 2) for each in (draws.joint_spread, draws.pit_spread))
        return cls(
            rate_mm_per_yr=rate.mean(),
            depth_share=draws.depth_share[:, population].mean(),
            joint_spread=np.sqrt(joint2 + np.log1p(rate.var() / rate.mean() ** 2)),
            pit_spread=np.sqrt(pit2),
            local_share=draws.local_share.mean(),
            widening=draws.widening.mean(),
            bias=draws.bias.mean(axis=0),
            slope=draws.slope.mean(axis=0),
            scatter=np.sqrt(np.square(draws.scatter).mean(axis=0)),
        )


@dataclass(frozen=True, eq=False)
class NonDetection(Columns):
    """For each defect, the last inspection that looked and reported nothing, before its first reading."""

    years: Floats  # from then to that reading; 0 without such an inspection
    excess_mm: Floats  # of that reading over the threshold, as that inspection would have read it
    std_mm: Floats
    missed: Floats  # the chance that the inspection overlooks a defect that it should report

    @classmethod
    def of(cls, readings: Readings, usual_rate: Floats, line: Line, widening: Floats) -> "NonDetection":
        seen, rows, run_years = (
            np.isfinite(readings.depth_mm),
            np.arange(len(readings)),
            np.array(readings.years),
        )
        found = np.zeros(len(rows)), np.zeros(len(rows)), np.ones(len(rows)), np.zeros(len(rows))
        for run in range(len(run_years) - 1):
            later = run + 1 + seen[:, run + 1 :].argmax(axis=1)
            years, own_mm, later_mm = (
                run_years[later] - run_years[run],
                readings.std_mm[:, run],
                readings.std_mm[rows, later],
            )
            excess_mm = readings.depth_mm[rows, later] - readings.threshold_mm[:, run]
            excess_mm += own_mm * line.bias[run] - later_mm * line.bias[later]
            std_mm = np.hypot(own_mm * line.scatter[run], later_mm * line.scatter[later]) * widening
            plain, unreported = excess_mm - usual_rate * years > 2 * std_mm, readings.unreported[:, run]
            missed = (plain & unreported).sum() / ((plain & (unreported | seen[:, run])).sum() + c.FEW)
            first = unreported & ~seen[:, :run].any(axis=1)
            for column, values in zip(
                found, (years, excess_mm, std_mm, max(missed, c.LEAST_MISSED)), strict=True
            ):
                np.copyto(column, values, where=first)
        return cls(*found)

    def probability(self, rates: Floats, usual_rate: Floats) -> Floats:
        """Of the non-detection, with a row of rates for each defect.

        Past some depth a new defect was more likely overlooked than fast. Taking that at its word would give
        the deepest of them the lowest rates, so the excess counts no further.
        """
        excess_mm = np.minimum(self.excess_mm, usual_rate * self.years - ndtri(self.missed) * self.std_mm)
        below = ndtr((rates * self.years[:, None] - excess_mm[:, None]) / self.std_mm[:, None])
        return self.missed[:, None] + (1 - self.missed[:, None]) * below


@dataclass(frozen=True, eq=False)
class OwnEvidence(Columns):
    """Rates are in mm/yr. A deeper latest reading always shifts the likelihood towards faster growth."""

    depth_factor: Floats
    factor: Floats  # what its soil and its depth lead one to expect, over the line's mean rate
    usual_rate: Floats  # whatever its depth
    rate: Floats  # from the matched readings
    precision: Floats  # 0 without two of them
    non_detection: NonDetection

    @classmethod
    def of(
        cls, readings: Readings, pairs: Sequence[Differences], level_mm: Floats, line: Line
    ) -> "OwnEvidence":
        usual_mm = level_mm[readings.linked if readings.linked.any() else slice(None)].mean()
        ratio = np.clip(level_mm / usual_mm, 1 / c.MOST_FACTOR, c.MOST_FACTOR)
        usual_rate, by_depth = (
            line.rate_mm_per_yr * readings.relative_rate,
            depth_factor(line.depth_share, ratio),
        )
        return cls(
            by_depth,
            readings.relative_rate * by_depth,
            usual_rate,
            *_least_squares(len(readings), pairs, usual_mm, line, ratio**line.widening),
            NonDetection.of(readings, usual_rate, line, np.minimum(ratio, 1) ** line.widening),
        )

    def at_face_value(self) -> tuple[Floats, Floats]:
        """The rate that the readings alone show, and its standard deviation.

        For a new defect it is the least rate that takes it from the earlier threshold to its reading.
        """
        matched, unseen = self.precision > 0, self.non_detection
        years = np.where(unseen.years > 0, unseen.years, np.inf)
        return (
            np.where(matched, self.rate, unseen.excess_mm / years),
            np.where(matched, np.maximum(self.precision, 1e-12) ** -0.5, unseen.std_mm / years),
        )

    def likelihoods(self, grid: Floats) -> tuple[Floats, Floats]:
        """Of the matched readings, and of the non-detection: a row per defect, at `grid` times its factor."""
        rates, step = np.outer(self.factor, grid), np.log(grid[1] / grid[0])
        # A likelihood much narrower than the grid would fall between its nodes.
        precision = self.precision / (1 + self.precision * np.square(step / 2 * np.maximum(self.rate, 0)))
        misfit = np.square(rates - self.rate[:, None]) * (precision[:, None] / 2)
        unseen, new = np.ones_like(rates), self.non_detection.years > 0
        unseen[new] = self.non_detection.take(new).probability(rates[new], self.usual_rate[new])
        return np.exp(np.maximum(misfit.min(axis=1, keepdims=True) - misfit, -200)), unseen


def mean_depth_mm(readings: Readings, rate_mm_per_yr: float) -> Floats:
    """The weighted mean of each defect's readings.

    A non-detection counts as half its threshold, unless even twice the mean rate would have left it deeper.
    """
    overlooked_mm = readings.depth_mm[:, -1:] + 2 * rate_mm_per_yr * np.array(readings.years)
    depth_mm = np.where(
        readings.unreported, np.fmax(readings.threshold_mm / 2, overlooked_mm), readings.depth_mm
    )
    precision = np.isfinite(depth_mm) / readings.std_mm**2
    return np.maximum(np.nansum(depth_mm * precision, axis=1) / precision.sum(axis=1), 1e-3)


def _least_squares(
    count: int, all_pairs: Sequence[Differences], usual_mm: float, line: Line, widening: Floats
) -> tuple[Floats, Floats]:
    """Each defect's slope of depth on time, less the tools' errors, and its precision."""
    score, precision = np.zeros(count), np.zeros(count)
    for pairs in all_pairs:
        one, two = pairs.earlier, pairs.later
        offset = line.bias[two] * pairs.later_std - line.bias[one] * pairs.earlier_std
        offset += (line.slope[two] - line.slope[one]) * (pairs.level - usual_mm / pairs.unit_mm)
        std = np.hypot(line.scatter[one] * pairs.earlier_std, line.scatter[two] * pairs.later_std)
        std *= widening[pairs.row]
        weight = pairs.confidence * pairs.share * pairs.exposure / std**2
        # A pit cannot heal, so a greater fall is an outlier.
        score[pairs.row] += weight * np.maximum(pairs.change - offset, -c.FAR_STDS * std)
        precision[pairs.row] += weight * pairs.exposure
    return np.divide(score, precision, out=np.zeros_like(score), where=precision > 0), precision

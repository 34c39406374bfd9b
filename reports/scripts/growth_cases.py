"""Simulated lines on which the growth models are scored. The tests use them too."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from forecast.analysis.evidence import cache_folder
from forecast.arrays import Bools, Floats
from forecast.growth.base import GrowthFit
from forecast.growth.bayesian.fit import bayesian_growth
from forecast.growth.pit_to_pit import pit_to_pit_growth
from forecast.inputs.defects import Defects, place_defects
from forecast.matching.match import match_runs
from forecast.project.file import Project
from forecast.simulation import Pipe, SimulatedLine, Tool
from forecast.simulation.pipe import Pits
from forecast.strength.sizing import Sizing
from forecast.studies.backtest.scores import deepest_tenth
from forecast.units import years_between
from reports.scripts.matching_cases import PROJECT

_Z90 = 1.6449
UNSEEN_SEEDS = range(7000, 7020)
HARD_SEED = 160
POWER_LAW = Pipe(power=0.6, oldest_yr=30)
POWER_SEEDS = range(7100, 7105)
_SHALLOW = (Tool(), Tool(bias_frac=-0.07))
HARD_LINES: dict[str, dict[str, Any]] = {
    "later tool reads 2 % shallow": {"tools": (Tool(), Tool(bias_frac=-0.02))},
    "later tool reads 7 % shallow": {"tools": _SHALLOW},
    "the same, a tenth mill anomalies": {"tools": _SHALLOW, "pipe": Pipe(mill_share=0.1)},
    "later tool reads 2 % deep": {"tools": (Tool(), Tool(bias_frac=0.02))},
    "later tool reads 5 % deep": {"tools": (Tool(), Tool(bias_frac=0.05))},
    "three times as fast": {"pipe": Pipe(rate_mm_per_yr=0.24)},
    "joints nearly alike": {"pipe": Pipe(joint_rate_spread=0.15)},
    "pits of one joint far apart in rate": {"pipe": Pipe(pit_rate_spread=0.6)},
    "pits as deep as rate times age": {"pipe": Pipe(oldest_yr=30)},
    "70 % of pits dormant": {"pipe": Pipe(dormant_share=0.7, rate_mm_per_yr=0.25)},
    "error of 40 % of the depth": {"tools": (Tool(depth_spread=0.4),) * 2},
    "earlier run overlooks half the joints": {"tools": (Tool(missed_joints=0.5), Tool())},
    "no growth": {"pipe": Pipe(rate_mm_per_yr=0)},
    "exact tools": {"tools": (Tool(tolerance_frac=0),) * 2},
    "five runs, 40 % internal": {"years": (0, 3, 6, 9, 12), "pipe": Pipe(internal_share=0.4)},
}


@dataclass(frozen=True)
class Scored:
    """Rates are in mm/yr, one per defect of the last run."""

    defects: Defects
    fit: GrowthFit
    pits: Pits
    years: float  # from the first run to the last
    true_depth_frac: Floats  # on the day of the last run
    truth: Floats  # the mean over the next ten years
    pit_to_pit: Floats  # with negative rates set to zero
    matched: Bools
    planted: Bools
    deepest: Bools  # the tenth that the last run read deepest

    @property
    def rate(self) -> Floats:
        return self.fit.growth.rate().mean

    @property
    def error_ratio(self) -> float:
        """On the matched defects, where pit-to-pit has something to subtract."""
        ours, theirs = ((rate - self.truth)[self.matched] for rate in (self.rate, self.pit_to_pit))
        return float(np.sqrt(np.mean(ours**2) / np.mean(theirs**2)))

    @property
    def coverage(self) -> float:
        mean, variance = self.fit.growth.rate()
        return float(np.mean(np.abs(mean - self.truth) <= _Z90 * np.sqrt(variance)))

    @property
    def skewed_coverage(self) -> float:
        """Of the 90 % interval that defects.csv gives."""
        low, high = map(self.fit.growth.rate().lognormal_quantile, (0.05, 0.95))
        return float(np.mean((low <= self.truth) & (self.truth <= high)))

    @property
    def above_bound(self) -> Bools:
        mean, variance = self.fit.growth.rate()
        return self.truth > mean + 2 * np.sqrt(variance)

    def flagged(self, name: str) -> Bools:
        return next(flag.rows for flag in self.fit.flags if flag.name == name)


def tools_from_prior(seed: int, runs: int) -> list[Tool]:
    """Their biases are drawn from the model's prior, but at its full scale in both directions."""
    random = np.random.default_rng(seed)
    biases = PROJECT.bayesian.bias_share * random.normal(size=runs) / np.sqrt(random.chisquare(3) / 3)
    return [Tool(bias_frac=bias * Sizing(Tool().tolerance_frac).reading_std) for bias in biases]


def score(line: SimulatedLine, project: Project = PROJECT, cached: bool = True) -> Scored:
    inspections, pits = line.inspections, line.runs[-1].pit_of_row
    defects, matching = place_defects(project, inspections[-1])[0], match_runs(project, inspections)
    unfloored = project.model_copy(
        update={"growth": project.growth.model_copy(update={"floor_mm_per_yr": 0})}
    )
    own, years = line.pits.take(pits), years_between(inspections[0].date, inspections[-1].date)
    return Scored(
        pits=own,
        years=years,
        defects=defects,
        fit=bayesian_growth(
            project, inspections, defects, matching, cache=cache_folder() if cached else None
        ),
        true_depth_frac=line.depth_mm[pits, -1] / line.pipe.wall_mm,
        truth=(own.unbounded_mm(years + 10) - own.unbounded_mm(years)) / 10,
        pit_to_pit=pit_to_pit_growth(unfloored, inspections, defects, matching).growth.rate().mean,
        matched=np.isfinite(matching.history.depth_mm[:, :-1]).any(axis=1),
        planted=line.pits.hot[pits],
        deepest=deepest_tenth(defects.depth_frac),
    )

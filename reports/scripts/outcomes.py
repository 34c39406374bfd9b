"""Due dates and failure probabilities, beside what the simulated pits go on to do."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import get_args

import numpy as np

from forecast.arrays import Floats, Values
from forecast.assessment.acceptance import check_acceptance
from forecast.growth.base import Growth, LinearGrowth, Moments
from forecast.inputs.defects import Defects
from forecast.planning.excavations import find_sites
from forecast.project.sections.assessment import MethodName
from forecast.reliability.bulk import Curves
from forecast.reliability.population import Population, Sizes
from forecast.simulation import simulate_line
from forecast.simulation.pipe import Pits
from reports.scripts.common import table, write_report
from reports.scripts.growth_cases import (
    HARD_LINES,
    HARD_SEED,
    POWER_LAW,
    POWER_SEEDS,
    UNSEEN_SEEDS,
    Scored,
    score,
)
from reports.scripts.matching_cases import PROJECT

_YEARS = (5, 10, 15)
_BANDS = (0, 1e-5, 1e-3, 0.1, 1)
_HEADER = [
    "Digs within 5 years",
    *(f"Through first, {n} years" for n in _YEARS),
    f"Bursts first, {_YEARS[-1]} years",
]


@dataclass(frozen=True, eq=False)
class TrueGrowth(Growth):
    pits: Pits
    since_yr: float

    def after(self, years: Values) -> Moments:
        grown_mm = self.pits.unbounded_mm(self.since_yr + years) - self.pits.unbounded_mm(self.since_yr)
        return Moments(grown_mm, 0 * grown_mm)

    def rate(self) -> Moments:
        return self.after(1.0)

    @property
    def skewed(self) -> bool:
        return False


@dataclass(frozen=True)
class Outcome:
    """What becomes of each defect of the last inspection."""

    scored: Scored
    through_yr: Floats  # when its true depth reaches the wall
    curves: Curves  # from its true depth and growth

    @classmethod
    def of(cls, scored: Scored) -> "Outcome":
        known = replace(scored.defects, depth_frac=scored.true_depth_frac, depth_std=0 * scored.truth)
        growth, years = TrueGrowth(scored.pits, scored.years), np.arange(0, _YEARS[-1] + 0.1, 0.05)
        through = growth.after(years[:, None]).mean >= (1 - known.depth_frac) * known.wall_mm
        return cls(
            scored, np.where(through[-1], years[through.argmax(axis=0)], np.inf), _curves(known, growth)
        )

    @property
    def forecast(self) -> Curves:
        return _curves(self.scored.defects, self.scored.fit.growth)

    def due_yr(self, method: str, shape: str) -> Floats:
        stated = PROJECT.assessment.model_copy(update={"method": method, "horizon_yr": float(_YEARS[-1])})
        growth, (rate, variance) = self.scored.fit.growth, self.scored.fit.growth.rate()
        others = {"normal": LinearGrowth(rate, np.sqrt(variance)), "none": LinearGrowth(0 * rate, 0 * rate)}
        project = PROJECT.model_copy(update={"assessment": stated})
        return check_acceptance(project, self.scored.defects, others.get(shape, growth)).years_to_limit

    def digs(self, due_yr: Floats) -> int:
        defects, stated = self.scored.defects, PROJECT.schedule
        ends_m = defects.distance_m, defects.distance_m + defects.length_mm / 1e3
        interacts_m = 2 * np.sqrt(defects.diameter_mm * defects.wall_mm) / 1e3
        sites = find_sites(*ends_m, interacts_m, stated.dig_gap_m, stated.dig_length_m)
        return len(np.unique(sites.site[sites.block[due_yr < _YEARS[0]]]))


def _curves(defects: Defects, growth: Growth) -> Curves:
    return Population.of(PROJECT, defects, growth, Sizes.alone(defects)).curves(_YEARS[-1])


def _share(part: float, whole: float, form: str) -> str:
    return f"{part:{form}} of {whole:{form}}" + (f" ({part / whole:.1%})" if whole >= 50 else "")


def _too_late(name: str, lines: Sequence[Outcome], method: str, shape: str = "skewed") -> list[str]:
    dues = [line.due_yr(method, shape) for line in lines]
    due_yr, through_yr = np.concatenate(dues), np.concatenate([line.through_yr for line in lines])
    burst = np.vstack([line.curves.burst for line in lines])
    early = burst[np.arange(len(due_yr)), np.ceil(np.minimum(due_yr, _YEARS[-1])).astype(int)][due_yr > 0]
    return [
        name,
        f"{np.mean([line.digs(due) for line, due in zip(lines, dues, strict=True)]):.1f}",
        *(_share((through_yr < np.minimum(due_yr, n)).sum(), (through_yr < n).sum(), ",") for n in _YEARS),
        _share(early.sum(), burst[:, -1].sum(), ",.1f"),
    ]


def _methods(lines: Sequence[Outcome], compared: bool) -> str:
    rows = []
    for method in get_args(MethodName):
        rows.append(_too_late(f"`{method}`", lines, method))
        if compared and method != "dnv-a":
            rows.append(_too_late(f"`{method}`, rates taken as normal", lines, method, "normal"))
    if compared:
        rows.append(_too_late("`dnv-a`, assuming no growth", lines, "dnv-a", "none"))
    return table(["Method", *_HEADER], rows)


def _calibration(lines: Sequence[Outcome]) -> str:
    true = np.vstack([line.curves.failure for line in lines])[:, _YEARS]
    forecast = np.vstack([line.forecast.failure for line in lines])[:, _YEARS]
    band = np.digitize(forecast, _BANDS[1:-1])
    groups = {f"{low:g} to {high:g}": band == number for number, (low, high) in enumerate(pairwise(_BANDS))}
    rows = [
        [
            name,
            *map(
                "{:,.3f} for {:,.3f}".format,
                true.sum(axis=0, where=inside),
                forecast.sum(axis=0, where=inside),
            ),
        ]
        for name, inside in (groups | {"Any": True}).items()
    ]
    return table(["Forecast probability", *(f"Within {years} years" for years in _YEARS)], rows)


def main() -> None:
    usual = [Outcome.of(score(simulate_line(seed=seed, hot_spot=True))) for seed in UNSEEN_SEEDS]
    power = [Outcome.of(score(simulate_line(seed=seed, pipe=POWER_LAW))) for seed in POWER_SEEDS]
    hard = {
        name: Outcome.of(score(simulate_line(seed=HARD_SEED, **given))) for name, given in HARD_LINES.items()
    }
    write_report(
        __file__,
        "Dates and probabilities against simulated outcomes",
        "The lines are those of [growth.md](growth.md). Each is 24 in X65 with a 9.5 mm wall at 7 MPa and "
        "some 2,300 listed defects, assessed with the Bayesian model and the default settings. After the "
        "last inspection every pit goes on by its true law. Pits that the last inspection did not report "
        "are left out, and each pit fails by itself, at its listed length.",
        "## Pits that fail before they fall due",
        "Through first counts the pits that go through the wall before their own due date, of all that "
        "would go through in that time; the target is at most 2.5 % within 15 years. Bursts first is the "
        "number expected from the true depths by the end of the year in which each pit falls due, of all "
        "that would burst. A forecast could win here by making everything due, so the digs per line stand "
        "beside them. Rates taken as normal is how release 0.1.0 set these dates.",
        f"### {len(usual)} lines with steady growth and a hot spot",
        _methods(usual, compared=True),
        f"### {len(power)} lines whose pits start over time and grow by a power law",
        _methods(power, compared=False),
        "### Harder lines, by `modified-b31g`",
        table(["Line", *_HEADER], [_too_late(name, [line], "modified-b31g") for name, line in hard.items()]),
        "## Failure probabilities",
        "The defects are grouped by their forecast probability of a burst or leak, with none repaired. A "
        "cell gives the failures expected from the true depths, for those expected from the forecast. "
        "Pressure, steel and model error are random in both. The target is a factor of two for 1e-05 to "
        "0.001 within 10 years. It is **missed**, on the safe side. The forecast allows for stray pits and a "
        "biased tool, which these lines lack, and gives no credit for the deepest readings being partly "
        "error. A true figure of a few failures rests on a few pits, and is rough.",
        "### Steady growth",
        _calibration(usual),
        "### Power law",
        _calibration(power),
    )


if __name__ == "__main__":
    main()

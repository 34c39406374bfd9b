"""Due dates and failure probabilities, beside what the simulated pits go on to do."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, get_args

import numpy as np

from forecast.arrays import Floats
from forecast.assessment.acceptance import check_acceptance
from forecast.growth.base import Growth, LinearGrowth
from forecast.inputs.defects import Defects
from forecast.project.sections.assessment import MethodName
from forecast.reliability.bulk import Curves
from forecast.reliability.population import Population, Sizes
from forecast.simulation import simulate_line
from reports.scripts.common import table, write_report
from reports.scripts.growth_cases import HARD_LINES, HARD_SEED, UNSEEN_SEEDS, Scored, score
from reports.scripts.matching_cases import PROJECT

_YEARS = (5, 10, 20)
_BANDS = (0, 1e-5, 1e-3, 0.1, 1)


@dataclass(frozen=True)
class Outcome:
    """What becomes of each defect of the last run."""

    scored: Scored
    through_yr: Floats  # when its true depth reaches the wall
    curves: Curves  # from its true depth and rate

    @classmethod
    def of(cls, scored: Scored) -> "Outcome":
        none = np.zeros(len(scored.defects))
        known = replace(scored.defects, depth_frac=scored.true_depth_frac, depth_std=none)
        through_yr = (1 - known.depth_frac) * known.wall_mm / np.maximum(scored.truth, 1e-9)
        return cls(scored, through_yr, _curves(known, LinearGrowth(scored.truth, none)))

    def due_yr(self, grows: bool = True, **settings: Any) -> Floats:
        """`settings` are those of [assessment]."""
        project = PROJECT.model_copy(update={"assessment": PROJECT.assessment.model_copy(update=settings)})
        defects, none = self.scored.defects, np.zeros(len(self.through_yr))
        growth = self.scored.fit.growth if grows else LinearGrowth(none, none)
        return check_acceptance(project, defects, growth).years_to_limit


def _curves(defects: Defects, growth: Growth) -> Curves:
    return Population.of(PROJECT, defects, growth, Sizes.alone(defects)).curves(_YEARS[-1])


def _too_late(name: str, lines: Sequence[Outcome], **settings: Any) -> list[str]:
    due_yr = np.concatenate([line.due_yr(**settings) for line in lines])
    through_yr = np.concatenate([line.through_yr for line in lines])
    last_year = np.ceil(np.minimum(due_yr, _YEARS[-1])).astype(int)
    burst = np.vstack([line.curves.burst for line in lines])[np.arange(len(due_yr)), last_year]
    counts = [f"{(through_yr < np.minimum(due_yr, n)).sum():,} of {(through_yr < n).sum():,}" for n in _YEARS]
    return [
        name,
        f"{len(due_yr):,}",
        f"{np.mean(due_yr < _YEARS[0]):.0%}",
        *counts,
        f"{burst[due_yr > 0].sum():,.2f}",
    ]


def _calibration(lines: Sequence[Outcome]) -> list[list[str]]:
    true = np.vstack([line.curves.failure for line in lines])[:, _YEARS]
    forecast = np.vstack([_curves(line.scored.defects, line.scored.fit.growth).failure for line in lines])[
        :, _YEARS
    ]
    band = np.digitize(forecast, _BANDS[1:-1])
    groups = {f"{low:g} to {high:g}": band == number for number, (low, high) in enumerate(pairwise(_BANDS))}
    return [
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


def main() -> None:
    usual = [Outcome.of(score(simulate_line(seed=seed, hot_spot=True))) for seed in UNSEEN_SEEDS]
    hard = {
        name: Outcome.of(score(simulate_line(seed=HARD_SEED, **given))) for name, given in HARD_LINES.items()
    }
    within = [f"Within {years} years" for years in _YEARS]
    header = [
        "Defects",
        f"Due within {_YEARS[0]} years",
        *(f"Through first, {n} years" for n in _YEARS),
        "Bursts first",
    ]
    write_report(
        __file__,
        "Dates and probabilities against simulated outcomes",
        "The lines are those of [growth.md](growth.md): the second row's, and the harder ones. Each is "
        "24 in X65 with a 9.5 mm wall at 7 MPa, assessed with the Bayesian model and the default settings. "
        "After the last run every pit goes on at its true rate. Pits that the last run did not report are "
        "left out, and each pit fails by itself, at its listed length. Real pits need not grow steadily.",
        "## Pits that fail before they fall due",
        '"Through first" counts the pits that go through the wall before their own due date, of all that '
        'would go through in that time. "Bursts first" is the number expected from the true depths and '
        f"rates, by the end of the year in which each pit falls due and within {_YEARS[-1]} years. "
        "A forecast could win here by making everything due, so the share that falls due stands beside them.",
        f"### {len(usual)} lines with a hot spot",
        table(
            ["Method", *header],
            [
                *(_too_late(f"`{method}`", usual, method=method) for method in get_args(MethodName)),
                *(
                    _too_late(
                        f"`modified-b31g`, `allowance_stds = {n}`",
                        usual,
                        method="modified-b31g",
                        allowance_stds=n,
                    )
                    for n in (2, 3)
                ),
                _too_late("`dnv-a`, assuming no growth", usual, grows=False),
            ],
        ),
        "### Harder lines, by `dnv-a`",
        table(["Line", *header], [_too_late(name, [line]) for name, line in hard.items()]),
        "## Failure probabilities",
        f"The defects of the {len(usual)} lines are grouped by their forecast probability of a burst or "
        "leak, with none repaired. A cell gives the failures expected from the true depths and rates, for "
        "those expected from the forecast. Pressure, steel and model error are random in both. A true figure "
        "of a few failures rests on a few pits, and is rough.",
        table(["Forecast probability", *within], _calibration(usual)),
    )


if __name__ == "__main__":
    main()

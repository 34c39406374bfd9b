"""What a Bayesian fit reports of itself: its flags, and its fields of summary.json."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from forecast.arrays import Bools, Floats
from forecast.growth.bayesian import constants as c
from forecast.growth.bayesian.population import Draws, Population
from forecast.growth.bayesian.priors import RatePrior
from forecast.growth.bayesian.rates import HOT_FACTOR, Rates
from forecast.growth.bayesian.readings import POPULATIONS, Readings
from forecast.growth.thresholds import reporting_threshold
from forecast.inputs.defects import Defects
from forecast.inputs.inspection import Inspection
from forecast.notes import Flag

_LISTED_HOT_SPOTS = 100


def rate_flags(rates: Rates) -> tuple[Flag, ...]:
    return (
        Flag(
            "hot_spot",
            f"Its joint probably corrodes at over {HOT_FACTOR} times the mean rate",
            _hot(rates),
        ),
        Flag(
            "fast_growth",
            "Its readings rose far more than its neighbours': either it grows fast or one reading is wrong",
            rates.fast,
        ),
        Flag(
            "new_and_deep",
            "An earlier tool should have reported it or its colony: it grows fast or was overlooked",
            rates.unseen,
        ),
    )


def _hot(rates: Rates) -> Bools:
    return rates.hot_probability >= 0.5


def describe(
    inspections: Sequence[Inspection],
    defects: Defects,
    readings: Readings,
    priors: Sequence[RatePrior],
    population: Population,
    rates: Rates,
) -> dict[str, Any]:
    """Bias and scatter are given at the line's median wall."""
    draws, wall_mm = population.draws, np.median(defects.wall_mm, keepdims=True)
    std_mm = np.median(readings.std_mm, axis=0)
    matched = (readings.confidence[:, :-1] >= c.LEAST_CONFIDENCE).any(axis=1)
    hot_spots = _hot_spots(defects, rates)
    return {
        "diagnostics": dict(population.diagnostics),
        "wall_mm": float(wall_mm[0]),
        "runs": [
            {
                "date": inspection.date.isoformat(),
                "threshold_mm": float(reporting_threshold(inspection).mm(wall_mm)[0]),
                "threshold_inferred": inspection.threshold_frac is None,
                "stated_std_mm": float(std_mm[run]),
                "bias_mm": _interval(draws.bias[:, run] * std_mm[run]),
                "slope": _interval(draws.slope[:, run]),
                "scatter_mm": _interval(draws.scatter[:, run] * std_mm[run]),
            }
            for run, inspection in enumerate(inspections)
        ],
        "populations": {
            name: {
                "defects": int(members.sum()),
                "matched": int((members & matched).sum()),
                "prior": vars(priors[number]),
                **_growth_facts(draws, number),
            }
            for number, name in enumerate(POPULATIONS)
            if (members := readings.population == number).any()
        },
        "hot_spot_count": len(hot_spots),
        "hot_spots": hot_spots.head(_LISTED_HOT_SPOTS).to_dict("records"),
    }


def _growth_facts(draws: Draws, population: int) -> dict[str, Any]:
    steeper = draws.slope[:, -1] - draws.slope[:, -2]
    return {
        "mean_rate_mm_per_yr": _interval(draws.rate_mm_per_yr[:, population]),
        "joint_cv": _interval(np.sqrt(np.expm1(draws.joint_spread[:, population] ** 2))),
        "pit_cv": _interval(np.sqrt(np.expm1(draws.pit_spread[:, population] ** 2))),
        "depth_share": float(draws.depth_share[:, population].mean()),
        "recent_rise_discounted": bool(steeper.mean() > 2 * steeper.std()),
    }


def _interval(draws: Floats) -> dict[str, float]:
    low, high = np.quantile(draws, [0.05, 0.95])
    return {"mean": float(draws.mean()), "p05": float(low), "p95": float(high)}


def _hot_spots(defects: Defects, rates: Rates) -> pd.DataFrame:
    """One row per joint, the fastest first."""
    rows = pd.DataFrame({"joint": defects.joint, "at": defects.distance_m, "rate": rates.mean})[_hot(rates)]
    spots = rows.groupby("joint").agg(
        from_m=("at", "min"), to_m=("at", "max"), defects=("at", "size"), rate_mm_per_yr=("rate", "mean")
    )
    return spots.sort_values("rate_mm_per_yr", ascending=False, kind="stable")

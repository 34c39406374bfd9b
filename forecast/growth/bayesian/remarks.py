"""The facts, flags and notes of a Bayesian fit."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from forecast.arrays import Bools, Floats
from forecast.growth.bayesian.depth_trend import depth_trend
from forecast.growth.bayesian.population import Draws, Population, RatePrior
from forecast.growth.bayesian.rates import HOT_FACTOR, Rates
from forecast.growth.bayesian.readings import POPULATIONS, Readings
from forecast.growth.bayesian.statistics import LEAST_CONFIDENCE
from forecast.growth.thresholds import reporting_threshold
from forecast.inputs.defects import Defects
from forecast.inputs.inspection import Inspection
from forecast.notes import Flag, Note
from forecast.units import DisplayUnits, years_between

_HOT_PROBABILITY = 0.5  # asking for 0.9 loses one simulated hot spot in four, and spares hardly a false alarm
_LISTED_HOT_SPOTS = 100
_NAMED_DEFECTS = 5
_FEW_MATCHES = 20
_FEW_ANCHORS = 10
_WIDER_THAN_STATED = 1.1
_UNEVEN_SHARE = 1.01  # just over the most that steady growth makes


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
            "An earlier run should have reported it or its colony: either it grows fast or it was overlooked",
            rates.unseen,
        ),
    )


def _hot(rates: Rates) -> Bools:
    return rates.hot_probability >= _HOT_PROBABILITY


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
    matched = (readings.confidence[:, :-1] >= LEAST_CONFIDENCE).any(axis=1)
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
                "scatter_mm": _interval(draws.scatter[:, run] * std_mm[run]),
            }
            for run, inspection in enumerate(inspections)
        ],
        "populations": {
            name: {
                "defects": int(members.sum()),
                "matched": int((members & matched).sum()),
                "prior": vars(priors[number]),
                **_growth_facts(readings.take(members), draws, number),
            }
            for number, name in enumerate(POPULATIONS)
            if (members := readings.population == number).any()
        },
        "hot_spot_count": len(hot_spots),
        "hot_spots": hot_spots.head(_LISTED_HOT_SPOTS).to_dict("records"),
    }


def _growth_facts(members: Readings, draws: Draws, population: int) -> dict[str, Any]:
    trend = depth_trend(members, draws, population)
    return {
        "mean_rate_mm_per_yr": _interval(draws.rate_mm_per_yr[:, population]),
        "joint_cv": _interval(draws.joint_cv[:, population]),
        "pit_cv": _interval(np.hypot(draws.pit_cv[:, population], trend.uneven_cv)),
        "depth_share": trend.share,
        "recent_rise_discounted": trend.recent_rise_discounted,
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


def remarks(
    facts: Mapping[str, Any], flags: Sequence[Flag], defects: Defects, units: DisplayUnits
) -> Iterator[Note]:
    yield from _anchor_notes(facts)
    for run in facts["runs"]:
        yield from _run_notes(run, facts["wall_mm"])
    for name, population in facts["populations"].items():
        yield _population_note(name, population, units)
        yield from _depth_notes(name, population)
    if count := facts["hot_spot_count"]:
        start = f"{facts['hot_spots'][0]['from_m'] / units.distance.scale:,.0f} {units.distance.symbol}"
        text = f"Hot spots, at over {HOT_FACTOR} times the mean rate: {count:,}. The fastest is at {start}."
        yield Note(text, warning=True)
    for flag in flags:
        rows = np.flatnonzero(flag.rows & ~defects.repaired)
        if flag.name != "hot_spot" and len(rows):
            deepest = rows[np.argsort(-defects.depth_frac[rows], kind="stable")[:_NAMED_DEFECTS]]
            named = ", ".join(defects.ids[deepest])
            yield Note(
                f"Check the defects flagged {flag.name} ({len(rows):,}; deepest: {named}). {flag.meaning}.",
                True,
            )
    yield Note("Each defect keeps its mean rate between the runs; no slowing with age is credited.")


def _anchor_notes(facts: Mapping[str, Any]) -> Iterator[Note]:
    used = ", ".join(f"{name.replace('_', ' ')}: {n:,}" for name, n in facts["anchors"].items() if n)
    if sum(facts["anchors"].values()) >= _FEW_ANCHORS:
        yield Note(f"The tools' bias is told from growth by anchors ({used}).")
        return
    name, population = max(facts["populations"].items(), key=lambda item: item[1]["defects"])
    first, *_, last = (dt.date.fromisoformat(run["date"]) for run in facts["runs"])
    grown_frac = population["mean_rate_mm_per_yr"]["mean"] * years_between(first, last) / facts["wall_mm"]
    yield Note(
        f"{f'Few anchors ({used}) tell' if used else 'No anchor tells'} the tools' bias from growth. "
        f"If the last tool reads a further {100 * grown_frac:.1f} % of the wall shallower than the first, "
        f"{name} defects grow twice as fast as found, on average. Field measurements would tell.",
        warning=True,
    )
    yield Note(
        f"Each run is assumed unbiased to about {100 * facts['bias_prior_share']:.0f} % of its stated "
        "scatter, now and then far more. A bias that would explain growth away is allowed less. That "
        "doubt is part of every rate's spread."
    )


def _run_notes(run: Mapping[str, Any], wall_mm: float) -> Iterator[Note]:
    def share(depth_mm: float) -> str:
        return f"{100 * depth_mm / wall_mm:.1f} %"

    name, bias, scatter = f"The run of {run['date']}", run["bias_mm"], run["scatter_mm"]
    if run["threshold_inferred"]:
        threshold = share(run["threshold_mm"])
        yield Note(f"{name} states no reporting threshold; its listing suggests {threshold} of the wall.")
    if scatter["p05"] > _WIDER_THAN_STATED * run["stated_std_mm"]:
        yield Note(
            f"{name} scatters more than its vendor claims: a standard deviation of {share(scatter['mean'])} "
            f"of the wall against {share(run['stated_std_mm'])}. Consider a wider tolerance.",
            warning=True,
        )
    if bias["p95"] < 0 or bias["p05"] > 0:
        way = "deep" if bias["mean"] > 0 else "shallow"
        text = f"{name} seems to read {share(abs(bias['mean']))} of the wall too {way}."
        yield Note(f"{text} The rates allow for that; measured depths are not corrected.", way == "shallow")


def _population_note(name: str, population: Mapping[str, Any], units: DisplayUnits) -> Note:
    prior, matched = population["prior"], population["matched"]
    source = {"soil": "the soil model", "stated": "the stated rate", "default": "a wide default"}
    median = f"{prior['median_mm_per_yr'] / units.rate.scale:.2g} {units.rate.symbol}"
    text = (
        f"The prior for the mean rate of {name} defects is {source[prior['source']]} (median {median}); "
        f"{matched:,} of {population['defects']:,} have a reliable earlier reading."
    )
    if matched < _FEW_MATCHES:
        return Note(f"{text} With so few, their rates rest largely on that prior.", warning=True)
    return Note(text)


def _depth_notes(name: str, population: Mapping[str, Any]) -> Iterator[Note]:
    if population["recent_rise_discounted"]:
        yield Note(
            f"In the last run, deep {name} defects gained far more than steady growth explains. The excess "
            "is put down to the tool. If it is growth, their rates are too low: measure some of the deepest "
            "in the field.",
            warning=True,
        )
    elif population["depth_share"] > _UNEVEN_SHARE:
        yield Note(
            f"Deep {name} defects gained far more than shallow ones: either a few grow fast while the rest "
            "lie dormant, or a later tool overstates deep defects. It is taken as growth, yet the rates of "
            "the deepest may still be too low: measure some of them in the field.",
            warning=True,
        )

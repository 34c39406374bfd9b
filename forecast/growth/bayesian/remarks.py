"""The notes and warnings of a Bayesian fit."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from forecast.growth.bayesian import constants as c
from forecast.growth.bayesian.rates import HOT_FACTOR
from forecast.inputs.defects import Defects
from forecast.notes import Effect, Flag, Note
from forecast.units import DisplayUnits, years_between

_MEASURE = "Measure some of the deepest in the field."
_FLAGGED = {
    "fast_growth": "Defects that grew far faster than their neighbours, or were misread",
    "new_and_deep": "Deep defects that an earlier inspection should have reported",
}


def remarks(
    facts: Mapping[str, Any], flags: Sequence[Flag], defects: Defects, units: DisplayUnits
) -> Iterator[Note]:
    yield from _anchor_notes(facts)
    for run in facts["runs"]:
        yield from _tool_notes(run, facts["wall_mm"])
        yield from _bias_notes(run, facts)
    for name, population in facts["populations"].items():
        yield from _surface_notes(name, population, units)
    if any(population["recent_rise_discounted"] for population in facts["populations"].values()):
        text = (
            "In the latest inspection, deep defects gained more than steady growth explains. The excess is "
            "put down to the tool; if it is growth, their rates are too low."
        )
        yield Note(text, True, _MEASURE, Effect.LATER_DATES, "deep_rise_discounted")
    if count := facts["hot_spot_count"]:
        start = f"{facts['hot_spots'][0]['from_m'] / units.distance.scale:,.0f} {units.distance.symbol}"
        text = f"Hot spots, at over {HOT_FACTOR} times the mean rate: {count:,}. The fastest is at {start}."
        remedy = "The dates allow for them; check the coating and cathodic protection there."
        yield Note(text, True, remedy, Effect.LITTLE, "hot_spots")
    for flag in flags:
        rows = np.flatnonzero(flag.rows & ~defects.repaired)
        if flag.name in _FLAGGED and len(rows):
            deepest = ", ".join(defects.ids[rows[np.argsort(-defects.depth_frac[rows], kind="stable")[:5]]])
            text = f"{_FLAGGED[flag.name]}: {len(rows):,} (deepest: {deepest})."
            remedy = f"Ask the vendor to compare the signals of those flagged {flag.name}."
            yield Note(text, True, remedy, Effect.LATER_DATES, flag.name)
    yield Note("Each defect keeps its mean rate between the inspections; no slowing with age is credited.")


def _anchor_notes(facts: Mapping[str, Any]) -> Iterator[Note]:
    used = ", ".join(f"{name.replace('_', ' ')}: {n:,}" for name, n in facts["anchors"].items() if n)
    if sum(facts["anchors"].values()) >= c.FEW:
        yield Note(f"The tools' bias is told from growth by reference features ({used}).")
        return
    name, population = max(facts["populations"].items(), key=lambda item: item[1]["defects"])
    first, *_, last = (dt.date.fromisoformat(run["date"]) for run in facts["runs"])
    grown_frac = population["mean_rate_mm_per_yr"]["mean"] * years_between(first, last) / facts["wall_mm"]
    text = (
        f"{f'Few reference features ({used}) tell' if used else 'No reference feature tells'} the tools' "
        f"bias from growth. If the last tool reads a further {100 * grown_frac:.1f} % of the wall shallower "
        f"than the first, {name} defects grow twice as fast as found, on average."
    )
    yield Note(text, True, "Add field measurements.", Effect.LATER_DATES, "bias_unmeasured")
    yield Note(
        f"Each tool is assumed unbiased to about {100 * facts['bias_prior_share']:.0f} % of its stated "
        "scatter, now and then far more. A bias that would explain growth away is allowed less. That "
        "doubt is part of every rate's spread."
    )


def _tool_notes(run: Mapping[str, Any], wall_mm: float) -> Iterator[Note]:
    def share(depth_mm: float) -> str:
        return f"{100 * depth_mm / wall_mm:.1f} %"

    name, scatter = f"The inspection of {run['date']}", run["scatter_mm"]
    if run["threshold_inferred"]:
        threshold = share(run["threshold_mm"])
        yield Note(f"{name} states no reporting threshold; its listing suggests {threshold} of the wall.")
    if scatter["p05"] > 1.1 * run["stated_std_mm"]:
        text = (
            f"{name} scatters more than its vendor claims: a standard deviation of {share(scatter['mean'])} "
            f"of the wall against {share(run['stated_std_mm'])}."
        )
        yield Note(text, True, "Consider a wider tolerance.", Effect.LATER_DATES, "wide_scatter")


def _bias_notes(run: Mapping[str, Any], facts: Mapping[str, Any]) -> Iterator[Note]:
    bias = run["bias_mm"]
    if bias["p05"] <= 0 <= bias["p95"]:
        return
    text = (
        f"The inspection of {run['date']} seems to read {100 * abs(bias['mean']) / facts['wall_mm']:.1f} % "
        f"of the wall {'deeper' if bias['mean'] > 0 else 'shallower'} than "
        f"{'the field' if facts['anchors']['field_measurements'] else 'the average tool'}. The rates allow "
        "for that."
    )
    if bias["mean"] < 0 and run is facts["runs"][-1]:
        yield Note(text, True, _MEASURE, Effect.LATER_DATES, "reads_shallow")
    else:
        yield Note(text)


def _surface_notes(name: str, population: Mapping[str, Any], units: DisplayUnits) -> Iterator[Note]:
    prior, matched = population["prior"], population["matched"]
    source = {"soil": "the soil model", "stated": "the stated rate", "default": "a wide default"}
    median = f"{prior['median_mm_per_yr'] / units.rate.scale:.2g} {units.rate.symbol}"
    count = f"{matched:,} of {population['defects']:,} {name} defects have a reliable earlier reading"
    yield Note(f"{count}. The prior for their mean rate is {source[prior['source']]} (median {median}).")
    if matched < 2 * c.FEW:
        text = f"Only {count}, so their rates rest largely on the prior."
        remedy = "Check the matches, or state a rate under [growth]."
        yield Note(text, True, remedy, Effect.LATER_DATES, f"few_{name}_matches")
    elif population["depth_share"] > 1.5:
        text = (
            f"Deep {name} defects gained far more than shallow ones: either a few grow fast while the rest "
            "lie dormant, or a later tool overstates deep defects. It is taken as growth."
        )
        yield Note(text, True, _MEASURE, Effect.LATER_DATES, f"uneven_{name}_growth")

"""What the reader of an extreme-value fit must be told."""

import math
from collections.abc import Iterator

import numpy as np

from forecast.extremes.bootstrap import LARGEST_RESAMPLE, Estimate
from forecast.extremes.extrapolation import SMALL_SAMPLE, Answer, WholeLine
from forecast.extremes.families import Families
from forecast.extremes.fit import FAMILY_NAMES, SIGNIFICANCE
from forecast.inputs.extremes_options import Question
from forecast.inputs.maxima import Maxima
from forecast.notes import Note

FAR_EXTRAPOLATION = 100
CROWDED_FLOOR = 0.1


def fit_notes(maxima: Maxima, families: Families, resamples: int) -> list[Note]:
    return [*_tail(maxima, families), *_sample(maxima, families), *_refits(families, resamples)]


def _tail(maxima: Maxima, families: Families) -> Iterator[Note]:
    fit, xi = families.fit, families.candidates["gev"].parameters["xi"]
    if fit.xi < 0:
        end = _with_interval(
            families.gev.estimate(lambda gev: gev.upper_end), maxima.unit.symbol if maxima.unit else None
        )
        yield Note(
            f"The GEV's tail is bounded: it allows no value above {end}. That end is a fitted number, not a "
            "physical limit, and a chance of zero beyond it is no proof of safety.",
            warning=True,
        )
    if fit.xi >= 1:
        text = f"The tail is so heavy that its mean is infinite: ξ is {_with_interval(xi)}."
        yield Note(f"{text} There is no expected largest value; use the quantiles.", warning=True)
    elif xi.high >= 1:
        yield Note(f"An infinite mean (ξ of 1 or more) cannot be ruled out: ξ is {_with_interval(xi)}.", True)
    elif fit.family == "frechet":
        text = f"The tail is heavy: ξ is {_with_interval(xi)}."
        yield Note(f"{text} A Gumbel fit would understate the largest values.", warning=True)
    if fit.at_limit:
        text = f"The likelihood was still rising at ξ = {fit.xi:g}, where the search ends."
        yield Note(f"{text} These data do not fix the GEV's shape, so it has no intervals.", warning=True)
    elif fit.xi < -0.5:
        yield Note("Below ξ = −0.5 maximum likelihood is irregular: the intervals are rough.", warning=True)
    if (p_value := families.gev.p_value) < SIGNIFICANCE:
        yield Note(
            f"The GEV does not fit these values (Anderson–Darling p = {p_value:.3f}), so neither its "
            "extrapolation nor its intervals can be relied on. Look for mixed populations or a threshold.",
            warning=True,
        )
    elif fit.family == "gumbel" and (p_value := families.gumbel.p_value) < SIGNIFICANCE:
        yield Note(f"The Gumbel fits poorly (Anderson–Darling p = {p_value:.3f}); prefer the GEV.", True)


def _sample(maxima: Maxima, families: Families) -> Iterator[Note]:
    count, step = maxima.values.size, families.rounding_step
    distinct, repeats = np.unique(maxima.values, return_counts=True)
    if count < SMALL_SAMPLE:
        text = f"Only {count} maxima: with fewer than {SMALL_SAMPLE}, the shape of the tail is poorly known."
        yield Note(text, warning=True)
    if count > LARGEST_RESAMPLE:
        yield Note(
            f"Resamples hold {LARGEST_RESAMPLE:,} values, with their errors scaled to {count:,}; goodness of "
            f"fit is tested on {LARGEST_RESAMPLE:,} of the values, picked at random."
        )
    if distinct.size < count:
        treatment = (
            f"The resamples are rounded alike, to steps of {step:g}."
            if step
            else "They share no rounding step, so the ties count against the goodness of fit."
        )
        yield Note(f"There are ties: {count:,} maxima take {distinct.size:,} different values. {treatment}")
    if repeats[0] > max(2, CROWDED_FLOOR * count):
        yield Note(
            f"{repeats[0]:,} of {count:,} maxima equal the smallest, {distinct[0]:g}. That looks like a "
            "reporting threshold, which makes the fitted tail too heavy.",
            warning=True,
        )


def _refits(families: Families, resamples: int) -> Iterator[Note]:
    for name, candidate in families.candidates.items():
        if name in ("frechet", "weibull"):  # they share the GEV's refits
            continue
        failed = f"{candidate.failed_refits:,} of {resamples:,} {FAMILY_NAMES[name]} bootstrap refits failed"
        if math.isnan(candidate.p_value):
            text = f"The bootstrap gave up ({failed}), so that fit has no intervals and no test."
            yield Note(text, warning=name in ("gev", "gumbel"))
        elif candidate.failed_refits:
            yield Note(f"{failed} and are left out.")
    if at_limit := families.gev.at_limit:
        yield Note(f"{at_limit:,} of {resamples:,} GEV refits stopped at an end of ξ's range; they are kept.")


def line_notes(question: Question, line: WholeLine, expected_deepest: Answer) -> Iterator[Note]:
    yield Note("The extrapolation takes the blocks as alike in size, independent, and typical of the line.")
    if question.total_over_inspected > FAR_EXTRAPOLATION:
        text = f"The whole line is {question.total_over_inspected:,.0f} times what was inspected."
        yield Note(f"{text} So far out, the answer rests on the family more than on the data.", warning=True)
    if expected_deepest.estimate == line.deepest_found:
        text = (
            "The fit expects nothing as deep as the deepest pit found, so that pit stands in for its answer."
        )
        yield Note(f"{text} The tail may be heavier than fitted.", warning=True)
    if question.wall and line.deepest_found >= question.wall:
        yield Note("A pit already found is as deep as the wall. Check the wall and the units.", warning=True)
    elif question.wall and expected_deepest.estimate >= question.wall:
        text = "The expected deepest pit is deeper than the wall"
        yield Note(f"{text}: either the line leaks, or the fit overstates the tail.", warning=True)
    if question.age_years:
        yield Note("Failure here is a pit through the wall. A long defect can burst sooner.", warning=True)


def _with_interval(value: Estimate, unit: str | None = None) -> str:
    text = f"{value.estimate:.4g} {unit or ''}".strip()
    if math.isnan(value.low):
        return f"{text} (no interval)"
    high = f"{value.high:.4g}" if math.isfinite(value.high) else "unbounded"
    return f"{text} (95 % interval {value.low:.4g} to {high})"

"""What the reader of an extreme-value fit must be told."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import bdtrc

from forecast.extremes.bootstrap import LARGEST_RESAMPLE, Estimate
from forecast.extremes.families import Families
from forecast.extremes.fit import FAMILY_NAMES, SIGNIFICANCE, SMALL_SAMPLE
from forecast.inputs.maxima import Maxima
from forecast.notes import Effect, Note
from forecast.studies.extremes.whole_line import Extrapolation
from forecast.studies.extremes.wording import chance

FAR_EXTRAPOLATION = 100
CROWDED_FLOOR = 0.1
_BY_CHANCE = 0.01
# The GEV's deepest pit over the Gumbel's, from which the choice between them is worth a warning.
_FAMILIES_DISAGREE = 1.2
_MORE_BLOCKS = "Inspect more blocks."


def fit_notes(maxima: Maxima, families: Families, resamples: int) -> list[Note]:
    return [
        *_tail(maxima, families),
        *_goodness(families),
        *_sample(maxima, families),
        *_refits(families, resamples),
    ]


def _warning(name: str, text: str, remedy: str, effect: Effect = Effect.LATER_DATES) -> Note:
    return Note(text, True, remedy, effect, name)


def _tail(maxima: Maxima, families: Families) -> Iterator[Note]:
    fit, xi = families.fit, families.candidates["gev"].parameters["xi"]
    if fit.xi < 0:
        end = families.gev.estimate(lambda gev: gev.upper_end)
        symbol = maxima.unit.symbol if maxima.unit else None
        text = f"The GEV's tail is bounded, at {_with_interval(end, symbol)}."
        remedy = "That end is fitted, not physical: take no chance of zero beyond it as proof of safety."
        matters = fit.family == "weibull" or fit.measured < SMALL_SAMPLE
        yield Note(text, matters, remedy, Effect.LATER_DATES, "bounded_tail")
    if fit.xi >= 1:
        text = f"The GEV's tail is so heavy that its mean is infinite: ξ is {_with_interval(xi)}."
        yield _warning("infinite_mean", text, "Use the quantiles, and check for a mistyped value.")
    elif xi.high >= 1:
        text = f"An infinite mean (ξ of 1 or more) cannot be ruled out: ξ is {_with_interval(xi)}."
        yield _warning("infinite_mean", text, _MORE_BLOCKS)
    elif fit.family == "frechet":
        text = f"The tail is heavy: ξ is {_with_interval(xi)}. A Gumbel would understate the largest values."
        yield _warning("heavy_tail", text, "Check that the blocks are of one kind.", Effect.LITTLE)
    if fit.at_limit:
        text = (
            f"These data do not fix the GEV's shape: its search ended at ξ = {fit.xi:g}, with no intervals."
        )
        yield _warning("shape_not_fixed", text, _MORE_BLOCKS)
    elif fit.xi < -0.5:
        text = "Below ξ = −0.5 maximum likelihood is irregular."
        yield _warning("irregular_fit", text, "Take the intervals as rough.", Effect.LITTLE)


def _goodness(families: Families) -> Iterator[Note]:
    if (p_value := families.gev.p_value) < SIGNIFICANCE:
        text = f"The GEV does not fit these values (Anderson–Darling p = {p_value:.3f})."
        remedy = "Do not rely on the extrapolation. Look for mixed populations or a reporting threshold."
        yield _warning("poor_fit", text, remedy, Effect.WHOLE_PLAN)
    elif families.fit.family == "gumbel" and (p_value := families.gumbel.p_value) < SIGNIFICANCE:
        text = f"The Gumbel fits poorly (Anderson–Darling p = {p_value:.3f})."
        yield _warning("poor_fit", text, "Weigh the GEV's figures too.")


def _sample(maxima: Maxima, families: Families) -> Iterator[Note]:
    count, step = maxima.measured.size, families.rounding_step
    distinct, repeats = np.unique(maxima.measured, return_counts=True)
    if count < SMALL_SAMPLE:
        text = f"Only {count} maxima were measured: the shape of the tail is poorly known."
        yield _warning("few_maxima", text, f"Inspect enough blocks for {SMALL_SAMPLE} or more.")
    if maxima.values.size > LARGEST_RESAMPLE:
        yield Note(
            f"Resamples hold {LARGEST_RESAMPLE:,} values, with errors scaled to {maxima.values.size:,}; "
            f"goodness of fit is tested on {LARGEST_RESAMPLE:,} of the values, picked at random."
        )
    if distinct.size < count:
        treatment = (
            f"The resamples are rounded alike, to steps of {step:g}."
            if step
            else "They share no rounding step, so the ties count against the goodness of fit."
        )
        yield Note(f"There are ties: {count:,} maxima take {distinct.size:,} different values. {treatment}")
    lowest, tied = distinct[0], int(repeats[0])
    if tied > max(2, CROWDED_FLOOR * count) and not _by_rounding(lowest, tied, maxima.values.size, families):
        text = (
            f"{tied:,} of {count:,} maxima equal the smallest, {lowest:g}. That looks like a reporting "
            "threshold, which makes the fitted tail too heavy."
        )
        remedy = f'If it is one, write them as "<{lowest:g}".' if maxima.column else "Use larger blocks."
        yield _warning("reporting_threshold", text, remedy, Effect.LITTLE)


def _by_rounding(value: float, tied: int, count: int, families: Families) -> bool:
    """Whether rounding alone could put so many of the maxima on one value."""
    low, high = families.fit.gumbel.cdf(value + families.rounding_step * np.array([-0.5, 0.5]))
    return bool(bdtrc(tied - 1, count, high - low) > _BY_CHANCE)


def _refits(families: Families, resamples: int) -> Iterator[Note]:
    for name, candidate in families.candidates.items():
        if name in ("frechet", "weibull"):  # they share the GEV's refits
            continue
        failed = f"{candidate.failed_refits:,} of {resamples:,} {FAMILY_NAMES[name]} bootstrap refits failed"
        if math.isnan(candidate.p_value):
            text = f"The bootstrap gave up ({failed}), so that fit has no intervals and no test."
            yield _warning("no_intervals", text, _MORE_BLOCKS) if name in ("gev", "gumbel") else Note(text)
        elif candidate.failed_refits:
            yield Note(f"{failed} and are left out.")
    if at_limit := families.gev.at_limit:
        yield Note(f"{at_limit:,} of {resamples:,} GEV refits stopped at an end of ξ's range; they are kept.")


def line_notes(whole: Extrapolation) -> list[Note]:
    return [*(_extrapolation(whole) if whole.line.unseen_blocks else _all_inspected(whole)), *_wall(whole)]


def _all_inspected(whole: Extrapolation) -> Iterator[Note]:
    text = "No part of the line was left uninspected, so the answer rests on the deepest pit found."
    if whole.question.sizing_std:
        yield Note(text)
    else:
        remedy = "Give the sizing tolerance, or the size of the whole line if there is more of it."
        yield _warning("no_sizing_error", f"{text} Its depth is taken as exact.", remedy)


def _extrapolation(whole: Extrapolation) -> Iterator[Note]:
    expected, ratio = whole.expected_deepest, whole.question.total_over_inspected
    yield Note("The extrapolation takes the blocks as alike in size, independent, and typical of the line.")
    if expected.gev.estimate > _FAMILIES_DISAGREE * expected.estimate:
        text = "The data cannot rule out a heavier tail than the Gumbel's, with a much deeper pit."
        yield _warning("families_disagree", text, f"Weigh the GEV's figures too. {_MORE_BLOCKS}")
    if ratio > FAR_EXTRAPOLATION:
        text = f"The whole line is {ratio:,.0f} times what was inspected, so the family decides the answer."
        yield _warning("far_extrapolation", text, _MORE_BLOCKS)
    if ratio >= 2 and whole.deepest_by_probability[0.95].estimate <= whole.line.deepest_found:
        text = (
            "The fit expects nothing as deep as the pit already found: the tail may be heavier than fitted."
        )
        yield _warning("found_beyond_fit", text, "Check that reading, and look for its cause elsewhere.")


def _wall(whole: Extrapolation) -> Iterator[Note]:
    wall, failure = whole.question.wall, whole.failure
    if wall and whole.line.deepest_found >= wall:
        text = "A pit already found is as deep as the wall."
        yield _warning("through_wall", text, "Check the wall and the units.", Effect.WHOLE_PLAN)
    elif failure and failure.chance_by_now.estimate > SIGNIFICANCE:
        text = (
            f"By the fit alone, the chance that a pit is through the wall already is "
            f"{chance(failure.chance_by_now.estimate)}. The times to a leak assume that none is."
        )
        yield _warning("may_leak_now", text, "Confirm that by a leak survey.", Effect.MISSING_DIG)
    elif wall and whole.expected_deepest.estimate >= wall:
        text = "The expected deepest pit is deeper than the wall: the line leaks, or the tail is overstated."
        yield _warning("may_leak_now", text, "Survey the line for leaks.", Effect.MISSING_DIG)
    if failure:
        text = "Failure here is a pit through the wall. A long defect can burst sooner."
        yield _warning("leak_only", text, "Assess long defects for burst as well.")


def _with_interval(value: Estimate, unit: str | None = None) -> str:
    text = f"{value.estimate:.4g} {unit or ''}".strip()
    if math.isnan(value.low):
        return f"{text} (no interval)"
    high = f"{value.high:.4g}" if math.isfinite(value.high) else "unbounded"
    return f"{text} (95 % interval {value.low:.4g} to {high})"

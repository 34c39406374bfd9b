"""An extreme-value result in words, for the report and the terminal alike."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

from forecast.extremes.bootstrap import Estimate
from forecast.extremes.extrapolation import Answer
from forecast.extremes.fit import FAMILY_NAMES, SIGNIFICANCE, SMALL_SAMPLE, GevFit
from forecast.output.document import Tile
from forecast.output.wording import BLANK

if TYPE_CHECKING:
    from forecast.studies.extremes.study import Extremes

Style: TypeAlias = Callable[[float], str]
SIGN = "ξ > 0 is Fréchet (heavy tail), ξ = 0 is Gumbel, ξ < 0 is Weibull (bounded tail)"


def figure(value: float) -> str:
    if math.isnan(value):
        return BLANK
    if math.isinf(value):
        return "unbounded"
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:.4g}"


def chance(value: float) -> str:
    """Never a flat zero: a fitted tail cannot prove one."""
    if value < 1e-6:
        return "< 0.0001 %"
    return "> 99.9 %" if 0.999 < value < 1 else f"{100 * value:.3g} %"


def years(value: float) -> str:
    """Rounded down, so that a failure is never put later than computed."""
    return "> 1,000" if value > 1000 else f"{math.floor(value * 10 + 1e-9) / 10:.1f}"


def span(value: Estimate, style: Style = figure) -> str:
    return "not available" if math.isnan(value.low) else f"{style(value.low)} to {style(value.high)}"


def with_span(value: Estimate, style: Style = figure) -> str:
    return f"{style(value.estimate)} ({'no interval' if math.isnan(value.low) else span(value, style)})"


def family_reason(fit: GevFit) -> str:
    p_value = "p < 0.001" if fit.gumbel_p_value < 0.001 else f"p = {fit.gumbel_p_value:.3f}"
    if fit.family == "gumbel" and fit.gumbel_p_value < SIGNIFICANCE:
        return (
            f"Gumbel, for safety. The data suggest a bounded tail ({p_value}), but that is relied on only "
            f"where {SMALL_SAMPLE} maxima or more fix its shape."
        )
    if fit.family == "gumbel":
        return f"Gumbel, because a likelihood-ratio test at 5 % does not reject ξ = 0 ({p_value})."
    side = "above" if fit.xi > 0 else "below"
    return (
        f"{FAMILY_NAMES[fit.family]}, because ξ is {side} zero and a likelihood-ratio test at 5 % "
        f"rejects the Gumbel ({p_value})."
    )


def headlines(result: "Extremes") -> list[Tile]:
    unit = f" {result.maxima.unit.symbol}" if result.maxima.unit else ""
    whole = result.whole_line
    if whole is None:
        return [
            _tile(f"Exceeded in 1 block of {n:,}", result.return_levels[n], figure, unit) for n in (100, 1000)
        ]
    rows: list[tuple[str, Answer, Style, str]] = [
        ("Expected deepest pit on the line", whole.expected_deepest, figure, unit)
    ]
    if whole.chance_of_exceeding:
        rows.append(
            (f"Chance of a pit beyond {result.options.exceed}", whole.chance_of_exceeding, chance, "")
        )
    if whole.failure:
        rows.append(("Time to a 5 % chance of a leak", whole.failure.years_by_chance[0.05], years, " yr"))
    if whole.line.unseen_blocks:
        return [_tile(*row) for row in rows]
    sizing = "with sizing error" if whole.question.sizing_std else "depths taken as exact"
    detail = f"all was inspected; {sizing}"
    return [Tile(label, style(value.estimate) + symbol, detail) for label, value, style, symbol in rows]


def _tile(label: str, value: Answer, style: Style, unit: str = "") -> Tile:
    def shown(number: float) -> str:
        return "infinite" if math.isinf(number) else style(number) + unit

    beside = f"GEV gives {shown(value.gev.estimate)}"
    if value.basis == "gev":
        beside = f"Gumbel gives {shown(value.gumbel.estimate)}"
    return Tile(label, shown(value.estimate), f"95 % interval {span(value, style)}; the {beside}")

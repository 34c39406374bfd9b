"""The figures of an extreme-value fit. In each, the chosen family is blue and the other fit orange."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from forecast.arrays import Floats
from forecast.extremes.bootstrap import Estimate
from forecast.extremes.extrapolation import answer
from forecast.extremes.families import Families
from forecast.extremes.fit import FAMILY_NAMES
from forecast.extremes.gev import Gev
from forecast.inputs.maxima import Maxima
from forecast.output.document import Picture
from forecast.output.plotting import BLUE, GREY, INK, ORANGE, RED, picture, plain_log_ticks
from forecast.studies.extremes.whole_line import Extrapolation, FailureTimes

_MOST_POINTS = 400


def diagnostics(maxima: Maxima, families: Families, label: str) -> Picture:
    def draw(figure: Figure) -> None:
        levels, density, quantiles, probabilities = figure.subplots(2, 2).flat
        points, positions = _plotting_positions(maxima)
        _return_levels(levels, points, positions, families, label)
        _density(density, maxima, families, label)
        _agreement(quantiles, points, lambda gev: gev.quantile(positions), families)
        quantiles.set(title="Quantiles (Q–Q)", xlabel="Fitted", ylabel="Observed")
        _agreement(probabilities, positions, lambda gev: gev.cdf(points), families)
        probabilities.set(title="Probabilities (P–P)", xlabel="Fitted", ylabel="Observed")

    caption = (
        "The chosen family is blue. A good fit keeps the points inside the band and near the diagonals; "
        "the largest values matter most."
    )
    if maxima.censored.any():
        caption += ' Values given as "less than" count in the ranks, but are not drawn.'
    return picture(draw, caption, height_in=6.4)


def deepest_pit(whole: Extrapolation, families: Families, label: str) -> Picture:
    def draw(figure: Figure) -> None:
        axes, found, wall = figure.subplots(), whole.line.deepest_found, whole.question.wall
        # A heavy tail would push all that matters into a corner.
        deep = min(whole.deepest_by_probability[0.99].estimate, 1.5 * wall if wall else 5 * found)
        marks = {
            "Deepest found": (found, INK),
            "Wall": (wall, RED),
            "Depth of concern": (whole.question.exceed, GREY),
        }
        last = 1.08 * max(deep, *(depth or 0 for depth, _ in marks.values()))
        depths = np.union1d(np.linspace(0.8 * found, last, 120), [found, found * (1 + 1e-9)])
        _curves(axes, depths, lambda gev, at: 100 * whole.line.chance_of_reaching(gev, at), families)
        for name, (depth, colour) in marks.items():
            if depth:
                axes.axvline(depth, color=colour, linestyle=":", label=f"{name}, {depth:.3g}")
        axes.set(xlabel=label, ylabel="Chance of a pit that deep (%)", ylim=(-2, 102))
        figure.legend(loc="outside right upper")

    return picture(draw, "The chance that the line holds a pit of each depth or deeper.")


def failure_curve(failure: FailureTimes, families: Families) -> Picture:
    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        years = np.linspace(0, np.clip(1.5 * failure.years_by_chance[0.99].estimate, 10, 100), 150)
        _curves(axes, years, lambda gev, at: 100 * failure.model.chance_within(gev, at), families)
        axes.set(xlabel="Years from the inspection", ylabel="Chance of a leak by then (%)", ylim=(-2, 102))
        figure.legend(loc="outside right upper")

    return picture(draw, "The chance that a pit has gone through the wall, given none by the inspection.")


def _plotting_positions(maxima: Maxima) -> tuple[Floats, Floats]:
    """Of the measured values. A long sample is thinned, but keeps all its largest."""
    order = np.lexsort((~maxima.censored, maxima.values))
    ranks = np.flatnonzero(~maxima.censored[order])
    if ranks.size > _MOST_POINTS:
        ranks = np.union1d(ranks[np.linspace(0, ranks.size - 1, _MOST_POINTS).astype(int)], ranks[-100:])
    return maxima.values[order][ranks], (ranks + 1) / (order.size + 1)


def _other(families: Families) -> tuple[str, Gev]:
    fit = families.fit
    return ("GEV", fit) if fit.family == "gumbel" else ("Gumbel", fit.gumbel)


def _curves(axes: Axes, x: Floats, quantity: Callable[..., Floats], families: Families) -> None:
    fit, (other_name, other) = families.fit, _other(families)
    axes.plot(x, quantity(fit.chosen, x), color=BLUE, label=f"{FAMILY_NAMES[fit.family]} (chosen)")
    axes.plot(x, quantity(other, x), color=ORANGE, linestyle="--", label=other_name)
    band = [answer(families, partial(quantity, at=at)) for at in x]
    _band(axes, x, band, "95 % interval")
    if fit.family == "gumbel":
        _band(axes, x, [point.gumbel for point in band], "If it is a Gumbel", alpha=0.25)


def _band(axes: Axes, x: Floats, points: Sequence[Estimate], label: str, alpha: float = 0.1) -> None:
    if not np.isnan(points[0].low):
        low, high = [point.low for point in points], [point.high for point in points]
        axes.fill_between(x, low, high, color=BLUE, alpha=alpha, linewidth=0, label=label)


def _return_levels(axes: Axes, points: Floats, positions: Floats, families: Families, label: str) -> None:
    observed_periods = 1 / (1 - positions)
    periods = np.geomspace(1.02, max(1000, 2 * observed_periods[-1]), 80)
    _curves(axes, periods, lambda gev, at: gev.return_level(at), families)
    axes.plot(observed_periods, points, ".", color=INK, markersize=4, label="Observed")
    # A heavy tail's band would flatten the data.
    axes.set_ylim(top=min(axes.get_ylim()[1], points[-1] + 2 * np.ptp(points)))
    axes.set_ylim(bottom=points[0] - 0.15 * np.ptp(points))
    axes.set(title="Return levels", xscale="log", xlabel="Return period (blocks)", ylabel=label)
    plain_log_ticks(axes.xaxis)
    axes.legend(loc="upper left")


def _density(axes: Axes, maxima: Maxima, families: Families, label: str) -> None:
    values = maxima.measured
    spread, step = np.ptp(values), families.rounding_step
    width = spread / np.clip(round(1.3 * np.sqrt(values.size)), 5, 40)
    if step:  # whole steps to a bar, or the bars would alternate
        width = step * np.ceil(width / step)
    edges = np.arange(values.min() - step / 2, values.max() + width, width)
    weights = np.full(values.size, 1 / (maxima.values.size * width))
    axes.hist(values, edges.tolist(), weights=weights, color=GREY, alpha=0.5, edgecolor="white")
    x = np.linspace(values.min() - 0.1 * spread, values.max() + 0.2 * spread, 400)
    axes.plot(x, np.exp(families.fit.chosen.log_density(x)), color=BLUE)
    axes.plot(x, np.exp(_other(families)[1].log_density(x)), color=ORANGE, linestyle="--")
    axes.set(title="Density", xlabel=label)


def _agreement(axes: Axes, observed: Floats, fitted: Callable[[Gev], Floats], families: Families) -> None:
    axes.axline((observed[0], observed[0]), slope=1, color=GREY, linewidth=1)
    axes.plot(fitted(_other(families)[1]), observed, "x", color=ORANGE, markersize=3)
    axes.plot(fitted(families.fit.chosen), observed, ".", color=BLUE, markersize=5)

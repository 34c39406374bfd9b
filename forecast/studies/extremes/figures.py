"""The four diagnostic panels of an extreme-value fit, and the curve of time to first failure."""

from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from forecast.arrays import Floats
from forecast.extremes.families import Families
from forecast.extremes.gev import Gev
from forecast.output.document import Picture
from forecast.output.plotting import BLUE, GREY, INK, ORANGE, picture, plain_log_ticks
from forecast.studies.extremes.study import FailureTimes

_MOST_POINTS = 400


def diagnostics(values: Floats, families: Families, label: str) -> Picture:
    def draw(figure: Figure) -> None:
        levels, density, quantiles, probabilities = figure.subplots(2, 2).flat
        points, positions = _plotting_positions(values)
        _return_levels(levels, points, positions, families, label)
        _density(density, values, families, label)
        _agreement(quantiles, points, lambda gev: gev.quantile(positions), families)
        quantiles.set(title="Quantiles (Q–Q)", xlabel="Fitted", ylabel="Observed")
        _agreement(probabilities, positions, lambda gev: gev.cdf(points), families)
        probabilities.set(title="Probabilities (P–P)", xlabel="Fitted", ylabel="Observed")

    caption = (
        "GEV in blue, Gumbel in orange. A good fit keeps the points inside the band and near the diagonals; "
        "the largest values matter most."
    )
    return picture(draw, caption, height_in=6.4)


def failure_curve(failure: FailureTimes, families: Families) -> Picture:
    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        years = np.linspace(0, np.clip(1.5 * failure.years_by_chance[0.99].estimate, 10, 100), 150)
        _curves(axes, years, lambda gev, at: 100 * failure.model.chance_within(gev, at), families)
        axes.set(xlabel="Years from the inspection", ylabel="Chance of a leak by then (%)", ylim=(-2, 102))
        axes.legend(loc="lower right")

    return picture(draw, "The distribution of the time until the first pit goes through the wall.")


def _plotting_positions(values: Floats) -> tuple[Floats, Floats]:
    """A long sample is thinned, but keeps all its largest values."""
    ranks = np.arange(values.size)
    if values.size > _MOST_POINTS:
        ranks = np.union1d(np.linspace(0, values.size - 1, _MOST_POINTS).astype(int), ranks[-100:])
    return np.sort(values)[ranks], (ranks + 1) / (values.size + 1)


def _curves(axes: Axes, x: Floats, quantity: Callable[..., Floats], families: Families) -> None:
    band = [families.gev.estimate(partial(quantity, at=at)) for at in x]
    axes.plot(x, quantity(families.fit, x), color=BLUE, label="GEV")
    axes.plot(x, quantity(families.fit.gumbel, x), color=ORANGE, linestyle="--", label="Gumbel")
    if families.gev.plausible is not None:
        low, high = [point.low for point in band], [point.high for point in band]
        axes.fill_between(x, low, high, color=BLUE, alpha=0.15, linewidth=0, label="GEV, 95 % interval")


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


def _density(axes: Axes, values: Floats, families: Families, label: str) -> None:
    spread, step = np.ptp(values), families.rounding_step
    width = spread / np.clip(round(1.3 * np.sqrt(values.size)), 5, 40)
    if step:  # whole steps to a bar, or the bars would alternate
        width = step * np.ceil(width / step)
    edges = np.arange(values.min() - step / 2, values.max() + width, width)
    axes.hist(values, edges.tolist(), density=True, color=GREY, alpha=0.5, edgecolor="white")
    x = np.linspace(values.min() - 0.1 * spread, values.max() + 0.2 * spread, 400)
    axes.plot(x, np.exp(families.fit.log_density(x)), color=BLUE)
    axes.plot(x, np.exp(families.fit.gumbel.log_density(x)), color=ORANGE, linestyle="--")
    axes.set(title="Density", xlabel=label)


def _agreement(axes: Axes, observed: Floats, fitted: Callable[[Gev], Floats], families: Families) -> None:
    axes.axline((observed[0], observed[0]), slope=1, color=GREY, linewidth=1)
    axes.plot(fitted(families.fit.gumbel), observed, "x", color=ORANGE, markersize=3)
    axes.plot(fitted(families.fit), observed, ".", color=BLUE, markersize=5)

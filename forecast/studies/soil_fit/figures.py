"""The figures of the fitting report."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator
from scipy.special import ndtri

from forecast.arrays import Floats
from forecast.output.document import Picture
from forecast.output.plotting import BLUE, GREY, INK, ORANGE, picture, plain_log_ticks
from forecast.output.wording import Shown
from forecast.soil.variables import LABELS, UNITS
from forecast.studies.soil_fit.study import FittedModel, form_name

_NAMED_POINTS = 3


def out_of_fold(result: FittedModel, length: Shown) -> Picture:
    fit, observed = result.fit, result.pits.depth_mm / length.unit.scale
    ends = np.array([observed.min() / 2, observed.max() * 2])

    def draw(figure: Figure) -> None:
        for axes, form in zip(figure.subplots(1, len(fit.fits), squeeze=False)[0], fit.fits, strict=True):
            predictions = fit.out_of_fold[form]
            factor = np.exp(ndtri(0.95) * predictions.scatter.mean())
            axes.fill_between(ends, ends / factor, ends * factor, color=GREY, alpha=0.18, lw=0)
            axes.plot(ends, ends, color=INK, linewidth=0.8)
            _points(axes, np.clip(predictions.median_mm / length.unit.scale, *ends), observed)
            axes.set(xlim=ends, ylim=ends, title=form_name(fit, form).capitalize())
            axes.set(xlabel=length.label("Predicted out of fold"), ylabel=length.label("Measured"))
            _logarithmic(axes, "x", "y")

    return picture(draw, "Each pit against the median predicted without its fold, with the 90 % interval.")


def series(result: FittedModel, length: Shown) -> Picture:
    pits, law = result.pits, result.fit.fits[result.form].law
    age_yr = np.linspace(0, 1.25 * pits.age_yr.max(), 200)
    median, factor = law.median_depth_mm({}, age_yr) / length.unit.scale, np.exp(ndtri(0.95) * law.scatter)

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        axes.fill_between(age_yr, median / factor, median * factor, color=GREY, alpha=0.18, lw=0)
        axes.plot(age_yr, median, color=INK)
        _points(axes, pits.age_yr, pits.depth_mm / length.unit.scale)
        axes.set(xlabel="Age (yr)", ylabel=length.label("Depth"), xlim=(0, age_yr[-1]), ylim=(0, None))

    return picture(draw, "The fitted power law, with the 90 % interval for a new measurement.")


def residuals(result: FittedModel, length: Shown) -> Picture:
    pits, values = result.pits, result.fit.fits[result.form].log_residuals

    def draw(figure: Figure) -> None:
        fitted, age, normal = figure.subplots(1, 3, sharey=True)
        _about_zero(
            fitted, pits.depth_mm / np.exp(values) / length.unit.scale, values, length.label("Fitted depth")
        )
        _logarithmic(fitted, "x")
        _about_zero(age, pits.age_yr, values, "Age (yr)")
        expected = ndtri((np.arange(len(values)) + 0.5) / len(values))
        normal.plot(expected, values.mean() + values.std() * expected, color=INK, linewidth=0.8)
        _points(normal, expected, np.sort(values))
        normal.set_xlabel("Normal quantile")
        fitted.set_ylabel("ln(measured / fitted)")

    return picture(draw, "Residuals should show no trend, and follow the line on the right.", 2.7)


def residuals_by_input(result: FittedModel) -> Picture:
    inputs, values = result.fit.inputs, result.fit.fits[result.form].log_residuals
    rows = -(-len(inputs) // 5)

    def draw(figure: Figure) -> None:
        panels = figure.subplots(rows, min(len(inputs), 5), sharey=True, squeeze=False).ravel()
        for axes, name in zip(panels, inputs, strict=False):
            label = f"{LABELS[name]}\n({UNITS[name]})" if UNITS[name] else LABELS[name]
            _about_zero(axes, result.pits.soils.values[name], values, label)
        for axes in panels[len(inputs) :]:
            axes.remove()

    return picture(draw, "The same residuals against each input.", 1.9 * rows)


def influence(result: FittedModel) -> Picture:
    fit, rows = result.fit.fits[result.form], result.excavations.row[result.used]

    def draw(figure: Figure) -> None:
        leverage, cook = figure.subplots(1, 2)
        _about_zero(leverage, fit.leverage, fit.log_residuals, "Leverage")
        leverage.set_ylabel("ln(measured / fitted)")
        cook.vlines(rows, 0, fit.cooks_distance, color=BLUE)
        cook.axhline(4 / len(rows), color=GREY, linestyle="--")
        cook.set(xlabel="Row of the table", ylabel="Cook's distance", ylim=(0, None))
        for n in np.argsort(-fit.cooks_distance)[:_NAMED_POINTS]:
            place = (fit.leverage[n], fit.log_residuals[n])
            leverage.plot(*place, "o", color=ORANGE, markersize=4)
            leverage.annotate(str(rows[n]), place, xytext=(4, 2), textcoords="offset points", fontsize=8)

    return picture(draw, "How far each row moves the fit. The dashed line is the usual mark of 4/n.", 2.7)


def _points(axes: Any, x: Floats, y: Floats) -> None:
    axes.plot(x, y, "o", color=BLUE, markersize=3 if len(x) > 40 else 5, alpha=0.6, markeredgewidth=0)


def _about_zero(axes: Any, x: Floats, y: Floats, label: str) -> None:
    axes.axhline(0, color=INK, linewidth=0.8)
    _points(axes, x, y)
    axes.set_xlabel(label)


def _logarithmic(axes: Any, *names: str) -> None:
    for name in names:
        axes.set(**{f"{name}scale": "log"})
        axis = getattr(axes, f"{name}axis")
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        plain_log_ticks(axis)
        axis.set_minor_locator(NullLocator())

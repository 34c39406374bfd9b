"""The defects against the sinking acceptance line, along the line and through the years."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from forecast.analysis.result import Result
from forecast.arrays import Bools, Floats, Ints
from forecast.assessment.acceptance import acceptance_line
from forecast.growth.base import depth_after
from forecast.output.document import Block, Chapter, Heading, Paragraph, Picture, Table
from forecast.output.plotting import BLUE, GREY, INK, ORANGE, RED, picture, plain_log_ticks
from forecast.output.wording import BLANK, Show, counted, percent, years
from forecast.strength import factors

MOST_POINTS = 6000
MOST_ROWS = 15
# Shares of the MAOP, each with its line style.
PRESSURES = ((1.0, "-"), (0.9, "--"), (0.8, ":"))


def crossings_chapter(result: Result, show: Show) -> Chapter:
    if result.lead is None:
        return Chapter("Defects", [Paragraph("The latest inspection has no unrepaired corrosion.")])
    return Chapter("Defects", list(_blocks(result, result.lead, show)))


def _blocks(result: Result, lead: int, show: Show) -> Iterator[Block]:
    yield _acceptance_picture(result, lead, show)
    if result.project.assessment.method == "dnv-a":
        yield _factors_picture(result, lead)
    yield _along_picture(result, show)
    yield _by_year_picture(result)
    ranked = result.by_urgency
    now = result.assessment.acceptance.years_to_limit[ranked] == 0
    for title, rows in (("Unacceptable now", ranked[now]), ("Next to cross", ranked[~now])):
        if len(rows):
            yield Heading(title)
            yield _defect_table(result, rows, show)


def thinned(ranked: Ints, most: int = MOST_POINTS) -> Ints:
    """The most urgent defects, and an even sample of the rest."""
    if len(ranked) <= most:
        return ranked
    half = most // 2
    return np.concatenate([ranked[:half], ranked[np.linspace(half, len(ranked) - 1, half).astype(int)]])


def on_same_pipe(result: Result, lead: int) -> Ints:
    """The unrepaired defects that share an acceptance line with the one at `lead`, by urgency."""
    defects, ranked = result.evidence.defects, result.by_urgency
    same = np.isclose(defects.wall_mm, defects.wall_mm[lead], rtol=0.05)
    for values in (defects.diameter_mm, defects.fu_mpa, defects.maop_mpa, defects.safety_class):
        same &= np.isclose(values, values[lead], rtol=0.01)
    return ranked[same[ranked]]


def _sampled(drawn: Ints, every: Ints) -> str:
    return (
        ""
        if len(drawn) == len(every)
        else f" Drawn: the {len(drawn) // 2:,} most urgent and a sample of the rest."
    )


def _points(axes: Axes, x: Floats, y: Floats, chosen: Bools, colour: str, label: str) -> None:
    size = 2.6 if len(x) > 300 else 5
    axes.plot(
        x[chosen], y[chosen], "o", color=colour, markersize=size, markeredgewidth=0, alpha=0.7, label=label
    )


def _acceptance_picture(result: Result, lead: int, show: Show) -> Picture:
    project, defects, growth = result.project, result.evidence.defects, result.evidence.fit.growth
    alike = on_same_pipe(result, lead)
    rows = thinned(alike)
    some, growing = defects.take(rows), growth.take(rows)
    crossing = result.assessment.acceptance.years_to_limit[rows]
    last_yr = min(max(10.0, np.ceil(result.schedule.interval_years / 10) * 10), project.assessment.horizon_yr)
    lengthening = project.growth.length_rate_mm_per_yr
    shortest, longest = max(some.length_mm.min(), 1.0), some.length_mm.max() + lengthening * last_yr
    lengths_mm = np.geomspace(min(0.7 * shortest, 10), max(1.4 * longest, 1000), 120)
    scale = show.length.unit.scale

    def panel(axes: Axes, after_yr: float) -> None:
        depth, _ = depth_after(some.depth_frac, some.depth_std, some.wall_mm, growing, after_yr)
        x, y = (some.length_mm + lengthening * after_yr) / scale, 100 * np.minimum(depth, 1)
        crossed = (crossing == 0) | (crossing < after_yr)
        alone = result.fails_alone(rows, after_yr)
        _points(axes, x, y, ~crossed, BLUE, "Acceptable")
        if project.assessment.interaction:
            _points(axes, x, y, crossed & ~alone, ORANGE, "Fails with its neighbours")
        _points(axes, x, y, crossed & alone, RED, "Fails alone")
        for share, style in PRESSURES:
            maop_mpa = share * defects.maop_mpa[lead]
            local_mpa = maop_mpa + defects.head_mpa[lead]
            line = acceptance_line(project, defects, growth, lead, after_yr, local_mpa, lengths_mm)
            axes.plot(
                lengths_mm / scale, 100 * line, style, color=INK, linewidth=1.1, label=show.pressure(maop_mpa)
            )
        when = f"After {after_yr:g} years" if after_yr else f"As inspected, {result.evidence.latest.date}"
        axes.set(title=when, xscale="log", ylim=(0, 102))
        plain_log_ticks(axes.xaxis)

    def draw(figure: Figure) -> None:
        panels = figure.subplots(2, 2, sharex=True, sharey=True).ravel()
        for axes, share in zip(panels, (0, 0.2, 0.5, 1), strict=True):
            panel(axes, share * last_yr)
        figure.supxlabel(show.length.label("Length"), fontsize=9)
        figure.supylabel("Depth (% of wall)", fontsize=9)
        figure.legend(
            *panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=6, markerscale=1.6
        )

    caption = (
        f"The {counted(len(alike), 'unrepaired defect')} on pipe like that of defect {defects.ids[lead]} "
        f"({show.length(defects.wall_mm[lead], 1)} wall), against that defect's acceptance line at three "
        "pressures. Colour gives each defect's own verdict at the MAOP, with its own growth and loads."
    )
    return picture(draw, caption + _sampled(rows, alike), height_in=5.8)


def _factors_picture(result: Result, lead: int) -> Picture:
    times = np.linspace(0, result.project.assessment.horizon_yr, 201)
    repeated = np.full(len(times), lead)
    one = result.evidence.defects.take(repeated)
    _, std = depth_after(
        one.depth_frac, one.depth_std, one.wall_mm, result.evidence.fit.growth.take(repeated), times
    )
    curves = {"StD[d/t]": std, "γd": factors.gamma_d(one.safety_class, std), "εd": factors.epsilon_d(std)}
    beyond = std > factors.CALIBRATED_STD

    def draw(figure: Figure) -> None:
        for axes, (title, values) in zip(figure.subplots(1, 3), curves.items(), strict=True):
            axes.plot(times, values)
            axes.set(title=title, xlabel="Years after the inspection", xlim=(0, times[-1]))
            if beyond.any():
                axes.axvspan(times[beyond][0], times[-1], color=GREY, alpha=0.15, linewidth=0)

    caption = f"The uncertainty in the depth of defect {one.ids[0]}, and the safety factors that follow it."
    if beyond.any():
        caption += (
            " In the shaded years StD[d/t] is past 0.16, where the calibration ends and the factors are held."
        )
    elif std[-1] == std[0]:
        caption += " They stay level because the growth rate has no stated spread."
    return picture(draw, caption, height_in=2.4)


def _along_picture(result: Result, show: Show) -> Picture:
    defects, horizon_yr = result.evidence.defects, result.project.assessment.horizon_yr
    rows = np.concatenate([thinned(result.by_urgency), thinned(np.flatnonzero(defects.repaired), 1000)])
    x, repaired = defects.distance_m[rows] / show.distance.unit.scale, defects.repaired[rows]
    life = result.assessment.acceptance.years_to_limit[rows]
    kinds = (
        (~repaired & (life > 0), BLUE, "Acceptable now"),
        (~repaired & (life == 0), RED, "Unacceptable now"),
    )

    def draw(figure: Figure) -> None:
        top, bottom = figure.subplots(2, sharex=True)
        if repaired.any():
            _points(top, x, 100 * defects.depth_frac[rows], repaired, GREY, "Repaired")
        for kind in kinds:
            _points(top, x, 100 * defects.depth_frac[rows], *kind)
            _points(bottom, x, np.minimum(life, horizon_yr), *kind)
        top.set(ylabel="Depth (% of wall)", ylim=(0, 100))
        bottom.set(ylabel="Years to the limit", xlabel=show.distance.label("Distance"))
        bottom.set_ylim(-0.03 * horizon_yr, 1.03 * horizon_yr)
        bottom.xaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
        figure.legend(*top.get_legend_handles_labels(), loc="outside upper center", ncols=3, markerscale=1.6)

    caption = f"Depth and remaining life along the line. Lives are cut off at {horizon_yr:g} years."
    return picture(draw, caption + _sampled(thinned(result.by_urgency), result.by_urgency), height_in=4.4)


def _by_year_picture(result: Result) -> Picture:
    table, first = result.defects, result.evidence.latest.date.year
    later = table.loc[table["years_to_limit"] > 0, "crossing_year"].value_counts()
    now = result.schedule.unacceptable_now

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        axes.bar([first], [now], color=RED, label="Unacceptable as inspected")
        calendar = later.index.to_numpy(dtype=int)
        axes.bar(
            calendar, later, bottom=now * (calendar == first), color=ORANGE, label="Crossing in that year"
        )
        axes.set(xlabel="Year", ylabel="Defects", xlim=(first - 1, max([first + 5, *calendar]) + 1))
        axes.set_ylim(0, max(axes.get_ylim()[1], 1))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(integer=True))
        figure.legend(loc="outside upper center", ncols=2)

    beyond = len(result.by_urgency) - now - later.sum()
    return picture(draw, f"Crossings by year. Not crossing within the horizon: {beyond:,}.", height_in=2.7)


def _defect_table(result: Result, rows: Ints, show: Show) -> Table:
    header = ["Defect", show.distance.label("Distance"), "Depth", show.length.label("Length")]
    header += [
        show.pressure.label("Accepted up to"),
        show.rate.label("Rate"),
        "Years",
        "Limit",
        "Assessed with",
    ]
    shown = result.one_per_combination(rows, MOST_ROWS)
    verdicts_mpa = result.assessment.acceptance.verdict_mpa[shown]
    cells = [
        [row.id, show.distance.bare(row.distance_m), percent(row.depth_frac), show.length.bare(row.length_mm),
         show.pressure.bare(verdict_mpa) if verdict_mpa else "none", show.rate.bare(row.rate_mm_per_yr),
         years(row.years_to_limit), row.limit or BLANK, row.combination or BLANK]
        for row, verdict_mpa in zip(result.defects.iloc[shown].itertuples(), verdicts_mpa, strict=True)
    ]  # fmt: skip
    caption = (
        "The pressure is for the day of the inspection, with the defect's neighbours and every allowance. "
        "Defects that are assessed together appear once."
    )
    if len(rows) > len(shown):
        caption += f" defects.csv has all {len(rows):,}."
    return Table(header, cells, caption)

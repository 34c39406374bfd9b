"""The main report's chapter on failure probability."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure

from forecast.output.document import Block, Callout, Chapter, Facts, Heading, Paragraph, Picture, Table
from forecast.output.plotting import BLUE, GREY, INK, ORANGE, RED, picture, plain_log_ticks
from forecast.output.wording import BLANK, Show, counted, number, percent, years
from forecast.reliability.assess import AFTER_REPAIRS, Reliability
from forecast.reliability.calibration import GAMMA_M_RANGE, Calibration

_MAP_COLUMNS = 500
_MAP_LEVELS = (0.01, 0.1, 1, 10, 100)
_MAP_COLOURS = ("#4575B4", "#91BFDB", "#D3E8F2", "#FDAE61", "#E8603C", "#A50026")
_DECADES_SHOWN = 3


def reliability_chapter(reliability: Reliability, show: Show) -> Chapter:
    blocks: list[Block] = [_verdict(reliability), _basis(reliability)]
    if len(reliability.by_kilometre):
        blocks += [_over_time(reliability), _map(reliability, show), _line_table(reliability)]
        blocks += _why(reliability.explanations, show)
    if reliability.calibration:
        blocks += _calibration(reliability.calibration, show)
    return Chapter("Failure probability", blocks)


def _chance(value: float) -> str:
    if not math.isfinite(value):
        return BLANK
    return "< 1e-12" if value < 1e-12 else f"{value:.1e}"


def _verdict(reliability: Reliability) -> Callout:
    found, after = (reliability.facts[state]["years_to_target"] for state in ("as_found", "after_repairs"))
    subject = "the line" if reliability.target.offshore else "the worst kilometre"

    def state(time: float | None) -> str:
        if time is None:
            return "stays under the target to the horizon"
        return (
            "is over the target now" if time == 0 else f"passes the target {years(time)} years after the run"
        )

    text = f"As found, {subject} {state(found)}."
    if after != found:
        text += f" Once the unacceptable defects are repaired, it {state(after)}."
    if count := int((reliability.target_years == 0).sum()):
        text += f" To meet it, repair {counted(count, 'defect')} that the code check accepts."
    return Callout(text, "danger" if after == 0 else "warning" if found == 0 else "plain")


def _basis(reliability: Reliability) -> Facts:
    facts = reliability.facts
    sound = "the line" if reliability.target.offshore else "a kilometre"
    pairs = [
        ("Target", f"{_chance(facts['target'])} {facts['target_basis']} ({facts['target_source']})"),
        ("Class and location", f"{facts['safety_class']}, {facts['location']}".replace("-", " ")),
        ("Annual", "The chance of failure in one year, given that there was none in the years before"),
        (
            "Not counted",
            f"Bursts where corrosion has taken under {percent(facts['harmless_loss'])} of the strength",
        ),
    ]
    if facts["defect_free_annual_burst"] is not None:
        text = f"Up to {_chance(facts['defect_free_annual_burst'])} for {sound} in the first year"
        pairs.append(("Defect-free pipe", text))
    return Facts(pairs)


def _judged(reliability: Reliability) -> tuple[str, pd.DataFrame]:
    """The column that the target is for, and the kilometres with the target that they are set against."""
    if reliability.target.offshore:
        return "annual_failure", reliability.by_kilometre.assign(target=reliability.by_year["target"].iloc[0])
    return "annual_burst", reliability.by_kilometre


def _over_time(reliability: Reliability) -> Picture:
    (name, table), caption = _judged(reliability), "The whole line: bursts and leaks."
    if reliability.target.offshore:
        table = reliability.by_year
    else:
        ratio = table[name + AFTER_REPAIRS] / table["target"]
        first = table[ratio > 1].assign(ratio=-ratio).sort_values(["year", "ratio"]).index
        start_m = table["from_m"][first[0] if len(first) else ratio.idxmax()]
        table = table[table["from_m"] == start_m]
        caption = f"Bursts in the kilometre that governs after the repairs, from km {start_m / 1e3:,.0f}."
    target = table["target"].iloc[0]

    def draw(figure: Figure) -> None:
        axes, after = figure.subplots(), name + AFTER_REPAIRS
        axes.plot(table["year"], table[name], color=ORANGE, label="Annual, as found")
        axes.plot(
            table["year"], table[after], color=BLUE, lw=2, label="Annual, unacceptable defects repaired"
        )
        axes.plot(
            table["year"], table[f"summed_{after}"], color=GREY, ls=":", label="The same, as a plain sum"
        )
        cumulative = table[after.replace("annual", "cumulative")]
        axes.plot(table["year"], cumulative, color=INK, lw=0.8, label="Cumulative, after those repairs")
        axes.axhline(target, color=RED, ls="--", label="Annual target")
        axes.set(ylim=(target / 10**_DECADES_SHOWN, 1.5), xlim=(0, table["year"].max()))
        axes.set(yscale="log", xlabel="Years after the run", ylabel="Probability")
        plain_log_ticks(axes.yaxis)
        figure.legend(loc="outside right upper")

    return picture(draw, f"{caption} No later repair is assumed. The plain sum counts every defect in full.")


def _map(reliability: Reliability, show: Show) -> Picture:
    name, table = _judged(reliability)
    first_m, span_m = table["from_m"].min(), table["to_m"].max() - table["from_m"].min()
    step_m = 1e3 * math.ceil(span_m / 1e3 / _MAP_COLUMNS)
    column = ((table["from_m"] - first_m) // step_m).astype(int)
    worst = (table[name + AFTER_REPAIRS] / table["target"]).groupby([table["year"], column]).max().unstack()
    grid = worst.reindex(columns=range(column.max() + 1)).clip(lower=1e-9)
    edges = (first_m + step_m * np.arange(grid.shape[1] + 1)) / show.distance.unit.scale

    def draw(figure: Figure) -> None:
        axes, levels = figure.subplots(), np.arange(len(grid) + 1) - 0.5
        colours = ListedColormap(_MAP_COLOURS)
        mesh = axes.pcolormesh(
            edges, levels, grid, norm=BoundaryNorm(_MAP_LEVELS, colours.N, extend="both"), cmap=colours
        )
        bar = figure.colorbar(mesh, label="Annual probability / target", extend="both")
        plain_log_ticks(bar.ax.yaxis)
        axes.set(xlabel=show.distance.label("Distance"), ylabel="Years after the run")
        axes.xaxis.set_major_formatter(lambda value, _: f"{value:,.0f}")
        axes.grid(False)

    whose = "the whole line's target" if reliability.target.offshore else "its target"
    caption = (
        f"Each kilometre against {whose}, after repairing what the code check rejects. Orange "
        "and red are over it"
    )
    return picture(draw, f"{caption}; white has no unrepaired defect.")


def _line_table(reliability: Reliability) -> Table:
    table = reliability.by_year
    chosen = table[table["year"].isin([0, 1, 2, 5, 10, 20, table["year"].max()])]
    names = ("annual_burst", "annual_leak", "annual_failure", "summed_annual_failure", "cumulative_failure")
    columns = ["annual_failure", *(name + AFTER_REPAIRS for name in names)]
    return Table(
        ["Year", "Either, as found", "Burst", "Leak", "Either", "Plain sum", "Cumulative"],
        [[str(row["year"]), *(_chance(row[name]) for name in columns)] for _, row in chosen.iterrows()],
        "The whole line, per year, after repairing what the code check rejects, unless "
        "marked. Year 0 is the day of the run.",
    )


def _why(table: pd.DataFrame, show: Show) -> Iterator[Block]:
    yield Heading("What drives the worst defects")
    yield Paragraph(
        "Each is shown in the year that it falls due, or at the horizon. A large share for sizing means that "
        "a better tool, or a measurement in the ditch, would buy time; a large share for growth, that a "
        "better-known rate would. Neither helps where the model, the steel or the pressure dominates."
    )
    rows = list(table.itertuples())
    shares = [
        [row.id, str(row.year), number(row.beta, 2)]
        + [percent(share) for share in (row.importance_sizing + row.importance_length, row.importance_growth)]
        + [percent(row.importance_model), percent(row.importance_strength + row.importance_wall)]
        + [percent(row.importance_pressure)]
        for row in rows
    ]
    header = ["Defect", "Year", "β", "Sizing", "Growth", "Model", "Steel and wall", "Pressure"]
    yield Table(
        header, shares, "FORM's reliability index and importance factors, with no credit for survival."
    )
    points = [
        [row.id, percent(row.design_depth_at_run_frac + row.design_growth_frac)]
        + [show.pressure.bare(row.design_pressure_mpa), show.pressure.bare(row.design_strength_mpa)]
        + [show.length.bare(row.design_wall_mm, 1), number(row.design_model_factor, 2)]
        + [_chance(value) for value in (row.cumulative_failure, row.monte_carlo, row.monte_carlo_error)]
        for row in rows
    ]
    header = [
        "Defect",
        "Depth",
        *map(show.pressure.label, ("Pressure", "Strength")),
        show.length.label("Wall"),
    ]
    caption = (
        "The design point, the likeliest way to fail; and the probability by that year, checked by sampling."
    )
    yield Table([*header, "Model factor", "Cumulative", "Monte Carlo", "Its error"], points, caption)
    yield from (Callout(f"Defect {row.id}: {row.problem}", "warning") for row in rows if row.problem)


def _calibration(calibration: Calibration, show: Show) -> Iterator[Block]:
    table, target = calibration.table, _chance(calibration.target)
    yield Heading("What the partial factors imply")
    if table.empty:
        yield Paragraph("At this pressure RP-F101 Part A has no acceptance line, so nothing is calibrated.")
        return
    implied, unreachable = table["failure_probability"], int(table["gamma_m_for_target"].isna().sum())
    text = (
        f"A single defect on the acceptance line of RP-F101 Part A (γm = {calibration.gamma_m:.2f}), in the "
        f"pipe of the worst defect, has an annual probability of {_chance(implied.min())} to "
        f"{_chance(implied.max())}."
    )
    if unreachable < len(table):
        text += f" γm = {math.floor(100 * calibration.gamma_m_for_target) / 100:.2f} would meet {target}."
    if unreachable:
        text += (
            f" At {unreachable} of the {len(table)} lengths no γm above {GAMMA_M_RANGE[0]} meets {target}, "
            "because the danger there is the depth itself."
        )
    yield Paragraph(text)

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        axes.plot(table["length_mm"] / show.length.unit.scale, implied, marker="o", ms=3, label="On the line")
        axes.axhline(calibration.target, color=RED, ls="--", label="Target for one defect")
        axes.set(yscale="log", xlabel=show.length.label("Length"), ylabel="Annual probability")
        axes.set_ylim(
            min(implied.min(), calibration.target) / 10, max(implied.max(), calibration.target) * 10
        )
        plain_log_ticks(axes.yaxis)
        axes.legend()

    yield picture(draw, "The probability of burst or through-wall along the acceptance line.", 2.4)

"""What the digs found: progress, the records that could not be used, and each tool against the ditch."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from forecast.analysis.field.findings import Findings
from forecast.analysis.field.progress import DigProgress, dig_progress
from forecast.analysis.field.remarks import adjustment_words
from forecast.analysis.field.tool_statistics import MOST_FURTHER_DIGS, Level2
from forecast.analysis.field.validation import Validation
from forecast.output.document import Block, Callout, Chapter, Heading, Paragraph, Table, Tile, Tiles, Tone
from forecast.output.plotting import BLUE, GREY, INK, ORANGE, RED, picture
from forecast.output.wording import counted, percent
from forecast.planning.schedule import Schedule

_MOST_ROWS = 12
_TONES: dict[str, Tone] = {"rejected": "danger", "not rejected": "plain", "exceeded": "good"}


def field_chapter(findings: Findings, schedule: Schedule) -> Chapter:
    return Chapter("What the digs found", list(field_blocks(findings, schedule)))


def field_blocks(findings: Findings, schedule: Schedule) -> Iterator[Block]:
    progress = dig_progress(findings, schedule)
    yield _progress(progress)
    yield from _overdue(schedule, progress)
    yield from _unmatched(findings.table)
    for validation in reversed(findings.validations):
        yield Heading(f"The tool of {validation.run_date} against the ditch")
        effect = adjustment_words(findings.adjustment) if validation.run_date == schedule.run_date else ""
        yield Callout(f"{_verdict(validation)} {effect}".strip(), _TONES[validation.deciding.outcome])
        yield _test_table(validation)
        yield Paragraph(_performance(validation))
        yield picture(partial(draw_unity, validation=validation), _CAPTION, height_in=3.2)


def _progress(progress: DigProgress) -> Tiles:
    done = f"{counted(progress.defects_examined, 'defect')} examined, {progress.defects_repaired:,} repaired"
    late = (
        f"of the open, on {progress.as_of}" if progress.as_of else "no dig is recorded since the inspection"
    )
    return Tiles(
        [
            Tile("Digs done", f"{progress.done:,}", done),
            Tile("Open", f"{progress.open:,}", "still in the plan"),
            Tile("Overdue", f"{progress.overdue:,}", late, "danger" if progress.overdue else "plain"),
        ]
    )


def _overdue(schedule: Schedule, progress: DigProgress) -> Iterator[Block]:
    if progress.overdue:
        digs = schedule.planned_digs.sort_values("repair_by", kind="stable").head(min(progress.overdue, 5))
        names = ", ".join(f"{dig.name} (by {dig.repair_by.date()})" for dig in digs.itertuples())
        yield Paragraph(f"Overdue: {names}{f', and {progress.overdue - 5:,} more' * (progress.overdue > 5)}.")


def _unmatched(records: pd.DataFrame) -> Iterator[Block]:
    if len(lost := records[records["problem"] != ""]):
        rows = [[one.file, str(one.row), str(one.date.date()), one.problem] for one in lost.itertuples()]
        caption = f"Not used: {counted(len(lost), 'record')}. field_matches.csv lists every record."
        yield Table(["File", "Row", "Dug", "Why it is not used"], rows[:_MOST_ROWS], caption)


def _verdict(validation: Validation) -> str:
    test, stated = validation.deciding, percent(validation.certainty)
    if test.outcome == "rejected":
        return f"Rejected: at most {percent(test.upper, 1)} of its depths are within tolerance, not {stated}."
    if test.outcome == "exceeded":
        return f"Exceeded: at least {percent(test.lower, 1)} of its depths are within tolerance."
    likely, fewest = validation.further_digs(), validation.further_digs(share=1.0)
    more = f"About {counted(likely, 'more dig')}" if likely else f"Over {MOST_FURTHER_DIGS} more digs"
    best = f", or {fewest:,} if all were within tolerance" if fewest and fewest != likely else ""
    return f"Not rejected, which proves nothing yet. {more} like these would settle it{best}."


def _test_table(validation: Validation) -> Table:
    def row(name: str, test: Level2) -> list[str]:
        decides = test.outcome if test is validation.deciding else "does not decide"
        within = f"{test.within} of {len(validation.pairs)}"
        return [name, within, percent(test.lower, 1), percent(test.upper, 1), decides]

    rows = [row("As read", validation.as_read)]
    caption = (
        f"API 1163 Level 2, against the stated {percent(validation.certainty)}. "
        f"Agresti–Coull bounds with z = {validation.z:.3f}."
    )
    if validation.allowing_for_choice:
        rows.append(row("Allowing for the choice of digs", validation.allowing_for_choice))
        caption += " The digs went to the deepest readings, which are partly deep by error."
    return Table(["Depths", "Within tolerance", "Lower bound", "Upper bound", "Outcome"], rows, caption)


def _performance(validation: Validation) -> str:
    pairs, fitted = validation.pairs, validation.performance
    absent = int((pairs["field_frac"] == 0).sum())
    text = f"{counted(absent, 'dig')} found nothing. " if absent else ""
    if not fitted:
        return text
    seen = (pairs["tool_frac"] - pairs["field_frac"])[pairs["field_frac"] > 0].mean()
    text += (
        f"Bias: the tool reads {_deep_or_shallow(fitted.bias_frac)}, give or take "
        f"{percent(fitted.bias_std_frac, 1)} (one standard error). "
    )
    if abs(seen - fitted.bias_frac) >= 0.005:
        text += (
            f"At the digs themselves it read {_deep_or_shallow(seen)}; the choice of digs explains the rest. "
        )
    if np.isfinite(fitted.std_frac):
        stated = percent(validation.stated_std_frac, 1)
        text += f"Scatter: {percent(fitted.std_frac, 1)}, where its tolerance implies {stated}."
    return text.strip()


def _deep_or_shallow(error_frac: float) -> str:
    return f"{percent(abs(error_frac), 1)} of the wall {'deep' if error_frac > 0 else 'shallow'}"


_CAPTION = "Unity plot. Below the band, the defect was deeper than the tool read: the unsafe side."


def draw_unity(figure: Any, validation: Validation) -> None:
    """Side by side where the choice of digs matters: as read, and with its effect taken off each reading."""
    pairs = validation.pairs
    figure.set_layout_engine("compressed")
    panels = {"As read": pairs["tool_frac"]}
    if validation.allowing_for_choice:
        panels["Allowing for the choice of digs"] = pairs["tool_frac"] - pairs["excess_frac"]
    top = min(100, 10 * np.ceil(10 * max(pairs["tool_frac"].max(), pairs["field_frac"].max())) + 10)
    for axes, (title, tool) in zip(
        figure.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True
    ):
        _draw_panel(axes, pairs, tool, top)
        axes.set_title(title)
    axes.legend(loc="center left", bbox_to_anchor=(1.02, 0.5))


def _draw_panel(axes: Any, pairs: pd.DataFrame, tool: pd.Series, top: float) -> None:
    ends, band = np.array([0, top]), 100 * pairs["tolerance_frac"].median()
    label = f"Tolerance, tool and field (±{band:.1f} %)"
    axes.fill_between(ends, ends - band, ends + band, color=GREY, alpha=0.22, linewidth=0, label=label)
    axes.plot(ends, ends, color=INK, linewidth=0.8)
    beyond = (tool - pairs["field_frac"]) / (pairs["tolerance_frac"] + 1e-9)
    kinds = {
        "Within tolerance": (beyond.abs() <= 1, BLUE, "o"),
        "Tool read shallow": (beyond < -1, RED, "v"),
        "Tool read deep": (beyond > 1, ORANGE, "^"),
    }
    for name, (rows, colour, marker) in kinds.items():
        axes.scatter(
            100 * pairs["field_frac"][rows],
            100 * tool[rows],
            18,
            colour,
            marker=marker,
            label=name,
            clip_on=False,
        )
    if beyond.min() < -1:
        worst = beyond.idxmin()
        place = 100 * pairs["field_frac"][worst], 100 * tool[worst]
        axes.annotate(
            pairs["id"][worst][:20], place, (0, -12), textcoords="offset points", ha="center", fontsize=8
        )
    axes.set(
        xlim=(0, top),
        ylim=(0, top),
        aspect="equal",
        xlabel="Field depth (% of wall)",
        ylabel="Tool depth (% of wall)",
    )

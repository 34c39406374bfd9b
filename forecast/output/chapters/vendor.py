"""Why our verdict differs from the vendor's sheet, and what an earlier sheet had that the latest lacks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from forecast.analysis.reconciliation import AGREES_WITHIN, VendorComparison
from forecast.analysis.result import Result
from forecast.output.document import Block, Chapter, Heading, Paragraph, Picture, Table
from forecast.output.plotting import BLUE, GREY, RED, picture
from forecast.output.wording import BLANK, Show, clock, counted, percent, ratio

MOST_DISAGREEING, MOST_VANISHED, MOST_POINTS = 6, 20, 5000


def vendor_chapter(result: Result, show: Show) -> Chapter:
    blocks: list[Block] = [_steps(result)]
    if result.vendor:
        blocks += _comparison(result.vendor, show)
    if (vanished := result.assessment.others.vanished) is not None and len(vanished):
        blocks += [Heading("Defects that the latest inspection no longer reports"), _vanished(vanished, show)]
    return Chapter("From the vendor's listing to this plan", blocks)


def _steps(result: Result) -> Table:
    stds, rules = result.project.assessment.allowance_stds, bool(result.schedule.findings)
    meanings = {
        "as_listed": ("As listed", "Modified B31G, each row alone, no tolerance: ERF > 1 or depth > 80 %"),
        "field_records": ("Field records", "Measured sizes are used, and the tool's bias if it failed"),
        "interaction": ("Interaction", "Neighbours count as one flaw; any profile is used"),
        "tool_tolerance": ("Tool tolerance", f"{stds:.3g} standard deviations are added to each depth"),
        "method": ("Method", f"{result.assessment.acceptance.method}, with its own factors"),
        "growth": ("Growth", f"Due before {result.plan.inspect_by}{', or by a repair condition' * rules}"),
    }  # fmt: skip
    rows = [[*meanings[one.step], f"{one.defects:,}", f"{one.joints:,}"] for one in result.reconciliation]
    caption = f"Unrepaired defects that fail at each step. The plan has {counted(result.plan.digs, 'dig')}."
    return Table(["Step", "What it means", "Defects", "Joints"], rows, caption)


def _comparison(vendor: VendorComparison, show: Show) -> Iterator[Block]:
    apart, within = vendor.disagreeing, percent(AGREES_WITHIN)
    yield Heading(f"The vendor's {vendor.quantity} against ours")
    yield Paragraph(
        f"Of {counted(len(vendor.table), 'row')} with that figure, {len(vendor.table) - len(apart):,} "
        f"agree within {within} with Modified B31G for that row alone, with no tolerance."
    )
    yield _unity_picture(vendor, show)
    if len(apart):
        value = (lambda erf: f"{erf:.3f}") if vendor.quantity == "ERF" else show.pressure
        rows = [
            [one.id, str(one.row), show.distance(one.distance_m), value(one.vendor), value(one.ours)]
            for one in apart.head(MOST_DISAGREEING).itertuples()
        ]
        caption = f"The greatest differences. vendor_differences.csv has all {len(apart):,}."
        yield Table(["Defect", "Row", "Distance", "Vendor", "Ours"], rows, caption)


def _unity_picture(vendor: VendorComparison, show: Show) -> Picture:
    is_erf = vendor.quantity == "ERF"
    scale = 1.0 if is_erf else show.pressure.unit.scale
    label = "ERF" if is_erf else show.pressure.label(vendor.quantity)
    sample = vendor.table.iloc[:: max(len(vendor.table) // MOST_POINTS, 1)]

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        for rows, colour, name in (
            (sample, BLUE, "Agree"),
            (vendor.disagreeing[:MOST_POINTS], RED, "Disagree"),
        ):
            if len(rows):
                axes.plot(rows["vendor"] / scale, rows["ours"] / scale, ".", color=colour, label=name)
        ends = np.array([sample["ours"].min(), sample["ours"].max()]) / scale
        axes.plot(ends, ends, color=GREY, linewidth=0.8, label="Equal")
        axes.set(xlabel=f"Vendor's {label}", ylabel=f"Our {label}")
        axes.legend(loc="upper left")

    return picture(draw, f"Each row's {vendor.quantity}.", height_in=2.4)


def _vanished(vanished: pd.DataFrame, show: Show) -> Table:
    header = [
        "Defect",
        "Last seen",
        show.distance.label("Distance"),
        "Joint, clock",
        "The latest shows",
        "FPR",
    ]
    rows = [
        [one.id, f"{percent(one.depth_frac)} on {one.run_date}", show.distance.bare(one.distance_m),
         f"{one.joint or BLANK}, {clock(one.clock_deg)}", one.latest_shows, ratio(one.failure_pressure_ratio),
         show.pressure.bare(one.verdict_pressure_mpa),
         BLANK if pd.isna(one.repair_by) else str(one.repair_by.date())]
        for one in vanished.head(MOST_VANISHED).itertuples()
    ]  # fmt: skip
    caption = (
        "What each would allow if it were still there, grown at the line's mean rate. One that would fall "
        "due is a dig until a field record says what became of it; 180 days are left to find that record. "
        "None is dug where the latest inspection shows metal loss as deep. vanished.csv has them all."
    )
    return Table([*header, show.pressure.label("Safe pressure"), "Due"], rows, caption)

"""The workbook's sheet of field records: the planned defects to fill in, then the records so far."""

from typing import Any

import numpy as np
import pandas as pd

from forecast.analysis.result import Result
from forecast.inputs.field_records import NOTHING_FOUND, SHEET
from forecast.output.wording import Show, clock, decimals

REPAIRS = ("sleeve", "wrap", "clamp", "replacement", "recoat", "none", NOTHING_FOUND)
_SPARE_ROWS = 20
_HELP = (
    "Fill in the yellow cells for each defect that was dug: the date, the depth in either column, and any "
    'repair. Save a copy beside the project file, and name it under [field]: records = "field.xlsx".'
)


def planned_defects(result: Result) -> pd.DataFrame:
    """What the planned digs uncover, dig by dig. `run_date` says whose `id` it is."""
    digs, defects = result.schedule.planned_digs, result.defects
    names = digs.set_index("dig")["name"]
    inside = defects[defects["dig"].isin(names.index)]
    inside = inside.assign(
        listed_frac=inside["tool_depth_frac"], run_date=pd.Timestamp(result.schedule.run_date)
    )
    place = ["dig", "id", "run_date", "joint", "weld_offset_m", "clock_deg", "distance_m", "listed_frac"]
    rows = pd.concat([inside[place], _other_loss(result, digs).reindex(columns=place)], ignore_index=True)
    rows = rows.sort_values(["dig", "distance_m"], kind="stable")
    return rows.assign(dig=rows["dig"].map(names))


def _other_loss(result: Result, digs: pd.DataFrame) -> pd.DataFrame:
    """Mill anomalies and vanished defects. The latter get no joint, since their run numbered its own."""
    listed, run_date = result.evidence.latest.listing.mill_anomalies, result.schedule.run_date
    found = [
        listed[listed["id"].isin(digs["lead_id"][digs["kind"] != "corrosion"])].assign(run_date=run_date)
    ]
    if (vanished := result.tables.get("vanished")) is not None:
        due = pd.to_datetime(vanished["repair_by"]) < pd.Timestamp(result.plan.inspect_by)
        found.append(vanished[due].assign(joint=""))
    rows = pd.concat(found, ignore_index=True)
    if rows.empty or digs.empty:
        return rows[:0]
    ordered = digs.sort_values("start_m")
    at = np.maximum(np.searchsorted(ordered["start_m"], rows["distance_m"] + 1e-6) - 1, 0)
    return rows.assign(
        dig=ordered["dig"].to_numpy()[at],
        listed_frac=rows["depth_frac"],
        run_date=pd.to_datetime(rows["run_date"]),
    )


def field_rows(result: Result, most: int) -> pd.DataFrame:
    """Every record so far is kept, so that the filled-in sheet can take the place of the earlier files."""
    planned = planned_defects(result).head(most)
    if not result.evidence.field:
        return planned
    records, dates = result.evidence.field.records.table, [one.date for one in result.evidence.inspections]
    # The run is written out, so that the record keeps its meaning when another run is added.
    run_date = pd.Series(pd.to_datetime(dates)[records["run"]]).where(
        records["problem"] == "", records["run_date"]
    )
    return pd.concat([planned, records.assign(run_date=run_date)], ignore_index=True)


def write_field_sheet(book: Any, rows: pd.DataFrame, show: Show) -> None:
    sheet, columns = book.add_worksheet(SHEET), _columns(show)
    sheet.set_row(0, 34)
    sheet.merge_range(0, 0, 0, len(columns) - 1, _HELP, book.add_format({"text_wrap": True, "valign": "top"}))
    head = {"bold": True, "font_color": "white", "bg_color": "#1C4E72", "text_wrap": True, "align": "center"}
    sheet.set_row(1, 32)
    sheet.write_row(1, 0, [label for label, _, _ in columns.values()], book.add_format(head))
    first_open, styles, cells = list(columns).index("date"), [], []
    rows, last = rows.reindex(columns=list(columns)), len(rows) + _SPARE_ROWS + 1
    for number, (name, (_, pattern, scale)) in enumerate(columns.items()):
        style = {"num_format": pattern, "border": 1, "border_color": "#D0D5DB"}
        style["align"] = "left" if name == "comment" else "center"
        styles.append(book.add_format(style | ({"bg_color": "#FFF9DB"} if number >= first_open else {})))
        sheet.set_column(number, number, {"comment": 36, "dig": 16, "repair": 14}.get(name, 12), styles[-1])
        values = rows[name].map(clock, na_action="ignore") if name == "clock_deg" else rows[name]
        values = (values.astype(float) / scale).round(6) if scale else values
        cells.append(values.astype(object).where(values.notna() & (values != ""), None).tolist())
    for row, values in enumerate(zip(*cells, strict=True), 2):
        for number, value in enumerate(values):
            if value is not None:
                write = sheet.write_string if isinstance(value, str) else sheet.write
                write(row, number, value, styles[number])
    repair = list(columns).index("repair")
    sheet.data_validation(2, repair, last, repair, {"validate": "list", "source": list(REPAIRS)})
    sheet.freeze_panes(2, 2)
    sheet.autofilter(1, 0, last, len(columns) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(1)


def _columns(show: Show) -> dict[str, tuple[str, str, float | None]]:
    """Each column's heading, number format and unit. Those from the date on are for the crew."""
    length, distance = show.length, show.distance
    places = f"0.{'0' * decimals(distance.unit)}"
    return {
        "dig": ("Dig", "@", None),
        "id": ("Id", "@", None),
        "run_date": ("Run date", "yyyy-mm-dd", None),
        "joint": ("Joint", "@", None),
        "weld_offset_m": (distance.label("Weld offset"), places, distance.unit.scale),
        "clock_deg": ("Clock", "@", None),
        "distance_m": (distance.label("Distance"), places, distance.unit.scale),
        "listed_frac": ("Listed depth (%)", "0", 0.01),
        "date": ("Date", "yyyy-mm-dd", None),
        "depth_frac": ("Depth (%)", "General", 0.01),
        **{
            f"{size}_mm": (length.label(size.capitalize()), "General", length.unit.scale)
            for size in ("depth", "length", "width", "wall")
        },
        "repair": ("Repair", "@", None),
        "comment": ("Comment", "@", None),
    }

"""From the plan to the ditch and back, through the workbook and the report. Expected values are analytic."""

import datetime as dt

import openpyxl
import pytest

import forecast
from forecast.analysis.field.progress import dig_progress
from forecast.output.chapters.field import field_chapter
from forecast.output.html import render_blocks
from forecast.output.plan_workbook import write_plan_workbook
from tests.field.lines import OLD, assessed, by_id, listing, project, warned

LATEST = listing(
    [85, 66, 20, 25, 30, None, 22, 28], extra=[("=M", "manufacturing anomaly", 4, 9, "2:00", 85, 40)]
)
EARLIER = listing([80, 60, 18, 22, 27, 75, 20, 25], prefix="E")


def fill_in(source, target, unit, **found):
    book = openpyxl.load_workbook(source)
    sheet = book["Field records"]
    header = [cell.value for cell in sheet[2]]
    for row in sheet.iter_rows(min_row=3):
        for label, value in found.get(row[1].value, {}).items():
            row[header.index(label.format(unit))].value = value
    book.save(target)


@pytest.mark.parametrize(("wall", "unit", "scale"), [("10 mm", "mm", 1), ("0.393701 in", "in", 25.4)])
def test_the_sheet_is_filled_in_and_read_back_twice(tmp_path, wall, unit, scale):
    settings = {"line": {"wall": wall}, "schedule": {"interval": "5 yr"}}
    first = assessed(tmp_path, "id,date\n", LATEST, EARLIER, **settings)
    write_plan_workbook(first, tmp_path / "first.xlsx")
    book = openpyxl.load_workbook(tmp_path / "first.xlsx")
    assert dict(book["Summary"].values)["Inspect by"].date() == first.plan.inspect_by
    assert [row[0] for row in book["Digs"].values][1:5] == first.schedule.planned_digs["name"].tolist()
    assert {row[1] for row in list(book["Field records"].values)[2:]} == {"D1", "D2", "=M", "E6"}
    assert book["Field records"]["B3"].data_type == "s"

    day, depth = {"Date": dt.date(2022, 3, 1)}, "Depth ({})"
    found = {"D1": day | {"Depth (%)": 82, "Repair": "sleeve"}, "D2": day | {depth: 5.1 / scale}}
    fill_in(tmp_path / "first.xlsx", tmp_path / "field.xlsx", unit, **found)
    path = project(tmp_path, "", LATEST, EARLIER, field={"records": "field.xlsx"}, **settings)
    second = forecast.run(path)
    assert sorted(second.schedule.planned_digs["lead_id"]) == ["=M", "E6"]

    write_plan_workbook(second, tmp_path / "second.xlsx")
    found = {"=M": day | {"Repair": "wrap"}, "E6": day | {"Repair": "nothing found"}}
    fill_in(tmp_path / "second.xlsx", tmp_path / "field.xlsx", unit, **found)
    third = forecast.run(path)
    assert (third.plan.digs, third.summary["field"]["records"], third.summary["field"]["unmatched"]) == (
        0,
        4,
        0,
    )
    assert by_id(third).loc["D2", "depth_frac"] == pytest.approx(0.51, abs=1e-4)
    assert dig_progress(third.evidence.field, third.schedule).done == 4


def test_a_vanished_defect_that_was_measured_is_planned_at_that_depth(tmp_path):
    records = f"id,run_date,date,depth_pct\nE6,{OLD},2022-03-01,25\n"
    result = assessed(tmp_path, records, LATEST, EARLIER, schedule={"interval": "5 yr"})
    assert "E6" not in result.schedule.planned_digs["lead_id"].tolist()
    assert "field-defect-vanished" in warned(result)


def test_the_chapter_shows_progress_lost_records_and_the_unity_plot(tmp_path):
    records = "id,date,depth_pct,repair\nD1,2022-03-01,83,sleeve\nD2,2022-03-01,84,\n<b>,2022-03-01,30,\n"
    result = assessed(
        tmp_path, records, listing([85, 70, 66]), schedule={"interval": "10 yr"}, as_of=dt.date(2023, 1, 1)
    )
    progress = dig_progress(result.evidence.field, result.schedule)
    assert (progress.done, progress.open, progress.overdue, progress.defects_examined) == (1, 2, 1, 2)
    page = render_blocks(field_chapter(result.evidence.field, result.schedule).blocks)
    assert "&lt;b&gt;" in page and "1 of 2" in page and "data:image/png" in page

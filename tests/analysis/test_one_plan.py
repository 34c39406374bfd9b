"""Every output shows the same plan, and explains it from the vendor's figures."""

import json
import re
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from icalendar import Calendar
from pypdf import PdfReader

import forecast
from forecast.fleet.ranking import rank_lines
from forecast.output.headline import Headline
from forecast.output.wording import Show
from forecast.project.file import parse_project
from reports.scripts.schedule import GAS, real_project
from tests.builders import listing_text, write_project

RATE = {"model": "fixed", "rate": "0.3 mm/yr"}


def words(result):
    return Headline(result, Show(result.project.units))


@settings(max_examples=4)
@given(
    st.lists(st.tuples(st.integers(10, 90), st.integers(20, 500)), min_size=4, max_size=8),
    st.sampled_from([{}, {"interval": "3 yr"}, {"dig_cost": 1, "inspection_cost": 9}, GAS["schedule"]]),
)
def test_all_outputs_agree(tmp_path_factory, defects, stated):
    folder = tmp_path_factory.mktemp("line")
    result = forecast.run(write_project(folder, listing_text(*defects), growth=RATE, schedule=stated))
    forecast.write_results(result, out := folder / "out")
    plan, digs = json.loads((out / "summary.json").read_text("utf-8"))["plan"], pd.read_csv(out / "digs.csv")
    planned, date = digs[digs["in_plan"]], plan["inspect_by"]
    counts = [plan["immediate_digs"], plan["scheduled_digs"]]
    assert [sum(planned["priority"] == one) for one in ("immediate", "scheduled")] == counts
    assert planned["repair_by"].str[:4].value_counts().to_dict() == plan["digs_by_year"]
    events = Calendar.from_ical((out / "schedule.ics").read_bytes()).walk("VEVENT")
    assert [str(event.start) for event in events] == [date, *planned["repair_by"]]
    page_one = " ".join(PdfReader(out / "report.pdf").pages[0].extract_text().split())
    for text in (
        page_one,
        " ".join(re.sub("<[^>]*>", " ", (out / "report.html").read_text("utf-8")).split()),
    ):
        assert re.search(
            rf"Immediate digs {counts[0]} .*Scheduled digs {counts[1]} .*Inspect by {date}", text
        )
    assert all(role in page_one for role in ("Prepared", "Reviewed", "Approved"))
    facts = {row[0]: row[1] for row in openpyxl.load_workbook(out / "schedule.xlsx").worksheets[0].values}
    assert str(facts["Inspect by"].date()) == date
    line = rank_lines([out], {}, set(), None).lines.iloc[0]
    assert [str(line.inspect_by.date()), line.immediate_digs, line.scheduled_digs] == [date, *counts]


def test_with_no_rule_a_pit_past_the_depth_limit_allows_no_pressure(tmp_path):
    result = forecast.run(write_project(tmp_path, listing_text((90, 30), (55, 400)), growth=RATE))
    assert (result.plan.pressure_mpa, result.plan.immediate_digs) == (0, 2)
    assert re.search("allows no pressure for defect D1 .* examine .* Then keep to", words(result).pressure)


def test_rows_that_disagree_with_the_vendor_are_named(tmp_path):
    """By hand, Modified B31G gives 21.51 MPa for 30 % and 200 mm on this pipe."""
    listing = "id,distance_m,depth_pct,length_mm,Mod B31G Pburst [MPa]\nA,5,30,200,21.5\nB,50,30,200,18\n"
    result = forecast.run(write_project(tmp_path, listing, growth=RATE))
    assert result.tables["vendor_differences"]["id"].tolist() == ["B"]
    assert any("defect B would be over 10 % weaker" in warning for warning in result.summary["warnings"])


def two_inspections(folder, **sections):
    """A pit of 70 % is in the first alone."""
    welds = [f"W{n},girth weld,{12 * n + n % 3},,,," for n in range(12)]
    pits = [f"P{n},metal loss,{12 * n + 5},20,40,30,3:00" for n in range(11)]
    header, gone = "id,type,distance_m,depth_pct,length_mm,width_mm,clock", "G,metal loss,69.5,70,400,50,9:00"
    (folder / "old.csv").write_text("\n".join([header, *welds, *pits, gone]))
    runs = [{"file": "old.csv", "date": "2017-01-01"}, {}]
    return forecast.run(
        write_project(folder, "\n".join([header, *welds, *pits]), run=runs, growth=RATE, **sections)
    )


def test_a_vanished_defect_is_a_dig_until_a_record_explains_it(tmp_path):
    result = two_inspections(tmp_path)
    (dig,), (gone,) = result.schedule.planned_digs.itertuples(), result.tables["vanished"].itertuples()
    assert (dig.lead_id, dig.kind, dig.priority, str(dig.repair_by.date())) == (
        "G",
        "vanished",
        "scheduled",
        "2022-06-30",
    )
    assert (gone.latest_shows, gone.depth_today_frac) == (
        "nothing",
        pytest.approx(0.7 + 1.5 / 19.1, abs=1e-3),
    )
    assert result.plan.pressure_mpa is None
    (tmp_path / "field.csv").write_text("id,run_date,date,repair\nG,2017-01-01,2018-03-01,sleeve\n")
    explained = two_inspections(tmp_path, field={"records": "field.csv"})
    assert explained.plan.digs == len(explained.tables["vanished"]) == 0


def test_the_real_line_is_reconciled_from_the_vendors_fourteen(real_data):
    """The 14 rows are those with an ERF over 1 on the vendor's own sheet."""
    text = real_project(real_data, ["2022"], growth={"rate": "0.1 mm/yr"}, **GAS)
    result = forecast.run(parse_project(text, Path("project.toml")))
    assert result.summary["reconciliation"][0] == {"step": "as_listed", "defects": 14, "joints": 7}
    assert result.summary["vendor"] == {"quantity": "burst pressure", "rows": 2624, "disagreeing": 0}
    immediate = result.digs.query("priority == 'immediate'")
    assert (result.plan.interval_years, result.plan.chosen_by, immediate["joint"].nunique()) == (7, "rule", 6)

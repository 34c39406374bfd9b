"""Reading field records, and finding their defects. Expected values are analytic."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import forecast
from forecast.analysis.evidence import gather_evidence
from forecast.errors import InputError
from forecast.inputs.field_records import read_field_records
from forecast.project.file import load_project
from tests.builders import write_project
from tests.field.lines import OLD, assessed, by_id, listing, project, warned

DEPTHS = [30, 22, 35, 18, 27, 41, 25, 33, 20, 29, 24, 38]
LATEST = listing(DEPTHS)
EARLIER = listing([depth - 5 for depth in DEPTHS], prefix="E")


@pytest.mark.parametrize("runs", [("new.csv",), ("old.csv", "new.csv")])
def test_a_pit_listed_at_34_and_measured_at_84_percent_is_an_immediate_dig(tmp_path, runs):
    shutil.copytree(Path(__file__).parent / "cases", tmp_path, dirs_exist_ok=True)
    dates = {"old.csv": "2019-04-02", "new.csv": "2025-04-02"}
    path = write_project(
        tmp_path,
        line={"diameter": "508 mm", "wall": "7.9 mm", "grade": "X52", "pressure": "6.0 MPa"},
        run=[{"file": name, "date": dates[name]} for name in runs],
        assessment={"method": "modified-b31g"},
        schedule={"rules": "us-liquid-hca"},
        bayesian={"field_measurements": "digs.csv"},
        growth={"model": "pit-to-pit"} if len(runs) > 1 else {"rate": "0.1 mm/yr"},
    )
    result = forecast.run(path)
    pit = by_id(result).loc["D7"]
    assert (pit.depth_frac, pit.tool_depth_frac) == pytest.approx((0.84, 0.34))
    assert [(one.step, one.defects) for one in result.reconciliation[:2]] == [
        ("as_listed", 0),
        ("field_records", 1),
    ]
    assert (pit.depth_source, pit.years_to_limit, result.summary["unacceptable_now"]) == ("field", 0, 1)
    assert result.schedule.planned_digs[["lead_id", "priority"]].to_numpy().tolist() == [["D7", "immediate"]]
    assert "D7, listed 34 %, found 84 %" in warned(result)["field-far-deeper"]


def test_a_measured_defect_grows_from_the_day_of_its_dig_with_the_fields_accuracy(tmp_path):
    result = assessed(tmp_path, "id,date,depth_mm,length_mm,wall_mm\nD1,2024-01-01,6.65,25,9.5\n", LATEST)
    pit, std = by_id(result).loc["D1"], 2**0.5 * 0.25 / 9.5
    assert (pit.depth_frac, pit.length_mm, pit.wall_mm) == pytest.approx((0.7, 25, 9.5))
    assert pit.years_to_limit == pytest.approx(2 + (0.8 - 0.7 - 1.2816 * std) * 9.5 / 0.1, abs=0.02)
    assert by_id(result).loc["D2", "depth_source"] == "tool"


@pytest.mark.parametrize(("found_pct", "depth", "source"), [(60, 0.66, "field"), (10, 0.30, "tool")])
def test_an_older_depth_is_grown_to_the_run_and_the_deeper_counts(tmp_path, found_pct, depth, source):
    records = f"id,run_date,date,depth_pct\nE1,{OLD},2016-01-01,{found_pct}\n"
    pit = by_id(assessed(tmp_path, records, LATEST, EARLIER)).loc["D1"]
    assert (pit.depth_frac, pit.depth_source) == (pytest.approx(depth, abs=1e-3), source)


@settings(max_examples=5)
@given(st.integers(1, 90), st.integers(1, 9), st.sampled_from(["2020-06-01", "2022-01-01", "2023-06-01"]))
def test_a_deeper_record_never_gives_a_later_date(tmp_path, depth, more, date):
    records = f"id,date,depth_pct\nD1,{date},{depth}\nD2,{date},{depth + more}\n"
    years = by_id(assessed(tmp_path, records, listing([30, 30]))).years_to_limit.fillna(np.inf)
    assert years["D2"] <= years["D1"]


def test_only_a_repair_that_restores_strength_takes_a_defect_out(tmp_path):
    rows = [
        "D1,2022-03-01,Type B sleeve",
        "D2,2022-03-01,Re-coat",
        "D3,2022-03-01,cut-out",
        "D4,2021-01-01,cut-out",
    ]
    result = assessed(tmp_path, "\n".join(["id,date,repair", *rows]), listing([85] * 4))
    assert result.defects["repaired"].tolist() == [True, False, True, False]
    assert sorted(result.schedule.planned_digs["lead_id"]) == ["D2", "D4"]


@pytest.mark.parametrize("cells", ["0,", ",Nothing found", "not found,"])
def test_a_dig_that_found_nothing_is_a_record(tmp_path, cells):
    result = assessed(tmp_path, f"id,date,depth_pct,repair\nD1,2022-03-01,{cells}\n", listing([85, 20]))
    assert (by_id(result).loc["D1", "depth_frac"], result.plan.digs) == (0, 0)
    assert "field-nothing-found" in warned(result)
    assert not len(result.evidence.field.records.measurements)


@pytest.mark.parametrize(
    ("place", "found"),
    [
        ("20,3.08,6:30,", "D2"),
        ("GWD 020,2.9,,", "D2"),
        ("20,,,", "D2"),
        (",,6:00,15.3", "D2"),
        ("10,3.0,6:00,", "D1"),  # copied from the listing, so its neighbour is no rival
        ("10,3.03,6:00,", "fits 2 defects: D1, N"),
        ("20,3.0,9:00,", "no corrosion defect at its place"),
        ("20,3.4,6:00,", "no corrosion defect at its place"),
        ("25,3.0,6:00,", "no corrosion defect at its place"),
    ],
)
def test_a_place_finds_one_defect_or_is_reported(tmp_path, place, found):
    records = f"joint,weld_offset_m,clock,distance_m,date,depth_pct\n{place},2022-03-01,45\n"
    result = assessed(
        tmp_path, records, listing([30, 30], extra=[("N", "metal loss", 1, 3.1, "6:20", 30, 20)])
    )
    measured = result.defects.query("depth_source == 'field'")["id"].tolist()
    assert measured == ([found] if found.startswith("D") else [])
    assert measured or found in warned(result)["field-record-unmatched"]


@pytest.mark.parametrize(
    ("cells", "why"), [("X9,", 'no corrosion defect "X9"'), ("D1,20", '"D1" on joint 10, not 20')]
)
def test_a_wrong_id_is_reported_and_the_other_records_count(tmp_path, cells, why):
    result = assessed(
        tmp_path, f"id,joint,date,repair\n{cells},2022-03-01,wrap\nd3,,2022-03-01,wrap\n", LATEST
    )
    assert result.defects.query("repaired")["id"].tolist() == ["D3"]
    assert why in result.tables["field_matches"]["problem"][0]


def test_a_repair_follows_its_defect_or_settles_one_that_is_gone(tmp_path):
    records = f"id,joint,run_date,date,repair\nE1,,{OLD},2016-01-01,sleeve\n,20,{OLD},2016-01-01,cut out\n"
    earlier = listing([25, 70, *DEPTHS[2:]], prefix="E")
    result = assessed(tmp_path, records, listing([30, None, *DEPTHS[2:]]), earlier)
    assert result.defects.query("repaired")["id"].tolist() == ["D1"]
    assert result.evidence.field.settled[0].nonzero()[0].tolist() == [0, 1]
    assert "vanished-defects" not in warned(result)


def test_an_old_record_is_not_credited_to_the_new_owner_of_its_id(tmp_path):
    renumbered = listing([None, *DEPTHS[1:]], extra=[("D1", "metal loss", 5, 8, "2:00", 60, 40)])
    result = assessed(
        tmp_path, "id,date,repair\nD1,2016-01-01,sleeve\nD3,2016-01-01,sleeve\n", renumbered, LATEST
    )
    assert result.defects.query("repaired")["id"].tolist() == ["D3"]
    assert f"may be of the run of {OLD}" in warned(result)["field-record-unmatched"]


@pytest.mark.parametrize(("ids", "repaired"), [(["E1"], False), (["E1", "F"], True)])
def test_a_box_around_two_earlier_pits_is_repaired_only_if_both_are(tmp_path, ids, repaired):
    earlier = listing(DEPTHS, prefix="E", extra=[("F", "metal loss", 1, 3.1, "6:00", 20, 40)])
    latest = listing([None, *DEPTHS[1:]], extra=[("BOX", "metal loss", 1, 3, "6:00", 35, 140)])
    links = f"earlier_date,earlier_id,later_date,later_id\n{OLD},E1,2022-01-01,BOX\n{OLD},F,2022-01-01,BOX\n"
    (tmp_path / "links.csv").write_text(links)
    records = "id,run_date,date,repair\n" + "".join(f"{name},{OLD},2016-01-01,wrap\n" for name in ids)
    result = assessed(tmp_path, records, latest, earlier, matching={"corrections": "links.csv"})
    assert by_id(result).loc["BOX", "repaired"] == repaired
    assert ("field-repair-of-part" in warned(result)) != repaired


def test_a_repaired_mill_anomaly_leaves_the_plan(tmp_path):
    latest = listing([20, 20], extra=[("M", "manufacturing anomaly", 2, 8, "2:00", 85, 40)])
    assert assessed(tmp_path, "id,date,repair\n", latest).plan.digs == 1
    assert assessed(tmp_path, "id,date,repair\nM,2022-03-01,sleeve\n", latest).plan.digs == 0
    for choice in ({"ids": "M"}, {"from": "19 m", "to": "21 m"}):
        repair = {"date": "2022-03-01", "kind": "wrap"} | choice
        assert assessed(tmp_path, "id,date\n", latest, repair=[repair]).plan.digs == 0


def test_the_records_are_the_growth_models_anchors(tmp_path):
    records = f"id,run_date,date,depth_pct\nE2,{OLD},2015-01-02,20\nD3,,2022-01-02,40\nX,,2022-01-02,40\n"
    path = project(tmp_path, records, LATEST, EARLIER, field={"depth_std": "0.1 mm"})
    anchors = gather_evidence(load_project(path)).field.records.measurements
    assert np.c_[anchors.run, anchors.defect, anchors.depth_mm, anchors.std_mm].tolist() == [
        [0, 1, 2, 0.1],
        [1, 2, 4, 0.1],
    ]


def read(folder, text):
    return read_field_records(load_project(project(folder, text, LATEST)))[0]


def test_a_contractors_table_is_read_as_it_is(tmp_path):
    text = (
        "Dig report\n\nFeature ID;Dig date;Depth (%);Field depth (in);Measured length [in];Repair type\n"
        "D1;23.03.2022;30;0,125;2,5;Clock Spring\nD2;;22;;;\n"
    )
    (record,) = read(tmp_path, text).itertuples()
    assert (record.id, str(record.date.date()), record.repair, record.row) == ("D1", "2022-03-23", "wrap", 4)
    assert (record.depth_mm, record.length_mm) == pytest.approx((3.175, 63.5))
    assert np.isnan(record.depth_frac)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,date,depth_pct\nD1,,30", 'row 2, column "date".*date is missing'),
        ("id,date,depth_pct\n,2022-03-01,30", "row 2.*names no defect"),
        ("id,date,depth_pct\nD1,2022-03-01,130", "row 2.*deeper than the wall"),
        ("id,date,depth_mm\nD1,2022-03-01,30", "row 2.*deeper than the wall"),
        ("id,date,depth_pct\nD1,2022-03-01,0.84", "row 2.*write 25 for 25 %"),
        ("id,date,depth\nD1,2022-03-01,3", "no known unit"),
        ("id,date,length\nD1,2022-03-01,3", "no known unit"),
        ("id,date,repair\nD1,2022-03-01,sleeve to follow", "row 2.*not a known repair"),
        ("id,date,depth_pct,repair\nD1,2022-03-01,30,nothing found", "row 2.*yet nothing was found"),
        ("id,run_date,date\nD1,2019-01-01,2022-03-01", "row 2.*not the date of a run"),
        ("joint,clock,date\n10,top-ish,2022-03-01", "row 2.*not a clock position"),
    ],
)
def test_a_doubtful_record_is_refused_with_its_row(tmp_path, text, message):
    with pytest.raises(InputError, match=f"field.csv.*{message}"):
        assessed(tmp_path, text + "\n", LATEST)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("id,date,depth_mm\nD1,2022-03-01,0.12\nD2,2022-03-01,0.09\nD3,2022-03-01,0.14", "field_depths"),
        ("id,date,repair\nD1,2122-03-01,sleeve", "field-record-date"),
        ("id,date,pit_mm\nD1,2022-03-01,8", "field-columns"),
        ("id,date,depth_mm,wall_mm\nD1,2022-03-01,3,19", "field-wall"),
    ],
)
def test_an_unlikely_record_is_questioned(tmp_path, text, name):
    assert name in warned(assessed(tmp_path, text + "\n", LATEST))


CLUSTER = """id,type,distance_m,depth_pct,length_mm,width_mm,clock,cluster
C,cluster,10,40,100,30,6:00,
A,metal loss,10,40,40,30,6:00,C
B,metal loss,10.06,25,40,30,6:00,C
"""


def test_a_record_of_a_listed_cluster_is_one_of_its_members(tmp_path):
    deep = by_id(assessed(tmp_path, "id,date,depth_pct\nC,2022-03-01,85\n", CLUSTER))
    assert deep.loc[["C", "A"], "years_to_limit"].tolist() == [0, 0]
    assert assessed(tmp_path, "id,date,repair\nC,2022-03-01,wrap\n", CLUSTER).defects["repaired"].all()

"""Expected values are those written into the made-up tables."""

import pytest

from forecast.inputs.soil.sites import read_sites


def read(folder, *lines):
    path = folder / "sites.csv"
    path.write_text("\n".join(lines), encoding="utf-8")
    return read_sites(path, {}).excavations


def test_a_vague_name_yields_to_a_precise_one(tmp_path):
    dug = read(tmp_path, "Depth (m),Pit depth (mm),age_yr,Time,ph", "1.2,2.5,30,10:30,6")
    assert (dug.pits.depth_mm.tolist(), dug.pits.age_yr.tolist()) == ([2.5], [30])
    assert "not used: Depth (m); Time." in dug.notes[-1].text


@pytest.mark.parametrize(("header", "warns"), [("CP reading (V)", True), ("d (mm)", True), ("Crew", False)])
def test_an_unused_column_in_the_unit_of_a_missing_input_is_a_warning(tmp_path, header, warns):
    assert read(tmp_path, f"age_yr,ph,{header}", "30,6,1").notes[-1].warning == warns


def test_summary_rows_are_no_sites(tmp_path):
    assert read(tmp_path, "site,age_yr,ph", "A,30,6", "Median,30,6", "Std dev,1,1").site.tolist() == ["A"]

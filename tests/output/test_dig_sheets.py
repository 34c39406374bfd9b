"""Dig sheets and map layers of a made-up line. Expected values follow from its construction."""

import json
from xml.etree import ElementTree

import numpy as np
import pytest
from pypdf import PdfReader

from forecast.analysis import chain
from forecast.output.digs.files import write_dig_files
from forecast.output.digs.route import Route
from forecast.output.digs.unrolled import Panel
from forecast.project.file import load_project
from tests.builders import listing_text, write_project

ODD_ID = "<b>管&Ж"
ROWS = f"""type,id,joint,distance_m,depth_pct,length_mm,width_mm,clock,comment,latitude,longitude
valve,,,-20,,,,,Block valve 7,50.0,8.0
weld,,10,0,,,,,,50.0002,8.0
weld,,20,11,,,,,,50.0003,8.0
weld,,30,23.5,,,,,,50.0004,8.0
metal loss,{ODD_ID},,26,75,400,60,11:58,,,
metal loss,shallow,,26.2,12,30,30,6:00,,,
dent,ding,,26.3,2,80,80,3:00,,,
weld,,40,33.5,,,,,,50.0005,8.0004
weld,,50,45.2,,,,,,,
marker,,,140,,,,,AGM 3,50.0015,8.0004
metal loss,sound,,150,10,20,20,6:00,,,
metal loss,far,,900,70,400,20,6:00,,,
"""
GROWTH = {"model": "fixed", "rate": "0.1 mm/yr"}


def written(folder, listing, most_sheets=500, **sections):
    result = chain.run(load_project(write_project(folder, listing, growth=GROWTH, **sections)))
    write_dig_files(result, folder, most_sheets)
    return result


def pages(folder):
    return [" ".join(page.extract_text().split()) for page in PdfReader(folder / "dig_sheets.pdf").pages]


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    folder = tmp_path_factory.mktemp("line")
    return folder, written(folder, ROWS)


def test_each_dig_of_the_plan_has_a_page_with_its_name_and_date(line):
    folder, result = line
    digs = result.digs.query("in_plan")
    assert len(digs) == len(pages(folder)) == 2
    for dig, page in zip(digs.itertuples(), pages(folder), strict=True):
        assert f"Dig {dig.name}" in page and f"Repair by {dig.repair_by:%Y-%m-%d}" in page


def test_a_sheet_says_how_to_find_the_dig_and_what_is_there(line):
    near, far = pages(line[0])
    for words in (
        *("joint 30", "2.50 to 2.90 m from the reference weld", "12.50 m", "10.00 m", "11.70 m"),
        *("Block valve 7", "weld is 43.50 m downstream", "AGM 3", "weld is 116.50 m upstream"),
        *("50.000425, 8.000100", "&Ж", "shallow", "ding", "Signature"),
    ):
        assert words in near
    assert "no girth welds here" in far and "dig is 760.00 m downstream" in far and "Latitude" not in far


def test_the_map_layers_place_a_dig_between_its_welds_and_never_guess_beyond_them(line):
    near, far = json.loads((line[0] / "digs.geojson").read_text(encoding="utf-8"))["features"]
    assert near["geometry"]["coordinates"] == pytest.approx([8.0001, 50.000425], abs=1e-7)
    assert (near["properties"]["lead_id"], near["properties"]["repair_by"]) == (ODD_ID, "2022-01-01")
    assert far["geometry"] is None
    (mark,) = ElementTree.parse(line[0] / "digs.kml").iterfind(".//{*}Placemark")
    assert mark.findtext(".//{*}coordinates") == "8.0001000,50.0004250"
    assert "&lt;b&gt;管" in mark.findtext("{*}description")


def test_a_line_without_digs_or_coordinates_gets_no_file(tmp_path):
    written(tmp_path, listing_text((10, 20)))
    assert not list(tmp_path.glob("dig*"))


def test_past_the_most_sheets_every_page_says_how_many_digs_wait(tmp_path):
    written(tmp_path, listing_text(*[(75, 400)] * 5), most_sheets=2)
    assert ["without a sheet yet: 3" in page for page in pages(tmp_path)] == [True, True]


def test_a_route_crosses_the_date_line_the_short_way():
    route = Route(np.array([0.0, 100]), np.zeros(2), np.unwrap([179.9, -179.9], period=360))
    assert route.at(np.array([75.0]))["longitude"].item() == pytest.approx(-179.95)


def test_a_box_across_twelve_is_drawn_to_scale_on_both_edges(line):
    feature = next(line[1].defects.assign(clock_deg=0.0, width_mm=100.0, end_m=26.4).itertuples())
    boxes = list(Panel(0, 0, 100, 50, 26, 28, circumference_mm=1000).boxes(feature))
    np.testing.assert_allclose(boxes, [(0, 0, 20, 2.5), (0, 47.5, 20, 2.5)])

"""Every reader gives the same for a table, however people and spreadsheets save it."""

import datetime as dt
import re

import numpy as np
import pytest

from forecast.inputs.field_records import read_field_records
from forecast.inputs.listing.read import read_listing
from forecast.inputs.maxima.column import read_column
from forecast.inputs.profiles import read_profile
from forecast.inputs.soil.pits import read_pits
from forecast.inputs.soil.segments import read_line_soil
from tests.builders import make_project
from tests.spreadsheets import write_workbook

DAY = dt.date(2022, 1, 1)


def listing(path):
    return read_listing(path, wall_mm=10).defects[["distance_m", "depth_frac"]].to_numpy().T.ravel()


def field_records(path):
    records = read_field_records(make_project(field={"records": str(path)}))[0]
    return [*records["date"].dt.day, *records["depth_mm"]]


def survey(path):
    readings = read_line_soil(make_project(soil={"survey": str(path)}), DAY).readings
    return [*readings.distance_m, *readings.potential_v]


def soil_table(path):
    soil = read_line_soil(make_project(soil={"file": str(path)}), DAY)
    return [*soil.to_m, *soil.soils.values["potential_v"][:2]]


def profile(path):
    read = read_profile(make_project(profile=[{"defect": "1", "file": str(path)}]).profiles[0], 10)[0]
    return [*read.station_mm, *read.depth_mm]


def maxima(path):
    return read_column(path, "depth_mm").values


def fit_data(path):
    pits = read_pits(path, {}).pits
    return [*pits.depth_mm, *pits.age_yr]


TABLES = {
    listing: ("distance_m,depth_pct,length_mm,id 1004.5,18,32,A 9,45.5,12,B", [1004.5, 9, 0.18, 0.455]),
    field_records: ("date,depth_mm,id 2022-03-14,4.4,A 2022-04-25,1.85,B", [14, 25, 4.4, 1.85]),
    survey: ("distance_m,off_mv,note 1000.5,-958,A 1010,-1054.5,B", [1000.5, 1010, -0.958, -1.0545]),
    soil_table: ("from_m,to_m,potential_v,note 0,50.5,-0.95,A 60,2600,-1,B", [50.5, 2600, -0.95, -1]),
    profile: ("length_mm,depth_mm,note 0,1.5,A 1120.25,2,B", [0, 1120.25, 1.5, 2]),
    maxima: ("depth_mm,section 1.75,A 2.4,B", [1.75, 2.4]),
    fit_data: ("depth_mm,age_yr,ph,site 1.25,30,6.5,A 2.5,41.5,5,B", [1.25, 2.5, 30, 41.5]),
}  # fmt: skip


def german(text):
    grouped = re.sub(r"\b(\d)(\d{3})(?=,)", r"\1.\2", text.replace(",", ";").replace(".", ","))
    return re.sub(r"(\d{4})-(\d\d)-(\d\d)", r"\3.\2.\1", grouped).replace("\n", "\r\n").encode("cp1252")


def untidy(text):
    header, *rows = text.replace(",", " , ").splitlines()
    return "\n".join(["Exported by Zoë", "", header.upper(), rows[0], "", rows[1], ",,"]).encode("utf-8-sig")


FORMS = {
    "German": german,
    "untidy": untidy,
    "Unicode text": lambda text: text.replace(",", "\t").encode("utf-16"),
    "accounts": lambda text: re.sub(r",-([\d.]+)", r",(\1)", text).encode(),
    "fixed width": lambda text: re.sub("([AB])$", "\\1\0\0", text, flags=re.MULTILINE).encode(),
    "code fence": lambda text: f"```csv\n{text}```\n".encode(),
    "workbook": None,
}


@pytest.mark.parametrize("read", TABLES)
def test_every_form_reads_the_same(tmp_path, read):
    rows, expected = TABLES[read]
    for name, save in FORMS.items():
        path = tmp_path / f"{name}.csv"
        if save:
            path.write_bytes(save(rows.replace(" ", "\n") + "\n"))
        else:
            write_workbook(path, Data=[["Title"], [], *(row.split(",") for row in rows.split())])
        np.testing.assert_allclose(read(path), expected, err_msg=name)

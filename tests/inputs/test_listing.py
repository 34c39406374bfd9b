"""Expected values are analytic, from the made-up rows; those of real files come from their data notes."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from forecast.errors import InputError
from forecast.inputs.checks.review import check_inputs
from forecast.inputs.inspection import read_inspections
from forecast.inputs.listing.kinds import classify
from forecast.inputs.listing.read import read_listing
from forecast.inputs.listing.words import load_vocabulary
from forecast.project.file import load_project
from tests.builders import write_project
from tests.spreadsheets import write_workbook

PLAIN = "distance_m,depth_pct,length_mm"
TYPED = f"type,{PLAIN}"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("listings") / "listing.csv"

    def listing(*lines, encoding="utf-8", wall_mm=10, **options):
        path.write_bytes("\n".join(lines).encode(encoding))
        return read_listing(path, wall_mm=wall_mm, **options)

    return listing


def warnings(listing):
    return " ".join(str(note) for note in listing.notes if note.warning)


@pytest.mark.parametrize(
    ("header", "weld", "loss", "outside", "encoding"),
    [
        ("type;distance_m;depth_pct;length_mm;wall_mm;clock;surface",
         "girth weld", "metal loss", "external", "utf-16"),
        ("Feature type;Log distance [m];Max. depth [%];Length [mm];Ref. t [mm];"
         "Clock position [h:min];Surface location",
         "WELD", "CORR", "EXT", "utf-8"),
        ("Tipo;Distancia (m);Profundidad máx. (%);Longitud (mm);Espesor (mm);Posición horaria;Superficie",
         "Soldadura", "Pérdida de metal", "Externa", "cp1252"),
        ("Descrição;Distância (m);Profundidade (%);Comprimento (mm);Espessura (mm);"
         "Posição horária;Superfície",
         "Solda", "Corrosão", "Externo", "cp850"),
        *(("Тип особенности;Дистанция, м;Глубина, %;Длина, мм;Толщина стенки, мм;Угол;Расположение",
           "Сварной шов", "Коррозия", "Внешняя", page) for page in ("cp1251", "cp866", "koi8_r")),
        ("特征类型;里程（米）;深度(%);长度(毫米);壁厚(mm);时钟方位;内外",
         "环焊缝", "金属损失", "外部", "gbk"),
    ],
)  # fmt: skip
def test_vendors_and_languages(read, header, weld, loss, outside, encoding):
    lines = (header, f"{weld};100;;;8,5;;", f"{loss};102,5;25;40;;4:30;{outside}")
    listing = read(*lines, encoding=encoding)
    wanted = ["distance_m", "depth_frac", "length_mm", "wall_mm", "clock_deg", "surface", "weld_offset_m"]
    assert listing.defects[wanted].to_numpy().tolist() == [[102.5, 0.25, 40, 8.5, 135, "external", 2.5]]
    assert listing.welds["distance_m"].tolist() == [100]
    assert not warnings(listing)


def test_title_two_header_rows_units_column_numbers_and_totals(read):
    listing = read(
        "Pipeline:,North", "", "Feature,Log,Metal loss,,Dent",
        "type,distance,depth,length,depth", ",ft,%,in,%",
        "1,2,3,4,5", "metal loss,100,<10,2, ", "dent,110, ,4,3", "Total,,,6,",
    )  # fmt: skip
    sizes = listing.defects[["row", "distance_m", "depth_frac", "length_mm"]]
    np.testing.assert_allclose(sizes, [[7, 30.48, 0.1, 50.8]])
    assert listing.left_out["row"].tolist() == [6, 8, 9]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("Metal loss near girth weld", "corrosion"),
        ("External corrosion under sleeve", "corrosion"),
        ("Metal loss, not manufacturing", "corrosion"),
        ("Corrosion / mill", "corrosion"),
        ("Mill anomaly or corrosion", "corrosion"),
        ("Metal loss in cluster 4", "corrosion"),
        ("ANOM COCL", "cluster"),
        ("Corrosion cluster", "cluster"),
        ("Metal loss MIAN", "mill"),
        ("Manufacturing metal loss", "mill"),
        ("GirthWeld", "weld"),
        ("GWD 90", "weld"),
        ("Seam weld", "component"),
        ("Weld anomaly", "crack"),
        ("Dent with metal loss", "corroded dent"),
        ("Start heat shrink sleeve", "recoat"),
        ("REPA CSLB", "wrap"),
        ("Stress corrosion cracking", "crack"),
        ("Concrete sleeve start", "component"),
        ("MillAnomaly", "mill"),
        ("Hospital road", "unknown"),
        ("Dented corrosion", "corroded dent"),
        ("Вмятина с потерей металла", "corroded dent"),
        ("ML w/o dent", "corrosion"),
        ("Puddle weld", "component"),
        ("Wall thickness increase", "component"),
        ("Incomplete coverage", "gap"),
        ("No inspection data", "gap"),
        ("Потеря сигнала", "gap"),
    ],
)
def test_types(text, kind):
    assert classify(text, load_vocabulary().types) == kind


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Depth (mm)", "2.54"),
        ("Depth [mils]", "100"),
        ("Remaining wall [mm]", "7.46"),
        ("Remaining wall [%]", "74.6"),
        ("Depth", "25.4%"),
        ("depth_frac", "0.254"),
        ("d/t", "0.254"),
        ("Depth (% wall thickness)", "25.4"),
        ("Depth [% of nominal w.t.]", "25.4"),
        ("depth_perc", "25.4"),
        ("Depth (%),Depth (mm)", "0.254,2.54"),
        ("Depth (%),Depth (mm)", ",2.54"),
        ("Depth (%),Depth (mm)", "10,2.54"),
        ("Depth + Tolerance [%],Avg. depth [%],Depth [%]", "40,12,25.4"),
    ],
)
def test_depths(read, header, cells):
    assert read(f"distance_m,length_mm,{header}", f"1,20,{cells}").defects["depth_frac"][0] == pytest.approx(
        0.254
    )


def test_fractions_in_a_percent_column_never_pass_in_silence(read):
    lines = "distance_m,length_mm,Depth (%)", "1,20,0.10", "2,20,0.45"
    guessed = read(*lines, "3,20,<10")
    assert guessed.defects["depth_frac"].tolist() == [0.1, 0.45, 0.1]
    assert 'columns = { depth = { name = "Depth (%)", unit = "fraction"' in warnings(guessed)
    with pytest.raises(InputError, match="100 % or 1 %"):
        read(*lines, "3,20,1")
    for unit, depth in (("fraction", 0.45), ("%", 0.0045)):
        listing = read(*lines, columns={"depth": {"name": "Depth (%)", "unit": unit}})
        assert listing.defects["depth_frac"][1] == pytest.approx(depth)
    own = read(PLAIN, "1,0.5,20")
    assert own.defects["depth_frac"][0] == 0.005
    assert "below 1" in warnings(own)


def test_excel_percent_format_and_times(tmp_path):
    rows = [
        ["Distance (m)", "Depth (%)", "Length (mm)", "Clock"],
        [1, (0.1, "0%"), 20, dt.time(3)],
        [2, (0.455, "0.0 %"), 20, dt.timedelta(hours=12, minutes=30)],
        [3, (30, '0"%"'), 20, dt.time(6)],
    ]
    path = write_workbook(tmp_path / "a.xlsx", cover=[["Client", "Us"]], tally=rows)
    defects = read_listing(path, wall_mm=10).defects
    np.testing.assert_allclose(defects[["depth_frac", "clock_deg"]], [[0.1, 90], [0.455, 15], [0.3, 180]])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("clock", ("1:30", "09:45:00")),
        ("clock", ("1h30", "9:45 PM")),
        ("clock", ("0.0625", "0.40625")),
        ("clock", ("1.5", "9.75")),
        ("Orientation", ("45", "292.5")),
        ("Clock [deg]", ("45", "-67.5")),
        ("Clock [hh:mm]", ("1.30", "9.45")),
        ("clock", ("0130", "945")),
        ("Clock [hhmm]", ("130", "945")),
    ],
)
def test_clocks(read, header, cells):
    listing = read(f"{PLAIN},{header}", *(f"1,20,20,{cell}" for cell in cells))
    assert listing.defects["clock_deg"].tolist() == [45, 292.5]


def test_edges_and_centres(read):
    header = "Centre distance [m],depth_pct,length_mm,width_mm,Start clock"
    defect = read(header, f"10,20,200,{500 * np.pi / 6},12:00", diameter_mm=500).defects.iloc[0]
    assert (defect["distance_m"], defect["clock_deg"]) == pytest.approx((9.9, 30))


@given(st.integers(0, 10**7), st.sampled_from([("ft", 2, 0.3048), ("m", 3, 1), ("km", 3, 1), ("m", 2, 1)]))
@settings(max_examples=20)
def test_stations(read, tenths, form):
    unit, places, scale = form
    whole, rest = divmod(tenths, 10 ** (places + 1))
    listing = read(f"Station ({unit}),depth_pct,length_mm", f"{whole}+{rest / 10:0{places + 2}.1f},20,20")
    assert listing.defects["distance_m"][0] == pytest.approx(tenths / 10 * scale)


def test_joint_and_wall_come_from_the_weld_above(read):
    defects = read(
        f"{TYPED},wall_mm,joint",
        "weld,0,,,8,70.01",
        "metal loss,3,20,20,,",
        "weld,12,,,12,GWD 90",
        "pit,13,20,20,,",
    ).defects
    assert defects[["joint", "wall_mm", "weld_offset_m"]].to_numpy().tolist() == [
        ["70.01", 8, 3],
        ["90", 12, 1],
    ]


def test_the_nominal_wall_fills_gaps_in_the_local_one(read):
    listing = read(f"{PLAIN},Nominal wall [mm],Wall thickness [mm]", "1,20,20,8,7.5", "2,20,20,8,")
    assert listing.defects["wall_mm"].tolist() == [7.5, 8]


def test_distances_from_joints_alone(read):
    header = "joint,Joint length [m],weld_offset_m,depth_pct,length_mm"
    listing = read(header, "20,12,2,20,20", "10,10,1,20,20", "40,11,3,20,20")
    assert listing.defects["distance_m"].tolist() == [12, 1, 36]
    assert listing.welds["distance_m"].tolist() == [0, 10, 33]
    assert "median length" in warnings(listing)


@pytest.mark.parametrize(("offset_m", "joint_m"), [(3, 12.2), (17.5, 18)])
def test_joints_without_lengths_get_a_nominal_one(read, offset_m, joint_m):
    listing = read("joint,weld_offset_m,depth_pct,length_mm", f"10,{offset_m},20,20", "30,1,20,20")
    assert listing.defects["distance_m"].tolist() == [offset_m, 2 * joint_m + 1]
    assert f"nominal length of {joint_m} m" in warnings(listing)


@pytest.mark.parametrize(
    "header",
    [
        "Absolute Odometer (m);Reported peak depth (%);Axial extent (mm);Nom. Thk. (mm)",
        "OdometerM;PeakDepthPct;DefectLengthMm;PipeWallMm",
        "Posición (m);% Pérdida;Long. (mm);Espesor nominal de pared [mm]",
        "Дист., м;Глубина дефекта, % от толщины стенки;Дл., мм;Толщ. стенки, мм",
    ],
)
def test_headers_with_qualifiers(read, header):
    defects = read(header, "5;25;40;8").defects
    assert defects[["distance_m", "depth_frac", "length_mm", "wall_mm"]].to_numpy().tolist() == [
        [5, 0.25, 40, 8]
    ]


@pytest.mark.parametrize(
    "decoy",
    ["Depth (m)", "Length (m)", "ID (mm)", "D (mm)", "D/t", "T (°C)", "Position (m)", "Predicted depth (mm)",
     "Coating thk (mm)", "Circumferential position (mm)"],
)  # fmt: skip
def test_a_decoy_changes_nothing_and_is_named(read, decoy):
    listing = read(f"{decoy},Distance (m),Depth (%),Length (mm)", "7,5,25,40")
    pd.testing.assert_frame_equal(listing.defects, read(PLAIN, "5,25,40").defects)
    assert f"not read: {decoy}." in listing.notes[-1].text


def test_an_empty_or_coarse_column_does_not_hide_a_loosely_named_one(read):
    defects = read("distance_m,Length (m),l [mm],Remaining t [mm],d [%]", "5,12,40,,25").defects
    assert defects[["length_mm", "depth_frac"]].to_numpy().tolist() == [[40, 0.25]]


@pytest.mark.parametrize(("header", "before"), [("Finding", ""), ("Type,Description", "Anomaly,")])
def test_the_type_column_is_known_by_its_words(read, header, before):
    listing = read(f"{header},{PLAIN}", f"{before}dent,1,3,90", f"{before}metal loss,2,20,30")
    assert listing.defects["row"].tolist() == [3]
    assert "judging by its words" in listing.notes[0].text


@pytest.mark.parametrize(
    ("header", "cells"), [("Surface", ("Non-internal", "Internal")), ("External", ("Yes", "No"))]
)
def test_surfaces(read, header, cells):
    listing = read(f"{PLAIN},{header}", *(f"1,20,20,{cell}" for cell in cells))
    assert listing.defects["surface"].tolist() == ["external", "internal"]


def test_a_wall_of_zero_is_not_known(read):
    assert read(f"{TYPED},wall_mm", "weld,0,0,0,8", "pit,1,20,20,0").defects["wall_mm"].tolist() == [8]


def test_bracketed_column_numbers_and_summary_rows_are_no_defects(read):
    listing = read(f"id,{PLAIN}", "(1),(2),(3),(4)", "A,1,20,20", "Avg.,1,20,20", "Среднее,1,20,20")
    assert listing.defects["id"].tolist() == ["A"]


def test_only_a_whole_sleeve_or_wrap_repairs(read):
    listing = read(
        TYPED,
        "start sleeve,10,,", "metal loss,10.2,50,100", "metal loss,10.95,50,100", "end sleeve,11,,",
        "start recoat,20,,", "metal loss,20.2,50,100", "end recoat,21,,",
        "start repair marker,30,,", "metal loss,30.2,50,100", "end repair marker,31,,",
        "start sleeve,40,,", "metal loss,40.2,50,100",
        "start sleeve,50,,", "end sleeve,51,,", "composite wrap,51,,500", "metal loss,50.95,50,100",
        "start sleeve,60,,", "metal loss,70,50,100", "end sleeve,600,,",
    )  # fmt: skip
    assert listing.defects["repaired"].tolist() == [True, False, False, False, False, True, False]
    assert [(flag.name, flag.rows.nonzero()[0].tolist()) for flag in listing.flags] == [
        ("partly_repaired", [1])
    ]
    assert "3 sleeve or wrap rows" in warnings(listing)


def test_cluster_members(read):
    rows = "C,cluster,1,40,300", "a,pit,1,40,50", "b,pit,1.2,20,50", "c,pit,2,20,50", "D,cluster,5,40,300"
    assert read(f"id,{TYPED}", *rows).defects["cluster"].tolist() == ["", "C", "C", "", ""]
    named = (f"{row},{name}" for row, name in zip(rows, ("7", "7", "", "", "8"), strict=True))
    assert read(f"id,{TYPED},cluster no", *named).defects["cluster"].tolist() == ["", "C", "", "", ""]


def test_odd_words_do_not_hide_rows(read):
    listing = read(f"comment,{PLAIN}", "Maximum,1,70,30", *["a;b;c,2,20,30"] * 9)
    assert len(listing.defects) == 10


def test_an_id_and_an_offset_are_known_by_their_parts_and_values(read):
    defects = read(f"Record No,To U/S GW (m),{PLAIN}", "17,1.5,10,20,30", "19,2.5,50,20,30").defects
    assert defects[["id", "weld_offset_m"]].to_numpy().tolist() == [["17", 1.5], ["19", 2.5]]


def test_a_gap_may_be_named_in_the_comment_alone(read):
    listing = read(f"{TYPED},comment", "ML,10,20,30,", "Area,40,,8000,sensor failure")
    assert listing.uninspected.to_numpy().tolist() == [[40, 48]]


def test_ids_are_unique_text(read):
    listing = read(f"id,{PLAIN}", *(f"{name},1,20,20" for name in ("007", "A", "A", "")))
    assert listing.defects["id"].tolist() == ["007", "A (row 3)", "A (row 4)", "5"]


def test_an_unknown_type_with_a_depth_is_assessed_and_a_dent_is_not(read):
    listing = read(TYPED, "XYZ,1,60,20", "dent,2,2.5% OD,90", "valve,3,40,20", "road,4,,", "weld,5,30,")
    assert listing.defects["row"].tolist() == [2, 4]
    assert listing.flags[0].rows.all()
    assert '"XYZ"' in warnings(listing)
    assert "first row 6" in warnings(listing)


@given(
    st.lists(
        st.sampled_from(["pit,{},20,30", "weld,{},,", "dent,{},3,9", "?,{},9,9", "start sleeve,{},,", ""])
    )
)
@settings(max_examples=20)
def test_every_row_is_accounted_for(read, rows):
    rows = ["weld,0,,", *rows]
    listing = read(TYPED, *(row.format(place) for place, row in enumerate(rows)))
    accounted = sorted([*listing.defects["row"], *listing.left_out["row"]])
    assert accounted == [number for number, row in enumerate(rows, 2) if row]
    assert len(listing.defects) == sum(row[:1] in ("p", "?") for row in rows)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ((PLAIN,), "no rows"),
        (("distance_m,length_mm", "1,2"), "no column was recognised as the depth"),
        (("depth_pct,length_mm", "10,2"), "no column was recognised as the distance"),
        (("distance_m,depth_pct,Length [cubits]", "1,20,2"), 'unknown unit "cubits"'),
        (("distance_m,depth_pct,length_cubits", "1,20,2"), 'unknown unit "cubits"'),
        (("distance_m,Depth,length_mm", "1,20,2"), "the depth has no unit"),
        ((PLAIN, "1,20,2", "1,120,2"), r'row 3, column "depth_pct": the depth "120" is over 100 %'),
        (("distance_m,depth_mm,length_mm", "1,11,2"), "over 100 %"),
        ((PLAIN, "1,-20,2"), "depth .* is negative"),
        ((PLAIN, "1,20,-2"), "length .* is negative"),
        ((PLAIN, "1,,2"), "has no depth"),
        ((PLAIN, "1,20,0"), "has no length"),
        ((PLAIN, ",20,2"), "has no distance"),
        ((f"{PLAIN},wall_mm", "1,20,2,400"), "thicker than the pipe's radius"),
        ((f"{PLAIN},Wall (in)", "1,20,2,9.5"), "thicker than 100 mm"),
        ((f"{PLAIN},wall_mm", "1,20,2,0.344"), "thinner than 1 mm"),
        ((f"{PLAIN},SMYS [MPa]", "1,20,2,65000"), "SMYS"),
        ((f"{PLAIN},Length [in]", "1,20,2,12"), "could be the length"),
        ((f"{PLAIN},depth_pct", "1,20,2,30"), "could be the depth"),
        ((f"{PLAIN},clock", "1,20,2,6.30"), "6.3 hours or 6:30"),
    ],
)
def test_bad_input(read, lines, message):
    with pytest.raises(InputError, match=message):
        read(*lines, diameter_mm=600)


def test_run_keys(tmp_path):
    (tmp_path / "words.toml").write_text('[headers]\ndepth = ["Tiefe"]\n[types]\ncorrosion = ["Rost"]\n')
    text = "Art;distance_m;Tiefe [%];X;MAOP [bar]\nRost;1,234;20;2;200\nRost;5;;2;200\n"
    keys = {"vocabulary": "words.toml", "decimal": ",", "incomplete_rows": "leave out", "encoding": "latin-1"}
    keys["columns"] = {"type": "Art", "length": {"name": "X", "unit": "in"}}
    project = load_project(write_project(tmp_path, text, run=keys))
    (inspection,) = read_inspections(project)
    listing = inspection.listing
    np.testing.assert_allclose(
        listing.defects[["distance_m", "depth_frac", "length_mm"]], [[1.234, 0.2, 50.8]]
    )
    assert listing.left_out["row"].tolist() == [3]
    assert "NOT assessed" in warnings(listing)
    assert "20 MPa and the project 15 MPa" in check_inputs(project, [inspection])[0].text


def test_a_mistyped_field_is_named(read):
    with pytest.raises(InputError, match='Did you mean "depth"'):
        read(PLAIN, "1,20,2", columns={"dept": "depth_pct"})


@pytest.mark.parametrize(
    ("sheet", "welds", "single", "clusters"),
    [("2007", 1603, 236, 387), ("2015", 1607, 1625, 122), ("2022", 1619, 2624, 0)],
)
def test_real_workbook(real_data, sheet, welds, single, clusters):
    path = real_data / "ili" / "three-runs.xlsx"
    listing = read_listing(path, sheet=sheet)
    defects = listing.defects
    assert (len(listing.welds), len(defects), defects["is_cluster"].sum()) == (
        welds,
        single + clusters,
        clusters,
    )
    assert len(defects) + len(listing.left_out) == len(pd.read_excel(path, sheet, engine="calamine"))
    assert defects["weld_offset_m"].between(0, 20).all()
    assert (defects["cluster"] == "").all()
    if sheet == "2015":  # the vendor's own remarks are an independent check
        remarked = defects["comment"].str.contains("Repaired")
        assert remarked[defects["repaired"]].all()
        assert (remarked & ~defects["repaired"]).sum() == 1  # regression pin: no sleeve is listed there


def test_real_workbook_needs_a_sheet(real_data):
    with pytest.raises(InputError, match='"2007", "2015", "2022"'):
        read_listing(real_data / "ili" / "three-runs.xlsx")


@pytest.mark.parametrize("year", [1, 3, 5, 7])
def test_real_listings_without_welds(real_data, year):
    path = real_data / "ili" / "four-runs" / f"year-{year}.csv"
    listing, raw = read_listing(path), pd.read_csv(path)
    np.testing.assert_allclose(listing.defects["depth_frac"], raw["MD.mm"] / raw["WT.mm"])
    assert len(listing.welds) == raw["GWNUM"].nunique()

"""`forecast extremes` end to end. Expected values are analytic, on simulated data."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from forecast.errors import InputError
from forecast.extremes.gev import Gev
from forecast.inputs.maxima import read_column, read_joint_maxima

EXAMPLE = Path(__file__).parents[2] / "data" / "dig-pits" / "simulated-pits.csv"
CASES = Path(__file__).with_name("extremes_cases")
COLUMN = ("--column", "depth_mm")
LINE = ("--inspected", "120 m", "--total", "12 km")


@pytest.fixture
def extremes(command, tmp_path):
    def run(path, *options):
        finished = command("extremes", path, "--out", tmp_path / "out", "--resamples", 199, *options)
        assert finished.code == 0, finished.err
        return json.loads((tmp_path / "out" / "extremes.json").read_text(encoding="utf-8")), finished.out

    return run


def table(folder, header, values):
    path = folder / "pits.csv"
    path.write_text("\n".join([header, *map(str, values)]), encoding="utf-8")
    return path


def test_the_example_is_extrapolated_to_the_whole_line(extremes):
    asked = ("--exceed", "80 %", "--wall", "9.5 mm", "--age", "30 yr", "--exponent", 0.5)
    result, _ = extremes(EXAMPLE, *COLUMN, *LINE, *asked)
    line = result["whole_line"]
    location, scale = (value["estimate"] for value in result["fits"]["gumbel"]["parameters"].values())
    mode = location + scale * np.log(6000 - 60)
    assert line["blocks"] == approx(6000)
    assert line["expected_deepest"]["gumbel"]["estimate"] == approx(mode + np.euler_gamma * scale)
    assert line["expected_deepest"]["low"] < 5.77 < line["expected_deepest"]["high"]
    assert line["chance_of_exceeding"]["gumbel"]["estimate"] == approx(
        1 - np.exp(-np.exp((mode - 7.6) / scale))
    )
    median = line["first_failure"]["years_from_inspection"][2]["gumbel"]["estimate"]
    assert median == approx(
        30 * (9.5 / (mode - scale * np.log(np.log(2) + np.exp((mode - 9.5) / scale)))) ** 2 - 30
    )


def names(result):
    return {note["name"] for note in result["notes"] if note["warning"]}


def test_less_than_is_censored(extremes):
    """The fit is SciPy's censored Gumbel."""
    asked = ("--inspected", "70 m", "--total", "1400 m", "--wall", "7.9 mm")
    result, _ = extremes(CASES / "simulated-censored.csv", *COLUMN, *asked)
    location, scale = (value["estimate"] for value in result["family_parameters"].values())
    assert (location, scale) == approx((1.457, 0.368), abs=6e-4)
    assert (result["sample"]["size"], result["sample"]["censored"]) == (70, 29)
    expected = result["whole_line"]["expected_deepest"]["estimate"]
    assert expected == approx(location + scale * (np.log(1400 - 70) + np.euler_gamma))
    assert not names(result) & {"reporting_threshold", "poor_fit"}


def test_a_threshold_written_as_a_depth_is_warned_of(extremes, tmp_path):
    depths = np.maximum(np.random.default_rng(0).gumbel(2, 0.5, 80), 1.7).round(2)
    _, printed = extremes(table(tmp_path, "depth_mm", depths), *COLUMN)
    assert 'write them as "<1.7"' in printed


def test_a_line_inspected_whole_has_the_pit_that_was_found(extremes):
    asked = (
        "--inspected",
        "2 km",
        "--total",
        "2 km",
        "--exceed",
        "80 %",
        "--wall",
        "9.5 mm",
        "--age",
        "40 yr",
    )
    exact, _ = extremes(CASES / "simulated-fully-inspected.csv", *COLUMN, *asked)
    line = exact["whole_line"]
    assert [line["expected_deepest"][key] for key in ("low", "estimate", "high")] == [6.5] * 3
    assert line["chance_of_exceeding"]["estimate"] == 0
    assert line["first_failure"]["years_from_inspection"][1]["estimate"] == approx(40 * 9.5 / 6.5 - 40)
    assert "no_sizing_error" in names(exact)
    sized, _ = extremes(CASES / "simulated-fully-inspected.csv", *COLUMN, *asked, "--tolerance", "±10 %")
    depths = read_column(CASES / "simulated-fully-inspected.csv", "depth_mm").values
    none_beyond = norm.cdf(7.6, depths, 0.95 / norm.ppf(0.9)).prod()
    assert sized["whole_line"]["chance_of_exceeding"]["estimate"] == approx(1 - none_beyond, rel=1e-3)


def test_the_headline_is_the_chosen_family_with_the_gev_beside_it(extremes):
    """The 40 values are draws of Gumbel(2, 0.5), rounded to 0.5 mm, for which 6.4 mm is expected."""
    asked = ("--exceed", "80 %", "--wall", "9.5 mm", "--age", "30 yr")
    result, printed = extremes(CASES / "simulated-headline-against-family.csv", *COLUMN, *LINE, *asked)
    deepest, failure = (result["whole_line"][key] for key in ("expected_deepest", "first_failure"))
    assert (result["family"], deepest["basis"]) == ("gumbel", "gumbel")
    assert deepest["estimate"] == deepest["gumbel"]["estimate"] == approx(6.4, abs=0.5)
    assert "the GEV gives 9.5" in printed
    assert failure["probability_within"][0]["high"] == 0
    assert failure["years_from_inspection"][1]["gev"]["estimate"] > 0
    assert names(result) == {"families_disagree", "leak_only"}


def test_remaining_wall_is_read_as_remaining_wall(extremes):
    """SciPy's Gumbel gives 9.16 mm over all 800 blocks, and so 9.13 mm over the 760 unseen."""
    asked = (
        "--inspected",
        "40 m",
        "--total",
        "800 m",
        "--wall",
        "9.5 mm",
        "--exceed",
        "80 %",
        "--age",
        "25 yr",
    )
    result, _ = extremes(CASES / "simulated-remaining-wall.csv", "--column", "Remaining wall (mm)", *asked)
    assert (result["sample"]["reading"], result["sample"]["largest"]) == ("remaining-wall", 6.9)
    assert result["whole_line"]["expected_deepest"]["estimate"] == approx(9.13, abs=0.01)
    assert result["whole_line"]["chance_of_exceeding"]["estimate"] > 0.999
    assert names(result) >= {"read_as_remaining_wall", "may_leak_now"}


@pytest.mark.parametrize(
    ("header", "depth"),
    [
        *((name, 7) for name in ("Rem. WT [mm]", "RemainingWall_mm", "Min thickness (mm)", "t_min (mm)")),
        *((name, 7) for name in ("Restwanddicke (mm)", "UT wall (mm)", "Remaining wall at deepest pit (mm)")),
        *(
            (name, 3)
            for name in ("Wall loss (mm)", "Thickness loss (mm)", "Max pit (% wall)", "Max (% of WT)")
        ),
        ("Remaining wall (%)", 97),
    ],
)
def test_the_header_says_whether_a_column_is_depth_or_wall(tmp_path, header, depth):
    path = table(tmp_path, f"scan,{header}", ["a,3"])
    assert read_column(path, header, wall_mm=10).values.tolist() == [depth]
    assert read_column(path, header, reading="depth").values.tolist() == [3]


def test_limits_are_read_however_they_are_written(tmp_path):
    cells = ["<1,5", "< 1,5 mm", "≤1,5", "<=1,5", "'<1,5", "Less than 1,5", "1,5"]
    maxima = read_column(table(tmp_path, "dig;Depth (mm)", [f"a;{cell}" for cell in cells]), "depth")
    assert (maxima.values.tolist(), maxima.censored.tolist()) == ([1.5] * 7, [True] * 6 + [False])


def test_a_thick_wall_is_a_shallow_pit(tmp_path):
    maxima = read_column(table(tmp_path, "remaining_mm", [">8", 10.3, 6]), "remaining_mm", wall_mm=10)
    assert (maxima.values.tolist(), maxima.censored.tolist()) == ([2, 0, 4], [True, True, False])


@pytest.mark.parametrize(("header", "cell"), [("depth_mm", ">8"), ("remaining_mm", "<2")])
def test_a_pit_of_unknown_depth_is_refused(tmp_path, header, cell):
    with pytest.raises(InputError, match=f'row 3, column "{header}": "{cell}" does not say how deep'):
        read_column(table(tmp_path, header, [4, cell]), header, wall_mm=10)


def test_the_same_inputs_give_the_same_files(extremes, tmp_path):
    def files():
        extremes(EXAMPLE, *COLUMN)
        return {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()}

    first = files()
    assert first.keys() == {"extremes.json", "report.html"}
    assert first == files()


@pytest.mark.parametrize(
    ("unit", "exceed", "depth"), [("mil", "2.54 mm", 100), ("%", "4 mm", 40), ("%", "60 %", 60)]
)
def test_options_are_converted_to_the_unit_of_the_column(extremes, tmp_path, unit, exceed, depth):
    path = table(tmp_path, "depth", np.random.default_rng(0).gumbel(30, 5, 40))
    areas = ("--inspected", "10000 cm2", "--total", "5 m²")
    result, _ = extremes(
        path, "--column", "depth", "--unit", unit, "--exceed", exceed, "--wall", "1 cm", *areas
    )
    assert result["whole_line"]["chance_of_exceeding"]["depth"] == approx(depth)
    assert result["whole_line"]["blocks"] == approx(200)


def test_an_infinite_mean_is_said_plainly(extremes, tmp_path):
    path = table(
        tmp_path, "depth_mm", Gev(2.0, 0.5, 1.3).from_reduced(np.random.default_rng(0).gumbel(size=150))
    )
    result, printed = extremes(path, *COLUMN, *LINE)
    assert result["whole_line"]["expected_deepest"]["estimate"] is None
    assert "estimate" in result["whole_line"]["expected_deepest"]["infinite"]
    assert "mean is infinite" in printed


def test_a_shape_that_the_data_do_not_fix_has_no_interval(extremes, tmp_path):
    path = table(tmp_path, "depth_mm", [1, 2.5, 2.8, 2.9, 3])
    result, printed = extremes(path, *COLUMN, *LINE, "--wall", "9 mm", "--age", "9 yr", "--exceed", "5 mm")
    assert result["intervals"]["xi"] == [None, None]
    assert result["whole_line"]["expected_deepest"]["basis"] == "gumbel"
    assert "do not fix the GEV's shape" in printed


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--column", "width"), "width"),
        ((), "--column"),
        ((*COLUMN, "--total", "1 km"), "--inspected"),
        ((*COLUMN, "--inspected", "1 km"), "--total"),
        ((*COLUMN, "--inspected", "1 km", "--total", "1 m"), "less than"),
        ((*COLUMN, "--inspected", "1 m2", "--total", "1 km"), "both as areas"),
        ((*COLUMN, "--exceed", "5"), "no unit"),
        ((*COLUMN, "--exceed", "80 %"), "needs the wall"),
        ((*COLUMN, "--age", "30 yr"), "needs the wall"),
        ((*COLUMN, "--wall", "-9 mm"), "not above zero"),
        ((*COLUMN, "--wall", "9 mm", "--age", "3 yr", "--exponent", "nan"), "between"),
        ((*COLUMN, "--unit", "in"), "is in mm"),
        ((*COLUMN, "--reading", "remaining-wall"), "need the nominal wall"),
        ((*COLUMN, "--reading", "remaining-wall", "--wall", "0.4 mm"), "cannot be what remains"),
        ((*COLUMN, "--tolerance", "10 %"), "--tolerance: needs the wall"),
        (("--reading", "depth"), "is for a column"),
    ],
)
def test_a_bad_option_gets_a_message_and_no_results(command, tmp_path, options, message):
    finished = command("extremes", EXAMPLE, "--out", tmp_path / "out", *options)
    assert finished.code == 2
    assert message in finished.err
    assert not (tmp_path / "out").exists()


def test_constant_data_name_the_file_and_column(command, tmp_path):
    finished = command("extremes", table(tmp_path, "depth_mm", [2] * 9), *COLUMN, "--out", tmp_path / "out")
    assert finished.code == 2
    assert 'pits.csv, column "depth_mm": the 9 maxima are all 2' in finished.err


def test_empty_cells_are_noted_and_the_header_gives_the_unit(tmp_path):
    maxima = read_column(table(tmp_path, "dig,Depth (mils)", ["a,40", "b,", "c,55"]), "depth")
    assert (maxima.values.tolist(), maxima.unit.symbol) == ([40, 55], "mil")
    assert "left out: 1, from row 3" in maxima.notes[-1].text


def test_joints_with_no_defect_count_in_the_length_but_not_in_the_fit(extremes, tmp_path):
    depths = np.random.default_rng(0).gumbel(2, 0.4, 40).round(2)
    rows = [f"girth weld,{10 * joint},,,10" for joint in range(81)]
    for joint, depth in enumerate(depths):
        rows += [f"metal loss,{20 * joint + 2},{depth},20,10", f"metal loss,{20 * joint + 5},0.5,20,10"]
    path = table(tmp_path, "type,distance_m,depth_mm,length_mm,wall_mm", rows)
    assert read_joint_maxima(path).values == approx(depths)
    result, _ = extremes(path, "--total", "8 km")
    assert result["sample"]["joints_without_defects"] == 40
    assert result["whole_line"]["blocks"] == approx(400)


def test_a_listing_without_joints_is_refused(command, tmp_path):
    path = table(tmp_path, "distance_m,depth_mm,length_mm,wall_mm", ["1,2,20,10", "30,3,20,10"])
    finished = command("extremes", path, "--out", tmp_path / "out")
    assert finished.code == 2
    assert "joint is not known" in finished.err


def test_a_real_listing_accounts_for_every_joint(real_data):
    maxima = read_joint_maxima(real_data / "ili" / "three-runs.xlsx", sheet="2022")
    assert maxima.values.size + maxima.empty_joints == approx(1618, abs=2)  # between its 1,619 welds

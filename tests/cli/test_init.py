"""Expected values are those written into the made-up files, or stated in the real data's notes."""

import datetime as dt
import io
import subprocess
import sys
import tomllib

import openpyxl
import pytest

from forecast.inputs.draft import draft_project, still_needed
from forecast.inputs.survey import survey_file
from forecast.project.file import load_project
from forecast.project.sections.run import ReadingOptions
from tests.builders import listing_text
from tests.spreadsheets import write_workbook

TITLE = """\
Pipeline:,North "loop"
Inspection date: 23/02/2022
Diameter (in),24
Wall thickness:,0.344 in
Grade:,X65,MAOP:,1025 psi
Depth tolerance:,±10 %

"""


def stacked_listing():
    """Two inspections in one table."""
    rows = [f"{day},{50 * n},{20 + n},30" for day in ("2016-05-20", "2024-03-15") for n in range(1, 6)]
    return "\n".join(["Inspection Date,distance_m,depth_pct,length_mm", *rows])


def drafted(folder):
    return tomllib.loads((folder / "project.toml").read_text(encoding="utf-8"))


def test_a_full_title_block_gives_a_project_that_runs(command, tmp_path):
    (tmp_path / "a.csv").write_text(TITLE + listing_text((30, 100)), encoding="utf-8")
    done = command("init", tmp_path / "a.csv", "--out", tmp_path / "line")
    assert done.code == 0
    assert '"depth_pct" in %' in done.out
    assert "Still needed" not in done.out
    project = drafted(tmp_path / "line")
    assert [project["line"][key] for key in ("name", "diameter", "wall", "grade", "pressure")] == [
        'North "loop"', "24 in", "0.344 in", "X65", "1025 psi",
    ]  # fmt: skip
    assert (project["run"][0]["file"], project["run"][0]["date"]) == ("../a.csv", dt.date(2022, 2, 23))
    assert command("run", tmp_path / "line", "--out", tmp_path / "results").code == 0


def test_nothing_is_invented_or_overwritten(command, tmp_path):
    (tmp_path / "a.csv").write_text("Date: 01/02/2022\n" + listing_text((30, 100)))
    assert "[[run]] date" in command("init", tmp_path / "a.csv", "--out", tmp_path).out
    assert set(drafted(tmp_path)["line"]) == {"name", "safety_class"}
    refused = command("run", tmp_path, "--out", tmp_path / "results")
    assert (refused.code, "diameter" in refused.err) == (2, True)
    (tmp_path / "project.toml").write_text("# mine")
    assert command("init", tmp_path / "a.csv", "--out", tmp_path).code == 2
    assert (tmp_path / "project.toml").read_text() == "# mine"


def test_an_empty_file_is_bad_input(command, tmp_path):
    (tmp_path / "a.csv").touch()
    done = command("init", tmp_path / "a.csv", "--out", tmp_path)
    assert (done.code, "is empty" in done.err, (tmp_path / "project.toml").exists()) == (2, True, False)


def test_a_problem_is_kept_until_columns_settle_it(tmp_path):
    path = write_workbook(tmp_path / "a.xlsx", ili=[["distance_m", "Tiefe", "length_mm"], [1, 2, 30]])
    (before,) = survey_file(path)
    assert before.sample == (("1", "2", "30"),)
    assert "recognised as the depth" in still_needed([before])[-1]
    columns = {"depth": {"name": "Tiefe", "unit": "mm"}}
    (after,) = survey_file(path, options=ReadingOptions.model_validate({"columns": columns}))
    assert (after.problem, after.counts["corrosion"]) == (None, 1)
    assert tomllib.loads(draft_project([after], tmp_path))["run"][0]["columns"] == columns


@pytest.mark.parametrize(
    ("title", "second_row", "shown"),
    [
        ("", "30,10,40", None),
        ("", "30,20,50", '"Depth tolerance [%]" gives 10 %, 20 %'),
        ("", "30,10,45", '"Depth + Tolerance [%]" gives 10 %, 15 %'),
        ("Tolerance: 15 %\n", "30,10,40", "the title or cover gives 15 %"),
    ],
)
def test_a_tolerance_is_filled_in_only_where_the_file_agrees(command, tmp_path, title, second_row, shown):
    header = "distance_m,length_mm,Depth [%],Depth tolerance [%],Depth + Tolerance [%]"
    (tmp_path / "a.csv").write_text(f"{title}{header}\n1,20,20,10,30\n2,20,{second_row}\n")
    done = command("init", tmp_path / "a.csv", "--out", tmp_path)
    assert drafted(tmp_path)["run"][0].get("tolerance") == (None if shown else "10 %")
    assert ("[[run]] tolerance" in done.out) == bool(shown)
    assert (shown or "from the listing: depth") in (tmp_path / "project.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "method", "edition", "rules"),
    [
        ("", "dnv-a", None, None),
        ("--product gas --class-location 2", "modified-b31g", None, ["us-gas-hca"]),
        ("--product liquid --location onshore", "modified-b31g", None, ["us-liquid-hca"]),
        ("--rules us-liquid", "modified-b31g", None, ["us-liquid"]),
        ("--product gas --rules none", "modified-b31g", None, None),
        ("--product gas --location offshore", "dnv-a", "2015", None),
    ],
)
def test_the_answers_propose_a_method_and_rules(command, tmp_path, options, method, edition, rules):
    (tmp_path / "a.csv").write_text(TITLE + listing_text((30, 100)), encoding="utf-8")
    done = command("init", tmp_path / "a.csv", "--out", tmp_path, *options.split())
    assert (done.code, "Still needed" in done.out) == (0, False)
    project = drafted(tmp_path)
    assert (project["assessment"]["method"], project["assessment"].get("edition")) == (method, edition)
    assert project.get("schedule", {}).get("rules") == rules
    assert load_project(tmp_path).assessment.method == method


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--product steam", '--product: "steam" is not an answer'),
        ("--product liquid --rules us-gas", "Use one of: us-liquid-hca, us-liquid"),
        ("--class-location 5", "--class-location"),
        ("--tolerance 10", "--tolerance"),
        ("--tolerance 10% --tolerance 15%", "2 given for 1 inspections"),
    ],
)
def test_a_bad_answer_is_named_and_nothing_is_written(command, tmp_path, options, said):
    (tmp_path / "a.csv").write_text(listing_text((30, 100)))
    done = command("init", tmp_path / "a.csv", "--out", tmp_path, *options.split())
    assert (done.code, said in done.err, (tmp_path / "project.toml").exists()) == (2, True, False)


def test_prompts_fill_in_all_that_a_bare_listing_lacks(command, tmp_path, monkeypatch):
    (tmp_path / "a.csv").write_text(listing_text((30, 100)))
    typed = [
        "Gas",
        "onshore",
        "",
        "3",
        "HF-ERW",
        "24 in",
        "9.5 mm",
        "X56",
        "high",
        "7 MPa",
        "2022-02-23",
        "0.5 mm",
    ]
    monkeypatch.setattr(sys, "stdin", io.StringIO("\n".join(typed) + "\n"))
    done = command("init", tmp_path / "a.csv", "--out", tmp_path, "--ask")
    assert (done.code, '"high" is not a pressure' in done.out, "Still needed" in done.out) == (0, True, False)
    project = load_project(tmp_path)
    assert (project.schedule.rules, project.schedule.class_location) == (("us-gas-hca",), 3)
    assert (project.line.pressure_mpa, project.runs[0].tolerance) == (7, "0.5 mm")
    assert project.line.seam == "hf-erw"


def test_gas_rules_without_a_class_location_say_so(command, tmp_path):
    (tmp_path / "a.csv").write_text(TITLE + listing_text((30, 100)), encoding="utf-8")
    done = command("init", tmp_path / "a.csv", "--out", tmp_path, "--product", "gas")
    assert "[schedule] class_location" in done.out


@pytest.mark.parametrize(
    ("last_smys", "grade", "segments"),
    [
        ("448", "X65", [("12.000 m", "24.000 m", "X60")]),
        ("", "X60", [("0.000 m", "12.000 m", "X65"), ("24.000 m", "36.000 m", "X65")]),
    ],
)
def test_each_stretch_gets_its_own_grade(command, tmp_path, last_smys, grade, segments):
    """Most defects are on the X60 joint, but most of the pipe is X65. Unknown pipe gets the lower."""
    welds = [f"girth weld,{at},,," for at in (0, 12, 24, 36, 48)]
    strengths = {5: 448, 13: 414, 14: 414, 15: 414, 16: 414, 30: 448, 40: last_smys}
    defects = [f"metal loss,{at},20,30,{smys}" for at, smys in strengths.items()]
    rows = sorted(welds + defects, key=lambda row: int(row.split(",")[1]))
    (tmp_path / "a.csv").write_text("\n".join(["type,distance_m,depth_pct,length_mm,SMYS [MPa]", *rows]))
    assert command("init", tmp_path / "a.csv", "--out", tmp_path).code == 0
    project = drafted(tmp_path)
    assert project["line"]["grade"] == grade
    assert [(one["from"], one["to"], one["grade"]) for one in project["segment"]] == segments


def test_stacked_inspections_become_runs_of_their_own(command, tmp_path):
    (tmp_path / "a.csv").write_text(stacked_listing())
    done = command("init", tmp_path / "a.csv", "--out", tmp_path)
    assert "remedy" not in done.out
    assert [(str(run["date"]), run["where"]) for run in drafted(tmp_path)["run"]] == [
        ("2016-05-20", {"Inspection Date": ["2016-05-20"]}),
        ("2024-03-15", {"Inspection Date": ["2024-03-15"]}),
    ]


def test_a_hidden_copy_of_a_sheet_is_not_taken_for_an_inspection(tmp_path):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("Old")):
        sheet.append(["distance_m", "depth_pct", "length_mm"])
        sheet.append([1, 20, 30])
    book["Old"].sheet_state = "hidden"
    book.save(tmp_path / "a.xlsx")
    assert [survey.is_listing for survey in survey_file(tmp_path / "a.xlsx")] == [True, False]
    assert survey_file(tmp_path / "a.xlsx", sheet="Old")[0].is_listing


def test_the_command_starts_without_heavy_libraries():
    listed = "import sys, forecast.cli.main; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", listed], capture_output=True, text=True, check=True).stdout
    assert not {"numpy", "pandas", "scipy", "matplotlib", "pydantic", "fastapi", "pymc"} & set(loaded.split())


def test_real_workbook(command, real_data, tmp_path):
    assert command("init", real_data / "ili" / "three-runs.xlsx", "--out", tmp_path).code == 0
    project = drafted(tmp_path)
    assert [str(run["date"]) for run in project["run"]] == ["2007-06-19", "2015-05-06", "2022-02-23"]
    assert "tolerance" not in project["run"][2]
    assert (project["line"]["grade"], {one["grade"] for one in project["segment"]}) == ("X65", {"X60"})
    assert [project["line"][key] for key in ("diameter", "wall", "pressure")] == [
        "24 in",
        "0.344 in",
        "1025 psi",
    ]


def test_the_example_is_drafted_with_its_name_and_as_simulated(tmp_path, command):
    command("example", "--out", tmp_path)
    command("init", tmp_path / "inspections.xlsx", "--out", tmp_path)
    line = tomllib.loads((tmp_path / "project.toml").read_text(encoding="utf-8"))["line"]
    assert (line["name"], line["simulated"]) == ("Example gas line", True)

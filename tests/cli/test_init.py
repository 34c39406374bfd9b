"""Expected values are those written into the made-up files, or stated in the real data's notes."""

import datetime as dt
import tomllib

import pytest

from forecast.inputs.draft import draft_project, still_needed
from forecast.inputs.survey import survey_file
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


def test_real_workbook(command, real_data, tmp_path):
    assert command("init", real_data / "ili" / "three-runs.xlsx", "--out", tmp_path).code == 0
    project = drafted(tmp_path)
    assert [str(run["date"]) for run in project["run"]] == ["2007-06-19", "2015-05-06", "2022-02-23"]
    assert "tolerance" not in project["run"][2]
    assert [project["line"][key] for key in ("diameter", "wall", "pressure")] == [
        "24 in",
        "0.344 in",
        "1025 psi",
    ]

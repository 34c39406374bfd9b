"""From listings on disk to matches.csv, and back in as corrections. The line is simulated."""

import json

import pandas as pd
import pytest

from forecast.simulation import simulate_line
from tests.builders import write_project

LINE = {"diameter": "24 in", "wall": "9.5 mm", "pressure": "6 MPa"}


def project(folder, runs, columns=None, **sections):
    for run in runs:
        table = run.table if columns is None else run.table.query("type == 'metal loss'")[columns]
        table.to_csv(folder / f"{run.date}.csv", index=False)
    listed = [{"file": f"{run.date}.csv", "date": str(run.date)} for run in runs]
    return write_project(
        folder, line=LINE, run=listed, growth={"model": "fixed", "rate": "0.1 mm/yr"}, **sections
    )


def test_matches_are_written_and_an_edited_copy_is_obeyed(tmp_path, command):
    runs = simulate_line(seed=1, pits=150).runs
    assert command("run", project(tmp_path, runs), "--out", tmp_path / "first").code == 0
    links = pd.read_csv(tmp_path / "first" / "matches.csv")
    assert list(links) == ["earlier_date", "earlier_id", "later_date", "later_id", "confidence"]
    assert "Matching the runs" in (tmp_path / "first" / "report.html").read_text()
    links[1:].to_excel(tmp_path / "mine.xlsx", index=False)
    path = project(tmp_path, runs, matching={"corrections": "mine.xlsx"})
    assert command("run", path, "--out", tmp_path / "second").code == 0
    assert pd.read_csv(tmp_path / "second" / "matches.csv").equals(links[1:].reset_index(drop=True))
    assert (
        json.loads((tmp_path / "second" / "summary.json").read_text())["matching"]["pairs"][0][
            "links_removed"
        ]
        == 1
    )


@pytest.mark.parametrize(
    "columns", [None, ["distance_m", "joint", "weld_offset_m", "depth_pct", "length_mm", "clock"]]
)
def test_another_line_is_refused_plainly(tmp_path, command, columns):
    runs = [simulate_line(seed=n, pits=150).runs[n] for n in (0, 1)]
    finished = command("run", project(tmp_path, runs, columns), "--out", tmp_path / "out")
    assert finished.code == 2
    assert "same line" in " ".join(finished.err.split())

"""`python -m tests.releases.record` stores this version's surface, and small files that it writes."""

import json
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from importlib import metadata
from pathlib import Path

from forecast.inputs.rules import PRESETS
from forecast.inputs.simulation import simulate_line

from tests.releases import surface
from tests.releases.values import read_values
from tests.service.harness import run, serving
from tests.soil.made_up_pits import as_table, simulated_pits

HERE = Path(__file__).resolve().parent
# No later release reads these, and they are large.
_PICTURES = ("report.html", "report.pdf", "dig_sheets.pdf")
_SITES = (
    "site,texture,age_yr,depth_mm,length_mm,diameter_mm,wall_mm,grade,pressure_mpa,lpr_mpy\n"
    "A,clay,30,2,40,610,9.5,X65,7,1.5\n"
)


def command(*arguments):
    subprocess.run([sys.executable, "-m", "forecast", *map(str, arguments)], check=True)


def write_inputs(line, scratch):
    shutil.copytree(HERE / "inputs", line)
    shutil.copyfile(PRESETS, line / "presets.toml")
    earlier, later, last = (one.table for one in simulate_line(seed=4, pits=120, years=(0, 7, 14)).runs)
    earlier.to_csv(line / "earlier.csv", index=False)
    last.to_csv(line / "last.csv", index=False)
    own_words = later.replace({"metal loss": "Lochfrass", "girth weld": "Rundnaht"})
    own_words.rename(columns={"depth_pct": "Abtrag [%]"}).to_csv(line / "later.csv", index=False)
    as_table(simulated_pits(60)).round(3).to_csv(line / "pits.csv", index=False)
    (line / "sites.csv").write_text(_SITES, encoding="utf-8")
    command("fit", line / "pits.csv", "--out", scratch / "fit")
    shutil.copyfile(scratch / "fit" / "model.json", line / "model.json")


def write_service(folder, line):
    """One project with a finished run, and one that the page set up from a listing."""
    folder.mkdir()
    shutil.copytree(
        line, folder / "stored", ignore=shutil.ignore_patterns("last.csv", "pits.csv", "sites.csv")
    )
    with serving(folder) as client:
        run(client, "stored")
        listing = ("earlier.csv", (line / "earlier.csv").read_bytes())
        client.post("/api/projects", files={"files": listing}, data={"name": "drafted"}).raise_for_status()
        settings = {
            "line": {"diameter": "24 in", "wall": "0.375 in", "grade": "X60", "pressure": "1000 psi"},
            "run": [{"file": "earlier.csv", "date": "2010-06-01", "tolerance": "10 %"}],
        }
        client.patch("/api/projects/drafted/settings", json=settings).raise_for_status()
    shutil.copyfile(folder / "drafted" / "project.toml", line / "drafted.toml")
    (folder / ".forecast" / "lock").unlink(missing_ok=True)


def write_json(path, content):
    path.write_text(json.dumps(content, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")


def record(folder, scratch):
    line = folder / "line"
    write_inputs(line, scratch)
    write_service(folder / "service", line)
    command("run", line, "--out", folder / "results")
    command("run", line, line / "drafted.toml", "--out", folder / "fleet")
    for path in [path for name in _PICTURES for path in folder.rglob(name)]:
        path.unlink()
    write_json(folder / "values.json", read_values(line))
    parts = {
        "commands": surface.commands(),
        "routes": surface.routes(scratch / "served"),
        "project keys": surface.project_keys(),
        "python": surface.python_names(),
        "results": surface.result_fields(line, scratch / "results", command),
    }
    write_json(folder / "surface.json", {name: part.stored() for name, part in parts.items()})


if __name__ == "__main__":
    target = HERE / metadata.version("corrosion-forecast")
    if target.exists():
        sys.exit(
            f"{target.name} is recorded already. Raise the version in pyproject.toml, and install again."
        )
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        Path("release").mkdir()
        record(Path("release"), Path(scratch))
        shutil.copytree("release", target)

"""The plans for the real three-run line, under the US gas rules and under Part A."""

from pathlib import Path

import tomlkit

import forecast
from forecast.output.headline import Headline
from forecast.output.wording import Show
from forecast.project.file import parse_project
from reports.scripts.common import real_data, table, write_report

DATES = {"2007": "2007-06-19", "2015": "2015-05-06", "2022": "2022-02-23"}
GAS = {"assessment": {"method": "modified-b31g"}, "schedule": {"rules": "us-gas-hca", "class_location": 2}}
BASES = {"Modified B31G, `us-gas-hca`, Class 2": GAS, "RP-F101 Part A (2004), no rules": {}}


def real_project(data: Path, sheets=tuple(DATES), **sections) -> str:
    workbook = str(data / "ili" / "three-runs.xlsx")
    runs = [{"file": workbook, "sheet": name, "date": DATES[name], "tolerance": "10 %"} for name in sheets]
    line = {"name": "Real line", "diameter": "24 in", "grade": "X65", "pressure": "1025 psi"}
    return tomlkit.dumps({"line": line, "run": runs, **sections})


def describe(title: str, result: forecast.Result) -> str:
    words, years = Headline(result, Show(result.project.units)), result.plan.digs_by_year
    steps = [[one.step, one.defects, one.joints] for one in result.reconciliation]
    sentences = (words.pressure, words.digs, words.difference, words.inspection, words.alternatives)
    parts = [
        table(["Year", *years], [["Digs", *years.values()]]),
        table(["Step", "Defects", "Joints"], steps),
    ]
    return "\n\n".join([f"## {title}", " ".join(sentences), *parts])


if __name__ == "__main__":
    projects = {title: real_project(real_data(), **sections) for title, sections in BASES.items()}
    write_report(
        __file__,
        "The plan for a real line",
        "Three inspections of a 24 in, 17.5 km onshore line at 1,025 psi, from the anonymised hand-out of a "
        "2026 data-alignment challenge. Sizing is taken as ±10 % at 80 % confidence, and growth is fitted.",
        *(
            describe(title, forecast.run(parse_project(text, Path("p.toml"))))
            for title, text in projects.items()
        ),
    )

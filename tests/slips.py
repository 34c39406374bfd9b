"""Slips made one at a time in good, simulated projects, and what the product says to each."""

import copy
import datetime as dt
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import tomlkit

from forecast.analysis.evidence import gather_evidence
from forecast.assessment.acceptance import check_acceptance
from forecast.errors import InputError
from forecast.project.file import load_project

NEIGHBOURS = (
    ("mm", "cm", "m", "in", "mil", "ft"),
    ("MPa", "bar", "kPa", "psi", "ksi"),
    ("mm/yr", "µm/yr", "mpy", "in/yr"),
)
COLUMN_NEIGHBOURS = {"Distance": ("m", "km", "ft", "mi"), "Depth": ("%", "fraction", "mm", "in")}
# The warnings that name each cause.
CAUSES = {
    "diameter": {"pipe_proportions", "nominal_diameter"},
    "wall": {"pipe_proportions", "wall_differs", "wall_between_runs"},
    "pressure": {"low_stress"},
    "tolerance": {"fine_tolerance"},
    "confidence": {"confidence"},
    "rate": {"slow_rate"},
    "rate_std": {"sure_rate"},
    "date": {"run_date", "long_gap", "runs_swapped"},
    "file": {"runs_swapped"},
    "distance": {"joint_lengths"},
    "depth": {"shallow_depths", "deep_depths", "percent_or_fraction", "runs_swapped"},
    "length": {"short_lengths", "long_lengths", "length_between_runs"},
    "width": {"narrow_widths", "wide_widths", "length_between_runs"},
}
PIPES = {
    "metric": {"diameter": "508 mm", "wall": "7.9 mm", "grade": "X60", "pressure": "7 MPa"},
    "us": {"diameter": "24 in", "wall": "0.344 in", "grade": "X65", "pressure": "1025 psi"},
    "bar": {"diameter": "323.9 mm", "wall": "6.4 mm", "grade": "X52", "pressure": "70 bar"},
}


@dataclass
class Draft:
    project: dict
    listings: dict[str, pd.DataFrame]

    def run(self, folder: Path) -> tuple[float, set[str]]:
        """The year of the first crossing, and the names of the warnings."""
        for name, rows in self.listings.items():
            rows.to_csv(folder / name, index=False)
        (folder / "project.toml").write_text(tomlkit.dumps(self.project), encoding="utf-8")
        evidence = gather_evidence(load_project(folder))
        acceptance = check_acceptance(evidence.project, evidence.defects, evidence.fit.growth)
        years = np.fmin.reduce(acceptance.years_to_limit, initial=evidence.project.assessment.horizon_yr)
        names = {note.name for note in evidence.notes if note.warning}
        return evidence.latest.date.toordinal() / 365.25 + years, names


@dataclass(frozen=True)
class Outcome:
    slip: str
    refused: bool
    later_years: float
    warned: bool  # by its cause

    @property
    def is_later(self) -> bool:
        return self.later_years > 1


def good_project(seed: int, pipe: str, runs: int) -> Draft:
    """Forty defects on twenty joints. With one run the rate is stated; with two it is pit-to-pit."""
    random, us = np.random.default_rng(seed), pipe == "us"
    welds_m = np.cumsum(random.normal(12, 0.3, 21))
    place_m, clock = np.sort(random.uniform(welds_m[0], welds_m[-1], 40)), random.integers(1, 13, 40)
    depth, growth = 10 + random.gamma(2, 3, 40), random.gamma(4, 1.2, 40)
    length_mm, width_mm = random.lognormal(3.7, 0.5, 40), random.lognormal(3.5, 0.4, 40)
    far, small, metres, mm = ("ft", "in", 0.3048, 25.4) if us else ("m", "mm", 1, 1)
    wall, listings, entries = float(PIPES[pipe]["wall"].split()[0]), {}, []
    year = int(random.integers(2012, 2025))
    for back in reversed(range(runs)):
        read = (depth + growth * (1 - back) + random.normal(0, 2, 40)).round()
        defects = pd.DataFrame({
            "Type": "metal loss", f"Distance [{far}]": place_m / metres, "Depth [%]": read,
            f"Length [{small}]": length_mm * random.lognormal(0, 0.1, 40) / mm,
            f"Width [{small}]": width_mm * random.lognormal(0, 0.1, 40) / mm,
            "Clock": [f"{one}:00" for one in clock],
        })[read >= 10]  # fmt: skip
        welds = pd.DataFrame({"Type": "girth weld", f"Distance [{far}]": welds_m / metres})
        rows = pd.concat([defects, welds]).sort_values(f"Distance [{far}]").round(2)
        name = "earlier.csv" if back else "latest.csv"
        listings[name] = rows.assign(**{f"Wall [{small}]": wall}) if runs > 1 else rows
        date = dt.date(year - 7 * back, int(random.integers(1, 13)), int(random.integers(1, 29)))
        entries.append({"file": name, "date": str(date), "tolerance": "10 %", "confidence": 0.8})
    rates = {"rate": "8 mpy", "rate_std": "3 mpy"} if us else {"rate": "0.2 mm/yr", "rate_std": "0.08 mm/yr"}
    stated = {"model": "pit-to-pit"} if runs > 1 else {"model": "fixed", **rates}
    return Draft({"line": dict(PIPES[pipe]), "run": entries, "growth": stated}, listings)


Slip = tuple[str, set[str], Draft]


def slips(good: Draft) -> Iterator[Slip]:
    yield from _in_the_project(good)
    for name in good.listings:
        yield from _in_a_listing(good, name)
    if len(good.listings) > 1:
        (earlier, one), (latest, other) = good.listings.items()
        yield "files swapped", CAUSES["file"], Draft(good.project, {earlier: other, latest: one})
        yield "one file twice", CAUSES["file"], Draft(good.project, {earlier: other, latest: other})


def _in_the_project(good: Draft) -> Iterator[Slip]:
    def sections(project):
        return [project["line"], project["growth"], *project["run"]]

    for place, section in enumerate(sections(good.project)):
        for key, value in section.items():
            for wrong in _miswritten(key, value):
                project = copy.deepcopy(good.project)
                sections(project)[place][key] = wrong
                yield f"{key} {wrong} for {value}", CAUSES[key], Draft(project, good.listings)


def _miswritten(key: str, value) -> list:
    if key == "date":
        swaps = (value[:at] + value[at + 1] + value[at] + value[at + 2 :] for at in (0, 1, 2, 5, 8))
        year, month, day = value.split("-")
        return sorted({*swaps, f"{year}-{day}-{month}", f"19{value[2:]}"} - {value})
    if key == "confidence":
        return [value / 10, value * 10]
    if key not in CAUSES or key == "file":
        return []
    number, unit = value.split()
    others = ("mm", "in") if unit == "%" else next(kind for kind in NEIGHBOURS if unit in kind)
    tens = [f"{float(number) * factor:g} {unit}" for factor in (0.01, 0.1, 10)]
    return [*(f"{number} {other}" for other in others if other != unit), *tens]


def _in_a_listing(good: Draft, name: str) -> Iterator[Slip]:
    rows = good.listings[name]
    measured = {
        header: found.groups() for header in rows if (found := re.fullmatch(r"(\w+) \[(.+)\]", header))
    }

    def slip(text: str, headers: tuple[str, ...], changed: pd.DataFrame) -> Slip:
        causes = set().union(*(CAUSES[measured[header][0].lower()] for header in headers))
        return f"{name}: {text}", causes, Draft(good.project, good.listings | {name: changed})

    for header, (quantity, unit) in measured.items():
        for other in COLUMN_NEIGHBOURS.get(quantity, ("mm", "cm", "m", "in", "mil")):
            if other != unit:
                renamed = rows.rename(columns={header: f"{quantity} [{other}]"})
                yield slip(f"{header} headed {other}", (header,), renamed)
        for factor in (0.1, 10):
            yield slip(
                f"{header} times {factor:g}", (header,), rows.assign(**{header: rows[header] * factor})
            )
    for one, other in combinations(measured, 2):
        yield slip(f"{one} and {other} swapped", (one, other), rows.rename(columns={one: other, other: one}))


def outcomes(good: Draft, folder: Path, every: int = 1) -> list[Outcome]:
    (right_year, usual), found = good.run(folder), []
    for text, causes, draft in list(slips(good))[::every]:
        try:
            year, raised = draft.run(folder)
        except InputError:
            found.append(Outcome(text, True, np.nan, False))
        else:
            found.append(Outcome(text, False, year - right_year, bool((raised - usual) & causes)))
    return found

"""What a listing and the pages around it say of the line and the run, as a project file would write it."""

import contextlib
import datetime as dt
import re
from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pandas as pd

from forecast import units
from forecast.errors import InputError
from forecast.inputs.listing.model import Listing
from forecast.inputs.listing.words import Vocabulary
from forecast.inputs.stretches import grade_of
from forecast.inputs.tables import Table, split_header
from forecast.inputs.tables.dates import date_readings
from forecast.strength.steel import grade_strengths_mpa

Rows = list[list[str]]

_SHOWN = 4
# A title in one line, as in "North loop - MAOP 90 bar - inspected 3 Feb 2012".
_LONGEST_TITLE, _CLAUSES = 300, re.compile(r"\s[-–—]\s|[;|]|,\s(?!\d{4})")
_SAID = re.compile(r"([^\d:=]+?)[\s:=]+(\d.*)")
_QUANTITIES = {
    "diameter": units.LENGTH,
    "wall": units.LENGTH,
    "pressure": units.PRESSURE,
    "smys": units.PRESSURE,
}


def labelled_facts(rows: Rows, words: Vocabulary) -> dict[str, str]:
    """From `Label: value`, in one cell or two. Of several dates the earliest counts, which errs safely."""
    facts: dict[str, str] = {}
    for label, value in _pairs(rows, words):
        key, text = _fact(words.label(label), value, split_header(label)[1], words)
        if text and (key not in facts or (key == "date" and text < facts[key])):
            facts[key] = text
    return facts


def labelled_year(rows: Rows, words: Vocabulary) -> dict[str, str]:
    """A date such as 03/02/2012 leaves the day in doubt, but not the year."""
    dates = (value for label, value in _pairs(rows, words) if words.label(label) == "date")
    years = [year for value in dates for year in re.findall(r"\b(?:19|20)\d\d\b", value)]
    return {"year": min(years)} if years else {}


def cover_facts(pages: Iterable[Rows], sheet: str | None, words: Vocabulary, alone: bool) -> dict[str, str]:
    """A cover's date and tolerance belong to a listing only if it is `alone` in its file."""
    facts: dict[str, str] = {}
    for page in pages:
        cover = labelled_facts(page, words)
        facts |= {key: text for key, text in cover.items() if alone or key not in ("date", "tolerance")}
        facts |= _summary_date(page, sheet or "", words)
    return facts


def _summary_date(rows: Rows, sheet: str, words: Vocabulary) -> dict[str, str]:
    """From a table of runs: the one row that names the sheet, or whose year is in the sheet's name."""
    for top, header in enumerate(rows):
        for place in (place for place, cell in enumerate(header) if words.label(cell) == "date"):
            dated = [(date, row) for row in rows[top + 1 :] if (date := sure_date(row[place]))]
            years = re.findall(r"\d{4}", sheet)
            dates = {date for date, row in dated if sheet in row or str(date.year) in years}
            if len(dates) == 1:
                return {"date": dates.pop().isoformat()}
    return {}


def listed_facts(listing: Listing) -> dict[str, str]:
    """From the columns. Where they vary, the least favourable value."""
    defects = listing.defects
    found = {
        "diameter": defects["diameter_mm"].max(),
        "wall": defects["wall_mm"].min(),
        "pressure": listing.pressure_mpa or 0,
    }
    facts = {}
    for key, value in found.items():
        if key in listing.columns and value > 0:
            unit = _QUANTITIES[key].unit(listing.columns[key].unit or "")
            facts[key] = f"{value / unit.scale:.6g} {unit.symbol}"
    return facts


def listed_tolerances(listing: Listing, table: Table, words: Vocabulary) -> dict[str, list[str]]:
    """By quoted header, the tolerances that a column gives or implies, the commonest first."""
    defects, found = listing.defects, {}
    if column := listing.columns.get("tolerance"):
        absolute = units.LENGTH.find(column.unit or "")
        sizes = defects["tolerance_frac"] * (defects["wall_mm"] if absolute else 100)
        found[f'"{column.header}"'] = _commonest(sizes, "mm" if absolute else "%")
    for header in table.headers:
        name, unit = split_header(header)
        if words.label(name) == "depth_with_tolerance" and words.unit(unit or "") == "%":
            total_pct = table.numbers(header, np.zeros(len(table), dtype=bool))
            added_pct = total_pct[np.searchsorted(table.rows, defects["row"])] - 100 * defects["depth_frac"]
            found[f'"{header}"'] = _commonest(added_pct.round(), "%")
    return {header: texts for header, texts in found.items() if texts}


def _commonest(sizes: pd.Series, unit: str) -> list[str]:
    return [f"{size:g} {unit}" for size in sizes[sizes > 0].round(3).value_counts().index]


def agreed_tolerance(sources: Mapping[str, list[str]]) -> str | None:
    texts = {text for texts in sources.values() for text in texts}
    return texts.pop() if len(texts) == 1 else None


def tolerance_doubt(sources: Mapping[str, list[str]]) -> str:
    said = (
        f"{source} gives {', '.join(texts[:_SHOWN])}" + " and others" * (len(texts) > _SHOWN)
        for source, texts in sources.items()
    )
    return f"The listing has no one tolerance: {'; '.join(said)}. Take it from the vendor's report."


def _pairs(rows: Rows, words: Vocabulary) -> Iterator[tuple[str, str]]:
    for row in rows:
        cells = [cell for cell in row if cell]
        for cell, following in zip(cells, [*cells[1:], ""], strict=False):
            label, *value = re.split("[:：=]", cell, maxsplit=1)
            if value or len(cells) <= 2 or re.search(r"\d", following):
                yield label.strip("# "), "".join(value).strip() or following
            for clause in _CLAUSES.split(cell[:_LONGEST_TITLE]) if len(cells) <= 2 else ():
                if (said := _SAID.fullmatch(clause.strip())) and words.label(said[1]) != "name":
                    yield said[1], said[2]


def _fact(key: str | None, value: str, unit: str | None, words: Vocabulary) -> tuple[str, str]:
    """The project's key and its text, which is empty unless the value is beyond doubt."""
    with contextlib.suppress(InputError):
        if key == "date" and (date := sure_date(value)):
            return key, date.isoformat()
        if key == "name" and not words.label(value):
            return key, value
        if key == "grade" and grade_strengths_mpa(value):
            return key, value
        if key == "tolerance" and (share := re.fullmatch(r"(?:±|\+/-)?\s*(\d+)\s*%(?:\s*w?t)?", value, re.I)):
            return key, f"{share[1]} %"
        if key in _QUANTITIES:
            text = f"{value} {words.unit(unit)}" if unit and value[-1:].isdigit() else value
            if (size := _QUANTITIES[key].parse(text)) > 0:
                return ("grade", grade_of(size)) if key == "smys" else (key, text)
    return "", ""


def sure_date(text: str) -> dt.date | None:
    dates = set(date_readings(text).values())
    return dates.pop() if len(dates) == 1 else None

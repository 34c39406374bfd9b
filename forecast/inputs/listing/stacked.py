"""Sheets that hold several runs or several lines, one below the other."""

import json
import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from forecast.arrays import Floats, Ints
from forecast.inputs.listing.columns import Columns
from forecast.inputs.listing.confirm import Sample
from forecast.inputs.listing.parts import OTHER
from forecast.inputs.tables import Table
from forecast.notes import Effect

_MOST_GROUPS = 200
_SHOWN = 6
_YEAR = re.compile(r"(?<![\d.])(?:19[6-9]|20[0-5])\d(?![\d.])")
_PARTS_OF_A_NAME = {"line", "section", "run", "date", "number", "start", "end"}


def select_rows(table: Table, where: Mapping[str, tuple[str, ...]]) -> None:
    """Keeps the rows with one of the stated values, and those without any, which all the groups share."""
    for name, values in where.items():
        header, wanted = table.require(name), {value.strip().casefold() for value in values}
        codes, texts = table.distinct(header)
        if lacking := wanted - {text.casefold() for text in texts}:
            remedy = f"Its values are {_listed(texts)}."
            raise table.error(None, header, f'no row has the value "{min(lacking)}"', remedy)
        kept = np.array([not text or text.casefold() in wanted for text in texts])[codes]
        table.note(
            f'Only the {kept.sum():,} rows are read in which "{header}" is {_listed(list(values))} or empty.'
        )
        table.keep(kept)


def refuse_stacked(columns: Columns, rows: pd.DataFrame) -> None:
    """Groups of rows that cover the same distances cannot be one run of one line."""
    for header in columns.unused():
        if header not in columns.explained and (what := _what_it_parts(header, columns)):
            _judge(columns.table, header, what, rows["distance_m"].to_numpy())
    if not any(note.name == "stacked_rows" for note in columns.table.notes):
        _warn_of_unnamed_groups(columns, rows)
    _warn_of_repeated_welds(columns.table, rows)


def listed_year(columns: Columns) -> int | None:
    """Where a column gives the inspection's date or year in every row."""
    for header in columns.unused():
        parts, unit = columns.words.parts(header)  # a last word "year" passes for a unit
        if not parts.unknown and parts.meanings | ({"date"} if unit else set()) == {"run", "date"}:
            years = set(map(_year, Sample(columns.table, header).texts)) - {0}
            return min(years, default=None)
    return None


def _what_it_parts(header: str, columns: Columns) -> str | None:
    """Runs, lines or sections where the header says so. Years could also be the pipe's."""
    meanings = columns.words.parts(header)[0].meanings
    if OTHER in meanings or meanings - _PARTS_OF_A_NAME:
        return None
    if named := next((part for part in ("run", "line", "section") if part in meanings), None):
        return f"{named}s"
    texts = Sample(columns.table, header).texts
    return "years" if "date" in meanings or (texts and all(map(_YEAR.fullmatch, texts))) else None


def _judge(table: Table, header: str, what: str, distance_m: Floats) -> None:
    codes, texts = table.distinct(header)
    names = texts
    if len(texts) <= _MOST_GROUPS and (years := _years(texts)):  # a run may take several days
        names, codes = years[0], years[1][codes]
    if not 2 <= (count := sum(map(bool, names))) <= min(_MOST_GROUPS, 0.75 * len(table)):
        return
    named = np.array(list(map(bool, names)))[codes]
    codes, overlap = codes[named], _overlap(distance_m[named], codes[named])
    found = f"the rows are of several {what}: {_listed(texts)}"
    remedy = _remedy(header, texts)
    in_blocks = np.count_nonzero(np.diff(codes)) < count
    if overlap and (in_blocks or what in ("runs", "lines")):
        raise table.error(None, header, found, remedy)
    years_apart = np.ptp([_year(name) for name in names if name]) > 1
    alternate = np.count_nonzero(np.diff(codes)) > len(codes) / 4
    if what == "lines" or (what == "runs" and years_apart) or (overlap and alternate):
        text = f'By "{header}", {found}. They are assessed as one.'
        table.warn("stacked_rows", text, remedy, Effect.WHOLE_PLAN)


def _remedy(header: str, texts: list[str]) -> str:
    column, last = (json.dumps(text, ensure_ascii=False) for text in (header, max(texts)))
    return (
        f"Pick one under [[run]], like where = {{ {column} = {last} }}, or list those that belong together."
    )


def _warn_of_unnamed_groups(columns: Columns, rows: pd.DataFrame) -> None:
    """Whatever its header, a column parts runs or lines if the distance starts again wherever it changes."""
    sized = np.flatnonzero(rows["assessed"] & rows["distance_m"].notna())
    distance_m = rows["distance_m"].to_numpy()[sized]
    again = np.diff(distance_m, prepend=-np.inf) < -0.2 * (np.ptp(distance_m) if len(sized) else 0)
    if not 1 <= again.sum() <= min(_SHOWN, len(sized) / 3):
        return
    block = again.cumsum()

    def parts_them(values: np.ndarray) -> bool:
        return bool(((values[1:] != values[:-1]) == again[1:]).all())

    # A listing may be sorted by kind or by severity first.
    if any(parts_them(rows[name].to_numpy()[sized]) for name in ("type", "surface")) or not _overlap(
        rows["depth_frac"].to_numpy()[sized], block
    ):
        return
    for header in columns.unused():
        codes, texts = columns.table.distinct(header)
        if header not in columns.explained and parts_them(codes[sized]):
            text = f'The distances start again where "{header}" changes: {_listed(texts)}.'
            text += " Several runs or lines may be assessed as one."
            columns.table.warn("stacked_rows", text, _remedy(header, texts), Effect.WHOLE_PLAN)
            return


def _year(text: str) -> int:
    return int(found[0]) if (found := _YEAR.search(text)) else 0


def _years(texts: list[str]) -> tuple[list[str], Ints] | None:
    """Where all are dates: the distinct years, and each text's place among them."""
    if not all(_year(text) and len(re.findall(r"\d+", text)) > 1 for text in texts if text):
        return None
    codes, years = pd.factorize(np.array([str(_year(text) or "") for text in texts]))
    return years.tolist(), codes


def _overlap(distance_m: Floats, codes: Ints) -> bool:
    """Whether one group reaches well into another, and not just to where they meet."""
    spans = pd.Series(distance_m).groupby(codes).agg(["min", "max"]).dropna().sort_values("min")
    shared_m = np.minimum(spans["max"].cummax().shift(), spans["max"]) - spans["min"]
    return bool((shared_m >= 0.2 * (spans["max"] - spans["min"])).any())


def _warn_of_repeated_welds(table: Table, rows: pd.DataFrame) -> None:
    """Stacked runs with no column to tell them apart still pass each weld twice."""
    welds = rows.loc[rows["kind"] == "weld", ["row", "joint", "distance_m"]].dropna()
    again = welds["distance_m"] < welds["distance_m"].cummax().shift() - 1
    rising = (welds["distance_m"].diff() > 0).mean() > 0.6
    if rising and again.sum() >= max(2, 0.2 * len(welds)):
        text = f"From row {welds['row'][again].iloc[0]} the girth welds go over the same distances again."
        remedy = "Give each run and each line a sheet of its own."
        table.warn("stacked_rows", text, remedy, Effect.WHOLE_PLAN)


def _listed(texts: list[str]) -> str:
    names = [f'"{text[:40]}"' for text in texts if text]
    return ", ".join(names[:_SHOWN]) + " and others" * (len(names) > _SHOWN)

"""A first look at a file, before there is a project: what is understood, and what is not."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from forecast import units
from forecast.errors import InputError
from forecast.inputs.facts import (
    agreed_tolerance,
    cover_facts,
    labelled_facts,
    listed_facts,
    listed_tolerances,
    sure_date,
    tolerance_doubt,
)
from forecast.inputs.listing.columns import candidates
from forecast.inputs.listing.model import Listing, RecognisedColumn
from forecast.inputs.listing.read import interpret, is_listing, recogniser
from forecast.inputs.listing.words import Vocabulary, load_vocabulary
from forecast.inputs.stretches import Stretch, listed_grades
from forecast.inputs.tables import Table
from forecast.inputs.tables.read import no_table, read_grids, table_of
from forecast.notes import Note
from forecast.project.sections.run import ReadingOptions

SAMPLE_ROWS = 5
_MOST_STACKED = 12
# Lets a listing without a wall be counted. No result is worked out from it.
_STAND_IN_WALL_MM = 99.9


@dataclass(frozen=True)
class SheetSurvey:
    """`facts` holds what was found of `date`, `tolerance`, `name`, `diameter`, `wall`, `grade` and
    `pressure`, as a project writes them. `doubts` says, for one left out, how the file
    contradicts itself. `problem` says why a listing cannot be read yet."""

    path: Path
    sheet: str | None
    headers: tuple[str, ...]
    sample: tuple[tuple[str, ...], ...]
    is_listing: bool
    options: ReadingOptions
    columns: Mapping[str, RecognisedColumn] = field(default_factory=dict)
    counts: Mapping[str, int] = field(default_factory=dict)
    facts: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    problem: str | None = None
    doubts: Mapping[str, str] = field(default_factory=dict)
    stacked_by: str | None = None  # the column that shows it to hold several inspections
    stretches: tuple[Stretch, ...] = ()  # of another grade than that in `facts`

    @property
    def title(self) -> str:
        rows = "".join(f", {header} {values[0]}" for header, values in self.options.where.items())
        return self.path.name + (f', sheet "{self.sheet}"' if self.sheet else "") + rows


def survey_file(
    path: Path | str, *, sheet: str | None = None, options: ReadingOptions | None = None
) -> tuple[SheetSurvey, ...]:
    """One survey for each sheet with a table, or for the named one. At least one counts as a listing.

    A sheet that holds several inspections, one below the other, has a survey for each.
    """
    path, options = Path(path), options or ReadingOptions.model_validate({})
    words = load_vocabulary(options.vocabulary)
    recognise = recogniser(words, options.columns)
    grids = list(read_grids(path, None, recognise, options.encoding))
    found = [(grid, table) for grid in grids if (table := table_of(grid, recognise)) is not None]
    wanted = [(grid, table) for grid, table in found if sheet is None or grid.sheet in (sheet, None)]
    if not wanted:
        raise no_table(path, sheet, [] if found else grids)
    listings = [table for _, table in wanted if is_listing(table, words, options.columns)]
    visible = [table for grid, table in wanted if not grid.hidden]  # a hidden sheet is often an older copy
    listings = [table for table in listings if table in visible] or listings
    listings = listings or [max((table for _, table in wanted), key=len)]
    # Only a short sheet can be a cover or a summary.
    pages = [
        grid.head() for grid, table in found if table not in listings and _is_page(table, words, options)
    ]
    alone = sum(is_listing(table, words, options.columns) for _, table in found) <= 1
    surveys: list[SheetSurvey] = []
    for grid, table in wanted:
        if table not in listings:
            surveys.append(_outline(table, options, is_listing=False))
            continue
        facts = cover_facts(pages, table.sheet, words, alone) | labelled_facts(table.title_rows, words)
        if any(cell.startswith("SIMULATED") for row in table.title_rows for cell in row):
            facts["simulated"] = "true"
        whole = _survey(table, words, options, facts)
        surveys += list(_unstacked(whole, partial(table_of, grid, recognise), words)) or [whole]
    return tuple(surveys)


def _unstacked(whole: SheetSurvey, read: Callable[[], Any], words: Vocabulary) -> Iterator[SheetSurvey]:
    """By year, since an inspection may take several days. The title's date and tolerance fit only one."""
    if not whole.stacked_by or whole.options.where:
        return
    groups: dict[str, list[str]] = {}
    for text in sorted(filter(None, read().distinct(whole.stacked_by)[1])):
        groups.setdefault(year[0] if (year := re.search(r"\b\d{4}\b", text)) else text, []).append(text)
    for _, texts in sorted(groups.items()) if len(groups) <= _MOST_STACKED else ():
        facts = {key: text for key, text in whole.facts.items() if key not in ("date", "tolerance")}
        dates = [date.isoformat() for date in map(sure_date, texts) if date]
        options = whole.options.model_copy(update={"where": {whole.stacked_by: tuple(texts)}})
        yield _survey(
            read(), words, options, facts | ({"date": min(dates)} if len(dates) == len(texts) else {})
        )


def _is_page(table: Table, words: Vocabulary, options: ReadingOptions) -> bool:
    return len(table) < 100 and not is_listing(table, words, options.columns)


def _outline(table: Table, options: ReadingOptions, is_listing: bool) -> SheetSurvey:
    sample = zip(*(cells[:SAMPLE_ROWS].to_pylist() for cells in table.cells.values()), strict=True)
    counts = {"rows": len(table) + len(table.skipped)}
    return SheetSurvey(
        table.path, table.sheet, table.headers, tuple(sample), is_listing, options, counts=counts
    )


def _survey(table: Table, words: Vocabulary, options: ReadingOptions, facts: dict[str, str]) -> SheetSurvey:
    outline = replace(_outline(table, options, is_listing=True), facts=facts)
    wall_mm = units.LENGTH.parse(facts["wall"]) if "wall" in facts else _STAND_IN_WALL_MM
    try:
        listing = interpret(table, words, options, wall_mm, None)
    except InputError as error:
        error.file = error.sheet = None
        stacked_by = error.column if re.search("of several (runs|years)", error.problem) else None
        columns = _likely_columns(table, words, options)
        return replace(outline, columns=columns, problem=str(error), stacked_by=stacked_by)
    listed = listed_facts(listing)
    if (listing.defects["wall_mm"] == _STAND_IN_WALL_MM).any():
        listed.pop("wall", None)
    grade, stretches = listed_grades(listing)
    listed |= {"grade": grade} if grade else {}
    counts = {**outline.counts, **_counts(listing)}
    read = replace(outline, columns=listing.columns, counts=counts, facts=listed | facts, notes=listing.notes)
    return _with_tolerance(replace(read, stretches=stretches), listed_tolerances(listing, table, words))


def _with_tolerance(survey: SheetSurvey, listed: dict[str, list[str]]) -> SheetSurvey:
    """A tolerance is a fact only where the whole file agrees on it."""
    facts = dict(survey.facts)
    sources = ({"the title or cover": [facts.pop("tolerance")]} if "tolerance" in facts else {}) | listed
    if not sources:
        return survey
    if agreed := agreed_tolerance(sources):
        return replace(survey, facts=facts | {"tolerance": agreed})
    doubt = tolerance_doubt(sources)
    return replace(survey, facts=facts, doubts={"tolerance": doubt}, notes=(*survey.notes, Note(doubt, True)))


def _likely_columns(table: Table, words: Vocabulary, options: ReadingOptions) -> dict[str, RecognisedColumn]:
    try:
        found = candidates(table, words, options.columns)
    except InputError:
        found = candidates(table, words, {})
    return {name: columns[0].recognised for name, columns in found.items()}


def _counts(listing: Listing) -> dict[str, int]:
    return {
        "corrosion": len(listing.defects),
        "clusters": int(listing.defects["is_cluster"].sum()),
        "repaired": int(listing.defects["repaired"].sum()),
        "welds": len(listing.welds),
        "left_out": len(listing.left_out),
    }

"""From a file to a `Table`: picks the sheet, finds the header, and sets aside what is not data."""

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from forecast.arrays import Bools, Ints
from forecast.errors import InputError
from forecast.inputs.tables import workbook
from forecast.inputs.tables.delimited import read_delimited, surplus_cells
from forecast.inputs.tables.grid import Grid
from forecast.inputs.tables.header import Header, find_header, numbers_the_columns
from forecast.inputs.tables.numbers import matches
from forecast.inputs.tables.parquet import is_parquet, read_parquet
from forecast.inputs.tables.table import Table

Recognise = Callable[[str], bool]
Suits = Callable[[Table], bool]

_TOTAL = (
    r"(?i)^((grand |sub-?)?total(s|es)?|totais|sum|suma|soma|count|average|mean|maximum|minimum|avg|max|min"
    r"|median|std\.? ?dev|standard deviation|promedio|m[eé]dia|m[aá]xim[oa]|m[ií]nim[oa]"
    r"|итого|всего|среднее|максимум|минимум|合计|总计|小计|平均值?|最[大小]值?)\.?\s*(:.*|\s(of|de|rows|features|anomalies|по)(\s.*)?)?$"
)
_FOOT_ROWS = 30


def read_table(
    path: Path,
    sheet: str | None = None,
    *,
    recognise: Recognise | None = None,
    suits: Suits | None = None,
    encoding: str | None = None,
) -> Table:
    """`recognise` knows a header when it sees one; `suits` tells the wanted sheet from the others."""
    recognise = recognise or _nothing
    with workbook.opened_once():
        grids = list(read_grids(path, sheet, recognise, encoding))
        tables = {grid: table for grid in grids if (table := table_of(grid, recognise)) is not None}
        if not tables:
            raise no_table(path, sheet, grids)
        table = _chosen(tables, recognise, suits)
        if suits and table.sheet:
            table.cover_pages = _cover_pages(table, grids, recognise, suits)
    return table


def _chosen(tables: dict[Grid, Table], recognise: Recognise, suits: Suits | None) -> Table:
    """A hidden sheet is often an older copy, so it is read only where no visible one will do."""
    if len(tables) == 1:
        return next(iter(tables.values()))
    known = {grid: sum(map(recognise, table.headers)) for grid, table in tables.items()}
    likely = [grid for grid, table in tables.items() if suits and suits(table)]
    likely = likely or [grid for grid, count in known.items() if 2 * count >= max(known.values())]
    likely = [grid for grid in likely if not grid.hidden] or likely
    names = {grid: f'"{grid.sheet}"' + " (hidden)" * grid.hidden for grid in tables}
    if len(likely) > 1:
        problem = f"several sheets could be meant: {', '.join(names[grid] for grid in likely)}"
        remedy = f'Name the one to read, like sheet = "{likely[-1].sheet}".'
        raise InputError(problem, remedy, file=likely[0].path)
    (grid,) = likely
    others = ", ".join(name for other, name in names.items() if other is not grid)
    tables[grid].note(f"Of the sheets of {grid.path.name}, only {names[grid]} is read, and not {others}.")
    return tables[grid]


def _cover_pages(
    table: Table, read: list[Grid], recognise: Recognise, suits: Suits
) -> tuple[list[list[str]], ...]:
    grids, pages = {grid.sheet: grid for grid in read}, []
    for name in workbook.short_sheets(table.path):
        with contextlib.suppress(InputError):  # nothing rests on a cover
            grid = grids.get(name) or workbook.read_sheet(table.path, name)
            if name != table.sheet and (other := table_of(grid, recognise)) is not None and not suits(other):
                pages.append(grid.head())
    return tuple(pages)


def table_of(grid: Grid, recognise: Recognise) -> Table | None:
    header = find_header(grid.head(), recognise)
    return None if header is None else _table(grid, header)


def no_table(path: Path, sheet: str | None, grids: list[Grid]) -> InputError:
    problem = "has no header row" if any(any(row) for grid in grids for row in grid.head()) else "is empty"
    return InputError(
        problem, "It needs a row that names the columns, with the data below.", file=path, sheet=sheet
    )


def _nothing(header: str) -> bool:
    return False


def read_grids(path: Path, sheet: str | None, recognise: Recognise, encoding: str | None) -> Iterator[Grid]:
    if is_parquet(path):
        return iter([read_parquet(path)])
    if not workbook.is_workbook(path):
        return iter([read_delimited(path, recognise, encoding)])
    with workbook.opened_once():
        names = workbook.sheet_names(path)
        wanted = [one for one in names if sheet is None or one.strip().casefold() == sheet.strip().casefold()]
        if sheet is not None and not wanted:
            raise InputError(
                f'there is no sheet "{sheet}"', f"The sheets are: {', '.join(names)}.", file=path
            )
        return iter([workbook.read_sheet(path, name) for name in wanted])


def _table(grid: Grid, header: Header) -> Table:
    body = [cells[header.end :] for cells in grid.columns]
    filled = [pc.not_equal(cells, "").to_numpy(zero_copy_only=False) for cells in body]
    counts = np.asarray(np.sum(filled, axis=0, dtype=np.int16))
    named = {name: place for place, name in enumerate(header.names) if name}
    labels = _not_data(body, filled, counts, grid, header)
    kept = counts > 0
    kept[list(labels)] = False
    width = max(grid.short_rows.get(row + 1, len(body)) for row in range(header.first, header.end))
    for surplus in filled[width:]:
        if (surplus & kept).any():
            raise surplus_cells(grid.path, header.end + 1 + int((surplus & kept).argmax()))
    table = Table(
        grid.path,
        grid.sheet,
        cells={
            name: body[place] if kept.all() else body[place].filter(kept) for name, place in named.items()
        },
        rows=header.end + 1 + np.flatnonzero(kept),
        stored={name: grid.stored[place][header.end :][kept] for name, place in named.items() if grid.stored},
        skipped={header.end + 1 + position: label for position, label in sorted(labels.items())},
        separator=grid.separator,
        notes=grid.notes,
        title_rows=grid.head()[: header.first],
    )
    _fill_merged(table, grid, header)
    _note_oddities(table, [row for row, count in grid.short_rows.items() if count < width])
    return table


def _fill_merged(table: Table, grid: Grid, header: Header) -> None:
    """A cell merged down over several rows holds for each of them."""
    sources: dict[str, Ints] = {}
    for row, column, last_row in grid.merged:
        first, end = np.searchsorted(table.rows, (row + 1, last_row + 2))
        name = header.names[column] if column < len(header.names) else ""
        if name and end - first > 1 and table.rows[first] == row + 1:
            if name not in sources:
                sources[name] = np.arange(len(table))
            sources[name][first:end] = first
    for name, source in sources.items():
        table.cells[name], table.stored[name] = table.cells[name].take(source), table.stored[name][source]


def _note_oddities(table: Table, short_rows: list[int]) -> None:
    if short_rows and (short := np.intersect1d(short_rows, table.rows).tolist()):
        text = f"Rows with fewer cells than the header: {len(short):,}, first row {short[0]}."
        remedy = "Check that no value has slipped into the wrong column."
        table.warn("short_rows", f"{text} The missing cells are taken to be the last ones.", remedy)
    if table.skipped:
        shown = ", ".join(f'{row} ("{label[:30]}")' for row, label in list(table.skipped.items())[:5])
        table.note(f"Totals, remarks and further header rows are not read as data: {shown}.")


def _not_data(
    body: list[pa.Array], filled: list[Bools], counts: np.ndarray, grid: Grid, header: Header
) -> dict[int, str]:
    """Totals, repeated headers and remarks below the table: the first text of each, by position."""
    total, leads = np.zeros(len(counts), dtype=bool), np.ones(len(counts), dtype=bool)
    for cells, has_text in zip(body[:3], filled, strict=False):
        if (leads & has_text).any():
            total |= leads & matches(cells, _TOTAL)
        leads &= ~has_text
    # Above the foot, a full row is data whatever its first word.
    found = total & (counts < sum(map(bool, header.names)))
    found[:1] |= len(counts) > 0 and numbers_the_columns([cells[0].as_py() for cells in body], header.names)
    for row in range(header.first, header.end):
        found |= _repeats(body, [cells[row].as_py() for cells in grid.columns])

    def first_text(position: int) -> str:
        return next(text for cells in body if (text := cells[position].as_py()))

    for position in np.flatnonzero(counts)[::-1][:_FOOT_ROWS].tolist():
        text = first_text(position)
        is_remark = counts[position] == 1 or (counts[position] == 2 and text.endswith(":"))
        if not (found[position] or total[position] or (is_remark and len(body) > 2 and _is_prose(text))):
            break
        found[position] = True
    return {position: first_text(position) for position in np.flatnonzero(found).tolist()}


def _is_prose(text: str) -> bool:
    """Not an id or a number, which would be a record cut short."""
    return not any(map(str.isdigit, text)) or (" " in text and sum(map(str.isalpha, text)) > 3)


def _repeats(body: list[pa.Array], texts: list[str]) -> Bools:
    same = np.ones(len(body[0]), dtype=bool)
    for cells, text in zip(body, texts, strict=True):
        if same.any():
            same &= pc.equal(cells, text).to_numpy(zero_copy_only=False)
    return same

"""Block maxima from a column of a table: pit depths or remaining wall, some known only by a limit."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow.compute as pc

from forecast.arrays import Bools, Floats
from forecast.inputs.maxima.model import PERCENT, Maxima, Reading, depth_unit
from forecast.inputs.tables import Table, numbers, read_table, split_header
from forecast.inputs.tables.names import plain_words
from forecast.notes import Effect, Note
from forecast.units import Unit

# Pipe is rolled over its nominal wall, but not by more than this.
_MOST_OVER_NOMINAL = 1.25
_LESS = r"(?i)^(<\s*=?|≤|less than|below|under)\s*"
_MORE = r"(?i)^(>\s*=?|≥|more than|greater than|above|over)\s*"
_REMAINING = re.compile(
    r"\b(remain\w*|reman\w*|rem|remwt|rwt|residu\w+|ligament|rest(wan\w+|ant\w*)?|остат\w+)\b"
)
_WALL = re.compile(r"\b(\w*thickness|thk|wall|(min)?wt|t ?min|min t|wand\w*|espes\w+|epaisseur|толщин\w+)\b")
_LOSS = re.compile(r"depth|deep|loss|lost|\bpits?\b|penetration|reduction|tiefe|prof[ou]nd|perdida|глубин")


def read_column(
    path: Path,
    column: str,
    *,
    sheet: str | None = None,
    unit: Unit | None = None,
    wall_mm: float | None = None,
    reading: Reading | None = None,
) -> Maxima:
    """The column as depths, in `unit` or else the header's. Unless `reading` says, so does the header."""
    table = read_table(path, sheet, recognise=lambda header: _is_called(header, column))
    header = table.find(column) or _only_header_called(table.headers, column) or table.require(column)
    unit, reading = _unit(table, header, unit), reading or reading_of(header)
    values, less, more = _numbers_and_limits(table, header)
    censored, open_ended = (less, more) if reading == "depth" else (more, less)
    remedy = "Measure it: the deepest pits decide the answer."
    table.refuse(open_ended, header, "{} does not say how deep that pit is", remedy)
    if reading == "remaining-wall":
        values = _wall_less(values, table, header, unit, wall_mm)
        values, censored = np.maximum(values, 0), censored | (values <= 0)
    given = ~np.isnan(values)
    notes = (*table.notes, *_notes(table, header, reading, given, censored))
    return Maxima(path, table.sheet, header, values[given], censored[given], unit, notes, reading=reading)


def reading_of(header: str) -> Reading:
    """
    >>> [reading_of(name) for name in ("Min. wall (mm)", "Wall loss (mm)", "Remaining wall at pit", "Max")]
    ['remaining-wall', 'depth', 'remaining-wall', 'depth']
    """
    words = plain_words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    share_of_wall = re.search(r"(?i)%\W*(of\W*)?(nom\w*\W*)?(wall|n?wt|thickness)", header)
    is_wall = _WALL.search(words) and not _LOSS.search(words) and not share_of_wall
    return "remaining-wall" if _REMAINING.search(words) or is_wall else "depth"


def _is_called(header: str, column: str) -> bool:
    return header.casefold() == column.casefold() or split_header(header)[0] == split_header(column)[0]


def _only_header_called(headers: Sequence[str], column: str) -> str | None:
    """Lets "depth" find "Depth (mm)", but never "depth_in"."""
    found = [header for header in headers if _is_called(header, column)]
    return found[0] if len(found) == 1 and not split_header(column)[1] else None


def _unit(table: Table, header: str, stated: Unit | None) -> Unit | None:
    written = split_header(header)[1]
    own = depth_unit(written) if written else None
    if stated and own and stated != own:
        problem = f"is in {own.symbol}, but --unit says {stated.symbol}"
        raise table.error(None, header, problem, "Leave out --unit, or mend the header.")
    return stated or own


def _numbers_and_limits(table: Table, header: str) -> tuple[Floats, Bools, Bools]:
    """The numbers, and which of them are marked "less than" and "more than"."""
    cells = table.cells[header]
    texts = numbers.tidy(cells)
    less, more = numbers.matches(texts, _LESS), numbers.matches(texts, _MORE)
    bare = pc.replace_substring_regex(pc.replace_substring_regex(texts, _LESS, ""), _MORE, "")
    unmarked = replace(table, cells=table.cells | {header: pc.if_else(less | more, bare, cells)})
    values = unmarked.numbers(header)
    table.notes = unmarked.notes
    table.refuse((less | more) & np.isnan(values), header, "{} gives no limit", 'Write it like "<1.5".')
    return values, less, more


def _wall_less(
    readings: Floats, table: Table, header: str, unit: Unit | None, wall_mm: float | None
) -> Floats:
    problem, otherwise = "reads as remaining wall", 'If it holds depths, set --reading to "depth".'
    if unit is None:
        raise table.error(
            None, header, f"{problem}, and has no unit", f"Add --unit with mm, in or %. {otherwise}"
        )
    if unit == PERCENT:
        wall = 100.0
    elif wall_mm:
        wall = wall_mm / unit.scale
    else:
        remedy = f'Add --wall "9.5 mm". {otherwise}'
        raise table.error(None, header, f"{problem}, so the depths need the nominal wall", remedy)
    impossible = (readings < 0) | (readings > _MOST_OVER_NOMINAL * wall)
    remedy = "Check the reading, the unit and --wall."
    table.refuse(
        impossible, header, f"{{}} cannot be what remains of a wall of {wall:g} {unit.symbol}", remedy
    )
    return np.round(wall - readings, 9)


def _notes(table: Table, header: str, reading: Reading, given: Bools, censored: Bools) -> list[Note]:
    notes = []
    if reading == "remaining-wall":
        text = f'"{header}" is read as remaining wall: each depth is the nominal wall less the reading.'
        remedy = "If it holds depths, say so in its header."
        notes.append(Note(text, True, remedy, Effect.LITTLE, "read_as_remaining_wall"))
    if censored.any():
        notes.append(
            Note(
                f"{censored.sum():,} of the {given.sum():,} depths are known only to be less than a limit. "
                "They are fitted as such (left-censored), and count as inspected."
            )
        )
    if not given.all():
        first = table.rows[~given][0]
        text = f'Rows with no "{header}" are left out: {np.sum(~given):,}, from row {first}.'
        remedy = 'Write a limit, such as "<0.5", where no pit was found. Count no unread block as inspected.'
        notes.append(Note(text, True, remedy, name="blocks_not_read"))
    return notes

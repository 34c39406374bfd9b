"""Named columns, read as text, numbers or dates, with errors that say where."""

import difflib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from forecast.arrays import Bools, Floats, Ints
from forecast.errors import InputError
from forecast.inputs.tables import numbers
from forecast.inputs.tables.dates import ORDERS, date_readings
from forecast.inputs.tables.grid import NO_STORED_VALUE
from forecast.inputs.tables.names import split_header, squash
from forecast.notes import Effect, Note


@dataclass(eq=False)
class Table:
    """`rows` are numbered as a spreadsheet does; a `position` counts the table's own rows from 0."""

    path: Path
    sheet: str | None
    cells: dict[str, pa.Array]
    rows: Ints
    stored: dict[str, Floats] = field(default_factory=dict)  # a workbook's own numbers
    skipped: dict[int, str] = field(default_factory=dict)  # totals and the like, by row
    separator: str | None = None
    decimal: str | None = None  # the decimal mark, where the user states it
    notes: tuple[Note, ...] = ()  # reading a column can add to them
    title_rows: list[list[str]] = field(default_factory=list)  # the cells above the header
    cover_pages: tuple[list[list[str]], ...] = ()  # the cells of the workbook's short sheets
    _gathered: list[tuple[InputError, Bools]] | None = None

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def headers(self) -> tuple[str, ...]:
        return tuple(self.cells)

    def note(self, text: str, warning: bool = False) -> None:
        if (note := Note(text, warning)) not in self.notes:
            self.notes += (note,)

    def warn(self, name: str, text: str, remedy: str, effect: Effect = Effect.LATER_DATES) -> None:
        if (note := Note(text, True, remedy, effect, name)) not in self.notes:
            self.notes += (note,)

    def keep(self, wanted: Bools) -> None:
        self.cells = {header: cells.filter(wanted) for header, cells in self.cells.items()}
        self.stored = {header: values[wanted] for header, values in self.stored.items()}
        self.rows = self.rows[wanted]

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Within this, `refuse` lets the reading go on, and one error at the end gives every problem."""
        outer, self._gathered, last = self._gathered, [], []
        try:
            yield
        except InputError as error:
            last = [error]
        finally:
            errors, self._gathered = [error for error, _ in self._gathered], outer
        if errors or last:
            raise InputError.together([*errors, *last])

    @property
    def refused(self) -> Bools:
        """The rows with a problem so far, in which later ones may only follow from it."""
        return np.any([np.zeros(len(self), dtype=bool), *(rows for _, rows in self._gathered or ())], axis=0)

    def error(self, position: int | None, header: str | None, problem: str, remedy: str = "") -> InputError:
        row = None if position is None else int(self.rows[position])
        return InputError(problem, remedy, file=self.path, sheet=self.sheet, row=row, column=header)

    def refuse(self, wrong: Bools, header: str, problem: str, remedy: str) -> None:
        """An error for the first wrong row, if any. `{}` in the problem stands for its cell."""
        for error, rows in self._gathered or ():
            wrong = wrong & ~rows if error.column == header else wrong
        if not wrong.any():
            return
        position, others = int(wrong.argmax()), int(wrong.sum()) - 1
        problem = problem.replace("{}", f'"{self.cells[header][position].as_py()[:60]}"')
        error = self.error(position, header, problem + f" (and {others:,} more)" * bool(others), remedy)
        if self._gathered is None:
            raise error
        self._gathered.append((error, wrong))

    def refuse_faults(self, header: str, needed: Bools, *, look_ups: bool = False) -> None:
        """A spreadsheet's error cells. #N/A means "no value", unless `look_ups` must find one."""
        cells = self.cells[header]
        if not numbers.contains(cells, "#") and not numbers.contains(cells, "Err:"):
            return
        uncalculated = pc.equal(cells, NO_STORED_VALUE).to_numpy(zero_copy_only=False)
        remedy = "Open the workbook in a spreadsheet program and save it again."
        self.refuse(needed & uncalculated, header, "the formula has no stored value", remedy)
        wrong = numbers.matches(cells, numbers.ERROR) | (
            look_ups & numbers.matches(cells, numbers.NOT_AVAILABLE)
        )
        self.refuse(needed & wrong, header, "the cell holds the error {}", "Mend its formula, or empty it.")

    def find(self, *names: str) -> str | None:
        """The header with the first of these names, whatever its case, spacing and punctuation."""
        for name in names:
            alike = [header for header in self.cells if squash(header) == squash(name)]
            if name in alike and f"{name}*" not in alike:
                return name
            alike = [header for header in alike if ("%" in header) == ("%" in name)] or alike
            if any(not self.cells[header].equals(self.cells[alike[0]]) for header in alike[1:]):
                raise self.error(None, alike[0], "two columns have this name", "Rename or remove one.")
            if alike:
                return alike[0]
        return None

    def require(self, *names: str) -> str:
        if header := self.find(*names):
            return header
        nearest = difflib.get_close_matches(names[0], self.headers, n=1)
        remedy = f'Did you mean "{nearest[0]}"?' if nearest else self.list_headers()
        raise self.error(None, None, f'there is no column "{names[0]}"', remedy)

    def list_headers(self) -> str:
        return f"The columns are: {', '.join(header[:40] for header in self.headers[:60])}."

    def text(self, header: str) -> NDArray[np.object_]:
        return self.cells[header].to_numpy(zero_copy_only=False)

    def distinct(self, header: str) -> tuple[Ints, list[str]]:
        """Each row's place among the column's distinct texts, and those texts."""
        encoded = pc.dictionary_encode(self.cells[header])
        return encoded.indices.to_numpy().astype(np.int64), encoded.dictionary.to_pylist()

    def numbers(self, header: str, needed: Bools | None = None) -> Floats:
        """NaN where empty. `10%` reads as 10, and `<1.0` as 1.0 with a note.

        Any other text is an error in the `needed` rows (all, unless given), and NaN elsewhere.
        """
        cells, stored = self.cells[header], self.stored.get(header)
        if stored is not None:
            cells = pc.if_else(np.isnan(stored), cells, "")
        values = numbers.plain_numbers(self._with_points(cells))
        if values is None or self._points_may_group(cells):
            values = self._written_numbers(
                header, cells, np.ones(len(self), bool) if needed is None else needed
            )
        return values if stored is None else np.where(np.isnan(stored), values, stored)

    def dates(self, header: str) -> NDArray[np.datetime64]:
        """NaT where empty. The whole column settles whether the day or the month comes first."""
        codes, texts = self.distinct(header)
        readings = [date_readings(text) for text in texts]
        empty = numbers.matches(self.cells[header], numbers.EMPTY)
        self.refuse_faults(header, ~empty)
        remedy = "Write dates like 2022-02-23."
        unread = np.array([not reading for reading in readings], dtype=bool)[codes]
        self.refuse(unread & ~empty, header, "{} is not a date", remedy)
        orders = [order for order in ORDERS if all(order in reading for reading in readings if reading)]
        if len(orders) != 1:
            doubtful = [len(set(reading.values())) > 1 or len(reading) == 1 for reading in readings]
            self.refuse(
                np.array(doubtful, bool)[codes], header, "{} could have the day or the month first", remedy
            )
        return np.array([reading.get(orders[0]) for reading in readings], dtype="datetime64[D]")[codes]

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """What the typed cells of the whole table show."""
        step = max(len(self) // numbers.SAMPLE_ROWS, 1)
        typed = (
            cells.filter(np.isnan(self.stored[header])) if self.stored else cells
            for header, cells in self.cells.items()
        )
        return numbers.decimal_marks(numbers.tidy(cells[::step]) for cells in typed)

    def _with_points(self, cells: pa.Array) -> pa.Array:
        """Swaps the mark where the column plainly has decimal commas and nothing else."""
        sample = cells[: numbers.SAMPLE_ROWS]
        if self.decimal == "." or not numbers.contains(sample, ",") or numbers.contains(cells, "."):
            return cells
        return pc.replace_substring(cells, ",", ".") if numbers.decimal_marks([sample]) == {","} else cells

    def _points_may_group(self, cells: pa.Array) -> bool:
        if self.decimal:
            return self.decimal == "," and numbers.contains(cells, ".")
        if self.separator == "," and "," not in self._decimal_marks:
            return False
        unsettled = not numbers.decimal_marks([cells[: numbers.SAMPLE_ROWS]])
        return unsettled and numbers.contains(cells, ".") and bool(numbers.reads_two_ways(cells).any())

    def _written_numbers(self, header: str, cells: pa.Array, needed: Bools) -> Floats:
        encoded = pc.dictionary_encode(cells)
        codes, texts = encoded.indices.to_numpy(), numbers.tidy(encoded.dictionary)
        unit = re.escape(split_header(header)[1] or "%").replace("\\ ", " ")
        bare = pc.replace_substring_regex(texts, rf"^(<=?|≤)\s*|\s*(%|{unit})$", "")
        values = numbers.to_numbers(bare, self._decimal_mark(header, bare, codes, needed))[codes]
        wrong = needed & np.isnan(values) & ~numbers.matches(texts, numbers.EMPTY)[codes]
        if wrong.any():
            self.refuse_faults(header, wrong)
        remedy = "Write a plain number, with the same decimal mark all down the column, or leave it empty."
        self.refuse(wrong, header, "{} is not a number", remedy)
        if count := int((numbers.matches(texts, "^[<≤]")[codes] & needed).sum()):
            self.note(
                f'In "{header}", a value given as "less than" is read as that limit ({count:,} of the rows).'
            )
        return values

    def _decimal_mark(self, header: str, texts: pa.Array, codes: Ints, needed: Bools) -> str:
        if self.decimal:
            return self.decimal
        if marks := numbers.decimal_marks([texts]):
            return max(
                sorted(marks, reverse=True), key=lambda mark: numbers.written_with(texts, mark)[codes].sum()
            )
        if len(self._decimal_marks) == 1:
            return next(iter(self._decimal_marks))
        doubtful = numbers.reads_two_ways(
            texts, ".," if self._decimal_marks or self.separator == ";" else ","
        )
        remedy = (
            'Remove any thousands marks and add a decimal place; for a listing, set decimal = "." or ",".'
        )
        self.refuse(
            doubtful[codes] & needed, header, "the mark in {} could be for thousands or decimals", remedy
        )
        return "."

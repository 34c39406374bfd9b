"""The two ways in which the work can fail."""

from collections.abc import Sequence
from pathlib import Path


def printable(text: str) -> str:
    """Without control codes, which a file's cells could otherwise send to a terminal. Lines stay apart."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)


class ForecastError(Exception):
    """A failure whose message is written for the user."""

    def __str__(self) -> str:
        return printable(super().__str__())


class AnalysisError(ForecastError):
    """A solver or sampler gave up, so there is no answer."""


class InputError(ForecastError, ValueError):
    """Bad input: what is wrong, where, and what to do about it."""

    def __init__(
        self,
        problem: str,
        remedy: str = "",
        *,
        file: Path | str | None = None,
        sheet: str | None = None,
        row: int | None = None,
        column: str | None = None,
        key: str | None = None,
    ) -> None:
        super().__init__(problem, remedy)
        self.problem, self.remedy = problem, remedy
        self.file, self.sheet, self.row, self.column, self.key = file, sheet, row, column, key

    @staticmethod
    def together(errors: Sequence["InputError"], remedy: str = "") -> "InputError":
        """One error for all the problems of a file. A `remedy` stands in for their own."""
        first = errors[0]
        if len(errors) == 1:
            first.remedy = remedy or first.remedy
            return first
        lines = "".join(
            f"\n- {InputError(one.problem, '' if remedy else one.remedy, row=one.row, column=one.column)}"
            for one in errors
        )
        problem = f"has {len(errors)} problems:{lines}"
        return InputError(problem, remedy and f"\n{remedy}", file=first.file, sheet=first.sheet)

    def __str__(self) -> str:
        places = [
            self.file and str(self.file),
            self.sheet and f'sheet "{self.sheet}"',
            self.row and f"{'line' if self.key else 'row'} {self.row}",
            self.column and f'column "{" ".join(self.column.split())}"',
            self.key,
        ]
        where = ", ".join(place for place in places if place)
        message = f"{self.problem.rstrip('.')}. {self.remedy}".strip().replace(" \n", "\n")
        return printable(f"{where}: {message}" if where else message)

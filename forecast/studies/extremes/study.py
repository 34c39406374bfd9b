"""The chain of `forecast extremes`: maxima, fits, return levels, the whole line."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from forecast.errors import InputError
from forecast.extremes.extrapolation import Answer, answer
from forecast.extremes.families import Families, fit_families
from forecast.extremes.gev import Gev
from forecast.files.digest import file_sha256
from forecast.inputs.extremes_options import Options, read_question
from forecast.inputs.maxima import Maxima, read_column, read_joint_maxima
from forecast.notes import Note
from forecast.studies.extremes.notes import fit_notes, line_notes
from forecast.studies.extremes.whole_line import Extrapolation, extrapolate

RETURN_PERIODS = (2, 5, 10, 20, 50, 100, 200, 500, 1000, 10_000)


@dataclass(frozen=True, eq=False)
class Extremes:
    maxima: Maxima
    options: Options
    families: Families
    return_levels: Mapping[int, Answer]
    whole_line: Extrapolation | None
    notes: tuple[Note, ...]
    resamples: int
    seed: int
    sha256: str


def analyse_extremes(
    path: Path,
    column: str | None = None,
    *,
    sheet: str | None = None,
    options: Options | None = None,
    resamples: int = 999,
    seed: int = 0,
) -> Extremes:
    """Fits a column of maxima or, with no `column`, a listing's deepest defect per joint."""
    options = options or Options()
    maxima = _read(path, column, sheet, options)
    question = read_question(options, maxima)
    try:
        families = fit_families(maxima.values, resamples=resamples, seed=seed, censored=maxima.censored)
    except InputError as error:
        raise InputError(
            error.problem, error.remedy, file=path, sheet=maxima.sheet, column=maxima.column
        ) from None
    levels = {period: answer(families, partial(Gev.return_level, period=period)) for period in RETURN_PERIODS}
    notes = [*fit_notes(maxima, families, resamples), *maxima.notes]
    whole_line = None
    if question:
        whole_line = extrapolate(maxima, families, question)
        notes += [*line_notes(whole_line), *question.notes]
    notes.sort(key=lambda note: note.effect)
    sha256 = file_sha256(path)
    return Extremes(maxima, options, families, levels, whole_line, tuple(notes), resamples, seed, sha256)


def _read(path: Path, column: str | None, sheet: str | None, options: Options) -> Maxima:
    if column is not None:
        return read_column(
            path,
            column,
            sheet=sheet,
            unit=options.column_unit,
            wall_mm=options.wall_mm,
            reading=options.reading,
        )
    if options.unit or options.reading:
        remedy = "Add --column, or leave it out: a listing's headers say what they hold."
        raise InputError("is for a column of maxima", remedy, key="--unit" if options.unit else "--reading")
    try:
        return read_joint_maxima(path, sheet=sheet, wall_mm=options.wall_mm)
    except InputError as error:
        if error.file and not error.row and path.is_file():
            error.remedy += " If this is a table of maxima, not a listing, name its column with --column."
        raise

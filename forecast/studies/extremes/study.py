"""The chain of `forecast extremes`: maxima, fits, return levels, the whole line."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from forecast.errors import InputError
from forecast.extremes.extrapolation import Answer, FirstFailure, WholeLine, answer
from forecast.extremes.families import Families, fit_families
from forecast.extremes.gev import Gev
from forecast.files.digest import file_sha256
from forecast.inputs.extremes_options import Options, Question, read_question
from forecast.inputs.maxima import Maxima, read_column, read_joint_maxima
from forecast.notes import Note
from forecast.studies.extremes.notes import fit_notes, line_notes

RETURN_PERIODS = (2, 5, 10, 20, 50, 100, 200, 500, 1000, 10_000)
PROBABILITIES = (0.01, 0.05, 0.5, 0.95, 0.99)
YEARS_AHEAD = (0, 1, 2, 5, 10, 20, 50)


@dataclass(frozen=True)
class FailureTimes:
    model: FirstFailure
    years_by_chance: Mapping[float, Answer]
    chance_by_years: Mapping[int, Answer]


@dataclass(frozen=True)
class Extrapolation:
    question: Question
    line: WholeLine
    expected_deepest: Answer
    deepest_by_probability: Mapping[float, Answer]
    chance_of_exceeding: Answer | None
    failure: FailureTimes | None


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
        families = fit_families(maxima.values, resamples=resamples, seed=seed)
    except InputError as error:
        raise InputError(
            error.problem, error.remedy, file=path, sheet=maxima.sheet, column=maxima.column
        ) from None
    ask = partial(answer, families, maxima.values.size)
    levels = {period: ask(partial(Gev.return_level, period=period)) for period in RETURN_PERIODS}
    notes = [*fit_notes(maxima, families, resamples), *maxima.notes]
    whole_line = None
    if question:
        whole_line = _extrapolate(maxima, families, question)
        notes += [*line_notes(question, whole_line.line, whole_line.expected_deepest), *question.notes]
    sha256 = file_sha256(path)
    return Extremes(maxima, options, families, levels, whole_line, tuple(notes), resamples, seed, sha256)


def _read(path: Path, column: str | None, sheet: str | None, options: Options) -> Maxima:
    if column is not None:
        return read_column(path, column, sheet=sheet, unit=options.column_unit)
    if options.unit is not None:
        remedy = "Add --column, or leave it out: a listing's headers give its units."
        raise InputError("is the unit of a column of maxima", remedy, key="--unit")
    try:
        return read_joint_maxima(path, sheet=sheet, wall_mm=options.wall_mm)
    except InputError as error:
        if error.file and not error.row and path.is_file():
            error.remedy += " If this is a table of maxima, not a listing, name its column with --column."
        raise


def _extrapolate(maxima: Maxima, families: Families, question: Question) -> Extrapolation:
    ask = partial(answer, families, maxima.values.size)
    line = WholeLine(maxima.values.size * question.total_over_inspected, float(maxima.values.max()))
    failure = None
    if question.wall and question.age_years:
        model = FirstFailure(line, question.wall, question.age_years, question.exponent)
        failure = FailureTimes(
            model,
            {
                chance: ask(partial(model.years, chance=chance), less_is_worse=True)
                for chance in PROBABILITIES
            },
            {years: ask(partial(model.chance_within, years=years)) for years in YEARS_AHEAD},
        )
    return Extrapolation(
        question,
        line,
        ask(line.expected_deepest),
        {probability: ask(partial(line.deepest, probability=probability)) for probability in PROBABILITIES},
        None if question.exceed is None else ask(partial(line.chance_of_reaching, depth=question.exceed)),
        failure,
    )

"""The answers for the whole line: its deepest pit, and the time to its first leak."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from forecast.extremes.extrapolation import Answer, FirstFailure, Found, WholeLine, answer
from forecast.extremes.families import Families
from forecast.inputs.extremes_options import Question
from forecast.inputs.maxima import Maxima

PROBABILITIES = (0.01, 0.05, 0.5, 0.95, 0.99)
YEARS_AHEAD = (0, 1, 2, 5, 10, 20, 50)


@dataclass(frozen=True)
class FailureTimes:
    """Given no leak so far. `chance_by_now` is what the fit alone would say of one."""

    model: FirstFailure
    chance_by_now: Answer
    years_by_chance: Mapping[float, Answer]
    chance_by_years: Mapping[int, Answer]


@dataclass(frozen=True)
class Extrapolation:
    question: Question
    blocks: float
    line: WholeLine
    expected_deepest: Answer
    deepest_by_probability: Mapping[float, Answer]
    chance_of_exceeding: Answer | None
    failure: FailureTimes | None


def extrapolate(maxima: Maxima, families: Families, question: Question) -> Extrapolation:
    ask, blocks = partial(answer, families), maxima.values.size * question.total_over_inspected
    line = WholeLine(blocks - maxima.values.size, Found.among(maxima.measured, question.sizing_std))
    failure = None
    if question.wall and question.age_years:
        model = FirstFailure(line, question.wall, question.age_years, question.exponent)
        failure = FailureTimes(
            model,
            ask(partial(line.chance_of_reaching, depth=question.wall)),
            {chance: ask(partial(model.years, chance=chance)) for chance in PROBABILITIES},
            {years: ask(partial(model.chance_within, years=years)) for years in YEARS_AHEAD},
        )
    return Extrapolation(
        question,
        blocks,
        line,
        ask(line.expected_deepest),
        {probability: ask(partial(line.deepest, probability=probability)) for probability in PROBABILITIES},
        None if question.exceed is None else ask(partial(line.chance_of_reaching, depth=question.exceed)),
        failure,
    )

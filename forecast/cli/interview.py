"""Gathers the answers for `forecast init`: from its options, and on a terminal by asking for the rest."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import typer

from forecast import units
from forecast.cli.terminal import say
from forecast.errors import InputError
from forecast.inputs import questions
from forecast.inputs.draft import LINE_KEYS, RUN_KEYS, inspections, line_facts
from forecast.inputs.questions import Answers, Question
from forecast.inputs.survey import SheetSurvey
from forecast.project.sections.tolerance import sizing_of
from forecast.strength.steel import grade_strengths_mpa

Check = Callable[[str], str]


def _as_typed(parse: Callable[[str], object]) -> Check:
    def check(text: str) -> str:
        parse(text)
        return text.strip()

    return check


def _date(text: str) -> str:
    try:
        return dt.date.fromisoformat(text.strip()).isoformat()
    except ValueError:
        raise InputError(f'"{text}" is not a date', "Write it like 2022-02-23.") from None


_FACTS: dict[str, tuple[str, Check]] = {
    "diameter": ("Outside diameter, like 24 in", _as_typed(units.LENGTH.parse)),
    "wall": ("Wall thickness, like 9.5 mm", _as_typed(units.LENGTH.parse)),
    "grade": ("Steel grade, like X65", _as_typed(grade_strengths_mpa)),
    "pressure": ("Pressure (MAOP), like 7 MPa or 1025 psi", _as_typed(units.PRESSURE.parse)),
    "date": ("Date of the inspection, like 2022-02-23", _date),
    "tolerance": (
        "The tool's depth tolerance, like 10 % or 0.5 mm",
        _as_typed(lambda text: sizing_of(text, 0.8)),
    ),
}
# A listing may state these, but they are the likeliest way to a wrong date.
_TO_CONFIRM = ("pressure", "tolerance")


@dataclass(frozen=True)
class Interview:
    """`options` holds what was given for the line, and `run_options` what for one or all inspections."""

    options: Mapping[str, str | None]
    run_options: Mapping[str, Sequence[str]]
    asking: bool

    def answers(self, surveys: Sequence[SheetSurvey]) -> Answers:
        product, location = self._choose(questions.PRODUCT), self._choose(questions.LOCATION)
        proposed = questions.propose(product, location).rules if product or location else None
        rules = self._choose(questions.rules_question(product), proposed)
        wanted = self.options["class_location"] or questions.needs_class_location(rules or "")
        class_location = self._choose(questions.CLASS_LOCATION) if wanted else None
        wanted = self.options["seam"] or questions.needs_seam(rules or "")
        seam = self._choose(questions.SEAM) if wanted else None
        found = line_facts(surveys)
        line = {key: text for key in LINE_KEYS if (text := self._fact(key, self.options[key], found))}
        return Answers(product, location, rules, class_location, seam, line, self._runs(inspections(surveys)))

    def _runs(self, runs: Sequence[SheetSurvey]) -> tuple[dict[str, str], ...]:
        given = {key: self._for_each(key, runs) for key in RUN_KEYS}
        answers = []
        for place, run in enumerate(runs):
            if self.asking:
                say(f"\n{run.title}", "bold")
                for doubt in run.doubts.values():
                    say(doubt, "yellow")
            facts = {key: self._fact(key, given[key][place], run.facts) for key in RUN_KEYS}
            answers.append({key: text for key, text in facts.items() if text})
        return tuple(answers)

    def _for_each(self, key: str, runs: Sequence[SheetSurvey]) -> Sequence[str | None]:
        given = self.run_options[key]
        if not given:
            return [None] * len(runs)
        if len(given) == 1 and key == "tolerance":
            return [*given] * len(runs)
        if len(given) != len(runs):
            remedy = f"Give one for each, in this order: {'; '.join(run.title for run in runs)}."
            raise InputError(f"{len(given)} given for {len(runs)} inspections", remedy, key=f"--{key}")
        return given

    def _choose(self, question: Question, default: str | None = None) -> str | None:
        if (given := self.options[question.key]) is not None:
            return _option(question.key, given, question.checked)
        if not self.asking:
            return None
        say(f"\n{question.text} {question.hint}".rstrip(), "bold")
        if question.key == "rules":
            for answer, meaning in question.choices.items():
                say(f"  {answer:<16}{meaning}")
        return _prompt(", ".join(question.choices), question.checked, default)

    def _fact(self, key: str, given: str | None, found: Mapping[str, str]) -> str | None:
        text, check = _FACTS[key]
        if given is not None:
            return _option(key, given, check)
        if self.asking and (key in _TO_CONFIRM or key not in found):
            return _prompt(text, check, found.get(key))
        return None


def _option(key: str, given: str, check: Check) -> str:
    try:
        return check(given)
    except InputError as error:
        raise InputError(error.problem, error.remedy, key=f"--{key.replace('_', '-')}") from None


def _prompt(text: str, check: Check, default: str | None) -> str | None:
    """Asks until the answer is sound. With no default, an empty one leaves the question open."""
    while answer := typer.prompt(text, default=default or "", show_default=bool(default)).strip():
        try:
            return check(answer)
        except InputError as error:
            say(str(error), "red")
    return None

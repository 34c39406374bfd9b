"""A first project file from listings and the user's answers. The rest is left open, never invented."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from pathlib import Path

from forecast.inputs.questions import NO_RULES, Answers, needs_class_location
from forecast.inputs.survey import SheetSurvey

MARK = "TO SUPPLY"

# Each key's example and meaning.
LINE_KEYS = {
    "diameter": ('"24 in"', "outside diameter"),
    "wall": ('"9.5 mm"', "used where a listing gives none"),
    "grade": ('"X65"', "or smys and smts; a listing's own SMYS wins, row by row"),
    "pressure": ('"7 MPa"', "MAOP"),
}
RUN_KEYS = {
    "date": ("2022-02-23", "the day of the inspection"),
    "tolerance": (
        '"10 %"',
        'depth sizing, from the vendor\'s report; a length ("0.5 mm") for absolute sizing',
    ),
}
_OPENING = f"""\
# Drafted by `forecast init`. Check each value that came from the listings.
# Where a line says {MARK}, remove its leading # and write your own value.
"""
_GROWTH = """\
[growth]
# Left out, the best model that the data allow is used, and named in the result.
# model = "fixed"  # or "soil", "pit-to-pit", "bayesian"
# rate = "0.1 mm/yr"
# rate_std = "0.05 mm/yr"
"""
_METHODS = ("dnv-a", "dnv-b", "b31g", "modified-b31g")


def draft_project(surveys: Sequence[SheetSurvey], folder: Path, answers: Answers | None = None) -> str:
    """The text of a project file that is to be saved in `folder`."""
    answers, facts = answers or Answers(), line_facts(surveys)
    line = [
        "[line]",
        f"name = {_toml(facts.get('name', inspections(surveys)[-1].path.stem))}",
        *(["simulated = true  # as the listing says"] if "simulated" in facts else []),
        *(_key(key, answers.line, facts, *LINE_KEYS[key]) for key in LINE_KEYS),
        *([f"seam = {_toml(answers.seam)}"] if answers.seam else []),
        'safety_class = "normal"  # or "low", "high"',
        "# installed = 1968-06-01  # needed only by the soil model",
    ]
    runs = [_run(run, given, folder) for run, given in _with_answers(surveys, answers)]
    closing = [_GROWTH, *_assessment(answers), *_schedule(answers), *_segments(surveys, answers)]
    return "\n".join([_OPENING, *line, "", *runs, *closing])


def inspections(surveys: Sequence[SheetSurvey]) -> list[SheetSurvey]:
    """The oldest first, or as they were given where a date is not known."""
    runs = [survey for survey in surveys if survey.is_listing]
    return (
        sorted(runs, key=lambda run: run.facts["date"]) if all("date" in run.facts for run in runs) else runs
    )


def line_facts(surveys: Sequence[SheetSurvey]) -> dict[str, str]:
    """Where the listings differ, the latest counts."""
    return {
        key: text for run in inspections(surveys) for key, text in run.facts.items() if key not in RUN_KEYS
    }


def still_needed(surveys: Sequence[SheetSurvey], answers: Answers | None = None) -> list[str]:
    """What stands between the draft and a result."""
    answers = answers or Answers()
    needed = [f"[line] {key}" for key in LINE_KEYS if key not in {*line_facts(surveys), *answers.line}]
    for run, given in _with_answers(surveys, answers):
        needed += [f"[[run]] {key}, for {run.title}" for key in RUN_KEYS if key not in {*run.facts, *given}]
        needed += [f"a remedy for {run.title}: {run.problem}"] if run.problem else []
    return needed + ["[schedule] class_location"] * _lacks_class_location(answers)


def _with_answers(
    surveys: Sequence[SheetSurvey], answers: Answers
) -> list[tuple[SheetSurvey, Mapping[str, str]]]:
    return [(run, given or {}) for run, given in zip_longest(inspections(surveys), answers.runs) if run]


def _lacks_class_location(answers: Answers) -> bool:
    proposal = answers.proposal
    return bool(proposal and not answers.class_location and needs_class_location(proposal.rules))


def _assessment(answers: Answers) -> Iterator[str]:
    proposal = answers.proposal
    method = proposal.method if proposal else _METHODS[0]
    yield "[assessment]"
    if proposal:
        yield _comment(proposal.reason)
    yield f"method = {_toml(method)}  # or {', '.join(_toml(one) for one in _METHODS if one != method)}"
    if proposal and proposal.edition:
        yield f"edition = {_toml(proposal.edition)}  # of RP-F101"
    yield 'interaction = true  # the method\'s own rule; or "dnv", "3t", "6t", false'
    yield from ("reliability = false", 'horizon = "50 yr"', "")


def _schedule(answers: Answers) -> Iterator[str]:
    proposal = answers.proposal
    if not (proposal or answers.class_location):
        return
    yield "[schedule]"
    if proposal and proposal.rules != NO_RULES:
        doubt = "" if answers.rules else "  # proposed for a line in the United States: check that it applies"
        yield f"rules = [{_toml(proposal.rules)}]{doubt}"
    if answers.class_location:
        yield f"class_location = {answers.class_location}"
    elif _lacks_class_location(answers):
        yield f"# class_location =   # {MARK}, like 2: the highest along the line"
    yield from ('# interval = "5 yr"  # left out, the plan chooses it and says why', "")


def _segments(surveys: Sequence[SheetSurvey], answers: Answers) -> Iterator[str]:
    """A grade that the user gives is for the whole line."""
    graded = [run for run in inspections(surveys) if "grade" in run.facts]
    if "grade" in answers.line or not (graded and graded[-1].stretches):
        return
    yield _comment(f"Stretches of another grade than the line's, from {graded[-1].title}.")
    for one in graded[-1].stretches:
        yield f"[[segment]]\nfrom = {_toml(one.start)}\nto = {_toml(one.end)}\ngrade = {_toml(one.grade)}\n"


def _toml(text: str) -> str:
    """A JSON string is a TOML string too, but for the delete character."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", " ")


def _comment(text: str) -> str:
    return "# " + "".join(letter if letter.isprintable() else " " for letter in text)


def _key(key: str, given: Mapping[str, str], found: Mapping[str, str], example: str, meaning: str) -> str:
    text = given.get(key) or found.get(key)
    if not text:
        return f"# {key} =   # {MARK}, like {example}: {meaning}"
    origin = "" if key in given else "from the listing: "
    return f"{key} = {text if key == 'date' else _toml(text)}  # {origin}{meaning}"


def _file(path: Path, folder: Path) -> str:
    try:
        return _toml(Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix())
    except ValueError:  # on another drive
        return _toml(path.resolve().as_posix())


def _run(run: SheetSurvey, given: Mapping[str, str], folder: Path) -> str:
    lines = ["[[run]]", f"file = {_file(run.path, folder)}"]
    lines += [f"sheet = {_toml(run.sheet)}"] if run.sheet else []
    for header, values in run.options.where.items():
        lines.append(f"where.{_toml(header)} = [{', '.join(map(_toml, values))}]")
    lines += [_key(key, given, run.facts, *RUN_KEYS[key]) for key in RUN_KEYS]
    lines += map(_comment, run.doubts.values())
    lines.append("confidence = 0.8  # the share of readings within the tolerance")
    lines += [f"vocabulary = {_file(run.options.vocabulary, folder)}"] if run.options.vocabulary else []
    stated = run.options.model_dump(include={"encoding", "decimal", "incomplete_rows"}, exclude_defaults=True)
    lines += [f"{key} = {_toml(text)}" for key, text in stated.items()]
    for field, choice in run.options.columns.items():
        unit = f", unit = {_toml(choice.unit)}" if choice.unit else ""
        lines.append(f"columns.{field} = {{ name = {_toml(choice.name)}{unit} }}")
    lines += [_comment(f"{MARK}: {run.problem}")] if run.problem else []
    lines += [_comment(f"Read as {field}: {column}") for field, column in run.columns.items()]
    return "\n".join([*lines, ""])

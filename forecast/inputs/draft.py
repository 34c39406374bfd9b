"""A first project file from surveyed listings. What they do not say is left for the user, never invented."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from forecast.inputs.survey import SheetSurvey

MARK = "TO SUPPLY"

# Each key's example and meaning.
_LINE = {
    "diameter": ('"24 in"', "outside diameter"),
    "wall": ('"9.5 mm"', "used where a listing gives none"),
    "grade": ('"X65"', "or smys and smts; a listing's own SMYS wins, row by row"),
    "pressure": ('"7 MPa"', "MAOP"),
}
_RUN = {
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
_CLOSING = """\
[growth]
# Left out, the best model that the data allow is used, and named in the result.
# model = "fixed"  # or "soil", "pit-to-pit", "bayesian"
# rate = "0.1 mm/yr"
# rate_std = "0.05 mm/yr"

[assessment]
method = "dnv-a"  # or "dnv-b", "b31g", "modified-b31g"
interaction = true
reliability = false
horizon = "50 yr"
"""


def draft_project(surveys: Sequence[SheetSurvey], folder: Path) -> str:
    """The text of a project file that is to be saved in `folder`."""
    runs, facts = _runs(surveys), line_facts(surveys)
    line = [
        "[line]",
        f"name = {_toml(facts.get('name', runs[-1].path.stem))}",
        *(_key(key, facts, *_LINE[key]) for key in _LINE),
        'safety_class = "normal"  # or "low", "high"',
        "# installed = 1968-06-01  # needed only by the soil model",
    ]
    return "\n".join([_OPENING, *line, "", *(_run(run, folder) for run in runs), _CLOSING])


def line_facts(surveys: Sequence[SheetSurvey]) -> dict[str, str]:
    """Where the listings differ, the latest counts."""
    return {key: text for run in _runs(surveys) for key, text in run.facts.items() if key not in _RUN}


def still_needed(surveys: Sequence[SheetSurvey]) -> list[str]:
    """What stands between the draft and a result."""
    needed = [f"[line] {key}" for key in _LINE if key not in line_facts(surveys)]
    for run in _runs(surveys):
        needed += [f"[[run]] {key}, for {run.title}" for key in _RUN if key not in run.facts]
        needed += [f"a remedy for {run.title}: {run.problem}"] if run.problem else []
    return needed


def _runs(surveys: Sequence[SheetSurvey]) -> list[SheetSurvey]:
    runs = [survey for survey in surveys if survey.is_listing]
    return (
        sorted(runs, key=lambda run: run.facts["date"]) if all("date" in run.facts for run in runs) else runs
    )


def _toml(text: str) -> str:
    """A JSON string is a TOML string too, but for the delete character."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", " ")


def _comment(text: str) -> str:
    return "# " + "".join(letter if letter.isprintable() else " " for letter in text)


def _key(key: str, facts: Mapping[str, str], example: str, meaning: str) -> str:
    if key not in facts:
        return f"# {key} =   # {MARK}, like {example}: {meaning}"
    return f"{key} = {facts[key] if key == 'date' else _toml(facts[key])}  # from the listing: {meaning}"


def _file(path: Path, folder: Path) -> str:
    try:
        return _toml(Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix())
    except ValueError:  # on another drive
        return _toml(path.resolve().as_posix())


def _run(run: SheetSurvey, folder: Path) -> str:
    lines = ["[[run]]", f"file = {_file(run.path, folder)}"]
    lines += [f"sheet = {_toml(run.sheet)}"] if run.sheet else []
    lines += [_key(key, run.facts, *_RUN[key]) for key in _RUN]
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

"""Turns a parser's or validator's complaint into one message with its line and a remedy."""

import re
import tomllib
from collections.abc import Sequence
from pathlib import Path

from pydantic import ValidationError

from forecast.errors import InputError

_REPEATED = ("run", "segment", "profile", "repair", "scenario", "sweep")


def explain_syntax(error: tomllib.TOMLDecodeError, text: str, path: Path) -> InputError:
    place = re.search(r"line (\d+)", str(error))
    number = int(place[1]) if place else len(text.splitlines())
    line = "".join(text.splitlines()[number - 1 : number]).strip()
    if line.startswith("```"):
        remedy = "Remove this line: it belongs to the page that the text was copied from."
    elif "\\" in line:
        remedy = "Write paths with forward slashes (/)."
    elif re.match(r"(date|installed)\b", line):
        remedy = "Write a date like 2022-02-23."
    elif re.search("overwrite|twice", str(error)):
        remedy = "Give each key and section once."
    else:
        remedy = 'Put text and quantities in quotes, like diameter = "24 in".'
    return InputError("this is not valid TOML", remedy, file=path, row=number, key=f"`{line[:80]}`")


def explain_invalid(error: ValidationError, text: str, path: Path | None) -> InputError:
    first = error.errors()[0]
    place = list(first["loc"])
    cause = first.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        problem, remedy = cause.problem, cause.remedy
        place += [cause.key] if cause.key else []
    elif first["type"] == "missing":
        others = [_spell(one["loc"]) for one in error.errors()[1:] if one["type"] == "missing"]
        problem = f"is missing, as is {', '.join(others)}" if others else "is missing"
        remedy = f"Add {'them' if others else 'it'} to the project file."
    elif first["type"] == "tuple_type" and len(place) == 1:
        problem, remedy = "can be given several times", f"Write it with double brackets: [[{place[0]}]]."
    elif first["type"] == "model_type":
        problem, remedy = "must be one section", "Write it in single brackets, with its keys below."
    else:
        problem = (
            f"{first['input']!r} is not allowed" if isinstance(first["input"], str) else "this is not allowed"
        )
        remedy = first["msg"].replace("Input should", "It must") + "."
    return InputError(problem, remedy, file=path, row=_line_of(place, text), key=_spell(place) or None)


def _spell(place: Sequence[int | str]) -> str:
    words = [f"no. {part + 1}" if isinstance(part, int) else part for part in place]
    if words:
        words[0] = f"[[{words[0]}]]" if words[0] in _REPEATED else f"[{words[0]}]"
    return " ".join(words)


def _line_of(place: Sequence[int | str], text: str) -> int | None:
    """The line of the deepest part of `place` that the text spells out."""
    lines, found = text.splitlines(), None
    for depth, part in enumerate(place):
        if isinstance(part, int):
            continue
        following = place[depth + 1] if depth + 1 < len(place) else 0
        pattern = re.compile(rf"\s*\[*\s*{re.escape(part)}\s*[]=]", re.IGNORECASE)
        hits = [n for n, line in enumerate(lines, 1) if n >= (found or 1) and pattern.match(line)]
        if hits:
            found = hits[min(following, len(hits) - 1) if isinstance(following, int) else 0]
    return found

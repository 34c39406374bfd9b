"""Changes to a project file that keep its comments, its order and every key that they do not name."""

import datetime as dt
import hashlib
import re
from collections.abc import Mapping, MutableMapping
from typing import Any

import tomlkit
from pydantic import BaseModel, ConfigDict, Field
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Table

from forecast.errors import InputError
from forecast.plain import plain
from forecast.project.file import FORMAT_VERSION
from forecast.project.sections.base import choice
from forecast.service.problems import Conflict, Missing


class Keys(BaseModel):
    """Keys of the project file, as they are written there. Null removes a key; one left out stays."""

    model_config = ConfigDict(extra="allow", coerce_numbers_to_str=True)


class LineKeys(Keys):
    name: str | None = None
    diameter: str | None = Field(None, examples=["24 in"], description="Needed.")
    wall: str | None = Field(None, examples=["0.344 in"], description="For rows that give none.")
    grade: str | None = Field(None, examples=["X65"], description="Needed, or both smys and smts.")
    pressure: str | None = Field(None, examples=["1025 psi"], description="The MAOP. Needed.")
    safety_class: str | None = Field(None, description="low, normal, high or very-high.")
    installed: dt.date | None = None


class Column(BaseModel):
    name: str = Field(description="The header in the listing.")
    unit: str | None = None


class RunKeys(Keys):
    file: str
    sheet: str | None = None
    date: dt.date | None = Field(None, description="Needed.")
    tolerance: str | None = Field(None, examples=["10 %", "0.5 mm"], description="On depth. Needed.")
    confidence: float | str | None = Field(None, examples=[0.8])
    columns: dict[str, Column | str] | None = Field(None, description="By field, where recognition is wrong.")


class GrowthKeys(Keys):
    model: str | None = Field(None, description="fixed, soil, pit-to-pit or bayesian; by default the best.")
    rate: str | None = Field(None, examples=["0.1 mm/yr"])
    rate_std: str | None = None


class AssessmentKeys(Keys):
    method: str | None = Field(None, description="dnv-a, dnv-b, b31g or modified-b31g.")
    edition: str | None = Field(None, description="Of RP-F101: 2004 or 2015.")
    interaction: bool | str | list[str] | None = Field(None, union_mode="left_to_right")
    reliability: bool | None = None
    horizon: str | None = Field(None, examples=["50 yr"])


class ScheduleKeys(Keys):
    rules: list[str] | str | None = Field(None, examples=[["us-gas-hca"]])
    class_location: int | None = Field(None, description="1 to 4, for the US gas rules.")
    interval: str | None = Field(None, examples=["5 yr"], description="The interval to plan for.")
    dig_cost: int | float | None = None
    inspection_cost: int | float | None = None


class SoilKeys(Keys):
    potential: str | None = Field(None, examples=["-850 mV"])
    coating: str | None = Field(None, examples=["coal tar"])
    texture: str | None = Field(None, examples=["clay loam"])


class ReportKeys(Keys):
    every: str | None = Field(None, examples=["monthly", "10 days"], description="Regenerates the report.")


class Settings(BaseModel):
    """The project file as JSON. Its other sections are accepted under their own names."""

    model_config = ConfigDict(extra="allow")

    line: LineKeys | None = None
    run: list[RunKeys] | None = Field(None, description="Every inspection: one that is left out is removed.")
    growth: GrowthKeys | None = None
    assessment: AssessmentKeys | None = None
    schedule: ScheduleKeys | None = None
    soil: SoilKeys | None = None
    report: ReportKeys | None = None


def revision_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def at_revision(text: str, revision: str | None) -> str:
    if revision not in (None, revision_of(text)):
        raise Conflict("the project was changed by somebody else meanwhile", "Reload it, and edit again.")
    return text


def written_settings(text: str) -> dict[str, Any]:
    """The keys in their plain spelling, and the runs always as a list."""

    def respelt(value: Any) -> Any:
        if isinstance(value, dict):
            return {
                _usual(key): item if _usual(key) == "where" else respelt(item) for key, item in value.items()
            }
        return [respelt(item) for item in value] if isinstance(value, list) else value

    settings = respelt(_parse(text).unwrap())
    return settings | ({"run": [settings["run"]]} if isinstance(settings.get("run"), dict) else {})


def with_settings(text: str, settings: Settings) -> str:
    document = _parse(text or f"format_version = {FORMAT_VERSION}\n")
    changes = settings.model_dump(exclude_unset=True)
    runs = changes.pop("run") if changes.get("run") else None
    if changes.get("run") == []:
        changes["run"] = None  # a line that has not been inspected
    try:
        _merged(document, {"line": changes.pop("line")} if "line" in changes else {})
        if runs:
            _set_runs(_tables(document, "run"), runs)
        changed = tomlkit.dumps(_merged(document, changes))
    except (TOMLKitError, TypeError, ValueError) as error:
        raise InputError(f"a project file cannot hold this value ({error})") from None
    return changed if text else re.sub(r"\n+\[", "\n\n[", changed)  # one blank line before each section


def with_scenario(text: str, scenario: Mapping[str, Any]) -> str:
    document, name = _parse(text.rstrip() + "\n\n"), scenario["name"]
    known = _tables(document, "scenario")
    if any(_text(table, "name") == name for table in known):
        raise Conflict(f'there is a scenario "{name}" already', "Choose another name.", key="name")
    _append(known, scenario)
    return tomlkit.dumps(document)


def without_scenario(text: str, name: str) -> str:
    document = _parse(text)
    known = _tables(document, "scenario")
    names = [_text(table, "name") for table in known]
    if name not in names:
        raise Missing(f'there is no scenario "{name}"')
    return _without(document, "scenario", names.index(name))


def with_repair(text: str, repair: Mapping[str, Any]) -> str:
    document = _parse(text.rstrip() + "\n\n")
    _append(_tables(document, "repair"), repair)
    return tomlkit.dumps(document)


def without_repair(text: str, number: int) -> str:
    document = _parse(text)
    if not 1 <= number <= len(_tables(document, "repair")):
        raise Missing(f"there is no repair no. {number}")
    return _without(document, "repair", number - 1)


def _without(document: tomlkit.TOMLDocument, name: str, place: int) -> str:
    tables = _tables(document, name)
    del tables[place]
    if not tables:
        del document[_spelling(document, name)]
    return tomlkit.dumps(document)


def _parse(text: str) -> tomlkit.TOMLDocument:
    try:
        return tomlkit.parse(text.replace("\r\n", "\n").replace("\r", "\n"))
    except TOMLKitError as error:
        raise InputError(f"the project file is not valid TOML ({error})", "Mend its text first.") from None


def _usual(key: str) -> str:
    return choice(key).replace("-", "_")


def _spelling(table: Mapping[str, Any], key: str) -> str:
    return next((written for written in table if _usual(written) == _usual(key)), key)


def _text(table: Mapping[str, Any], key: str) -> str:
    return str(table.get(_spelling(table, key)))


def _tables(document: tomlkit.TOMLDocument, name: str) -> AoT:
    """The document's own `[[name]]` tables. Any other way of writing them is turned into that one."""
    key = _spelling(document, name)
    if not isinstance(found := document.get(key, []), AoT):
        document.pop(key, None)
        document.add(key, array := tomlkit.aot())
        for one in found if isinstance(found, list) else [found]:
            if isinstance(one, Table):
                array.append(one)
            elif isinstance(one, Mapping):
                _append(array, one)
    return document[key]


def _append(tables: AoT, keys: Mapping[str, Any]) -> None:
    tables.append(_merged(tomlkit.table(), keys).add(tomlkit.nl()))


def _set_runs(tables: AoT, runs: list[dict[str, Any]]) -> None:
    """A run that is there already, by its file, sheet and rows, is edited where it stands."""
    unmatched = {place: (_text(one, "file"), _text(one, "sheet")) for place, one in enumerate(tables)}
    for run in runs:
        wanted = _text(run, "file"), _text(run, "sheet")
        place = next(
            (
                place
                for place, source in unmatched.items()
                if source == wanted and _same_rows(tables[place], run)
            ),
            None,
        )
        if place is None:
            _append(tables, run)
        else:
            _merged(tables[place], run)
            del unmatched[place]
    for place in reversed(unmatched):
        del tables[place]


def _same_rows(table: Any, run: Mapping[str, Any]) -> bool:
    return "where" not in run or table.unwrap().get(_spelling(table, "where")) == run["where"]


def _merged(table: Any, changes: Mapping[str, Any]) -> Any:
    for name, value in changes.items():
        key = _spelling(table, name)
        if isinstance(value, Mapping):
            value = (
                (_inline(value) or None) if name in ("columns", "where") else _section(table.get(key), value)
            )
        if value is None:
            table.pop(key, None)
        elif key not in table or plain(table.unwrap()[key]) != plain(value):
            table[key] = value
    return table


def _section(present: Any, changes: Mapping[str, Any]) -> Any:
    """A section goes with its last key. One that was written empty stays, since that can mean something."""
    if not isinstance(present, MutableMapping):
        return _merged(tomlkit.table(), changes) or None
    was_empty = not present
    return present if _merged(present, changes) or was_empty else None


def _inline(values: Mapping[str, Any]) -> Any:
    table = tomlkit.inline_table()
    table.update({k: _inline(v) if isinstance(v, Mapping) else v for k, v in values.items() if v is not None})
    return table

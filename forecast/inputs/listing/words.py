"""The vocabulary: which words vendors use for headers, feature types, surfaces and units."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from forecast.errors import InputError
from forecast.inputs.listing.fields import FIELDS
from forecast.inputs.tables.names import is_unit, plain_words, split_header, squash
from forecast.inputs.text import read_text

Words = Mapping[str, Mapping[str, list[str]]]

_SHIPPED = Path(__file__).with_name("vocabulary")
_CHINESE = re.compile("[\u3400-\u9fff]")


class Phrases:
    """Finds known phrases in a text, the longest first."""

    def __init__(self, meanings: Mapping[str, str]) -> None:
        phrases = sorted(meanings, key=lambda phrase: (bool(_CHINESE.search(phrase)), -len(phrase)))
        self._meanings = [meanings[phrase] for phrase in phrases]
        self._phrases = phrases

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        spaced = "|".join(map(_group, (phrase for phrase in self._phrases if not _CHINESE.search(phrase))))
        unspaced = "".join(f"|{_group(phrase)}" for phrase in self._phrases if _CHINESE.search(phrase))
        return re.compile(rf"(?<![a-zа-я])(?:{spaced})(?![a-zа-я]){unspaced}")

    def find(self, text: str) -> list[tuple[str, bool]]:
        """Each meaning in order, and whether its phrase directly follows the one before."""
        words, found, end = plain_words(text), [], 0
        for match in self._pattern.finditer(words):
            found.append((self._meanings[(match.lastindex or 1) - 1], not words[end : match.start()].strip()))
            end = match.end()
        return found

    def only(self, text: str) -> str:
        """The one meaning that the text has, else ""."""
        meanings = {meaning for meaning, _ in self.find(text)}
        return meanings.pop() if len(meanings) == 1 else ""


def _group(phrase: str) -> str:
    words = r"\w* ".join(plain_words(part).replace(" ", " ?") for part in phrase.split("*")).strip()
    return f"({words})"


class Vocabulary:
    """Where two sources give one word different meanings, the later wins."""

    def __init__(self, sources: Iterable[Words]) -> None:
        self._sources = list(sources)
        self._headers = {
            squash(name): (field, section == "headers")
            for source in self._sources
            for section in ("general_headers", "headers")
            for field, names in source.get(section, {}).items()
            for name in names
        }
        self._labels = {squash(name): label for name, label in self._meanings("labels").items()}
        self._units = {_unit_key(name): symbol for name, symbol in self._meanings("units").items()}
        self.types, self.ends, self.surfaces, self.answers = (
            Phrases(self._meanings(section)) for section in ("types", "ends", "surfaces", "answers")
        )

    def _meanings(self, section: str) -> dict[str, str]:
        entries = (entry for source in self._sources for entry in source.get(section, {}).items())
        return {phrase: meaning for meaning, phrases in entries for phrase in phrases}

    def header(self, header: str) -> tuple[str, bool, str | None] | None:
        """The field that a header names, whether it does so specifically, and its unit."""
        header = header.rstrip("*")
        (name, unit), (stem, _, last) = split_header(header), plain_words(header).rpartition(" ")
        readings = [(name, unit), (header, None)]
        if not (unit and is_unit(unit)):
            readings.reverse()
        if last in self._units:
            readings.append((stem, last))
        for name, unit in readings:
            if found := self._headers.get(squash(name)):
                return *found, unit and self.unit(unit)
        return None

    def unit(self, written: str) -> str:
        return self._units.get(_unit_key(written), written)

    def label(self, text: str) -> str | None:
        """What a label in a title block announces: a date, a name, or one of the fields."""
        return self._labels.get(squash(text)) or (self.header(text) or (None,))[0]


def _unit_key(text: str) -> str:
    return "%" * ("%" in text) + squash(text)


def load_vocabulary(extension: Path | None = None) -> Vocabulary:
    return Vocabulary([*_shipped_words(), _read_extension(extension)]) if extension else _shipped()


@cache
def _shipped_words() -> list[Words]:
    return [tomllib.loads(path.read_text(encoding="utf-8")) for path in sorted(_SHIPPED.glob("*.toml"))]


@cache
def _shipped() -> Vocabulary:
    return Vocabulary(_shipped_words())


def _read_extension(path: Path) -> Words:
    example = 'Write it like [headers] and, below, depth = ["Tiefe"].'
    try:
        written: dict[str, Any] = tomllib.loads("\n".join(read_text(path)[0].splitlines()))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"this is not valid TOML ({error})", example, file=path) from None
    english = tomllib.loads((_SHIPPED / "english.toml").read_text(encoding="utf-8"))
    known = {section: list(entries) for section, entries in english.items()}
    known |= {"headers": list(FIELDS), "general_headers": list(FIELDS)}
    known["units"] = list(dict.fromkeys(unit for field in FIELDS.values() for unit in field.units))
    for section, entries in written.items():
        if section not in known or not isinstance(entries, dict):
            raise InputError(f'unknown section "{section}"', f"Use: {', '.join(known)}.", file=path)
        for key, phrases in entries.items():
            place = f"[{section}] {key}"
            if key not in known[section]:
                raise InputError("unknown key", f"Use: {', '.join(known[section])}.", file=path, key=place)
            entries[key] = phrases if isinstance(phrases, list) else [phrases]
            if not all(isinstance(phrase, str) and squash(phrase) for phrase in entries[key]):
                raise InputError("must be a list of words", example, file=path, key=place)
    return written

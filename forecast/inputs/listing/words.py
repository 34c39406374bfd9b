"""The vocabulary: which words vendors use for headers, feature types, surfaces and units."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from forecast.errors import InputError
from forecast.files.text import read_text
from forecast.inputs.listing.parts import NEUTRAL, Lexicon, Parts
from forecast.inputs.tables.names import is_unit, plain_words, split_header, squash
from forecast.project.listing_fields import FIELDS
from forecast.project.typed_toml import parse_toml

Words = Mapping[str, Mapping[str, list[str]]]

FORMAT_VERSION = 1
_LONGEST_HEADER, _LONGEST_TEXT = 80, 1000
_BY_FIELD = ("headers", "general_headers", "loose_headers", "qualifiers")
_SHIPPED = Path(__file__).with_name("vocabulary")
_CHINESE = re.compile("[\u3400-\u9fff]")
_INITIAL = re.compile(r"(?<![a-zа-я])\w|[\u3400-\u9fff]")  # where a phrase may begin
_HUMP = re.compile("(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")  # as in PeakDepth and MLDepth
_PERCENT = re.compile(r"(?i)(?:%|(?:pct?|perc|per ?cent(?:age)?)(?![a-z]))(.*)")  # and of what
_GLUED_UNIT = re.compile(r"(\w{3,}?)(mm|cm|km|ft|in|pct|percent|deg|psi|mpa|m)")


class Suggestion(NamedTuple):
    field: str
    unit: str | None
    unknown: tuple[str, ...]  # words that were not understood


class Phrases:
    """Finds known phrases in a text, the longest first."""

    def __init__(self, meanings: Mapping[str, str]) -> None:
        self._by_initial: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for phrase in sorted(meanings, key=lambda phrase: -len(phrase)):
            self._by_initial[plain_words(phrase)[:1]].append((phrase, meanings[phrase]))
        self._pattern = cache(self._compile)

    def _compile(self, initial: str) -> re.Pattern[str]:
        """One pattern for all the phrases would be twenty times as slow."""
        return re.compile("|".join(_group(phrase) for phrase, _ in self._by_initial[initial]))

    def find(self, text: str) -> list[tuple[str, bool]]:
        """Each meaning in order, and whether its phrase directly follows the one before."""
        words, found, end = plain_words(_HUMP.sub(" ", text[:_LONGEST_TEXT])), [], 0
        for start in (initial.start() for initial in _INITIAL.finditer(words)):
            phrases = self._by_initial.get(words[start]) if start >= end else None
            if phrases and (match := self._pattern(words[start]).match(words, start)):
                found.append((phrases[(match.lastindex or 1) - 1][1], not words[end:start].strip()))
                end = match.end()
        return found

    def only(self, text: str) -> str:
        """The one meaning that the text has, else ""."""
        meanings = {meaning for meaning, _ in self.find(text)}
        return meanings.pop() if len(meanings) == 1 else ""


def _group(phrase: str) -> str:
    words = r"\w* ".join(plain_words(part).replace(" ", " ?") for part in phrase.split("*")).strip()
    return f"({words})" + "(?![a-zа-я])" * (not _CHINESE.search(phrase))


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
        self._codes = {squash(name): field for name, field in self._meanings("loose_headers").items()}
        self._codes |= {name: field for name, (field, _) in self._headers.items()}
        self._lexicon = Lexicon(
            self._meanings("parts") | dict.fromkeys(self._meanings("qualifiers"), NEUTRAL)
        )
        self.parts = lru_cache(maxsize=4096)(self._parts)
        self._labels = {squash(name): label for name, label in self._meanings("labels").items()}
        self._units = {_unit_key(name): symbol for name, symbol in self._meanings("units").items()}
        self.types, self.ends, self.surfaces, self.answers = (
            Phrases(self._meanings(section)) for section in ("types", "ends", "surfaces", "answers")
        )
        self.references, self.places = (Phrases(self._meanings(one)) for one in ("references", "places"))

    def _meanings(self, section: str) -> dict[str, str]:
        entries = (entry for source in self._sources for entry in source.get(section, {}).items())
        return {phrase: meaning for meaning, phrases in entries for phrase in phrases}

    def header(self, header: str) -> tuple[str, bool, str | None] | None:
        """The field that a header names, whether it does so specifically, and its unit."""
        for name, unit in self._readings(header):
            found = self._headers.get(squash(name))
            is_foreign = found and unit and is_unit(unit) and not FIELDS[found[0]].takes(unit)
            if found and not is_foreign:  # "ID (mm)" is no id, and "T (°C)" no wall
                return *found, unit
        return None

    def _parts(self, header: str) -> tuple[Parts, str | None]:
        """The header's parts, and its unit wherever that stands."""
        spaced = _HUMP.sub(" ", header[:_LONGEST_HEADER].rstrip("*"))
        name, written = split_header(spaced)
        if written and (unit := self.unit(written)) and (is_unit(unit) or _fields_taking(unit)):
            return self._lexicon.parts(name.split()), unit
        words = plain_words(spaced.replace("%", " pct ")).split()
        if (
            words
            and (glued := _GLUED_UNIT.fullmatch(words[-1]))
            and not self._lexicon.parts([glued[1]]).unknown
        ):
            words[-1:] = glued.groups()
        for place in reversed(range(len(words))):
            unit = self.unit(words[place])
            is_word = (len(unit) == 1 and unit not in "%m") or (unit == "in" and place < len(words) - 1)
            if len(words) > 1 and _fields_taking(unit) and not is_word:
                return self._lexicon.parts([*words[:place], *words[place + 1 :]]), unit
        return self._lexicon.parts(words), self._units.get(_unit_key(header))  # "d/t" is its own unit

    def suggestions(self, header: str) -> list[Suggestion]:
        """The fields that a header's parts could name, whether or not it has the unit that they need.

        >>> headers = "Nom. pipe thk. (in)", "mm_length_of_flaw", "Coating thk. (in)"
        >>> [[(one.field, one.unit) for one in load_vocabulary().suggestions(text)] for text in headers]
        [[('wall', 'in')], [('length', 'mm')], []]
        """
        if len(header) > _LONGEST_HEADER:
            return []
        parts, unit = self.parts(header)
        found = [Suggestion(field, unit, parts.unknown) for field in parts.fields()]
        if code := self._codes.get(parts.core):
            found.append(Suggestion(code, unit, ()))
        return [one for one in dict.fromkeys(found) if not unit or FIELDS[one.field].takes(unit)]

    def field(self, header: str) -> str | None:
        """By the header alone. A cell of a title or of the data should give none."""
        if known := self.header(header):
            return known[0]
        if not any(map(str.isalpha, header)):
            return None
        fitting = (one for one in self.suggestions(header) if FIELDS[one.field].takes(one.unit))
        return next((one.field for one in fitting if not one.unknown or one.unit), None)

    def _readings(self, header: str) -> list[tuple[str, str | None]]:
        """The ways to part a header into a name and a unit, the likeliest first."""
        header = header.rstrip("*")
        (name, unit), (stem, _, last) = split_header(header), plain_words(header).rpartition(" ")
        readings = [(name, unit), (header, "%" if "%" in header else None)]
        if not (unit and is_unit(self.unit(unit))):
            readings.reverse()
        if last in self._units:
            readings.append((stem, last))
        return [(name, unit and self.unit(unit)) for name, unit in readings]

    def unit(self, written: str) -> str:
        bare = written.strip().removeprefix("±").removeprefix("+/-").strip()
        if (share := _PERCENT.fullmatch(bare)) and len(bare) <= _LONGEST_HEADER:
            of = self._lexicon.parts(plain_words(share[1].replace(".", "")).split())
            if not of.unknown and of.meanings <= {"wall", "nominal", "joint", "loss"}:
                return "%"
        return self._units.get(_unit_key(bare), bare)

    def label(self, text: str) -> str | None:
        """What a label in a title block announces: a date, a name, or one of the fields."""
        if known := self._labels.get(squash(text)) or (self.header(text) or (None,))[0]:
            return known
        parts = self.parts(text)[0]
        if parts.unknown or parts.meanings == {"line", "pressure"}:  # that of the day, and no limit
            return None
        return "date" if parts.meanings - {"start"} == {"run", "date"} else next(parts.fields(), None)


@lru_cache(maxsize=256)
def _fields_taking(unit: str) -> tuple[str, ...]:
    return tuple(name for name, field in FIELDS.items() if unit and field.takes(unit))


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
    written = parse_toml(read_text(path)[0], path, FORMAT_VERSION)
    written.pop("format_version", None)
    english = tomllib.loads((_SHIPPED / "english.toml").read_text(encoding="utf-8"))
    known = {section: list(entries) for section, entries in english.items()}
    known |= {section: list(FIELDS) for section in _BY_FIELD}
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

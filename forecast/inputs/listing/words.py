"""The vocabulary: which words vendors use for headers, feature types, surfaces and units."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from functools import cache, cached_property, lru_cache
from pathlib import Path

from forecast.errors import InputError
from forecast.files.text import read_text
from forecast.inputs.tables.names import is_unit, plain_words, split_header, squash
from forecast.project.listing_fields import FIELDS
from forecast.project.typed_toml import parse_toml

Words = Mapping[str, Mapping[str, list[str]]]

FORMAT_VERSION = 1
_LONGEST_HEADER = 80
_BY_FIELD = ("headers", "general_headers", "loose_headers", "qualifiers")
_SHIPPED = Path(__file__).with_name("vocabulary")
_CHINESE = re.compile("[\u3400-\u9fff]")
_HUMP = re.compile("(?<=[a-z]{2})(?=[A-Z])")  # as in PeakDepth


class Phrases:
    """Finds known phrases in a text, the longest first."""

    def __init__(self, meanings: Mapping[str, str]) -> None:
        phrases = sorted(meanings, key=lambda phrase: (bool(_CHINESE.search(phrase)), -len(phrase)))
        self._meanings = [meanings[phrase] for phrase in phrases]
        self._phrases = phrases

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        groups = [_group(phrase) for phrase in self._phrases if not _CHINESE.search(phrase)]
        spaced = "|".join(groups) or "(?!)"
        unspaced = "".join(f"|{_group(phrase)}" for phrase in self._phrases if _CHINESE.search(phrase))
        return re.compile(rf"(?<![a-zа-я])(?:{spaced})(?![a-zа-я]){unspaced}")

    def find(self, text: str) -> list[tuple[str, bool]]:
        """Each meaning in order, and whether its phrase directly follows the one before."""
        words, found, end = plain_words(_HUMP.sub(" ", text)), [], 0
        for match in self._pattern.finditer(words):
            found.append((self._meanings[(match.lastindex or 1) - 1], not words[end : match.start()].strip()))
            end = match.end()
        return found

    def remainders(self, words: str) -> list[str]:
        """Plain words less their known phrases: less none, then less each in turn, then less all."""
        each = (words[: match.start()] + words[match.end() :] for match in self._pattern.finditer(words))
        return [words, *each, self._pattern.sub("", words)]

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
        self._loose_names = {
            field: set(map(squash, self._listed("loose_headers", field))) for field in FIELDS
        }
        for name, (field, _) in self._headers.items():
            self._loose_names[field].add(name)
        self._qualifiers = {
            field: Phrases(dict.fromkeys(self._listed("qualifiers", field), field)) for field in FIELDS
        }
        self._labels = {squash(name): label for name, label in self._meanings("labels").items()}
        self._units = {_unit_key(name): symbol for name, symbol in self._meanings("units").items()}
        self.types, self.ends, self.surfaces, self.answers = (
            Phrases(self._meanings(section)) for section in ("types", "ends", "surfaces", "answers")
        )
        self.references, self.places = (Phrases(self._meanings(one)) for one in ("references", "places"))

    def _meanings(self, section: str) -> dict[str, str]:
        entries = (entry for source in self._sources for entry in source.get(section, {}).items())
        return {phrase: meaning for meaning, phrases in entries for phrase in phrases}

    def _listed(self, section: str, key: str) -> list[str]:
        return [phrase for source in self._sources for phrase in source.get(section, {}).get(key, [])]

    def header(self, header: str) -> tuple[str, bool, str | None] | None:
        """The field that a header names, whether it does so specifically, and its unit."""
        for name, unit in self._readings(header):
            found = self._headers.get(squash(name))
            is_foreign = found and unit and is_unit(unit) and not FIELDS[found[0]].takes(unit)
            if found and not is_foreign:  # "ID (mm)" is no id, and "T (°C)" no wall
                return *found, unit
        return None

    def loose_header(self, header: str) -> tuple[str, str | None] | None:
        """The field and unit of a header that is a known name but for its qualifiers.

        >>> [load_vocabulary().loose_header(text) for text in ("Nom. pipe thk. (in)", "Coating thk. (in)")]
        [('wall', 'in'), None]
        """
        if len(header) > _LONGEST_HEADER:
            return None
        for name, unit in self._readings(_HUMP.sub(" ", header)):
            words = plain_words(name)
            for field in _fields_taking(unit):
                remainders = self._qualifiers[field].remainders(words)
                if any(rest.replace(" ", "") in self._loose_names[field] for rest in remainders):
                    return field, unit
        return None

    def field(self, header: str) -> str | None:
        known = self.header(header) or self.loose_header(header)
        return known[0] if known else None

    def _readings(self, header: str) -> list[tuple[str, str | None]]:
        """The ways to part a header into a name and a unit, the likeliest first."""
        header = header.rstrip("*")
        (name, unit), (stem, _, last) = split_header(header), plain_words(header).rpartition(" ")
        readings = [(name, unit), (header, self._units.get(_unit_key(header)))]  # "d/t" is its own unit
        if not (unit and is_unit(unit)):
            readings.reverse()
        if last in self._units:
            readings.append((stem, last))
        return [(name, unit and self.unit(unit)) for name, unit in readings]

    def unit(self, written: str) -> str:
        return self._units.get(_unit_key(written), written)

    def label(self, text: str) -> str | None:
        """What a label in a title block announces: a date, a name, or one of the fields."""
        return self._labels.get(squash(text)) or (self.header(text) or (None,))[0]


@lru_cache(maxsize=256)
def _fields_taking(unit: str | None) -> tuple[str, ...]:
    return tuple(name for name, field in FIELDS.items() if field.takes(unit))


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

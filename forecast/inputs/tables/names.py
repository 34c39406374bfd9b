"""Headers and other names, however they are spaced, accented or punctuated."""

import re
import unicodedata
from functools import lru_cache

from forecast import units

_DIMENSIONS = [value for value in vars(units).values() if isinstance(value, units.Dimension)]
_OTHER_UNITS = re.compile(
    r"(?i)hh?[:.]?m(m|in)(:ss)?|hr?s|hours?|frac|%\s*(of\s*)?(n?wt|t|wall|od)|ч:мин|град\.?"
)
_ACCENTS = re.compile("[\u0300-\u036f]")
_LONGEST_UNIT = 12
_BRACKETS = re.compile(r"[\[({]([^\[\](){}]*)[\])}]")


def plain_words(text: str) -> str:
    """Lower-case words without accents or punctuation.

    >>> plain_words("Pérdida_de  METAL")
    'perdida de metal'
    """
    letters = unicodedata.normalize("NFKD", text.replace("+", " plus ").replace("#", " no ")).casefold()
    bare = _ACCENTS.sub("", letters)
    return " ".join(re.findall(r"[^\W_]+", bare))


def squash(text: str) -> str:
    return plain_words(text).replace(" ", "")


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    return bool(_OTHER_UNITS.fullmatch(text) or _units_called(text))


def same_unit(one: str, other: str) -> bool:
    return one == other or bool(_units_called(one) & _units_called(other))


def _units_called(text: str) -> set[units.Unit]:
    found = (dimension.find(text) for dimension in _DIMENSIONS) if len(text) <= _LONGEST_UNIT else ()
    return {unit for unit in found if unit}


@lru_cache(maxsize=4096)
def split_header(header: str) -> tuple[str, str | None]:
    """The plain name, and the unit as written. Whatever stands in a unit's place is returned as one.

    >>> [split_header(header) for header in ("Log dist. [ft]", "JL.m", "Depth, furlong", "Joint no.")]
    [('log dist', 'ft'), ('jl', 'm'), ('depth', 'furlong'), ('joint no', None)]
    """
    text = " ".join(unicodedata.normalize("NFKC", header[:300]).split())
    brackets = list(_BRACKETS.finditer(text))
    for bracket in reversed(brackets):
        if is_unit(bracket[1].strip()):
            rest = text[bracket.end() :]
            is_remark = len(rest.split()) > 2 and _BRACKETS.fullmatch(rest.strip())
            return plain_words(f"{text[: bracket.start()]} {'' if is_remark else rest}"), bracket[1].strip()
    for gap in re.finditer(r"\s+(?:in|en|em|в)\s+(?=\S)|[\s_.,/]+|(?=[%°])", text):
        unit = text[gap.end() :].replace("_per_", "/")
        # A lone letter is more often a label, as in "Run A", than a unit.
        is_label = len(unit) == 1 and unit.isalpha() and unit.lower() not in "mм"
        if gap.start() and is_unit(unit) and not is_label:
            return plain_words(text[: gap.start()]), unit
    if text.startswith("%"):
        return plain_words(text), "%"
    if last := re.fullmatch(r"(.+?)(?:[\[(]([^\[(]*)[\])]|,\s*(%.*|\S+))", text):
        return plain_words(last[1]), (last[2] or last[3] or "").strip() or None
    return plain_words(text), None


def usual_spelling(text: str) -> str:
    """With ordinary spaces, and accents joined to their letters, so that equal ids compare equal."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\xa0", " ")

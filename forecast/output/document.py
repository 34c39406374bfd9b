"""A report as plain data, so that the HTML page and the PDF say the same thing.

Every string is text, never markup; the renderers escape it.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

Tone: TypeAlias = Literal["plain", "good", "warning", "danger"]
_NUMBER = re.compile(r"–|[-+−<>≥≤ ]*[\d.,]+(e[-+]?\d+)?( ?%)?|")


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Callout:
    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    detail: str = ""
    tone: Tone = "plain"


@dataclass(frozen=True)
class Tiles:
    """Two to four headline numbers, side by side."""

    tiles: Sequence[Tile]


@dataclass(frozen=True)
class Facts:
    """Labels with their values."""

    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Table:
    """At most about nine columns fit on a page. Columns of numbers are aligned to the right."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""

    @property
    def numeric_columns(self) -> list[bool]:
        return [all(map(_NUMBER.fullmatch, cells)) for _, *cells in zip(self.header, *self.rows, strict=True)]


@dataclass(frozen=True)
class Picture:
    png: bytes
    caption: str
    description: str = ""  # for those who cannot see it, where there is no caption


@dataclass(frozen=True)
class Signatures:
    """Blanks for those who answer for the document, under what they sign for."""

    basis: str
    roles: Sequence[str] = ("Prepared", "Reviewed", "Approved")


Block: TypeAlias = Heading | Paragraph | Callout | Bullets | Tiles | Facts | Table | Picture | Signatures


@dataclass(frozen=True)
class Chapter:
    title: str
    blocks: Sequence[Block]
    appendix: bool = False


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    chapters: Sequence[Chapter]


DISCLAIMER = "An independent implementation, not endorsed by DNV. Its results need an engineer's review."

"""Text for the PDF: users' names in any script and of any length, and the paragraph styles."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.platypus import Paragraph

from forecast.output.pdf_fonts import BOLD, REGULAR, register_fonts, shaped, source_of
from forecast.output.plotting import INK

__all__ = ["BOLD", "REGULAR", "SOFT", "font_runs", "paragraph", "register_fonts", "text_width"]

SOFT = "#566270"
_LONGEST = 3000  # a runaway cell must not outgrow the page
_RUNAWAY_WORD = re.compile(r"([!-.0-\[\]-~]{12})[!-.0-\[\]-~]{60,}")  # longer than a hash, and no path
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f]")
_STEERING = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff]")  # could reorder what follows
_RIGHTWARD = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
# A name runs on through its own brackets, and through a whole number that ends it.
_RIGHT_TO_LEFT = re.compile(
    rf"[{_RIGHTWARD}](?:[0-9 \u200c\u200d-]*(?:[{_RIGHTWARD}]|\([{_RIGHTWARD}\d ]+\)))*"
    r"(?:[ -]\d+(?![.,:]?\d))?"
)


def paragraph(
    text: str, size: float = 9, *, bold: bool = False, colour: str = INK, **layout: Any
) -> Paragraph:
    usual = BOLD if bold else REGULAR
    markup = "".join(
        escape(run) if font == usual else f'<font name="{font}">{escape(run)}</font>'
        for font, run in _runs(text, usual)
    )
    bullet = layout.pop("bullet", None)
    style = ParagraphStyle(
        "text",
        fontName=usual,
        bulletFontName=REGULAR,
        fontSize=size,
        leading=size * 1.35,
        textColor=colour,
        **layout,
    )
    return Paragraph(markup, style, bulletText=bullet)


def text_width(text: str, size: float, *, bold: bool = False) -> float:
    return sum(pdfmetrics.stringWidth(run, font, size) for font, run in font_runs(text, bold))


def font_runs(text: str, bold: bool) -> tuple[tuple[str, str], ...]:
    return tuple(_runs(text, BOLD if bold else REGULAR))


def _runs(text: str, usual: str) -> Iterator[tuple[str, str]]:
    """The text as it is drawn from left to right, in pieces with a font each."""
    text = text if len(text) <= _LONGEST else text[:_LONGEST] + "…"
    text = _RUNAWAY_WORD.sub(r"\1…", _CONTROL.sub(" ", text))
    if text.isascii():
        yield usual, text
        return
    text = _RIGHT_TO_LEFT.sub(lambda run: _as_drawn(run[0]), _STEERING.sub("", text))
    for source, letters in groupby(text, lambda letter: source_of(letter, usual)):
        run = "".join(letters)
        if source is None:  # a letter that no font has is spelt out, so that two names still differ
            yield usual, "".join(f"[U+{ord(letter):04X}]" for letter in run)
        elif isinstance(source, str):
            yield source, run
        else:
            yield from shaped(source, run)


def _as_drawn(run: str) -> str:
    """Arabic letters joined, and the order reversed."""
    from arabic_reshaper import reshape
    from bidi.algorithm import get_display  # the one that turns brackets round

    return get_display(reshape(run), base_dir="R")

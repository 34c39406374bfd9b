"""Text for the PDF: users' names in any script and of any length, and the paragraph styles."""

import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.platypus import Paragraph

from forecast.output.pdf_fonts import BOLD, REGULAR, SHAPED, excerpt, register_fonts, source_of
from forecast.output.plotting import INK

__all__ = ["BOLD", "REGULAR", "SOFT", "font_runs", "paragraph", "register_fonts", "text_width"]

SOFT = "#566270"
_LONGEST = 3000  # a runaway cell must not outgrow the page
_RUNAWAY_WORD = re.compile(r"([!-.0-\[\]-~]{12})[!-.0-\[\]-~]{60,}")  # longer than a hash, and no path
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f]")
_STEERING = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff]")  # could reorder what follows
_RIGHTWARD = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
_RIGHT_TO_LEFT = re.compile(rf"[{_RIGHTWARD}](?:[{_RIGHTWARD}\d \u200c\u200d-]*[{_RIGHTWARD}])?")


def paragraph(
    text: str, size: float = 9, *, bold: bool = False, colour: str = INK, **layout: Any
) -> Paragraph:
    usual = _usual_font(text, bold)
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
        shaping=usual == SHAPED,
        **layout,
    )
    return Paragraph(markup, style, bulletText=bullet)


def text_width(text: str, size: float, *, bold: bool = False) -> float:
    return sum(pdfmetrics.stringWidth(run, font, size) for font, run in font_runs(text, bold))


def font_runs(text: str, bold: bool) -> tuple[tuple[str, str], ...]:
    return tuple(_runs(text, _usual_font(text, bold)))


def _usual_font(text: str, bold: bool) -> str:
    """ReportLab shapes a word in one font, so its punctuation must be in that font too."""
    usual = BOLD if bold else REGULAR
    needs_shaping = not text.isascii() and any(source_of(one, usual) == SHAPED for one in set(text))
    return SHAPED if needs_shaping else usual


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
        if isinstance(source, Path):
            yield excerpt(source, frozenset(run)), run
        else:  # a letter that no font has is spelt out, so that two names still differ
            yield source or usual, run if source else "".join(f"[U+{ord(letter):04X}]" for letter in run)


def _as_drawn(run: str) -> str:
    """Arabic letters joined, and the order reversed."""
    from arabic_reshaper import reshape
    from bidi import get_display

    return get_display(reshape(run), base_dir="R")

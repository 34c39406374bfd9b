"""Text for the PDF: fonts that cover users' alphabets, and the paragraph styles."""

import re
from functools import cache
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import matplotlib as mpl
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import cidfonts, pdfmetrics, ttfonts
from reportlab.platypus import Paragraph

from forecast.output.plotting import INK

REGULAR, BOLD, CHINESE = "DejaVuSans", "DejaVuSans-Bold", "STSong-Light"
SOFT = "#566270"
_CHINESE_TEXT = re.compile("[\u2e80-\u9fff\uff00-\uffef]+")
_LONGEST = 3000  # a runaway cell must not outgrow the page
_CONTROL = re.compile("[\x00-\x1f]")


@cache
def register_fonts() -> None:
    """matplotlib ships DejaVu, which has Greek and Cyrillic. PDF readers bring the Chinese font."""
    folder = Path(mpl.get_data_path()) / "fonts" / "ttf"
    for name in (REGULAR, BOLD):
        pdfmetrics.registerFont(ttfonts.TTFont(name, folder / f"{name}.ttf"))
    pdfmetrics.registerFont(cidfonts.UnicodeCIDFont(CHINESE))


def paragraph(
    text: str, size: float = 9, *, bold: bool = False, colour: str = INK, **layout: Any
) -> Paragraph:
    if len(text) > _LONGEST:
        text = text[:_LONGEST] + "…"
    markup = _CHINESE_TEXT.sub(rf'<font name="{CHINESE}">\g<0></font>', escape(_CONTROL.sub(" ", text)))
    bullet = layout.pop("bullet", None)
    style = ParagraphStyle(
        "text",
        fontName=BOLD if bold else REGULAR,
        bulletFontName=REGULAR,
        fontSize=size,
        leading=size * 1.35,
        textColor=colour,
        **layout,
    )
    return Paragraph(markup, style, bulletText=bullet)


def text_width(text: str, size: float, *, bold: bool = False) -> float:
    return pdfmetrics.stringWidth(text, BOLD if bold else REGULAR, size)

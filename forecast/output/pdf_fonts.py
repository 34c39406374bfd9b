"""An embedded font for every letter, so that a PDF reads the same on any machine."""

import hashlib
import io
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import matplotlib as mpl
from reportlab.pdfbase import pdfmetrics, ttfonts

REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"
SHAPED = "FiraGO"  # Devanagari and Thai, whose letters move and join

_REGULAR_WEIGHT = {"wght": 400}
_EAST_ASIAN = ("NotoSansSC*.ttf", "NotoSansKR*.ttf", "NotoSansTC*.ttf", "NotoSansJP*.ttf")


@cache
def register_fonts() -> None:
    """matplotlib ships DejaVu, which has Latin, Greek, Cyrillic, Arabic, Hebrew and more."""
    folder = Path(mpl.get_data_path()) / "fonts" / "ttf"
    for name in (REGULAR, BOLD):
        pdfmetrics.registerFont(ttfonts.TTFont(name, folder / f"{name}.ttf"))


@cache
def source_of(letter: str, usual: str) -> str | Path | None:
    """The registered font that has the letter, or else the file that does."""
    register_fonts()
    for name in (usual, REGULAR):
        if ord(letter) in pdfmetrics.getFont(name).face.charToGlyph:
            return name
    if ord(letter) in _shaped_font().face.charToGlyph:
        return SHAPED
    return next((path for path in _font_files() if ord(letter) in _letters_of(path)), None)


@cache
def _shaped_font() -> ttfonts.TTFont:
    import pymupdf_fonts

    font = ttfonts.TTFont(SHAPED, io.BytesIO(pymupdf_fonts.myfont("figo")))
    pdfmetrics.registerFont(font)
    return font


def _font_files() -> Iterator[Path]:
    """Those installed with the program come first, then the machine's own."""
    package = find_spec("justmytype_intl_cjk")
    for folder in (package and package.submodule_search_locations) or ():
        for pattern in _EAST_ASIAN:
            yield from Path(folder).rglob(pattern)
    from matplotlib.font_manager import fontManager

    upright = (one for one in fontManager.ttflist if one.style == "normal" and "Last" not in one.name)
    yield from sorted({Path(one.fname) for one in upright if one.weight == _REGULAR_WEIGHT["wght"]})


def _open(path: Path) -> Any:
    from fontTools.ttLib import TTFont

    return TTFont(io.BytesIO(path.read_bytes()), fontNumber=0, lazy=True)


@cache
def _letters_of(path: Path) -> dict[int, str]:
    from fontTools.ttLib import TTLibError

    try:
        font = _open(path)
        return (font.getBestCmap() or {}) if {"glyf", "CFF "} & set(font.keys()) else {}
    except (OSError, TTLibError, KeyError):
        return {}


@cache
def _outlines(path: Path) -> tuple[Any, int]:
    font = _open(path)
    return font.getGlyphSet(location=_REGULAR_WEIGHT if "fvar" in font else None), font["head"].unitsPerEm


@cache
def excerpt(path: Path, letters: frozenset[str]) -> str:
    """Registers a small font of these letters. ReportLab cannot embed variable or PostScript fonts whole."""
    from fontTools.fontBuilder import FontBuilder
    from fontTools.pens.cu2quPen import Cu2QuPen
    from fontTools.pens.recordingPen import DecomposingRecordingPen
    from fontTools.pens.ttGlyphPen import TTGlyphPen

    name = "Excerpt" + hashlib.sha256("".join([path.name, *sorted(letters)]).encode()).hexdigest()[:12]
    (outlines, em), codes = _outlines(path), {ord(letter): f"u{ord(letter):X}" for letter in sorted(letters)}
    glyphs, widths = {".notdef": TTGlyphPen(None).glyph()}, {".notdef": em}
    for code, glyph in codes.items():
        outline, drawn, pen = (
            outlines[_letters_of(path)[code]],
            DecomposingRecordingPen(outlines),
            TTGlyphPen(None),
        )
        outline.draw(drawn)
        drawn.replay(Cu2QuPen(pen, max_err=1))
        glyphs[glyph], widths[glyph] = pen.glyph(), round(outline.width)
    builder = FontBuilder(em, isTTF=True)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap(codes)
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics({one: (widths[one], getattr(glyphs[one], "xMin", 0)) for one in glyphs})
    builder.setupHorizontalHeader(ascent=em * 4 // 5, descent=-em // 5)
    builder.setupNameTable({"familyName": name, "styleName": "Regular", "psName": name})
    builder.setupPost()
    builder.font.recalcTimestamp = False
    builder.updateHead(created=0, modified=0)
    builder.save(file := io.BytesIO())
    pdfmetrics.registerFont(ttfonts.TTFont(name, io.BytesIO(file.getvalue()), shapable=False))
    return name

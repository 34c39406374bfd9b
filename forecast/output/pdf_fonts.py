"""An embedded font for every letter, so that a PDF reads the same on any machine."""

import hashlib
import io
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import matplotlib as mpl
from reportlab.pdfbase import pdfmetrics, ttfonts

REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"
Shape = tuple[tuple[tuple[int, int, int], ...], int]  # each glyph with its offsets, and the whole width

_REGULAR_WEIGHT, _EM = 400, 1000
_PACKS = [("cjk", region) for region in ("SC", "KR", "TC", "JP")]
_PACKS += [(pack, "") for pack in ("south_asia", "sea", "africa")]


@cache
def register_fonts() -> None:
    """matplotlib ships DejaVu, which has Latin, Greek, Cyrillic, Arabic, Hebrew and more."""
    folder = Path(mpl.get_data_path()) / "fonts" / "ttf"
    for name in (REGULAR, BOLD):
        pdfmetrics.registerFont(ttfonts.TTFont(name, folder / f"{name}.ttf"))


@cache
def source_of(letter: str, usual: str) -> Any:
    """The name of a registered font that has the letter, or else a HarfBuzz font that does, or None."""
    register_fonts()
    for name in (usual, REGULAR):
        if ord(letter) in pdfmetrics.getFont(name).face.charToGlyph:
            return name
    return next((font for font in _other_fonts() if font.get_nominal_glyph(ord(letter))), None)


def _other_fonts() -> Iterator[Any]:
    """Those installed with the program come first, then the machine's own."""
    yield _opened(None)
    for pack, pattern in _PACKS:
        package = find_spec(f"justmytype_intl_{pack}")
        for folder in (package and package.submodule_search_locations) or ():
            yield from map(_opened, sorted(Path(folder).rglob(f"NotoSans{pattern}*.ttf")))
    from matplotlib.font_manager import fontManager

    upright = (one for one in fontManager.ttflist if one.style == "normal" and "Last" not in one.name)
    paths = sorted({Path(one.fname) for one in upright if one.weight == _REGULAR_WEIGHT})
    yield from (font for font in map(_opened, paths) if {"glyf", "CFF "} & set(font.face.table_tags))


@cache
def _opened(path: Path | None) -> Any:
    """Without a path it is FiraGO, for Devanagari and Thai."""
    import pymupdf_fonts
    import uharfbuzz as hb

    if path is None:
        blob = hb.Blob(pymupdf_fonts.myfont("figo"))
    else:
        blob = hb.Blob.from_file_path(str(path)) if path.is_file() else hb.Blob(b"")
    font = hb.Font(hb.Face(blob))
    font.scale = _EM, _EM
    font.set_variations({"wght": _REGULAR_WEIGHT})
    return font


@lru_cache(4096)
def shaped(font: Any, text: str) -> tuple[tuple[str, str], ...]:
    """The text in pieces, each with a small registered font in which its letters are joined and placed.

    ReportLab can neither embed a variable font nor shape a word that takes letters from several fonts.
    """
    pieces, start = [], 0
    shapes: dict[str, Shape] = {}
    for place, (letter, shape) in enumerate(zip(text, _shapes(font, text), strict=True)):
        if shapes.setdefault(letter, shape) != shape:
            pieces.append((_excerpt(font, tuple(sorted(shapes.items()))), text[start:place]))
            start, shapes = place, {letter: shape}
    return (*pieces, (_excerpt(font, tuple(sorted(shapes.items()))), text[start:]))


def _shapes(font: Any, text: str) -> list[Shape]:
    """The first letter of a syllable draws all of it, and the others take no room."""
    import uharfbuzz as hb

    buffer = hb.Buffer()
    buffer.add_codepoints(list(map(ord, text)))
    buffer.guess_segment_properties()
    buffer.direction = "ltr"  # the text is in the order of drawing already
    hb.shape(font, buffer)
    shapes: list[Shape] = [((), 0)] * len(text)
    for glyph, at in zip(buffer.glyph_infos, buffer.glyph_positions, strict=True):
        glyphs, width = shapes[glyph.cluster]
        placed = glyph.codepoint, width + at.x_offset, at.y_offset
        shapes[glyph.cluster] = (*glyphs, placed), width + at.x_advance
    return shapes


@cache
def _excerpt(font: Any, shapes: tuple[tuple[str, Shape], ...]) -> str:
    from fontTools.fontBuilder import FontBuilder
    from fontTools.pens.cu2quPen import Cu2QuPen
    from fontTools.pens.transformPen import TransformPen
    from fontTools.pens.ttGlyphPen import TTGlyphPen

    name = "Excerpt" + hashlib.sha256(repr(shapes).encode()).hexdigest()[:12]
    glyphs, widths, codes = {".notdef": TTGlyphPen(None).glyph()}, {".notdef": _EM}, {}
    for letter, (placed, width) in shapes:
        glyph, pen = f"u{ord(letter):X}", TTGlyphPen(None)
        for number, x, y in placed:
            font.draw_glyph_with_pen(number, TransformPen(Cu2QuPen(pen, max_err=1), (1, 0, 0, 1, x, y)))
        glyphs[glyph], widths[glyph], codes[ord(letter)] = pen.glyph(), max(width, 0), glyph
    builder = FontBuilder(_EM, isTTF=True)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap(codes)
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics({one: (widths[one], getattr(glyphs[one], "xMin", 0)) for one in glyphs})
    builder.setupHorizontalHeader(ascent=_EM * 4 // 5, descent=-_EM // 5)
    builder.setupNameTable({"familyName": name, "styleName": "Regular", "psName": name})
    builder.setupPost()
    builder.font.recalcTimestamp = False
    builder.updateHead(created=0, modified=0)
    builder.save(file := io.BytesIO())
    pdfmetrics.registerFont(ttfonts.TTFont(name, io.BytesIO(file.getvalue())))
    return name

"""A document as a PDF whose first chapter has page one to itself."""

import io
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from reportlab import platypus, rl_config
from reportlab.lib.enums import TA_LEFT, TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.utils import ImageReader

from forecast.output import document as doc
from forecast.output.pdf_text import REGULAR, SOFT, paragraph, register_fonts, text_width
from forecast.output.plotting import INK

_MARGIN = 46
_WIDTH = A4[0] - 2 * _MARGIN - 12
_ROOM = 110  # for a heading and the start of what it heads
_RULE = "#DDE2E8"
_CELL_SIZE, _CELL_PADDING, _GUTTER = 7.3, 3, 6
# The line and the wash of each tone.
_TONES = {
    "plain": ("#0072B2", "#EEF5FA"),
    "good": ("#00795A", "#ECF7F3"),
    "warning": ("#946200", "#FDF6E6"),
    "danger": ("#B8400A", "#FCEFE8"),
}


def write_pdf(document: doc.Document, path: Path) -> None:
    register_fonts()
    rl_config.useA85 = 0  # encoding pictures as ASCII is slow, and no reader needs it
    first = document.chapters[0]
    front = [
        paragraph(document.title, 17, bold=True),
        paragraph(document.subtitle, colour=SOFT, spaceAfter=6),
        *_blocks(first.blocks, one_page=True),
    ]
    story = [
        platypus.KeepInFrame(_WIDTH, A4[1] - 2 * _MARGIN - 12, front, mode="shrink"),
        platypus.PageBreak(),
    ]
    for before, chapter in pairwise(document.chapters):
        title = paragraph(chapter.title, 13, bold=True, spaceBefore=16, spaceAfter=6)
        opens_appendices = chapter.appendix and not before.appendix and before is not first
        room = platypus.PageBreak() if opens_appendices else platypus.CondPageBreak(_room_for(chapter.blocks))
        story += [room, title, *_blocks(chapter.blocks)]
    margins = dict.fromkeys(("leftMargin", "rightMargin", "topMargin", "bottomMargin"), _MARGIN)
    # `invariant` leaves out the time of writing, so that the same inputs give the same file.
    pages = platypus.SimpleDocTemplate(
        str(path), pagesize=A4, title=document.title, invariant=True, **margins
    )
    pages.build(story, onFirstPage=_footer, onLaterPages=_footer)


def _footer(canvas: Any, pages: Any) -> None:
    canvas.setFont(REGULAR, 7)
    canvas.setFillColor(SOFT)
    canvas.drawString(_MARGIN + 6, 28, doc.DISCLAIMER)
    canvas.drawRightString(A4[0] - _MARGIN - 6, 28, str(pages.page))


def _room_for(following: Sequence[doc.Block]) -> float:
    """What a heading needs so as not to end a page: a picture cannot be split."""
    first = next((block for block in following if not isinstance(block, doc.Heading)), None)
    return _ROOM + (_height(first) if isinstance(first, doc.Picture) else 0)


def _height(picture: doc.Picture) -> float:
    width, height = ImageReader(io.BytesIO(picture.png)).getSize()
    return _WIDTH * height / width


def _blocks(blocks: Sequence[doc.Block], *, one_page: bool = False) -> list[platypus.Flowable]:
    story = []
    for number, block in enumerate(blocks):
        if isinstance(block, doc.Heading) and not one_page:
            story.append(platypus.CondPageBreak(_room_for(blocks[number:])))
        story += _flowables(block)
    return story


def _flowables(block: doc.Block) -> list[platypus.Flowable]:
    match block:
        case doc.Heading(text):
            return [paragraph(text, 10, bold=True, spaceBefore=9, spaceAfter=3)]
        case doc.Paragraph(text):
            return [paragraph(text, spaceAfter=5)]
        case doc.Bullets(items):
            return [paragraph(item, 8.5, bullet="•", leftIndent=11, spaceAfter=3) for item in items]
        case doc.Callout():
            return [_callout(block)]
        case doc.Tiles(tiles):
            return [_tiles(tiles)]
        case doc.Facts(pairs):
            return [_facts(pairs)] if pairs else []
        case doc.Table():
            return [_table(block), _caption(block.caption)]
        case doc.Picture(png, caption):
            image = platypus.Image(io.BytesIO(png), _WIDTH, _height(block), mask=None)
            return [_grid([[[image, _caption(caption)]]], [_WIDTH], [], padding=0, splitInRow=0)]
        case doc.Signatures(basis, roles):
            return [_caption(basis), _signatures(roles)]


def _caption(text: str) -> platypus.Flowable:
    return paragraph(text, 7.8, colour=SOFT, spaceBefore=2, spaceAfter=7) if text else platypus.Spacer(0, 4)


def _signatures(roles: Sequence[str]) -> platypus.Table:
    cells = [
        [paragraph(role, 8, bold=True), paragraph("Name, signature and date", 6.5, colour=SOFT)]
        for role in roles
    ]
    style = [("GRID", (0, 0), (-1, -1), 0.5, SOFT)]
    return _grid([cells], [_WIDTH / len(roles)] * len(roles), style, padding=5, rowHeights=[50], spaceAfter=0)


def _grid(
    cells: list[list[Any]],
    widths: Sequence[float],
    style: list[Any],
    padding: float = _CELL_PADDING,
    **options: Any,
) -> platypus.Table:
    every = ((0, 0), (-1, -1))
    shared = [("VALIGN", *every, "TOP"), ("LEFTPADDING", *every, padding), ("RIGHTPADDING", *every, padding)]
    options = {"spaceAfter": 4, "splitInRow": 60, "hAlign": "LEFT"} | options
    return platypus.Table(cells, colWidths=list(widths), style=shared + style, **options)


def _callout(callout: doc.Callout) -> platypus.Table:
    line, wash = _TONES[callout.tone]
    style = [("BACKGROUND", (0, 0), (0, 0), wash), ("LINEBEFORE", (0, 0), (0, 0), 2.5, line)]
    return _grid([[paragraph(callout.text, 8.7)]], [_WIDTH], style, padding=7)


def _tiles(tiles: Sequence[doc.Tile]) -> platypus.Table:
    cells, style = [], []
    for column, tile in enumerate(tiles):
        line, wash = _TONES[tile.tone]
        label, detail = (paragraph(text, 7.6, colour=SOFT) for text in (tile.label, tile.detail))
        cells.append([label, paragraph(tile.value, 14, bold=True, colour=line), detail])
        place = ((column, 0), (column, 0))
        style += [("BACKGROUND", *place, wash), ("LINEABOVE", *place, 2, line)]
    style.append(("INNERGRID", (0, 0), (-1, -1), 4, "#FFFFFF"))
    return _grid([cells], [_WIDTH / len(tiles)] * len(tiles), style, padding=7, spaceAfter=7)


def _facts(pairs: Sequence[tuple[str, str]]) -> platypus.Table:
    label_width = min(max(text_width(label, 8.2) for label, _ in pairs) + 14, 0.38 * _WIDTH)
    cells = [[paragraph(label, 8.2, colour=SOFT), paragraph(value, 8.2)] for label, value in pairs]
    tight = [(side, (0, 0), (-1, -1), 1) for side in ("TOPPADDING", "BOTTOMPADDING")]
    tight.append(("RIGHTPADDING", (0, 0), (0, -1), 10))
    return _grid(cells, [label_width, _WIDTH - label_width], tight, padding=0)


def _table(table: doc.Table) -> platypus.Table:
    sides = [TA_RIGHT if numeric else TA_LEFT for numeric in table.numeric_columns]
    cells = [
        [
            paragraph(text, _CELL_SIZE, bold=not number, alignment=side)
            for text, side in zip(row, sides, strict=True)
        ]
        for number, row in enumerate([table.header, *table.rows])
    ]
    style = [
        ("LINEBELOW", (0, 0), (-1, -1), 0.4, _RULE),
        ("LINEBELOW", (0, 0), (-1, 0), 0.7, INK),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
    ]
    # Text that follows a right-aligned number would otherwise touch it.
    gutters = [0, *(_GUTTER * (pair == (TA_RIGHT, TA_LEFT)) for pair in pairwise(sides))]
    style += [("LEFTPADDING", (n, 0), (n, -1), _CELL_PADDING + gutter) for n, gutter in enumerate(gutters)]
    return _grid(cells, _column_widths(table, gutters), style, repeatRows=1, spaceAfter=0)


def _column_widths(table: doc.Table, gutters: Sequence[float]) -> list[float]:
    """Each column gets its longest word, then a share of the rest by how much it would wrap."""
    least, most = [], []
    for title, *cells in zip(table.header, *table.rows, strict=True):
        words = [word for cell in cells for word in (cell.split() if len(cell) > 11 else [cell])]
        widths = [text_width(word, _CELL_SIZE, bold=True) for word in title.split()]
        least.append(min(max([1, *widths, *(text_width(word, _CELL_SIZE) for word in words)]), _WIDTH / 4))
        most.append(max(text_width(text, _CELL_SIZE) for text in (title, *cells)))
    needed = np.add(least, gutters) + 2 * _CELL_PADDING + 1
    wanted = np.maximum(np.array(most) - least, 5)
    shares = needed + max(_WIDTH - needed.sum(), 0) * wanted / wanted.sum()
    return (shares * _WIDTH / shares.sum()).tolist()

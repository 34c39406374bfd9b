"""Drawing on a PDF page, in points from its top left corner."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, Literal

from reportlab.lib.colors import HexColor
from reportlab.pdfbase.pdfmetrics import stringWidth

from forecast.output.pdf_text import font_runs
from forecast.output.plotting import INK

Align = Literal["left", "centre", "right"]
_SHIFT = {"left": 0.0, "centre": 0.5, "right": 1.0}
_colour = lru_cache(HexColor)


@lru_cache(4096)
def _pieces(text: str, bold: bool) -> tuple[tuple[tuple[str, str], ...], float]:
    """The text by font, and its width at a size of 1."""
    runs = font_runs(text, bold)
    return runs, sum(stringWidth(run, font, 1) for font, run in runs)


def _fitting(text: str, room: float, bold: bool) -> int:
    """How many letters fit in `room`, at a size of 1."""
    count = min(len(text), int(4 * room))
    while count > 1 and (width := _pieces(text[:count], bold)[1]) > room:
        count = min(count - 1, int(count * room / width) + 1)
    return count


class Pen:
    def __init__(self, canvas: Any, left: float, top: float) -> None:
        self.canvas, self._left, self._top = canvas, left, top
        self._texts: dict[tuple[str, float, str], list[tuple[float, float, str]]] = defaultdict(list)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float = 8,
        *,
        bold: bool = False,
        colour: str = INK,
        align: Align = "left",
        room: float = 540,
    ) -> None:
        """`y` is the baseline. Text wider than `room` is set smaller, and then cut short."""
        pieces, width = _pieces(text, bold)
        if width * size > room:
            size = max(room / width, 0.75 * size)
            if width * size > room + 1e-6:
                pieces, width = _pieces(text[: _fitting(text, room / size - 1, bold)] + "…", bold)
        at = self._left + x - _SHIFT[align] * width * size
        for font, part in pieces:
            self._texts[font, size, colour].append((at, self._top - y, part))
            at += stringWidth(part, font, size)

    def write(self) -> None:
        """Puts the page's text over its drawing. Each font is set only once, which is quicker."""
        block = self.canvas.beginText()
        for (font, size, colour), texts in self._texts.items():
            block.setFont(font, size)
            block.setFillColor(_colour(colour))
            for x, y, text in texts:
                block.setTextOrigin(x, y)
                block.textLine(text)
        self.canvas.drawText(block)
        self._texts.clear()

    def wrapped(self, x: float, y: float, text: str, size: float, room: float, lines: int) -> float:
        """Returns the baseline of the line that follows."""
        for line in range(lines):
            count = len(text) if line == lines - 1 else _fitting(text, room / size, False)
            if count < len(text) and " " in text[:count]:
                count = text.rindex(" ", 0, count + 1)
            self.text(x, y, text[:count], size, room=room)
            y += 1.35 * size
            if not (text := text[count:].lstrip()):
                break
        return y

    def lines(
        self, ends: list[tuple[float, float, float, float]], colour: str, width: float = 0.5, dash: int = 0
    ) -> None:
        path = " ".join(f"{self._at(x, y)} m {self._at(to_x, to_y)} l" for x, y, to_x, to_y in ends)
        self._paint(path, colour, None, width, dash)

    def boxes(
        self,
        boxes: Sequence[tuple[float, float, float, float]],
        edge: str | None,
        fill: str | None = None,
        width: float = 0.5,
        dash: int = 0,
    ) -> None:
        """Each is its left, top, width and height."""
        path = " ".join(f"{self._at(x, y)} {wide:.2f} {-high:.2f} re" for x, y, wide, high in boxes)
        self._paint(path, edge, fill, width, dash)

    def _at(self, x: float, y: float) -> str:
        return f"{self._left + x:.2f} {self._top - y:.2f}"

    def _paint(self, path: str, edge: str | None, fill: str | None, width: float, dash: int) -> None:
        """As one PDF path: the canvas's own calls take ten times as long for many small shapes."""
        if path:
            state = f"{width} w [{dash or ''}] 0 d {_rgb(edge or INK)} RG {_rgb(fill or INK)} rg"
            self.canvas.addLiteral(f"q {state} {path} {'B' if edge and fill else 'S' if edge else 'f'} Q")


@lru_cache
def _rgb(colour: str) -> str:
    return " ".join(f"{part:.3f}" for part in _colour(colour).rgb())

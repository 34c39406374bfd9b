"""One look for every figure."""

import io
from collections.abc import Callable
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, get_font
from matplotlib.rcsetup import cycler
from matplotlib.ticker import NullLocator

from forecast.output.document import Picture

# Told apart with any kind of colour vision (Okabe and Ito).
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
GREY, INK = "#8A94A0", "#1C2733"
SERIES = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY)

_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "text.parse_math": False,  # a user's "$" stays a dollar sign
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # placing it by itself lays out every tick again
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=SERIES),
    "grid.color": "#E6E9ED",
    "legend.frameon": False,
    "legend.fontsize": 8,
}


def picture(
    draw: Callable[[Figure], object], caption: str, height_in: float = 3.4, description: str = ""
) -> Picture:
    """Let `draw` fill a page-wide figure. It needs no display and no global figure state."""
    with mpl.rc_context(_STYLE):
        figure = Figure(figsize=(8.6, height_in), dpi=130, layout="constrained")
        canvas, png = FigureCanvasAgg(figure), io.BytesIO()
        draw(figure)
        # `savefig` would draw everything twice.
        canvas.print_png(png, metadata={"Software": None})
    return Picture(png.getvalue(), caption, description)


def label_of(name: str, place: int) -> str:
    """A figure's font lacks many scripts, so such a name gives way to its row in the table beside it."""
    font = get_font(findfont("DejaVu Sans"))
    return name if all(font.get_char_index(ord(letter)) for letter in name) else f"Row {place + 1}"


def plain_log_ticks(axis: Any) -> None:
    """Label a logarithmic axis 0.1, 1, 10 or 1e-05: the default labels need the mathematics that is off."""
    axis.set_major_formatter(lambda value, _: f"{value:g}")
    axis.set_minor_locator(NullLocator())

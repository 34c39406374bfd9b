"""A document as one self-contained HTML page."""

import base64
import re
from collections.abc import Sequence
from functools import cache
from html import escape

from jinja2 import Environment, PackageLoader, StrictUndefined

from forecast.output.document import DISCLAIMER, Block, Chapter, Document


def render_html(document: Document) -> str:
    return _templates().get_template("document.html").render(document=document, disclaimer=DISCLAIMER)


def render_blocks(blocks: Sequence[Block]) -> str:
    """Some blocks as a fragment of another page."""
    return _templates().get_template("blocks.html").render(chapter=Chapter("", blocks))


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("forecast.output"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["kind"] = lambda block: type(block).__name__
    templates.filters["base64"] = lambda content: base64.b64encode(content).decode()
    templates.filters["whole_dates"] = _whole_dates
    return templates


def _whole_dates(text: str) -> str:
    """As escaped HTML in which a browser will not break a date at its hyphens."""
    return re.sub(r"\b\d{4}-\d\d-\d\d\b", r'<span class="short">\g<0></span>', escape(text))

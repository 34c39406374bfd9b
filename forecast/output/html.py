"""A document as one self-contained HTML page."""

import base64
from collections.abc import Sequence
from functools import cache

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
    return templates

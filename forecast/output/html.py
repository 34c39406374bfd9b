"""A document as one self-contained HTML page."""

import base64
import re

from jinja2 import Environment, PackageLoader, StrictUndefined

from forecast.output.document import DISCLAIMER, Document, Table

_NUMBER = re.compile(r"–|[-+−<>≥≤ ]*[\d.,]+(e[-+]?\d+)?( ?%)?|")


def numeric_columns(table: Table) -> list[bool]:
    return [all(_NUMBER.fullmatch(row[column]) for row in table.rows) for column in range(len(table.header))]


def render_html(document: Document) -> str:
    pages = Environment(
        loader=PackageLoader("forecast.output"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters["kind"] = lambda block: type(block).__name__
    pages.filters["base64"] = lambda content: base64.b64encode(content).decode()
    pages.filters["numeric_columns"] = numeric_columns
    return pages.get_template("document.html").render(document=document, disclaimer=DISCLAIMER)

"""What every page shares: its templates, the chart library, and signing in."""

import re
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import quote, urlencode

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import FileResponse, HTMLResponse, RedirectResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from forecast.output import wording
from forecast.output.document import DISCLAIMER
from forecast.service.guard import COOKIE
from forecast.service.media import media_type

router = APIRouter()
_templates = Environment(
    loader=PackageLoader("forecast.service"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.globals |= {"wording": wording, "disclaimer": DISCLAIMER}
_templates.filters |= {
    "segment": lambda text: quote(text, safe=""),
    "moment": lambda at: f"{at.astimezone():%Y-%m-%d %H:%M}",
    "or_nan": lambda value: float("nan") if value is None else value,
}


def render(request: Request, template: str, status: int = 200, **values: Any) -> HTMLResponse:
    asked = dict(request.query_params)

    def with_query(**changes: Any) -> str:
        return "?" + urlencode({name: value for name, value in (asked | changes).items() if value})

    shared = {"asked": asked, "with_query": with_query, "upload_mb": request.app.state.access.max_upload_mb}
    return HTMLResponse(_templates.get_template(template).render(shared | values), status)


@router.get("/static/plotly.min.js")
def chart_library() -> FileResponse:
    """From the installed package, which need not be imported for that."""
    package = find_spec("plotly")
    assert package and package.origin
    script = Path(package.origin).parent / "package_data" / "plotly.min.js"
    return FileResponse(script, media_type=media_type(script.name))


@router.get("/sign-in")
def sign_in_page(request: Request) -> Response:
    return render(request, "sign_in.html", refused=False)


@router.post("/sign-in")
def sign_in(request: Request, token: Annotated[str, Form()] = "", next: str = "/") -> Response:
    access = request.app.state.access
    if not access.admits(token.strip()):
        return render(request, "sign_in.html", 401, refused=True)
    within_site = re.fullmatch(r"(/[\w.~ -]+)+", next)
    response = RedirectResponse(next if within_site else "/", 303)
    secure = request.url.scheme == "https"
    response.set_cookie(COOKIE, access.cookie, httponly=True, samesite="strict", secure=secure)
    return response

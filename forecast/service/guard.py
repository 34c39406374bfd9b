"""What every request passes before any route sees it: Host, Origin, token and size."""

from urllib.parse import quote

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from forecast.service.access import Access

COOKIE = "forecast_session"
_MB = 1024**2
_MOST_WITHOUT_FILES_MB = 1
_HEADERS = {
    # Plotly and the stored reports style their elements inline. No inline script is ever allowed.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: "
    "blob:; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


class Guard:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self.app, self.access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        request = Request(scope)
        refusal = self._foreign(request) or self._unsigned(request) or self._declared_too_large(request)
        await (refusal or self.app)(scope, self._counted(request, receive), send_with_headers)

    def _foreign(self, request: Request) -> Response | None:
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        if not self.access.knows_host(host):
            return _refusal(
                400, "This service does not go by that host name. Start it with --allow-host NAME."
            )
        other_origin = origin is not None and origin.partition("://")[2].lower() != host.lower()
        other_site = request.headers.get("sec-fetch-site", "none") not in ("same-origin", "none")
        if other_origin or (other_site and request.method != "GET"):
            return _refusal(403, "Requests from another site's pages are refused.")
        return None

    def _unsigned(self, request: Request) -> Response | None:
        path = request.scope["path"]
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        bearer = token.strip() if scheme.lower() == "bearer" else ""
        public = path == "/sign-in" or path.startswith("/static/")
        if public or self.access.admits(bearer, request.cookies.get(COOKIE, "")):
            return None
        if request.method == "GET" and "text/html" in request.headers.get("accept", ""):
            return RedirectResponse(f"/sign-in?next={quote(path)}", 303)
        refusal = _refusal(401, "Sign in, or send the token in the header Authorization: Bearer TOKEN.")
        refusal.headers["WWW-Authenticate"] = "Bearer"
        return refusal

    def _limit(self, request: Request) -> tuple[int, str]:
        """In bytes, with the words of the refusal."""
        multipart = request.headers.get("content-type", "").lower().startswith("multipart/")
        if multipart and request.scope["path"].startswith("/api/"):
            most_mb = self.access.max_upload_mb
            remedy = "Copy the files into the project's folder, or start the service with --max-upload-mb."
            return most_mb * _MB, f"The upload is over the limit of {most_mb} MB. {remedy}"
        text = f"A request without files is over its limit of {_MOST_WITHOUT_FILES_MB} MB."
        return _MOST_WITHOUT_FILES_MB * _MB, text

    def _declared_too_large(self, request: Request) -> Response | None:
        most, text = self._limit(request)
        declared = request.headers.get("content-length", "")
        return _refusal(413, text) if declared.isdecimal() and int(declared) > most else None

    def _counted(self, request: Request, receive: Receive) -> Receive:
        """A chunked body declares no length, so it is cut off as it arrives."""
        left, text = self._limit(request)

        async def counting() -> Message:
            nonlocal left
            message = await receive()
            left -= len(message.get("body", b""))
            if left < 0:
                raise HTTPException(413, text)
            return message

        return counting


def _refusal(status: int, text: str) -> Response:
    return JSONResponse({"detail": text}, status)

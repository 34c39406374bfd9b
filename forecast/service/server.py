"""Runs the app under uvicorn."""

import socket
from collections.abc import Callable
from pathlib import Path

import uvicorn

from forecast.errors import InputError
from forecast.service.access import Access
from forecast.service.app import create_app

_GRACE_S = 3


def serve_folder(folder: Path, access: Access, port: int, workers: int, say: Callable[[str], None]) -> None:
    with _listen(access.host.strip("[]"), port) as listener:
        app = create_app(folder, access, workers)
        address, port = listener.getsockname()[:2]
        address = socket.gethostname() if address in ("0.0.0.0", "::") else address
        say(f"Serving {folder} at http://{f'[{address}]' if ':' in address else address}:{port}")
        say(f"Uploads may be up to {access.max_upload_mb} MB. Ctrl-C stops the service.")
        config = uvicorn.Config(app, log_level="warning", ws="none", timeout_graceful_shutdown=_GRACE_S)
        uvicorn.Server(config).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        problem = f"cannot listen on port {port} of {host} ({error.strerror})"
        raise InputError(problem, "Choose another --port or --host.") from None

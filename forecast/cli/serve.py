"""`forecast serve`."""

from pathlib import Path
from typing import Annotated

import typer

from forecast.cli.terminal import say


def serve(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Holds one folder for each project.")],
    host: Annotated[
        str, typer.Option(help="Address to listen on. Any but loopback needs a token.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    token: Annotated[
        str | None, typer.Option(envvar="FORECAST_TOKEN", help="The secret that every user must give.")
    ] = None,
    allow_host: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A further name that users reach it by.")
    ] = None,
    max_upload_mb: Annotated[int, typer.Option(min=1, help="The largest upload.")] = 100,
    workers: Annotated[int, typer.Option(min=1, help="Jobs at a time.")] = 2,
) -> None:
    """Serve the projects in FOLDER as a web page and an HTTP API."""
    from forecast.service.access import Access

    access = Access(host, token, tuple(allow_host or ()), max_upload_mb)

    from forecast.service.server import serve_folder

    serve_folder(folder, access, port, workers, say)

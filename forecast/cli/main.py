"""Gathers the commands. Each imports its heavy libraries only when it runs."""

import sys

import typer

from forecast.cli import backtest, demo, example, extremes, fit, init, run, serve, site
from forecast.errors import ForecastError, InputError

app = typer.Typer(
    help="Which corrosion defects to repair, and when to inspect again.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    demo.demo,
    example.example,
    init.init,
    run.run,
    backtest.backtest,
    site.site,
    fit.fit,
    extremes.extremes,
    serve.serve,
):
    app.command()(command)


def main(arguments: list[str] | None = None) -> None:
    try:
        app(arguments, prog_name="forecast")
    except ForecastError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)

"""`forecast backtest`."""

from pathlib import Path
from typing import Annotated

import typer

from forecast.cli.terminal import Out, progress, say


def backtest(
    project: Annotated[Path, typer.Argument(help="A project file with three runs or more, or its folder.")],
    out: Out,
) -> None:
    """Forecast the last run from the earlier ones, and score the forecast."""
    with progress() as step:
        from forecast.studies.backtest.report import backtest_lines, write_backtest
        from forecast.studies.backtest.study import backtest as run_backtest

        result = run_backtest(project, step)
        step("Writing the report")
        write_backtest(result, out)
    say("\n".join([*backtest_lines(result), f"Report: {out / 'report.html'}"]))

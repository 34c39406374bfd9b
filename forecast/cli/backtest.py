"""`forecast backtest`."""

from pathlib import Path
from typing import Annotated

import typer

from forecast.cli.terminal import Out, progress, say


def backtest(
    project: Annotated[Path, typer.Argument(help="A project file with three runs or more, or its folder.")],
    out: Out,
    depth: Annotated[
        str | None,
        typer.Option(help='The depth at which a joint counts as deep, like "40 %". Default: outlook_depth.'),
    ] = None,
) -> None:
    """Forecast the last run from the earlier ones, and score the outlook, the plan and the depths."""
    with progress() as step:
        from forecast.studies.backtest.report import backtest_lines, write_backtest
        from forecast.studies.backtest.study import backtest as run_backtest
        from forecast.units import FRACTION

        depth_frac = None if depth is None else FRACTION.parse(depth if "%" in depth else f"{depth} fraction")
        result = run_backtest(project, step, depth_frac)
        step("Writing the report")
        write_backtest(result, out)
    say("\n".join([*backtest_lines(result), f"Report: {out / 'report.html'}"]))

"""`forecast site`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from forecast.cli.terminal import Out, progress, say
from forecast.errors import InputError
from forecast.units import TIME

_LISTED_SITES = 8


def site(
    sites: Annotated[Path, typer.Argument(help="A table with one row for each dig site.")],
    out: Out,
    model: Annotated[
        str, typer.Option(metavar="FILE", help="A model.json from `forecast fit`, published, or field-refit.")
    ] = "published",
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")] = None,
    age: Annotated[
        str | None, typer.Option(metavar="TIME", help='Age of the pipe where a row gives none: "40 yr".')
    ] = None,
    years: Annotated[
        str | None, typer.Option(metavar="LIST", help="Years ahead to forecast; 3,5,7,10,20 if left out.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Seed of the Monte Carlo draws.")] = 0,
) -> None:
    """Forecast the deepest pit and its rate at dig sites, from their soil."""
    with progress() as step:
        from forecast.studies.sites.report import site_lines, write_sites
        from forecast.studies.sites.study import YEARS_AHEAD, forecast_sites

        step("Simulating")
        age_yr = None if age is None else TIME.parse(age)
        ahead = YEARS_AHEAD if years is None else _years(years)
        result = forecast_sites(sites, model, sheet=sheet, age_yr=age_yr, years_ahead=ahead, seed=seed)
        step("Writing the report")
        write_sites(result, out)
    say("\n".join(site_lines(result, _LISTED_SITES)))
    for note in result.notes:
        if note.warning:
            say(f"Warning: {note}", "yellow")
    say(f"Report: {out / 'report.html'}")


def _years(text: str) -> list[float]:
    try:
        return [float(part) for part in re.split(r"[,;\s]+", text.strip())]
    except ValueError:
        raise InputError(
            f'"{text}" is not a list of years', "Write it like 5,10,20.", key="--years"
        ) from None

"""`forecast extremes`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from forecast.cli.terminal import Out, progress, say

if TYPE_CHECKING:
    from forecast.studies.extremes.study import Extremes


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def extremes(
    file: Annotated[Path, typer.Argument(help="A table of maxima, or an inspection listing.")],
    out: Out,
    column: Annotated[
        str | None, _option("NAME", "The column of maxima. Without it: a listing's deepest defect per joint.")
    ] = None,
    sheet: Annotated[str | None, _option("NAME", "The sheet of a workbook.")] = None,
    unit: Annotated[
        str | None, _option("SYMBOL", "The column's unit, if its header has none: mm, mil, %.")
    ] = None,
    inspected: Annotated[
        str | None, _option("SIZE", 'Length or area of all the blocks together: "120 m".')
    ] = None,
    total: Annotated[str | None, _option("SIZE", 'Length or area of the whole line: "12 km".')] = None,
    exceed: Annotated[
        str | None, _option("DEPTH", 'Give the chance of a pit beyond "6 mm" or "80 %".')
    ] = None,
    wall: Annotated[str | None, _option("LENGTH", 'Wall thickness: "9.5 mm".')] = None,
    age: Annotated[
        str | None, _option("TIME", 'Age of the pits, for the time to first failure: "30 yr".')
    ] = None,
    exponent: Annotated[
        float | None, _option("NUMBER", "Depth grows as age to this power; 1 if left out.")
    ] = None,
    tolerance: Annotated[
        str | None, _option("DEPTH", 'Sizing error of a depth, ± at 80 % confidence: "0.3 mm" or "10 %".')
    ] = None,
    reading: Annotated[
        Literal["depth", "remaining-wall"] | None,
        typer.Option(help="What the column holds; by its header if left out."),
    ] = None,
    resamples: Annotated[int, typer.Option(min=199, max=20_000, help="Bootstrap resamples.")] = 999,
    seed: Annotated[int, typer.Option(min=0, help="Seed of the bootstrap.")] = 0,
) -> None:
    """Fit the deepest pits, and extrapolate to the whole line."""
    with progress() as step:
        from forecast.inputs.extremes_options import Options
        from forecast.studies.extremes.report import write_extremes
        from forecast.studies.extremes.study import analyse_extremes

        step("Fitting")
        options = Options(unit, inspected, total, exceed, wall, age, exponent, tolerance, reading)
        result = analyse_extremes(file, column, sheet=sheet, options=options, resamples=resamples, seed=seed)
        step("Writing the report")
        write_extremes(result, out)
    _summarise(result)
    say(f"Report: {out / 'report.html'}")


def _summarise(result: "Extremes") -> None:
    from forecast.extremes.fit import FAMILY_NAMES
    from forecast.studies.extremes import wording as words

    fit = result.families.fit
    say(f"Family: {words.family_reason(fit)}", "bold")
    say(f"Fitted to {result.maxima.values.size:,} maxima, with 95 % intervals:")
    for family in ("gumbel", "gev") if fit.family == "gumbel" else ("gev",):
        parameters = result.families.candidates[family].parameters.items()
        listed = ", ".join(f"{name} {words.with_span(value)}" for name, value in parameters)
        say(f"  {FAMILY_NAMES[family]}: {listed}")
    say(f"  {words.SIGN.replace('ξ', 'xi')}.")
    for tile in words.headlines(result):
        say(f"{tile.label}: {tile.value} ({tile.detail})")
    for note in result.notes:
        if note.warning:
            say(f"Warning: {note}", "yellow")

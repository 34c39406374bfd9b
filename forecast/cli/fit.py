"""`forecast fit`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from forecast.cli.terminal import Out, progress, say


def fit(
    pits: Annotated[
        Path, typer.Argument(help="Excavations with depth, age and soil, or depth against time.")
    ],
    out: Out,
    form: Annotated[
        Literal["anchored", "published", "log"] | None,
        typer.Option(help="The form to save; the one that validates best if left out."),
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="Seed of the cross-validation's folds.")] = 0,
) -> None:
    """Fit the soil model to your own excavations."""
    with progress() as step:
        from forecast.studies.soil_fit.report import fit_lines, write_fit
        from forecast.studies.soil_fit.study import fit_model

        step("Fitting and cross-validating")
        result = fit_model(pits, form=form, sheet=sheet, seed=seed)
        step("Writing the report")
        write_fit(result, out)
    say("\n".join(fit_lines(result)))
    for note in result.notes:
        if note.warning:
            say(f"Warning: {note}", "yellow")
    say(f"Model: {out / 'model.json'}\nReport: {out / 'report.html'}")

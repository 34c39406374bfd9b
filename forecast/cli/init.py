"""`forecast init`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from forecast.cli.terminal import progress, say
from forecast.errors import InputError

if TYPE_CHECKING:
    from forecast.inputs.survey import SheetSurvey


def init(
    listings: Annotated[list[Path], typer.Argument(metavar="LISTING...", help="CSV files or workbooks.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Folder for project.toml.")] = Path(),
    vocabulary: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own headers and types.")
    ] = None,
) -> None:
    """Draft a project file from inspection listings."""
    from forecast.inputs.draft import MARK, draft_project, still_needed
    from forecast.inputs.survey import survey_file
    from forecast.output.files import staged
    from forecast.project.sections.run import ReadingOptions

    project = out / "project.toml"
    if project.exists():
        raise InputError("exists already", "Choose another --out, or remove it first.", file=project)
    options = ReadingOptions.model_validate({"vocabulary": str(vocabulary)} if vocabulary else {})
    surveys: list[SheetSurvey] = []
    with progress() as step:
        for path in dict.fromkeys(listings):
            step(f"Reading {path.name}")
            surveys += survey_file(path, options=options)
    with staged(out) as folder:
        (folder / project.name).write_text(draft_project(surveys, out), encoding="utf-8")
    for survey in surveys:
        _show(survey)
    say(f"\nProject: {project}", "bold")
    if needed := still_needed(surveys):
        say(f"Still needed, and marked {MARK} there:" + "".join(f"\n  {one}" for one in needed), "yellow")
    say(f"Check its values, then: forecast run {project}")


def _show(survey: "SheetSurvey") -> None:
    if not survey.is_listing:
        say(f"{survey.title}: not a listing")
        return
    counts = ", ".join(f"{name.replace('_', ' ')} {count:,}" for name, count in survey.counts.items())
    say(f"{survey.title}: {counts}", "bold")
    for field, column in survey.columns.items():
        say(f"  {field:<17}{column}")
    if survey.facts:
        say("  Found: " + ", ".join(f"{key} {text}" for key, text in survey.facts.items()))
    for note in survey.notes:
        say(f"  {note.text}", "yellow" if note.warning else "")
    if survey.problem:
        say(f"  Cannot be read yet: {survey.problem}", "red")

"""`forecast init`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from forecast.cli.terminal import progress, say
from forecast.errors import InputError

if TYPE_CHECKING:
    from forecast.inputs.questions import Answers
    from forecast.inputs.survey import SheetSurvey


def _answer(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning)


def init(
    listings: Annotated[list[Path], typer.Argument(metavar="LISTING...", help="CSV files or workbooks.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Folder for project.toml.")] = Path(),
    vocabulary: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own headers and types.")
    ] = None,
    product: Annotated[str | None, _answer("gas|liquid", "What the line carries.")] = None,
    location: Annotated[str | None, _answer("onshore|offshore", "Where it lies.")] = None,
    rules: Annotated[str | None, _answer("NAME", "Like us-gas-hca or us-liquid-hca, or none.")] = None,
    class_location: Annotated[str | None, _answer("1..4", "For the US gas rules.")] = None,
    seam: Annotated[str | None, _answer("KIND", "For the US rules: like seamless, saw or hf-erw.")] = None,
    tolerance: Annotated[
        list[str] | None,
        _answer("SIZE", 'On depth, like "10 %". Once, or for each inspection, oldest first.'),
    ] = None,
    date: Annotated[list[str] | None, _answer("DAY", "Like 2022-02-23, for each inspection.")] = None,
    diameter: Annotated[str | None, _answer("SIZE", 'Like "24 in".')] = None,
    wall: Annotated[str | None, _answer("SIZE", 'Like "9.5 mm".')] = None,
    grade: Annotated[str | None, _answer("NAME", "Like X65.")] = None,
    pressure: Annotated[str | None, _answer("MAOP", 'Like "1025 psi".')] = None,
    ask: Annotated[
        bool | None, typer.Option(help="Ask for what no option gives. By default, only on a terminal.")
    ] = None,
) -> None:
    """Draft a project file from inspection listings and a few plain questions."""
    from forecast.cli.interview import Interview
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
    for survey in surveys:
        _show(survey)
    given = {"product": product, "location": location, "rules": rules, "class_location": class_location}
    given |= {"seam": seam, "diameter": diameter, "wall": wall, "grade": grade, "pressure": pressure}
    asking = _on_a_terminal() if ask is None else ask
    if asking:
        say("\nA few questions. Enter takes the answer in brackets, or leaves one for later.")
    answers = Interview(given, {"tolerance": tolerance or [], "date": date or []}, asking).answers(surveys)
    with staged(out) as folder:
        (folder / project.name).write_text(draft_project(surveys, out, answers), encoding="utf-8")
    say(f"\nProject: {project}", "bold")
    _show_proposal(answers)
    if needed := still_needed(surveys, answers):
        say(f"Still needed, and marked {MARK} there:" + "".join(f"\n  {one}" for one in needed), "yellow")
    say(f"Check its values, then: forecast run {project}")


def _on_a_terminal() -> bool:
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stdout))


def _show_proposal(answers: "Answers") -> None:
    from forecast.inputs.questions import NO_RULES, rules_question

    if proposal := answers.proposal:
        say(f"Method: {proposal.reason}")
        say(f"Rules: {rules_question().choices[proposal.rules]}.")
        if not answers.rules and proposal.rules != NO_RULES:
            say("Those rules are a proposal. If others apply, or none, change them there.", "yellow")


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
    if others := sorted({one.grade for one in survey.stretches}):
        say(f"  Stretches of {', '.join(others)}: {len(survey.stretches)}")
    for note in survey.notes:
        say(f"  {note}", "yellow" if note.warning else "")
    if survey.problem:
        say(f"  Cannot be read yet: {survey.problem}", "red")

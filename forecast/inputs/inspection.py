"""One inspection: its listing, date and tool."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field

from forecast.inputs.checks.impossible import refuse_impossible
from forecast.inputs.facts import cover_facts, labelled_facts, labelled_year
from forecast.inputs.listing.model import Listing
from forecast.inputs.listing.read import read_listing
from forecast.inputs.listing.words import load_vocabulary
from forecast.inputs.tables.workbook import opened_once
from forecast.project.file import Project
from forecast.project.sections.run import RunSection
from forecast.strength.sizing import Sizing


@dataclass(frozen=True, eq=False)
class Inspection:
    """`stated` is what the file's title block or cover says, as a project would write it."""

    date: dt.date
    sizing: Sizing
    listing: Listing
    threshold_frac: float | None = None  # the reporting threshold, where the project states it
    stated: Mapping[str, str] = field(default_factory=dict)


def read_inspections(project: Project) -> tuple[Inspection, ...]:
    """Oldest first."""
    refuse_impossible(project)
    with opened_once():
        return tuple(_inspection(project, run) for run in project.runs)


def _inspection(project: Project, run: RunSection) -> Inspection:
    line = project.line
    listing = read_listing(
        run.file, sheet=run.sheet, wall_mm=line.wall_mm, diameter_mm=line.diameter_mm, options=run
    )
    alone = sum(other.file == run.file for other in project.runs) == 1 and not run.where
    return Inspection(run.date, run.sizing, listing, run.threshold_frac, _stated(listing, run, alone))


def _stated(listing: Listing, run: RunSection, alone: bool) -> dict[str, str]:
    words = load_vocabulary(run.vocabulary)
    facts = cover_facts(listing.cover_pages, listing.sheet, words, alone)
    title = labelled_facts(listing.title_rows, words) | labelled_year(listing.title_rows, words)
    return facts | {key: text for key, text in title.items() if not run.where or key not in ("date", "year")}

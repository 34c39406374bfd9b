"""What an auditor asks for: what was read, which methods and defaults were used, and from which files."""

from collections.abc import Iterator, Mapping
from typing import Any

from forecast.analysis.result import Result
from forecast.inputs.inspection import Inspection
from forecast.output.document import Block, Bullets, Chapter, Facts, Heading, Paragraph, Table
from forecast.output.wording import BLANK, Show, percent

_SETTINGS = {
    "assessment": "Acceptance",
    "growth": "Growth",
    "reliability": "Reliability",
    "schedule": "Schedule",
}


def data_chapter(result: Result) -> Chapter:
    blocks: list[Block] = []
    if notes := [str(note) for note in result.notes if not note.warning]:
        blocks += [
            Paragraph("What was assumed, mended or left out, besides the warnings."),
            Bullets(notes),
        ]
    if result.flags:
        rows = [[flag.name, f"{flag.rows.sum():,}", flag.meaning] for flag in result.flags]
        blocks += [Heading("Flags"), Table(["Flag in defects.csv", "Defects", "Meaning"], rows)]
    for inspection in reversed(result.evidence.inspections if result.project.runs else ()):
        blocks += _listing(inspection)
    return Chapter("Data notes", blocks)


def _listing(inspection: Inspection) -> Iterator[Block]:
    listing = inspection.listing
    source = listing.path.name + (f', sheet "{listing.sheet}"' if listing.sheet else "")
    left_out = listing.left_out["reason"].value_counts()
    yield Heading(f"Run of {inspection.date}: {source}")
    yield Paragraph(
        f"Rows: {len(listing.defects):,} of corrosion and {len(listing.left_out):,} left out."
        + "".join(f" {count:,}: {reason}." for reason, count in left_out.head(20).items())
    )
    columns = [
        f"{field} from “{' '.join(column.header.split())}”" + (f" in {column.unit}" if column.unit else "")
        for field, column in listing.columns.items()
    ]
    yield Paragraph(f"Columns: {'; '.join(columns)}.")


def methods_chapter(result: Result, show: Show) -> Chapter:
    summary = result.summary
    blocks: list[Block] = [Heading("The line"), Facts(list(_line(result, show)))]
    for key, title in _SETTINGS.items():
        if summary[key]:
            blocks += [Heading(title), Facts(list(_settings(summary[key], show)))]
    versions = ", ".join(f"{name} {version}" for name, version in summary["versions"].items())
    hashes = Table(["File", "SHA-256"], list(summary["input_hashes"].items()))
    return Chapter(
        "Methods and inputs", [*blocks, Heading("Input files"), hashes, Paragraph(f"Versions: {versions}.")]
    )


def _line(result: Result, show: Show) -> Iterator[tuple[str, str]]:
    line = result.project.line
    smys_mpa, smts_mpa = line.strengths_mpa
    yield "Outside diameter", show.length(line.diameter_mm)
    if line.wall_mm:
        yield "Wall, where the listing gives none", show.length(line.wall_mm, 1)
    yield (
        "SMYS and SMTS, where the listing gives none",
        f"{show.pressure(smys_mpa)} and {show.pressure(smts_mpa)}",
    )
    yield "MAOP", show.pressure(line.pressure_mpa)
    yield "Safety class", line.safety_class
    yield "Supplementary material requirement", "met" if line.supplementary_material else "not claimed"
    for run in result.project.runs:
        sizing = run.sizing
        tolerance = (
            show.length(sizing.tolerance, 1) if sizing.absolute else f"{percent(sizing.tolerance, 1)} of wall"
        )
        yield f"Tool of {run.date}", f"±{tolerance} at {percent(sizing.confidence)} confidence"


def _settings(facts: Mapping[str, Any], show: Show) -> Iterator[tuple[str, str]]:
    """The single values of a part of summary.json. Its lists and tables have chapters of their own."""
    for name, value in facts.items():
        if value is not None and value != "" and not isinstance(value, dict | list):
            label, shown = show.by_name(name)
            if isinstance(value, bool):
                yield label, "yes" if value else "no"
            elif shown and isinstance(value, int | float):
                yield label, f"{value / shown.unit.scale:,.5g} {shown.unit.symbol}"
            else:
                yield label, f"{value:,.6g}" if isinstance(value, float) else str(value) or BLANK

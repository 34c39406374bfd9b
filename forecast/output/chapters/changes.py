"""What changed since the previous results, and why."""

from forecast.analysis.changes import Changes
from forecast.output.document import Block, Bullets, Callout, Chapter, Heading, Paragraph, Table
from forecast.output.wording import counted

MOST_NAMED = 20
_ROWS = {
    "run_date": "Latest inspection",
    "reassess_by": "Reassess by",
    "defects": "Defects",
    "unacceptable_now": "Unacceptable now",
    "required_digs": "Required digs",
    "governed_by": "Why",
}


def moved_sentence(changes: Changes) -> str:
    if not changes.days_moved:
        return "The date is the same as in the previous results."
    direction = "later" if changes.days_moved > 0 else "earlier"
    days = counted(abs(changes.days_moved), "day")
    return f"The date is {days} {direction} than in the previous results ({changes.before['reassess_by']})."


def changes_chapter(changes: Changes) -> Chapter:
    rows = [[label, str(changes.before[name]), str(changes.after[name])] for name, label in _ROWS.items()]
    blocks: list[Block] = [
        Callout(moved_sentence(changes), "warning" if changes.days_moved < 0 else "plain"),
        Table(["", "Previous", "Now"], rows),
    ]
    if (newly := changes.newly_unacceptable) is not None:
        named = (
            f" ({', '.join(newly[:MOST_NAMED])}{', …' if len(newly) > MOST_NAMED else ''})" if newly else ""
        )
        text = (
            f"Defects newly unacceptable: {len(newly):,}{named}. Newly repaired: {changes.newly_repaired:,}. "
            f"Crossing earlier: {changes.crossing_earlier:,}. Crossing later: {changes.crossing_later:,}."
        )
        blocks.append(Paragraph(text))
    causes = (
        Bullets(changes.causes) if changes.causes else Paragraph("No setting, data file or version differs.")
    )
    return Chapter("What changed", [*blocks, Heading("Why"), causes])

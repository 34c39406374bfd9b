"""What changed since the previous results, and why."""

from forecast.analysis.changes import Changes
from forecast.output.document import Block, Bullets, Callout, Chapter, Heading, Paragraph, Table
from forecast.output.wording import BLANK, counted

MOST_NAMED = 20
_ROWS = {
    "run_date": "Latest inspection",
    "inspect_by": "Inspect by",
    "immediate_digs": "Immediate digs",
    "scheduled_digs": "Scheduled digs",
    "defects": "Defects",
    "unacceptable_now": "Unacceptable now",
    "why": "Why then",
}


def moved_sentence(changes: Changes) -> str:
    before, after, days = changes.before, changes.after, changes.plan_days_moved
    if days is None:
        return "The previous results have no plan to compare with."
    date = "The date is the same as in the previous results"
    if days:
        direction = "later" if days > 0 else "earlier"
        date = f"The date is {counted(abs(days), 'day')} {direction} than the previous {before['inspect_by']}"
    more = sum(after[name] - before[name] for name in ("immediate_digs", "scheduled_digs"))
    return (
        f"{date}, with {counted(abs(more), 'dig')} {'more' if more > 0 else 'fewer'}." if more else f"{date}."
    )


def changes_chapter(changes: Changes) -> Chapter:
    rows = [
        [
            label,
            *(BLANK if side[name] is None else str(side[name]) for side in (changes.before, changes.after)),
        ]
        for name, label in _ROWS.items()
    ]
    blocks: list[Block] = [
        Callout(moved_sentence(changes), "warning" if (changes.plan_days_moved or 0) < 0 else "plain"),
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

"""How the runs were laid over each other, and what became of their defects."""

from collections.abc import Iterator, Sequence
from typing import Any

from forecast.inputs.inspection import Inspection
from forecast.matching.linking import CHANCE_SHIFT_M
from forecast.matching.match import Matching
from forecast.output.chapters.matching_figures import drift_picture, unity_picture, unrolled_picture
from forecast.output.document import Block, Chapter, Heading, Paragraph, Table
from forecast.output.wording import BLANK, Show, number

_MOST_UNROLLED = 6
_COUNTS = {
    "Matched": "matched",
    "By chance": "matched_by_chance",
    "New": "new",
    "Missing": "missing",
    "Repaired": "repaired",
    "Merged": "merged_boxes",
    "Split": "split_boxes",
}


def matching_chapter(
    matching: Matching, inspections: Sequence[Inspection], positions: Sequence[int], show: Show
) -> Chapter:
    """`positions` are the defects of the latest run around which the pipe is unrolled."""
    return Chapter(
        "Matching the runs", list(_blocks(matching, inspections, positions[:_MOST_UNROLLED], show))
    )


def _blocks(
    matching: Matching, inspections: Sequence[Inspection], positions: Sequence[int], show: Show
) -> Iterator[Block]:
    pairs = matching.facts["pairs"]
    yield Paragraph(
        f"An earlier reading was found for {matching.facts['with_history']:,} of the latest run's "
        f"{len(matching.history.source):,} defects. Links rest on position, clock and size, never on depth. "
        "They are listed in matches.csv, each with its confidence."
    )
    if pairs:
        yield _counts(pairs, show)
        yield Heading("Alignment")
        yield _alignments(pairs, show)
    if matching.pairs:
        yield drift_picture(matching, show)
    if len(matching.links):
        yield Heading("Depths of the matched defects")
        yield unity_picture(matching, inspections)
    if len(positions):
        yield Heading("The governing defects in every run")
        yield unrolled_picture(matching, inspections, positions, show)


def _runs(pair: dict[str, Any]) -> str:
    return f"{pair['earlier_date']} to {pair['later_date']}"


def _counts(pairs: list[dict[str, Any]], show: Show) -> Table:
    return Table(
        ["Runs", *_COUNTS],
        [[_runs(pair), *(number(pair[name]) for name in _COUNTS.values())] for pair in pairs],
        "Matched and new count the later run's defects. By chance: those matched with the earlier run "
        f"shifted by {show.distance(CHANCE_SHIFT_M)}. Missing and repaired count earlier defects without a "
        "match; the repaired lie under a sleeve or wrap, or were cut out. Merged: later boxes that cover "
        "several earlier ones. Split: the reverse.",
    )


def _alignments(pairs: list[dict[str, Any]], show: Show) -> Table:
    header = ["Runs", "Aligned by", "Welds paired", "Clock offset (°)", show.length.label("Scatter along")]
    rows = [
        [
            _runs(pair),
            pair["aligned_by"]
            + ", reversed" * pair["reversed"]
            + ", unconfirmed" * (not pair["alignment_confirmed"]),
            f"{pair['paired_welds']:,} of {pair['later_welds']:,}" if pair["later_welds"] else BLANK,
            number(pair["clock_offset_deg"]),
            show.length.bare(pair["position_std_mm"]),
            number(pair["clock_std_deg"], 1),
        ]
        for pair in pairs
    ]
    caption = "Scatter is the standard deviation between two reports of one small defect, after alignment."
    return Table([*header, "Scatter around (°)"], rows, caption)

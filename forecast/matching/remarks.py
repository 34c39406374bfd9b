"""What matching has to say: facts for programs, notes and flags for readers."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from forecast.arrays import Ints
from forecast.matching.history import History
from forecast.matching.linking import CHANCE_SHIFT_M
from forecast.matching.pair import Fate, RunPair
from forecast.notes import Flag, Note

_DOUBTFUL = 0.7
_MUCH_CHANCE = 0.5
_MUCH_ADRIFT = 0.05
_ENOUGH_TO_JUDGE = 10


def pair_facts(pair: RunPair) -> dict[str, Any]:
    earlier, later = (
        np.bincount(fate, minlength=len(Fate)).tolist() for fate in (pair.earlier_fate, pair.later_fate)
    )
    alignment, links, model = pair.alignment, pair.links, pair.repeatability
    clock = alignment.coincidence.clock
    return {
        "earlier_date": pair.earlier_date.isoformat(),
        "later_date": pair.later_date.isoformat(),
        "aligned_by": alignment.basis,
        "alignment_confirmed": bool(alignment.confirmed),
        "reversed": alignment.odometer.direction < 0,
        "clock_offset_deg": clock.offset_deg,
        "clock_mirrored": clock.sense < 0,
        **dict(zip(("paired_welds", "earlier_welds", "later_welds"), pair.welds, strict=True)),
        "replaced_stretches": len(pair.replaced),
        "position_std_mm": round(1e3 * model.along_m.std, 1),
        "clock_std_deg": round(model.around_deg.std, 1),
        "links": len(links),
        "chance_links": len(pair.chance_links),
        "chance_shift_m": CHANCE_SHIFT_M,
        "matched": later[Fate.MATCHED],
        "matched_by_chance": len(np.unique(pair.chance_links.later)),
        "new": later[Fate.ALONE] + later[Fate.REPAIRED],
        "later_not_covered": later[Fate.NOT_COVERED],
        "earlier_matched": earlier[Fate.MATCHED],
        "missing": earlier[Fate.ALONE],
        "repaired": earlier[Fate.REPAIRED],
        "matched_under_repair": int((pair.earlier_repaired & (pair.earlier_fate == Fate.MATCHED)).sum()),
        "earlier_not_covered": earlier[Fate.NOT_COVERED],
        "merged_boxes": _several(links.later),
        "split_boxes": _several(links.earlier),
        "links_added": pair.corrected.added,
        "links_removed": pair.corrected.removed,
    }


def _several(positions: Ints) -> int:
    return int((np.bincount(positions) > 1).sum())


def pair_notes(pair: RunPair) -> list[Note]:
    facts = pair_facts(pair)
    runs = f"Inspections of {pair.earlier_date} and {pair.later_date}"
    said = (*_on_alignment(pair, facts), *_on_links(pair, facts))
    return [replace(note, text=f"{runs}: {note.text}") for note in said]


def _on_alignment(pair: RunPair, facts: dict[str, Any]) -> Iterator[Note]:
    basis = pair.alignment.basis
    if not pair.alignment.confirmed:
        text = f"aligned by their {basis}. Neither the welds nor the defects confirm this."
        yield Note(text, True, "Check the matches in the joint view.", name="unconfirmed_alignment")
    elif not facts["paired_welds"]:
        yield Note("there are no welds to go by, so they are aligned on distance and the defects themselves.")
    elif basis != "joint lengths":
        yield Note(f"aligned by their {basis}, which the defects confirm better than the joint lengths.")
    if facts["reversed"]:
        yield Note("they went in opposite directions, so the earlier one is turned round.")
    elif facts["clock_mirrored"]:
        yield Note("their clocks count in opposite senses, so the earlier one is mirrored.")
    if abs(facts["clock_offset_deg"]) >= 15:
        yield Note(f"the earlier clock is turned by {facts['clock_offset_deg']:.0f}° to meet the later.")
    if count := facts["replaced_stretches"]:
        yield Note(
            f"the pipe is taken as replaced in {count:,} place{'s' * (count > 1)}, where nothing is linked."
        )
    if facts["earlier_not_covered"] or facts["later_not_covered"]:
        yield Note(
            f"{facts['earlier_not_covered']:,} earlier and {facts['later_not_covered']:,} later defects lie "
            "where the other run did not go. They count as neither missing nor new."
        )


def _on_links(pair: RunPair, facts: dict[str, Any]) -> Iterator[Note]:
    matched, chance = facts["matched"], facts["matched_by_chance"]
    could_match = min(matched + facts["new"], facts["earlier_matched"] + facts["missing"])
    if could_match >= _ENOUGH_TO_JUDGE and chance >= _MUCH_CHANCE * matched:
        text = f"{matched:,} defects match, and {chance:,} would by chance. Growth from them is doubtful."
        remedy = "Check the clocks and distances, or state a growth rate."
        yield Note(text, True, remedy, name="chance_matches")
    adrift = int((pair.later_adrift & (pair.later_fate == Fate.ALONE)).sum())
    if adrift >= max(_ENOUGH_TO_JUDGE, _MUCH_ADRIFT * len(pair.later_fate)):
        text = f"{adrift:,} defects count as new, but lie too far from any shared landmark to be sure of it."
        yield Note(text, True, "Ask the vendor for listings with girth welds.", name="few_landmarks")
    corrected = pair.corrected
    if corrected.added or corrected.removed or corrected.is_copy:
        text = f"the corrections add {corrected.added:,} and remove {corrected.removed:,} of the links."
        copy = " The file is an edited copy of matches.csv, so a link that it leaves out is not made."
        yield Note(text + copy * corrected.is_copy)


def history_flags(history: History) -> tuple[Flag, ...]:
    source, confidence = history.source[:, :-1], history.confidence[:, :-1]
    shared = np.zeros(len(source), dtype=bool)
    for run in source.T:
        shared |= (run >= 0) & (np.bincount(run + 1)[run + 1] > 1)
    doubtful = ((source >= 0) & (confidence < _DOUBTFUL)).any(axis=1)
    return (
        Flag("split_box", "An earlier run drew one box around this defect and others", shared),
        Flag("doubtful_match", "A link to an earlier run has a confidence below 70 %", doubtful & ~shared),
        Flag("first_inspection", "No earlier run covered this pipe", history.inspected.sum(axis=1) == 1),
    )

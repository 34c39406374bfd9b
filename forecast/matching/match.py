"""From a line's inspections to the links between them and each defect's history."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from forecast.errors import InputError
from forecast.inputs.corrections import NO_CORRECTIONS, Corrections, read_corrections, stated_links
from forecast.inputs.inspection import Inspection
from forecast.matching.align import Alignment, align
from forecast.matching.chains import build_history, shared_out, trace
from forecast.matching.correct import denials
from forecast.matching.history import History
from forecast.matching.pair import Fate, Repairs, RunPair, match_mill_anomalies, match_pair
from forecast.matching.remarks import history_flags, pair_facts, pair_notes
from forecast.matching.replaced import Stretches
from forecast.matching.survey import Survey
from forecast.matching.vanished import vanished_defects
from forecast.notes import Flag, Note
from forecast.project.file import Project

Runs: TypeAlias = tuple[int, int]  # counted from the oldest
_LINK_COLUMNS = ["earlier_date", "earlier_id", "later_date", "later_id", "confidence"]


@dataclass(frozen=True, eq=False)
class Matching:
    """`pairs` holds each run with the next and with the latest, wherever the two share some pipe."""

    diameter_mm: float
    pairs: Mapping[Runs, RunPair]
    history: History
    mill_history: History
    links: pd.DataFrame
    vanished: pd.DataFrame
    facts: dict[str, Any]
    flags: tuple[Flag, ...]
    notes: tuple[Note, ...]

    @property
    def consecutive(self) -> list[tuple[Runs, RunPair]]:
        return _consecutive(self.pairs)


def match_runs(project: Project, inspections: Sequence[Inspection]) -> Matching:
    """`inspections` come oldest first. Raises InputError if one of them is of another line."""
    path = project.matching.corrections
    corrections, notes = read_corrections(path, inspections) if path else (NO_CORRECTIONS, ())
    choices, choice_notes = stated_links(project.matching.links, inspections)
    surveys = [Survey.of(inspection.listing, project.line.diameter_mm) for inspection in inspections]
    alignments = _align_runs(project, inspections, surveys)
    pairs = {
        (earlier, later): match_pair(
            (inspections[earlier].date, inspections[later].date),
            surveys[earlier],
            surveys[later],
            alignment,
            _repairs(project, inspections, (earlier, later), alignments),
            corrections.between(earlier, later),
            choices.between(earlier, later),
        )
        for (earlier, later), alignment in alignments.items()
    }
    history, consecutive = _history(inspections, pairs, corrections, choices), _consecutive(pairs)
    return Matching(
        diameter_mm=project.line.diameter_mm,
        pairs=pairs,
        history=history,
        mill_history=_mill_history(inspections, surveys, pairs),
        links=_link_table(inspections, consecutive),
        vanished=vanished_defects(inspections, surveys, pairs),
        facts={
            "align": project.matching.align,
            "with_history": int((history.source[:, :-1] >= 0).any(axis=1).sum()),
            "pairs": [pair_facts(pair) for _, pair in consecutive],
        },
        flags=history_flags(history),
        notes=(
            *notes,
            *choice_notes,
            *(note for _, pair in consecutive for note in pair_notes(pair)),
        ),
    )


def _consecutive(pairs: Mapping[Runs, RunPair]) -> list[tuple[Runs, RunPair]]:
    return [(runs, pair) for runs, pair in pairs.items() if runs[1] == runs[0] + 1]


def _align_runs(
    project: Project, inspections: Sequence[Inspection], surveys: list[Survey]
) -> dict[Runs, Alignment]:
    last, as_listed = len(surveys) - 1, project.matching.align == "as-listed"
    wanted = sorted({*pairwise(range(last + 1)), *((run, last) for run in range(last))})
    found = {runs: align(surveys[runs[0]], surveys[runs[1]], as_listed=as_listed) for runs in wanted}
    alignments = {runs: alignment for runs, alignment in found.items() if alignment}
    for run in reversed(range(last)):
        if (run, run + 1) not in alignments and (run, last) not in alignments:
            raise _not_one_line(inspections[run], inspections[run + 1])
    return alignments


def _not_one_line(earlier: Inspection, later: Inspection) -> InputError:
    return InputError(
        f"the run of {earlier.date} does not seem to be of the same line as the run of {later.date} "
        f"({later.listing.path.name}): neither their joint lengths nor their defects line up",
        "Check both files, their sheets and their units of distance. If the distances are known to agree, "
        'write align = "as-listed" under [matching].',
        file=earlier.listing.path,
        sheet=earlier.listing.sheet,
    )


def _repairs(
    project: Project, inspections: Sequence[Inspection], runs: Runs, alignments: Mapping[Runs, Alignment]
) -> Repairs:
    """Those in the later listing, and the project's own, whose distances are the latest run's."""
    earlier, later, last = inspections[runs[0]], inspections[runs[1]], len(inspections) - 1

    def stated(kinds: tuple[str, ...], since: dt.date) -> Stretches:
        done = [
            repair for repair in project.repairs if repair.kind in kinds and since <= repair.date < later.date
        ]
        ends_m = np.array([(repair.from_m, repair.to_m) for repair in done if not repair.ids]).reshape(-1, 2)
        if runs[1] < last:
            onward = alignments.get((runs[1], last))
            ends_m = np.sort(onward.odometer.to_earlier(ends_m)) if onward else ends_m[:0]
        return Stretches(*ends_m.T)

    listed = later.listing.repairs
    listed_m = listed.loc[listed["restores_strength"].astype(bool), ["start_m", "end_m"]].to_numpy(
        dtype=float
    )
    reinforced = Stretches(*np.sort(listed_m).T) + stated(("sleeve", "wrap", "clamp"), dt.date.min)
    return Repairs(reinforced, stated(("replacement",), earlier.date))


def _history(
    inspections: Sequence[Inspection],
    pairs: Mapping[Runs, RunPair],
    corrections: Corrections,
    choices: Corrections,
) -> History:
    runs, last = [inspection.listing.defects for inspection in inspections], len(inspections) - 1
    inspected, denied = np.zeros((len(runs[last]), len(runs)), dtype=bool), []
    for run in range(last):
        if pair := pairs.get((run, last)):
            inspected[:, run] = pair.later_fate <= Fate.ALONE
        denied.append(denials(corrections.between(run, run + 1)) + denials(choices.between(run, run + 1)))
    links = {key: pair.links for key, pair in pairs.items()}
    return build_history(runs, dict(trace(runs, links, denied)), inspected)


def _mill_history(
    inspections: Sequence[Inspection], surveys: list[Survey], pairs: Mapping[Runs, RunPair]
) -> History:
    runs, last = [inspection.listing.mill_anomalies for inspection in inspections], len(inspections) - 1
    inspected, reached = np.zeros((len(runs[last]), len(runs)), dtype=bool), {}
    for run in range(last):
        if pair := pairs.get((run, last)):
            links, inspected[:, run] = match_mill_anomalies(surveys[run], surveys[last], pair)
            reached[run] = shared_out(links, runs[last])
    return build_history(runs, reached, inspected)


def _link_table(inspections: Sequence[Inspection], pairs: list[tuple[Runs, RunPair]]) -> pd.DataFrame:
    ids = [inspection.listing.defects["id"].array for inspection in inspections]
    tables = [
        pd.DataFrame(
            {
                "earlier_date": pair.earlier_date.isoformat(),
                "earlier_id": ids[earlier].take(pair.links.earlier),
                "later_date": pair.later_date.isoformat(),
                "later_id": ids[later].take(pair.links.later),
                "confidence": pair.links.confidence,
            }
        )
        for (earlier, later), pair in pairs
    ]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=_LINK_COLUMNS)

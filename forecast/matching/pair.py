"""Two runs side by side: their links, and what became of every defect."""

import datetime as dt
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from forecast.arrays import Bools, Ints
from forecast.inputs.corrections import Corrections
from forecast.matching.align import Alignment, shared_welds
from forecast.matching.candidates import Repeatability
from forecast.matching.correct import Corrected, correct, overrule
from forecast.matching.linking import Linker
from forecast.matching.links import Links
from forecast.matching.replaced import Stretches, met, unlike_stretches, without_survivors
from forecast.matching.survey import Survey

_SURE = 0.7
_ADRIFT_M = 150.0


class Fate(IntEnum):
    MATCHED = 0
    ALONE = 1  # the other run looked there and reported nothing: missing if earlier, new if later
    REPAIRED = 2  # an earlier defect under a sleeve or cut out; a later one on the new pipe
    NOT_COVERED = 3


@dataclass(frozen=True, eq=False)
class Repairs:
    """What is known to have been done to the pipe by the later run, at that run's distances."""

    reinforced: Stretches
    replaced: Stretches


@dataclass(frozen=True, eq=False)
class RunPair:
    """Distances are the later run's."""

    earlier_date: dt.date
    later_date: dt.date
    alignment: Alignment
    welds: tuple[int, int, int]  # paired, and all of the earlier and the later run on the shared pipe
    repeatability: Repeatability
    links: Links
    chance_links: Links
    corrected: Corrected
    replaced: Stretches
    earlier_fate: Ints
    later_fate: Ints
    earlier_repaired: Bools  # linked or not
    later_adrift: Bools  # so far from any landmark that a true link may be out of reach


def match_pair(
    dates: tuple[dt.date, dt.date],
    earlier: Survey,
    later: Survey,
    alignment: Alignment,
    repairs: Repairs,
    corrections: Corrections,
    choices: Corrections,
) -> RunPair:
    carried, odometer = alignment.carry(earlier.defects), alignment.odometer
    earlier_m, later_m = carried.centre_m, later.defects.centre_m
    back_m = odometer.to_earlier(later_m)
    earlier_covered, later_covered = later.covers(earlier_m), earlier.covers(back_m)
    linker = Linker(carried, later.defects, earlier_covered, later_covered)
    links = linker.links()
    survives = _named(links.earlier[links.confidence > _SURE], len(carried))
    replaced = repairs.replaced + without_survivors(
        unlike_stretches(earlier, later, odometer), earlier_m, survives
    )
    cut_out, on_new_pipe = replaced.hold(earlier_m), replaced.hold(later_m)

    def same_pipe(found: Links) -> Links:
        return found.take(~cut_out[found.earlier] & ~on_new_pipe[found.later])

    links, corrected = same_pipe(links), Corrected()
    if len(corrections.earlier):
        links, corrected = correct(links, corrections, lambda allowed: same_pipe(linker.links(allowed)))
    if len(choices.earlier):
        links, corrected = overrule(links, corrected, choices)
    repaired = cut_out | repairs.reinforced.hold(earlier_m)
    earlier_welds_m, later_welds_m = shared_welds(earlier, later, odometer)
    return RunPair(
        *dates,
        alignment=alignment,
        welds=(int(met(later_welds_m, earlier_welds_m).sum()), len(earlier_welds_m), len(later_welds_m)),
        repeatability=linker.model,
        links=links.take(np.lexsort((links.earlier, links.later))),
        chance_links=same_pipe(linker.chance_links()),
        corrected=corrected,
        replaced=replaced,
        earlier_fate=_fates(links.earlier, repaired, earlier_covered & ~later.lost_data(earlier_m)),
        later_fate=_fates(links.later, on_new_pipe, later_covered & ~earlier.lost_data(back_m)),
        earlier_repaired=repaired,
        later_adrift=odometer.from_landmark_m(later_m) > _ADRIFT_M,
    )


def match_mill_anomalies(earlier: Survey, later: Survey, pair: RunPair) -> tuple[Links, Bools]:
    """Their links, and which of the later ones lie on pipe that the earlier run saw."""
    carried = pair.alignment.carry(earlier.mill_anomalies)
    later_m = later.mill_anomalies.centre_m
    inspected = earlier.covers(pair.alignment.odometer.to_earlier(later_m)) & ~pair.replaced.hold(later_m)
    return Linker(carried, later.mill_anomalies, later.covers(carried.centre_m), inspected).links(), inspected


def _named(positions: Ints, count: int) -> Bools:
    return np.bincount(positions, minlength=count) > 0


def _fates(linked: Ints, repaired: Bools, covered: Bools) -> Ints:
    reasons = [_named(linked, len(covered)), repaired, covered]
    return np.select(reasons, [Fate.MATCHED, Fate.REPAIRED, Fate.ALONE], Fate.NOT_COVERED)

"""Chooses the links: one to one by optimal assignment, and then the pits that a larger box covers."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from forecast.arrays import Bools, Columns, Floats, Ints
from forecast.matching.assignment import assign, link_probabilities
from forecast.matching.candidates import Candidates

_LEAST_CONFIDENCE = 0.55  # on simulated lines, links between a half and this are mostly wrong
_MOST_CONFIDENCE = 0.999  # only the user is certain
_ROOMIER = 1.5  # a box this much longer or wider than its partner may hold more than that partner


@dataclass(frozen=True, eq=False)
class Links(Columns):
    """Positions among the two runs' defects."""

    earlier: Ints
    later: Ints
    confidence: Floats

    def __len__(self) -> int:
        return len(self.earlier)

    def __add__(self, other: "Links") -> "Links":
        return Links(
            np.r_[self.earlier, other.earlier],
            np.r_[self.later, other.later],
            np.r_[self.confidence, other.confidence],
        )


def choose_links(candidates: Candidates, allowed: Bools | bool = True) -> Links:
    """The one-to-one links maximise the expected number of right ones, less a price for each link made."""
    a, b = candidates.a, candidates.b
    paired = link_probabilities(a, b, candidates.odds_with_slips * allowed)
    in_later = _covered(candidates, paired, later_hosts=True) * allowed
    in_earlier = _covered(candidates, paired, later_hosts=False) * allowed
    confidence = np.minimum(paired + in_later + in_earlier, _MOST_CONFIDENCE)
    likely = np.flatnonzero(confidence > _LEAST_CONFIDENCE)
    a, b, confidence = a[likely], b[likely], confidence[likely]
    chosen = assign(a, b, confidence - _LEAST_CONFIDENCE)
    chosen |= _join(a, b, confidence, chosen, in_later[likely] > 0)
    chosen |= _join(b, a, confidence, chosen, in_earlier[likely] > 0)
    return Links(a, b, confidence.round(3)).take(chosen)


def _covered(candidates: Candidates, paired: Floats, *, later_hosts: bool) -> Floats:
    """The probability that a pit has no partner of its own, and lies in a box that has room for it."""
    model = candidates.model
    pit, box = (candidates.a, candidates.b) if later_hosts else (candidates.b, candidates.a)
    hosts = candidates.later if later_hosts else candidates.earlier
    larger = (candidates.log_sizes[:, 2:] - candidates.log_sizes[:, :2]) * (1 if later_hosts else -1)
    roomy = expit(10 * (np.fmax(*larger.T) - np.log(_ROOMIER)))
    alone = np.clip(1 - np.bincount(pit, paired)[pit], 0, 1)
    has_room = np.clip(1 - np.bincount(box, paired * (1 - roomy))[box], 0, 1)
    covered = alone * has_room * roomy * (np.nansum(larger, axis=1) > 0)
    covered *= np.minimum(candidates.side_ratio, 1)
    some = np.flatnonzero(covered > 0.01)
    inside = np.zeros(len(pit))
    inside[some] = model.along_m.inside(candidates.apart_m[some], hosts.length_m[box[some]])
    width_deg = np.nan_to_num(hosts.width_deg[box[some]], nan=2 * model.around_deg.std)
    inside[some] *= np.nan_to_num(model.around_deg.inside(candidates.apart_deg[some], width_deg), nan=0.7)
    return covered * inside / np.maximum(np.bincount(pit, inside)[pit], 1)


def _join(pit: Ints, box: Ints, confidence: Floats, chosen: Bools, covered: Bools) -> Bools:
    """For each pit still alone, its likeliest box, unless that is itself one of several in a larger box."""
    partners = np.bincount(pit, chosen)[pit]
    is_part = np.bincount(box, chosen & (partners > 1))[box] > 0
    open_to = np.flatnonzero(covered & (partners == 0) & ~is_part)
    open_to = open_to[np.argsort(-confidence[open_to], kind="stable")]
    joined = np.zeros(len(pit), dtype=bool)
    joined[open_to[np.unique(pit[open_to], return_index=True)[1]]] = True
    return joined

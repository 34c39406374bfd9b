"""The links that are possible between two aligned runs, with the odds of each."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from forecast.arrays import Bools, Floats
from forecast.matching.assignment import link_probabilities
from forecast.matching.boxes import Boxes, crowding, near_pairs, turn_deg
from forecast.matching.scatter import Likeness, Scatter, local_shift
from forecast.matching.slips import allow_for_slips, possible_slips_m

_ALONG, _AROUND = Scatter(0.06), Scatter(6.0)  # where learning starts, in m and degrees
_GATE_M, _GATE_DEG, _GATE_STDS = 0.4, 35.0, 4.5
_ROUNDS, _SETTLED = 6, 0.005
_REACHES_M = (150.0, 3.0)  # errors shared over a stretch of line, and within a colony
_MOST_FITTED = 30_000
# Below about these sizes, a tool's error no longer shrinks with the defect.
_SMALL_M, _SMALL_DEG = 0.02, 4.0
_KNEE_M, _KNEE_DEG = 0.05, 10.0  # where the two kinds of error are about equal


@dataclass(frozen=True)
class Shares:
    """Of one run's defects: those with a partner in the other run, and those without one but inside a box."""

    paired: float = 0.6
    boxed: float = 0.0

    @classmethod
    def fit(cls, paired: Floats, boxed: Bools) -> Self:
        count = len(paired) + 5
        return cls(min((paired.sum() + 3) / count, 0.98), (1 - paired[boxed]).sum() / count)

    def alone(self, boxed: Bools) -> Floats:
        """How often a defect has no partner. Outside every box, it has none only if a tool missed it."""
        return np.maximum(1 - self.paired - self.boxed * ~boxed, 0.02)


_USUAL_SHARES = Shares()


@dataclass(frozen=True, eq=False)
class Repeatability:
    along_m: Scatter = _ALONG
    around_deg: Scatter = _AROUND
    gate_m: float = _GATE_M
    gate_deg: float = _GATE_DEG
    earlier: Shares = _USUAL_SHARES
    later: Shares = _USUAL_SHARES
    slipped_share: float | None = None  # None until it is learnt
    length_and_width: Likeness | None = None
    length: Likeness | None = None
    side_ratios: tuple[float, float, float] = (0.3, 1.0, 1.0)  # for sides that differ, are unknown, agree


class Candidates:
    """Pairs `a`, `b` of positions in `earlier` and `later`. Both are sorted, in the later run's frame."""

    def __init__(self, earlier: Boxes, later: Boxes, model: Repeatability) -> None:
        self.earlier, self.later, self.model = earlier, later, model
        self.a, self.b = a, b = near_pairs(earlier, later, model.gate_m, model.gate_deg)
        self.apart_m = later.centre_m[b] - earlier.centre_m[a]
        self.apart_deg = turn_deg(later.clock_deg[b] - earlier.clock_deg[a])
        self._listed_apart = self.apart_m, self.apart_deg
        self._lengths = _smaller_and_difference(earlier.length_m[a], later.length_m[b])
        self._widths = _smaller_and_difference(earlier.width_deg[a], later.width_deg[b])
        self._sides = earlier.side[a] * later.side[b] + 1
        self._sizes = np.hstack([_even_sizes(earlier)[a], _even_sizes(later)[b]])
        self.log_sizes = np.hstack([_log_sizes(earlier)[a], _log_sizes(later)[b]])

    @cached_property
    def _crowding(self) -> Floats:
        per_m, per_m_deg = crowding(self.later)
        return np.where(np.isnan(self.apart_deg), per_m[self.b], per_m_deg[self.b])

    @property
    def side_ratio(self) -> Floats:
        return np.array(self.model.side_ratios)[self._sides]

    def odds(self) -> Floats:
        """Of "one defect" against "one that went missing beside one that is new"."""
        return self._along(0.0) * self._odds_per_density()

    @cached_property
    def odds_with_slips(self) -> Floats:
        """`odds`, allowing for the odometer slips that each defect's neighbours show."""
        rest, model = self._odds_per_density(), self.model
        shifts_m = possible_slips_m(model.gate_m)
        odds = np.array([rest * self._along(shift_m) for shift_m in shifts_m])
        odds, share = allow_for_slips(self.earlier.centre_m, self.a, odds, model.slipped_share)
        self.model = dataclasses.replace(model, slipped_share=share)
        return odds

    def _along(self, shift_m: float) -> Floats:
        return self.model.along_m.density(self.apart_m - shift_m, *self._lengths)

    def _odds_per_density(self) -> Floats:
        """Every term but the distance along the pipe."""
        model = self.model
        ratio = (
            np.nan_to_num(model.around_deg.density(self.apart_deg, *self._widths), nan=1.0) / self._crowding
        )
        ratio *= self.side_ratio
        if model.length_and_width and model.length:
            likeness = model.length_and_width.ratio(self._sizes)
            no_width = np.isnan(likeness)
            likeness[no_width] = model.length.ratio(self._sizes[no_width, ::2])
            ratio *= likeness
        alone = model.earlier.alone(self._boxed[0])[self.a] * model.later.alone(self._boxed[1])[self.b]
        return ratio * model.earlier.paired / alone

    def learn(self) -> None:
        """Expectation and maximisation, until the links settle."""
        before = np.zeros(len(self.a))
        for _ in range(_ROUNDS):
            probability = link_probabilities(self.a, self.b, self.odds())
            self._refit(probability)
            if np.abs(probability - before).sum() <= _SETTLED * probability.sum():
                break
            before = probability

    def _refit(self, probability: Floats) -> None:
        self._remove_shared_errors(probability)
        some = slice(None, None, len(self.a) // _MOST_FITTED + 1)
        weight, model = probability[some], self.model
        lengths, widths = ((smaller[some], step[some]) for smaller, step in (self._lengths, self._widths))
        self.model = dataclasses.replace(
            model,
            along_m=model.along_m.refit(self.apart_m[some], *lengths, weight, _ALONG),
            around_deg=model.around_deg.refit(self.apart_deg[some], *widths, weight, _AROUND),
            earlier=Shares.fit(
                np.bincount(self.a, probability, len(self.earlier)).astype(float), self._boxed[0]
            ),
            later=Shares.fit(np.bincount(self.b, probability, len(self.later)).astype(float), self._boxed[1]),
            length_and_width=Likeness.fit(self._sizes[some], weight, model.length_and_width),
            length=Likeness.fit(self._sizes[some, ::2], weight, model.length),
            side_ratios=self._side_ratios(probability),
        )

    @cached_property
    def _boxed(self) -> tuple[Bools, Bools]:
        """Which defects of each run lie inside a longer box of the other."""
        found = []
        for pits, pit, hosts, host in (
            (self.earlier, self.a, self.later, self.b),
            (self.later, self.b, self.earlier, self.a),
        ):
            inside = np.abs(self._listed_apart[0]) < (hosts.length_m[host] - pits.length_m[pit]) / 2
            inside &= ~(np.abs(self._listed_apart[1]) > hosts.width_deg[host] / 2)
            found.append(np.bincount(pit[inside], minlength=len(pits)) > 0)
        return found[0], found[1]

    def _side_ratios(self, probability: Floats) -> tuple[float, float, float]:
        """Tools disagree on inside and outside, so how much that counts is learnt too."""
        linked = np.bincount(self._sides, probability, 3)[::2] + np.array([0.3, 2.7])
        sides = (probability @ self.earlier.side[self.a], probability @ self.later.side[self.b])
        agreement = np.prod(sides) / (linked.sum() + 3) ** 2
        differ, agree = linked / linked.sum() / np.clip([(1 - agreement) / 2, (1 + agreement) / 2], 0.05, 1)
        return min(float(differ), 1.0), 1.0, float(agree)

    def _remove_shared_errors(self, probability: Floats) -> None:
        """Always from the differences as listed, so that no defect's own error finds its way back to it."""
        listed_m, listed_deg = self._listed_apart
        weight_m = probability * self.model.along_m.weight(self.apart_m, *self._lengths)
        weight_deg = probability * self.model.around_deg.weight(self.apart_deg, *self._widths)
        self.apart_m = listed_m - self._shared_error(listed_m, weight_m)[self.a]
        self.apart_deg = listed_deg - self._shared_error(np.nan_to_num(listed_deg), weight_deg)[self.a]

    def _shared_error(self, apart: Floats, weight: Floats) -> Floats:
        count = len(self.earlier)
        total, own_weight = (
            np.bincount(self.a, part, count).astype(float) for part in (weight * apart, weight)
        )
        shift = np.zeros(count)
        for reach_m in _REACHES_M:
            shift += local_shift(self.earlier.centre_m, total - own_weight * shift, own_weight, reach_m)
        return shift


def _smaller_and_difference(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    return np.nan_to_num(np.fmin(first, second)), np.nan_to_num(first - second)


def _log_sizes(boxes: Boxes) -> Floats:
    return np.log(np.c_[boxes.length_m + _SMALL_M, boxes.width_deg + _SMALL_DEG])


def _even_sizes(boxes: Boxes) -> Floats:
    """On this scale a fixed error and a proportional one add up to the same at any size."""
    return np.arcsinh(np.c_[boxes.length_m / _KNEE_M, boxes.width_deg / _KNEE_DEG])


def find_candidates(earlier: Boxes, later: Boxes) -> Candidates:
    """Learns how well the runs repeat, and widens the search for as long as they scatter beyond it."""
    model = Repeatability()
    for _ in range(3):
        candidates = Candidates(earlier, later, model)
        candidates.learn()
        model = candidates.model
        gate_m, gate_deg = _GATE_STDS * model.along_m.std, min(_GATE_STDS * model.around_deg.std, 120)
        if gate_m <= model.gate_m and (gate_deg <= model.gate_deg or np.isnan(candidates.apart_deg).all()):
            break
        model = dataclasses.replace(
            model, gate_m=max(1.3 * gate_m, model.gate_m), gate_deg=max(1.3 * gate_deg, model.gate_deg)
        )
    return candidates

"""For each joint, the probability that an inspection on a given day reports a given depth or more.

It reads each joint's whole population of pits, and needs neither matches nor growth rates.
docs/methods/outlook.md gives the equations, and reports/backtest.md the sensitivity to each constant.
"""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from forecast.arrays import Bools, Floats, Ints
from forecast.growth.joints import Joints
from forecast.inputs.inspection import Inspection
from forecast.units import years_between

if TYPE_CHECKING:
    from forecast.matching.match import Matching

SOFTNESS = 0.3  # of the scatter of a joint's greatest depth from one inspection to the next
HALF_LIFE_YR = 7.0  # of an earlier inspection's weight
LEAST_RATE_MM_PER_YR = 0.02
UNKNOWN_RATE_MM_PER_YR = 0.1
UNKNOWN_NEW_SHARE = 0.1
FEW_JOINTS = 10  # what is assumed counts as this many joints' worth of evidence
SAME_DEPTH_FRAC = 1e-6  # a listed 40 % reaches a limit of 40 %, however either was converted
_NEIGHBOURS = np.array([1, 1, 0, 1, 1])


@dataclass(frozen=True, eq=False)
class Outlook:
    """The arrays have one entry per joint, and speak of unrepaired corrosion."""

    date: dt.date
    depth_frac: float
    joints: Joints
    defects: Ints
    max_depth_frac: Floats
    probability: Floats
    rate_mm_per_yr: float  # at which a joint's greatest depth is taken to grow
    new_share: float  # of the deep joints, that were clean one inspection earlier
    inspections: int

    @property
    def table(self) -> pd.DataFrame:
        """The content of joints.csv."""
        columns = {"joint": self.joints.name, "start_m": self.joints.start_m, "defects": self.defects}
        return pd.DataFrame(columns).assign(max_depth_frac=self.max_depth_frac, probability=self.probability)

    @property
    def deep_now(self) -> Bools:
        return self.max_depth_frac >= self.depth_frac - SAME_DEPTH_FRAC


@dataclass(frozen=True, eq=False)
class _Seen:
    """One inspection's unrepaired pits, on the latest one's joints."""

    age_yr: float
    joint: Ints
    depth_frac: Floats
    wall_mm: Floats
    looked: Bools  # per joint: it covered this same pipe, and nothing was repaired there since
    greatest_frac: Floats  # per joint


def joint_outlook(
    inspections: Sequence[Inspection],
    matching: "Matching | None",
    date: dt.date,
    depth_frac: float,
    repaired: Bools | None = None,
    assumed_rate_mm_per_yr: float | None = None,
) -> Outlook:
    """The outlook on `date` for `depth_frac` (d/t), if nothing is dug until then.

    `inspections` come oldest first, and `matching` only lays them over one another. `repaired` marks defects
    of the latest one; without it, its listing says which are. The assumed rate serves where the
    inspections show none.

    >>> from forecast.simulation import simulate_line
    >>> line = simulate_line(seed=1, pits=300, years=[0])
    >>> soon, late = (joint_outlook(line.inspections, None, dt.date(y, 6, 1), 0.4) for y in (2012, 2020))
    >>> bool((late.probability > soon.probability).all())
    True
    """
    latest = inspections[-1]
    joints = Joints.of(latest.listing)
    repaired = latest.listing.defects["repaired"].to_numpy(dtype=bool) if repaired is None else repaired
    *earlier, now = seen = list(_on_joints(inspections, matching, joints, repaired))
    wall_mm = float(np.median(now.wall_mm)) if len(now.wall_mm) else 1.0
    assumed = UNKNOWN_RATE_MM_PER_YR if assumed_rate_mm_per_yr is None else assumed_rate_mm_per_yr
    rate, new_share = _rate_mm_per_yr(earlier, now, wall_mm, assumed), _new_share(earlier, now, depth_frac)
    lead_yr = max(years_between(latest.date, date), 0)
    scatter = _scatter_frac(earlier, now, np.sqrt(2) * latest.sizing.depth_std(np.array([wall_mm]))[0])
    softness = SOFTNESS * max(np.hypot(scatter, rate * lead_yr / wall_mm), 0.01)

    probability = np.zeros(len(joints))
    if len(now.joint):
        listed = _pooled(seen, rate, lead_yr, depth_frac, softness)
        weight = (1 - new_share) * listed + new_share * _exposure(now)
        grown = joints.greatest(now.joint, now.depth_frac + rate * lead_yr / now.wall_mm)
        # Half the softness only smooths the count; the readings hold their own scatter already.
        count = _logistic((grown[now.greatest_frac > 0] - depth_frac) / (softness / 2)).sum()
        probability = _adding_up_to(count, weight)
    counts = np.bincount(now.joint, minlength=len(joints))
    return Outlook(
        date, depth_frac, joints, counts, now.greatest_frac, probability, rate, new_share, len(seen)
    )


def _on_joints(
    inspections: Sequence[Inspection], matching: "Matching | None", joints: Joints, repaired: Bools
) -> Iterator[_Seen]:
    def seen(inspection: Inspection, joint: Ints, kept: Bools, looked: Bools) -> _Seen:
        depth, wall = (
            inspection.listing.defects[name].to_numpy()[kept] for name in ("depth_frac", "wall_mm")
        )
        age_yr = years_between(inspection.date, inspections[-1].date)
        return _Seen(age_yr, joint[kept], depth, wall, looked, joints.greatest(joint[kept], depth))

    last, own = len(inspections) - 1, joints.holding(inspections[-1].listing.defects)
    untouched = np.bincount(own[repaired], minlength=len(joints)) == 0
    for run, inspection in enumerate(inspections[:-1]):
        if matching and len(joints) and (pair := matching.pairs.get((run, last))):
            from forecast.growth.overlay import earlier_on_joints

            joint, kept, covered = earlier_on_joints(inspection.listing, pair, joints, matching.diameter_mm)
            looked = covered & untouched
            yield seen(inspection, joint, kept & looked[joint], looked)
    yield seen(inspections[-1], own, ~repaired, np.ones(len(joints), dtype=bool))


def _rate_mm_per_yr(earlier: Sequence[_Seen], now: _Seen, wall_mm: float, assumed: float) -> float:
    """From the median change on the joints that were corroded before, which no later reading has chosen."""
    changes = [
        ((now.greatest_frac - run.greatest_frac)[run.greatest_frac > 0], run.age_yr) for run in earlier
    ]
    changes = [(change, years) for change, years in changes if len(change)]
    if not changes:
        return assumed
    measured = wall_mm * sum(np.median(change) for change, _ in changes) / sum(years for _, years in changes)
    count = max(len(change) for change, _ in changes)
    return max(_steadied(measured, count, assumed), LEAST_RATE_MM_PER_YR)


def _scatter_frac(earlier: Sequence[_Seen], now: _Seen, stated_frac: float) -> float:
    """Of the change in a corroded joint's greatest depth between the last two inspections."""
    if not earlier:
        return stated_frac
    before = earlier[-1]
    change = (now.greatest_frac - before.greatest_frac)[
        before.looked & (now.greatest_frac + before.greatest_frac > 0)
    ]
    return _steadied(change.std() if len(change) else 0.0, len(change), stated_frac)


def _new_share(earlier: Sequence[_Seen], now: _Seen, depth_frac: float) -> float:
    if not earlier:
        return UNKNOWN_NEW_SHARE
    was_clean = (earlier[-1].greatest_frac == 0)[
        earlier[-1].looked & (now.greatest_frac >= depth_frac - SAME_DEPTH_FRAC)
    ]
    return _steadied(was_clean.sum() / max(len(was_clean), 1), len(was_clean), UNKNOWN_NEW_SHARE)


def _steadied(measured: float, joints: int, assumed: float) -> float:
    return float((joints * measured + FEW_JOINTS * assumed) / (joints + FEW_JOINTS))


def _pooled(seen: Sequence[_Seen], rate: float, lead_yr: float, limit_frac: float, softness: float) -> Floats:
    """Each joint's weight of pits, over the mean among joints, so that a tool's bias mostly cancels."""
    now, sums, weights = seen[-1], 0.0, 0.0
    for run in reversed(seen):
        excess = (run.depth_frac + rate * (run.age_yr + lead_yr) / run.wall_mm - limit_frac) / softness
        pits = np.bincount(run.joint, _logistic(excess), len(run.looked))
        if run is now:
            latest = pits = pits / pits.mean()
        elif pits.any():  # on the pipe that both covered, it is brought to the latest one's total
            pits = pits * (latest[run.looked].sum() / pits.sum())
        weight = run.looked * 0.5 ** (run.age_yr / HALF_LIFE_YR)
        sums, weights = sums + weight * pits, weights + weight
    return np.asarray(sums / weights)


def _exposure(now: _Seen) -> Floats:
    """Where new pits are expected: half anywhere, and half within two joints of known corrosion."""
    near = np.convolve(now.greatest_frac > 0, _NEIGHBOURS)[2:-2]
    return (1 + near / near.mean()) / 2 if near.any() else np.ones(len(near))


def _adding_up_to(count: float, weight: Floats) -> Floats:
    """The probabilities whose odds are in proportion to `weight`, and whose sum is `count`."""
    log_weight, low, high = np.log(weight), -100.0, 100.0
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if _logistic(log_weight + middle).sum() < count else (low, middle)
    return _logistic(log_weight + high)


def _logistic(x: Floats) -> Floats:
    return 1 / (1 + np.exp(-np.maximum(x, -600)))

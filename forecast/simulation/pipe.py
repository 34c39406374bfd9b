"""The true state of a simulated line: its joints, and pits that come in colonies."""

from dataclasses import dataclass

import numpy as np

from forecast.arrays import Bools, Columns, Floats, Ints, Values

_FEWEST_JOINTS = 40
_HOT_SPOT_PITS = 25
_DEEPEST_FRAC = 0.95
_RATE_AGE_YR = 20.0  # under a power law, a pit's rate is its mean up to this age


@dataclass(frozen=True)
class Pipe:
    """A spread without a unit is the standard deviation of a logarithm."""

    diameter_mm: float = 609.6
    wall_mm: float = 9.5
    joint_m: float = 12.0
    joint_std_m: float = 0.25
    short_joint_share: float = 0.1
    pits_per_joint: float = 3.0
    pits_per_colony: float = 5.0
    colony_std_m: float = 0.4
    colony_std_deg: float = 30.0
    mean_depth_frac: float = 0.16  # at the first run
    oldest_yr: float = 0.0  # if given, that depth is instead the rate times an age of up to this
    power: float = (
        1.0  # below 1, pits start over time, from `oldest_yr` ago on, and deepen as age to this power
    )
    dormant_share: float = 0.0  # of pits that have stopped growing
    late_share: float = 0.1  # of pits that start after the first run
    internal_share: float = 0.0  # of colonies
    mill_share: float = 0.0  # manufacturing anomalies, which never grow
    rate_mm_per_yr: float = 0.08  # the median
    joint_rate_spread: float = 0.5
    pit_rate_spread: float = 0.25
    hot_spot_mm_per_yr: float = 0.35


@dataclass(frozen=True, eq=False)
class Pits(Columns):
    """Every pit, seen or not, in order along the line."""

    centre_m: Floats
    clock_deg: Floats
    length_mm: Floats
    width_mm: Floats
    joint: Ints
    first_depth_mm: Floats  # at the first run; negative for a pit that starts later
    rate_mm_per_yr: Floats
    internal: Bools
    mill: Bools
    hot: Bools
    power: float = 1.0

    def depth_mm(self, years: float, wall_mm: float) -> Floats:
        return np.minimum(self.unbounded_mm(years), _DEEPEST_FRAC * wall_mm)

    def unbounded_mm(self, years: Values) -> Floats:
        """The depth `years` after the first run, if the wall had no end."""
        steady_mm = np.maximum(self.first_depth_mm + self.rate_mm_per_yr * years, 0)
        if self.power == 1:
            return steady_mm
        # The steady depth is rate × age, so this is rate × 20 years × (age / 20 years) ** power.
        slowed_mm = (self.rate_mm_per_yr * _RATE_AGE_YR) ** (1 - self.power) * steady_mm**self.power
        return np.where(self.rate_mm_per_yr > 0, slowed_mm, steady_mm)


def lay_welds(random: np.random.Generator, pipe: Pipe, pits: int) -> Floats:
    count = max(_FEWEST_JOINTS, round(pits / pipe.pits_per_joint))
    full_m = random.normal(pipe.joint_m, pipe.joint_std_m, count)
    short_m = random.uniform(0.15, 1, count) * pipe.joint_m
    return np.cumsum(np.r_[0, np.where(random.random(count) < pipe.short_joint_share, short_m, full_m)])


def corrode(random: np.random.Generator, pipe: Pipe, welds_m: Floats, count: int, hot_spot: bool) -> Pits:
    centre_m, clock_deg, internal = _colonies(random, pipe, welds_m, count)
    joint = np.searchsorted(welds_m, centre_m) - 1
    joint_factor = random.lognormal(0, pipe.joint_rate_spread, len(welds_m))[joint]
    pit_factor = random.lognormal(0, pipe.pit_rate_spread, count)
    mill = random.random(count) < pipe.mill_share
    hot = _hot_joints(joint) & ~mill & hot_spot
    rate = np.where(hot, pipe.hot_spot_mm_per_yr, pipe.rate_mm_per_yr * joint_factor) * pit_factor * ~mill
    depth_mm = random.gamma(4, pipe.mean_depth_frac * pipe.wall_mm / 4, count)
    if pipe.oldest_yr:
        depth_mm = np.where(mill, depth_mm, rate * random.uniform(0, pipe.oldest_yr, count))
    if pipe.dormant_share:
        rate *= random.random(count) >= pipe.dormant_share
    late = (random.random(count) < pipe.late_share) & ~mill
    length_mm = random.lognormal(np.log(35), 0.6, count)
    if pipe.power != 1:
        age_yr = random.uniform(-_RATE_AGE_YR, pipe.oldest_yr or _RATE_AGE_YR, count)
        depth_mm, late = np.where(rate > 0, rate * age_yr, depth_mm), np.zeros(count, dtype=bool)
    return Pits(
        centre_m=centre_m,
        clock_deg=clock_deg,
        length_mm=length_mm,
        width_mm=length_mm * random.lognormal(0, 0.4, count),
        joint=joint,
        first_depth_mm=np.where(late, -rate * random.uniform(0, 10, count), depth_mm),
        rate_mm_per_yr=rate,
        internal=internal,
        mill=mill,
        hot=hot,
        power=pipe.power,
    )


def _colonies(
    random: np.random.Generator, pipe: Pipe, welds_m: Floats, count: int
) -> tuple[Floats, Floats, Bools]:
    """Some joints attract many colonies, some colonies many pits, and most lie low on the pipe."""
    colonies, joints_m = max(1, round(count / pipe.pits_per_colony)), np.diff(welds_m)
    appeal = joints_m * random.lognormal(0, 1, len(joints_m))
    joint = random.choice(len(joints_m), colonies, p=appeal / appeal.sum())
    size = random.exponential(1, colonies)
    colony = random.choice(colonies, count, p=size / size.sum())
    centre_m = (welds_m[joint] + random.random(colonies) * joints_m[joint])[colony]
    centre_m = 0.1 + (centre_m + random.normal(0, pipe.colony_std_m, count)) % (welds_m[-1] - 0.2)
    clock_deg = random.normal(180, 70, colonies)[colony] + random.normal(0, pipe.colony_std_deg, count)
    internal = (random.random(colonies) < pipe.internal_share)[colony]
    order = np.argsort(centre_m)
    return centre_m[order], clock_deg[order] % 360, internal[order]


def _hot_joints(joint: Ints) -> Bools:
    """The whole joints that hold a run of pits three fifths of the way along."""
    first = 3 * len(joint) // 5
    return np.isin(joint, joint[first : first + _HOT_SPOT_PITS])

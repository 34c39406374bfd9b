"""Lays another inspection's defects on a line's joints, by position alone."""

import numpy as np

from forecast.arrays import Bools, Floats, Ints
from forecast.growth.joints import Joints
from forecast.inputs.listing.model import Listing
from forecast.matching.pair import Fate, RunPair
from forecast.matching.survey import Survey

_CLEAR_M = 0.2


def earlier_on_joints(
    earlier: Listing, pair: RunPair, joints: Joints, diameter_mm: float
) -> tuple[Ints, Bools, Bools]:
    """Each earlier defect's joint, whether it is still there unrepaired, and which joints were covered."""
    odometer = pair.alignment.odometer
    kept = (pair.earlier_fate <= Fate.ALONE) & ~pair.earlier_repaired
    covered = Survey.of(earlier, diameter_mm).covers(odometer.to_earlier(joints.inside_m))
    return (
        joints.at(odometer.to_later(centres_m(earlier))),
        kept,
        covered & ~pair.replaced.hold(joints.inside_m),
    )


def centres_m(listing: Listing) -> Floats:
    """Each defect's centre, kept clear of its own joint's welds, which another odometer may move a little."""
    defects, own = listing.defects, Joints.of(listing)
    centre_m, joint = (defects["distance_m"] + defects["length_mm"] / 2e3).to_numpy(), own.holding(defects)
    return np.clip(centre_m, own.start_m[joint] + _CLEAR_M, own.end_m[joint] - _CLEAR_M)

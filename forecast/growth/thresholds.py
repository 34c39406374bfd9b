"""The depth below which a run says nothing."""

from dataclasses import dataclass

import numpy as np

from forecast.arrays import Floats
from forecast.inputs.inspection import Inspection

_USUAL_FRAC = 0.10
_FEWEST_TO_INFER = 30
_LISTED_BELOW = 0.02  # vendors list a few features under their own threshold


@dataclass(frozen=True)
class Threshold:
    """A share of the wall, or mm where `absolute`."""

    value: float
    absolute: bool = False
    inferred: bool = False

    def mm(self, wall_mm: Floats) -> Floats:
        return np.full_like(wall_mm, self.value) if self.absolute else self.value * wall_mm


def reporting_threshold(inspection: Inspection) -> Threshold:
    """As stated, or else the 2nd percentile of the listed depths; for a short listing, at most 10 %."""
    if inspection.threshold_frac is not None:
        return Threshold(inspection.threshold_frac)
    listed, absolute = inspection.listing.defects, inspection.sizing.absolute
    if len(listed) < _FEWEST_TO_INFER:
        return Threshold(float(listed["depth_frac"].to_numpy().min(initial=_USUAL_FRAC)), inferred=True)
    depths = listed["depth_frac"] * (listed["wall_mm"] if absolute else 1)
    return Threshold(float(np.quantile(depths, _LISTED_BELOW, method="lower")), absolute, inferred=True)

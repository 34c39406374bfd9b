"""From an inspection tool's stated accuracy to StD[d/t] (DNV-RP-F101, October 2004, §3.3)."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from forecast.arrays import Floats, Values


@dataclass(frozen=True)
class Sizing:
    """An inspection tool's stated accuracy in depth (DNV-RP-F101, October 2004, §3.3).

    Args:
        tolerance: a fraction of the wall (relative, as for MFL), or mm (absolute, as for UT).
        confidence: the share of readings within it, between 0 and 1.
        absolute: the tolerance is in mm.
    """

    tolerance: float
    confidence: float = 0.8
    absolute: bool = False

    @property
    def reading_std(self) -> float:
        """The standard deviation of one reading, in the unit of the tolerance."""
        return self.tolerance / NormalDist().inv_cdf(0.5 + self.confidence / 2)

    def depth_std(self, wall_mm: Values) -> Floats:
        """StD[d/t] = tolerance / Φ⁻¹(0.5 + confidence/2), times √2 / t for absolute sizing.

        >>> round(float(Sizing(0.10, 0.8).depth_std(19.1)), 4)
        0.078
        """
        std, wall = self.reading_std, np.asarray(wall_mm, dtype=float)
        return np.sqrt(2) * std / wall if self.absolute else np.full_like(wall, std)


def detailed_depth_std(
    wall_mm: Values, reading_mm: Values, reading_std_mm: Values, wall_std_mm: Values
) -> Floats:
    """StD[d/t] = (x/t) sqrt((1 + CoV[x]²)(1 + CoV[t]²) − 1).

    Args:
        wall_mm, wall_std_mm: the measured wall t, and its standard deviation.
        reading_mm, reading_std_mm: the same for x, which is the depth or the remaining ligament.

    Valid for uncorrelated readings. Source: DNV-RP-F101, October 2004, Appendix C.3, second-hand.

    >>> round(float(detailed_depth_std(19.1, 4.8, 0.7803, 0.7803)), 4)
    0.0422
    """
    wall_cov2 = np.square(wall_std_mm / wall_mm)
    return np.sqrt(np.square(reading_std_mm) * (1 + wall_cov2) + np.square(reading_mm) * wall_cov2) / wall_mm

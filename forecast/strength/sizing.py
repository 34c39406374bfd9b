"""From an inspection tool's stated accuracy to StD[d/t] (DNV-RP-F101, October 2004, §3.3)."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from forecast.arrays import Floats, Values


@dataclass(frozen=True)
class Sizing:
    """A depth tolerance: a fraction of the wall (relative, as for MFL) or mm (absolute, as for UT)."""

    tolerance: float
    confidence: float = 0.8
    absolute: bool = False

    def depth_std(self, wall_mm: Values) -> Floats:
        """StD[d/t] = tolerance / Φ⁻¹(0.5 + confidence/2), times √2 / t for absolute sizing.

        >>> round(float(Sizing(0.10, 0.8).depth_std(19.1)), 4)
        0.078
        """
        std = self.tolerance / NormalDist().inv_cdf(0.5 + self.confidence / 2)
        wall = np.asarray(wall_mm, dtype=float)
        return np.sqrt(2) * std / wall if self.absolute else np.full_like(wall, std)

"""The pits to expect in each segment, from its soil and from what digs found."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forecast.analysis.uninspected.digs import Dug
from forecast.arrays import Floats
from forecast.growth.soil import SoilGrowth
from forecast.soil.deepest import SitePits, sites_in

# A dig that finds less than this share of the wall, or nothing, counts as finding that much.
SHALLOWEST_FRAC = 0.1


@dataclass(frozen=True, eq=False)
class SegmentPits:
    law: SoilGrowth  # one entry per segment
    length_m: Floats
    wall_mm: float
    dug: Dug  # the deepest pit of each dig

    @cached_property
    def at_a_site(self) -> SitePits:
        prior, dug = SitePits.with_moments(*self.law.so_far()), self.dug
        law = self.law.take(dug.segment)
        then = np.maximum(1 + law.after(dug.years).mean / law.so_far().mean, 0.05)
        median_mm = np.exp(prior.log_median[dug.segment]) * then
        counted_mm = np.maximum(dug.depth_mm, np.minimum(SHALLOWEST_FRAC * self.wall_mm, median_mm))
        return prior.updated(dug.segment, np.log(counted_mm / median_mm))

    def mean_mm(self, spacing_m: float) -> Floats:
        return self.at_a_site.mean_mm(sites_in(self.length_m, spacing_m))

    def quantile_mm(self, spacing_m: float, probability: float) -> Floats:
        return self.at_a_site.quantile_mm(sites_in(self.length_m, spacing_m), probability)

    def whole_line_mm(self, spacing_m: float) -> float:
        """The expected deepest pit anywhere. Dividing a line more finely leaves it as it is."""
        sites = self.length_m / spacing_m
        sites[self.at_a_site.mean_mm(np.ones(len(sites))).argmax()] += 1
        return max(float(self.at_a_site.overall_mm(sites).mean()), float(self.mean_mm(spacing_m).max()))

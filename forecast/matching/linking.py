"""Links the defects of two aligned runs, given in any order."""

import dataclasses
from collections.abc import Callable

import numpy as np

from forecast.arrays import Bools, Ints
from forecast.matching.boxes import Boxes
from forecast.matching.candidates import Candidates, Repeatability, find_candidates
from forecast.matching.links import Links, choose_links

# Far beyond a tool's error, yet near enough to stay among the same colonies.
CHANCE_SHIFT_M = 1.0


class Linker:
    """Only the defects on pipe that both runs covered take part."""

    def __init__(self, earlier: Boxes, later: Boxes, earlier_shared: Bools, later_shared: Bools) -> None:
        self._earlier_rows, self._later_rows = (
            _in_order(earlier, earlier_shared),
            _in_order(later, later_shared),
        )
        self._candidates = find_candidates(earlier.take(self._earlier_rows), later.take(self._later_rows))

    @property
    def model(self) -> Repeatability:
        return self._candidates.model

    def links(self, allowed: Callable[[Ints, Ints], Bools] | None = None) -> Links:
        a, b = self._earlier_rows[self._candidates.a], self._later_rows[self._candidates.b]
        return self._as_listed(choose_links(self._candidates, allowed(a, b) if allowed else True))

    def chance_links(self) -> Links:
        """The links that the same rules make with the earlier run shifted, when none can be true."""
        earlier = self._candidates.earlier
        shifted = dataclasses.replace(earlier, centre_m=earlier.centre_m + CHANCE_SHIFT_M)
        return self._as_listed(choose_links(Candidates(shifted, self._candidates.later, self.model)))

    def _as_listed(self, links: Links) -> Links:
        return Links(self._earlier_rows[links.earlier], self._later_rows[links.later], links.confidence)


def _in_order(boxes: Boxes, shared: Bools) -> Ints:
    """Ties go by clock and size, so that the order of a listing's rows changes nothing."""
    order = np.lexsort((boxes.width_deg, boxes.length_m, boxes.clock_deg, boxes.centre_m))
    return order[shared[order]]

"""Odometer slips between two welds, which move a few neighbouring defects together.

Alone, a defect that is 200 mm out looks like two defects. Neighbours that are all as far out say otherwise.
"""

import numpy as np

from forecast.arrays import Floats, Ints

_REACH_M = 0.6  # neighbours so close have slipped together
_SLIPS = np.linspace(-0.75, 0.75, 13)  # as shares of the distance searched
_NONE = len(_SLIPS) // 2
_USUAL_SHARE, _PRIOR_DEFECTS = 0.02, 50


def possible_slips_m(gate_m: float) -> Floats:
    return gate_m * _SLIPS


def allow_for_slips(at_m: Floats, defect: Ints, odds: Floats, share: float | None) -> tuple[Floats, float]:
    """Each link's odds, averaged over the slips that the neighbours of its `defect` make likely.

    `odds` has a row for each of `possible_slips_m`, and `at_m` ascends. The `share` of defects that have
    slipped is learnt unless it is given, and returned.
    """
    own = np.log1p([np.bincount(defect, row, len(at_m)) for row in odds])
    own -= own[_NONE]
    low, high = (np.searchsorted(at_m, at_m + side * _REACH_M) for side in (-1, 1))
    running = np.pad(own.cumsum(axis=1), ((0, 0), (1, 0)))
    together = running[:, high] - running[:, low]
    spread = np.exp(-2 * (_SLIPS / _SLIPS[-1]) ** 2) * (_SLIPS != 0)
    spread /= spread.sum()
    if share is None:
        share = _slipped_share(spread @ np.exp(np.minimum(together, 50)))
    others = together - own
    chance = (share * spread + (1 - share) * (_SLIPS == 0))[:, None] * np.exp(others - others.max(axis=0))
    return np.einsum("ij,ij->j", (chance / chance.sum(axis=0))[:, defect], odds), share


def _slipped_share(ratio: Floats) -> float:
    """By expectation and maximisation, from how much likelier a slip makes each neighbourhood."""
    share = _USUAL_SHARE
    for _ in range(20):
        slipped = share * ratio / (share * ratio + 1 - share)
        share = (slipped.sum() + _USUAL_SHARE * _PRIOR_DEFECTS) / (len(ratio) + _PRIOR_DEFECTS)
    return float(share)

"""From the odds of each candidate link to its probability, and to the best one-to-one choice."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, min_weight_full_bipartite_matching

from forecast.arrays import Bools, Floats, Ints

_SWEEPS = 25
_LEAST_ODDS = 1e-3
_BATCH = 1000  # links given to the solver at once, in whole neighbourhoods
_SWEPT_AT_ONCE = 20_000


def link_probabilities(earlier: Ints, later: Ints, odds: Floats) -> Floats:
    """Each link's probability when no defect may have two, by belief propagation. The links are sorted.

    `odds` are those of a link against both its defects being alone. The result is exact where the candidates
    form no loop. Two rivals at odds of 3 and 1 leave 1 in 5 for neither:

    >>> link_probabilities(np.array([0, 0]), np.array([0, 1]), np.array([3.0, 1.0])).round(3).tolist()
    [0.6, 0.2]
    """
    probability = np.zeros(len(odds))
    credible = np.flatnonzero(odds > _LEAST_ODDS)
    probability[credible] = odds[credible] / (1 + odds[credible])
    rivals = sum(np.bincount(side[credible])[side[credible]] - 1 for side in (earlier, later))
    contested = credible[rivals > 0]
    for stretch in _separate_parts(later[contested], earlier[contested]):
        part = contested[stretch]
        a, b, own = earlier[part] - earlier[part].min(), later[part] - later[part].min(), odds[part]
        free = np.ones(len(own))
        for _ in range(_SWEEPS):
            claim = own * free
            offer = own / (1 + np.maximum(np.bincount(a, claim)[a] - claim, 0))
            free = 1 / (1 + np.maximum(np.bincount(b, offer)[b] - offer, 0))
        claim = own * free
        probability[part] = _allow_for_swaps(a, b, own, claim / (1 + np.bincount(a, claim)[a]))
    return probability


def _allow_for_swaps(earlier: Ints, later: Ints, odds: Floats, probability: Floats) -> Floats:
    """Belief propagation is too sure of two neighbouring links that could as well be crossed over.

    Each likely link shares its probability with its crossings, by the odds of crossed against straight.
    """
    likely = np.flatnonzero(probability > 0.5)
    link_of_earlier, link_of_later = np.full(earlier.max() + 1, -1), np.full(later.max() + 1, -1)
    link_of_earlier[earlier[likely]] = link_of_later[later[likely]] = likely
    own, other = link_of_earlier[earlier], link_of_later[later]
    keys, wanted = (earlier << 32) + later, (earlier[other] << 32) + later[own]
    across = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    crossed = np.flatnonzero((own >= 0) & (other >= 0) & (own != other) & (keys[across] == wanted))
    own, other, across = own[crossed], other[crossed], across[crossed]
    ratio = odds[crossed] * odds[across] / (odds[own] * odds[other])
    at_stake = probability + np.bincount(own, probability[crossed], len(odds))
    share = at_stake[own] * ratio / (1 + np.bincount(own, ratio)[own])
    moved = np.maximum(share - probability[crossed], 0)
    return probability + np.bincount(crossed, moved, len(odds)) - np.bincount(own, moved, len(odds))


def _separate_parts(later: Ints, earlier: Ints) -> list[slice]:
    """Stretches of links that share no defect, short enough to stay in the processor's cache."""
    if not len(later):
        return []
    apart = np.maximum.accumulate(later)[:-1] < np.minimum.accumulate(later[::-1])[::-1][1:]
    cuts = np.flatnonzero(apart & (np.diff(earlier) > 0)) + 1
    cuts = cuts[np.diff(cuts // _SWEPT_AT_ONCE, prepend=0) > 0]
    return list(map(slice, np.r_[0, cuts], np.r_[cuts, len(later)]))


def assign(earlier: Ints, later: Ints, gain: Floats) -> Bools:
    """The links with the greatest total gain in which no defect is used twice. Every gain is positive.

    >>> assign(np.array([0, 0, 1]), np.array([0, 1, 0]), np.array([3.0, 2.0, 2.0])).tolist()
    [False, True, True]
    """
    chosen = (np.bincount(earlier)[earlier] == 1) & (np.bincount(later)[later] == 1)
    contested = np.flatnonzero(~chosen)
    if not len(contested):
        return chosen
    a, b = earlier[contested], later[contested] + earlier.max() + 1
    graph = coo_array((np.ones(len(a)), (a, b)), shape=(b.max() + 1,) * 2)
    neighbourhood = connected_components(graph, directed=False)[1][a]
    order = np.argsort(neighbourhood, kind="stable")
    starts = np.flatnonzero(np.diff(neighbourhood[order])) + 1
    for batch in np.split(contested[order], starts[np.diff(starts // _BATCH, prepend=0) > 0]):
        chosen[batch] = _solve(earlier[batch], later[batch], gain[batch])
    return chosen


def _solve(earlier: Ints, later: Ints, gain: Floats) -> Bools:
    a, b = (np.unique(side, return_inverse=True)[1] for side in (earlier, later))
    # Each earlier defect has a column of its own in which to stay alone. Whole numbers keep the solver exact.
    alone = np.arange(a.max() + 1)
    worth = 1 + np.r_[np.ceil(gain * 1e4), np.zeros(len(alone))]
    graph = coo_array((worth, (np.r_[a, alone], np.r_[b, b.max() + 1 + alone])))
    return min_weight_full_bipartite_matching(graph.tocsr(), maximize=True)[1][a] == b

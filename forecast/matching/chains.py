"""Follows the links back from each defect of the latest run."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from forecast.arrays import Bools, Floats
from forecast.matching.boxes import spans
from forecast.matching.history import History
from forecast.matching.links import Links

_NO_LINKS = Links(np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int64), np.empty(0))


def shared_out(links: Links, later: pd.DataFrame) -> Links:
    """An earlier box has one deepest point, so its pieces share the confidence that it is theirs, by area."""
    length_mm = later["length_mm"].to_numpy(dtype=float)
    area = np.maximum(length_mm * later["width_mm"].fillna(later["length_mm"]).to_numpy(dtype=float), 1)
    share = area[links.later] / np.bincount(links.earlier, area[links.later])[links.earlier]
    return Links(links.earlier, links.later, links.confidence * share)


def trace(
    runs: Sequence[pd.DataFrame], links: Mapping[tuple[int, int], Links], denied: Sequence[Links]
) -> Iterator[tuple[int, Links]]:
    """For each earlier run, newest first: its links to the latest run's defects.

    A link straight to the latest run bridges a gap, where no chain reaches either of its ends.
    `denied[run]` are the user's objections to links with the next run, which no bridge may get round.
    """
    last = len(runs) - 1
    everyone = np.arange(len(runs[last]))
    reached = Links(everyone, everyone, np.ones(len(everyone)))
    closed = np.zeros(len(everyone), dtype=bool)
    for run in reversed(range(last)):
        closed[reached.later[np.isin(reached.earlier, denied[run].later)]] = True
        reached = _follow(reached, shared_out(links.get((run, run + 1), _NO_LINKS), runs[run + 1]))
        if run + 1 < last:
            direct = links.get((run, last), _NO_LINKS)
            taken = np.isin(direct.later, reached.later) | closed[direct.later]
            taken |= np.isin(direct.earlier, np.r_[reached.earlier, denied[run].earlier])
            bridges = direct.take(~taken | (direct.confidence == 1))
            reached = reached.take(~np.isin(reached.later, bridges.later)) + shared_out(bridges, runs[last])
        reached = _distinct(reached)
        yield run, _with_clusters(reached, runs[last])


def _follow(reached: Links, step: Links) -> Links:
    step = step.take(np.argsort(step.later, kind="stable"))
    ends = (np.searchsorted(step.later, reached.earlier + beyond) for beyond in (0, 1))
    chain, link = spans(*ends)
    return Links(step.earlier[link], reached.later[chain], reached.confidence[chain] * step.confidence[link])


def _distinct(links: Links) -> Links:
    """A box that was split and boxed again gets its shares back."""
    _, first, same = np.unique((links.later << 32) + links.earlier, return_index=True, return_inverse=True)
    return Links(links.earlier[first], links.later[first], np.minimum(np.bincount(same, links.confidence), 1))


def _with_clusters(links: Links, latest: pd.DataFrame) -> Links:
    """A cluster's row has the past of its listed members too."""
    if not (latest["cluster"] != "").any():
        return links
    parent = pd.Index(latest["id"]).get_indexer(latest["cluster"])[links.later]
    return _distinct(links + Links(links.earlier, parent, links.confidence).take(parent >= 0))


def build_history(runs: Sequence[pd.DataFrame], reached: Mapping[int, Links], inspected: Bools) -> History:
    """Of several readings linked to one defect, the deepest is kept: a box is as deep as its deepest pit."""
    count, last = len(runs[-1]), len(runs) - 1
    source, confidence = np.full((count, len(runs)), -1), np.zeros((count, len(runs)))
    depth_mm = np.full((count, len(runs)), np.nan)
    source[:, last], confidence[:, last], depth_mm[:, last] = np.arange(count), 1, _depth_mm(runs[last])
    for run, links in reached.items():
        readings_mm = _depth_mm(runs[run])[links.earlier]
        order = np.lexsort((-links.confidence, -readings_mm, links.later))
        deepest = order[np.diff(links.later[order], prepend=-1) > 0]
        at = links.later[deepest], run
        source[at], confidence[at], depth_mm[at] = (
            links.earlier[deepest],
            links.confidence[deepest],
            readings_mm[deepest],
        )
    return History(
        depth_mm=depth_mm, inspected=inspected | (source >= 0), confidence=confidence, source=source
    )


def _depth_mm(rows: pd.DataFrame) -> Floats:
    return (rows["depth_frac"] * rows["wall_mm"]).to_numpy(dtype=float)

"""Applies the user's corrections to the links between two runs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from forecast.arrays import Bools, Ints
from forecast.inputs.corrections import NO_DEFECT, Corrections
from forecast.matching.links import Links


@dataclass(frozen=True)
class Corrected:
    """What the corrections changed."""

    added: int = 0
    removed: int = 0
    is_copy: bool = False  # the file is an edited copy of matches.csv, so what it leaves out is not linked


def correct(
    automatic: Links, corrections: Corrections, relink: Callable[[Callable[[Ints, Ints], Bools]], Links]
) -> tuple[Links, Corrected]:
    """`relink(allowed)` chooses anew among the candidates that `allowed(earlier, later)` lets through."""
    rows = Links(corrections.earlier, corrections.later, corrections.confidence)
    whole = (rows.earlier != NO_DEFECT) & (rows.later != NO_DEFECT)
    forbidden, alone = rows.take(whole & (rows.confidence == 0)), rows.take(~whole)
    stated = rows.take(whole & (rows.confidence > 0))
    stated = stated.take(
        ~_among(stated.earlier, stated.later, forbidden) & ~_touch(stated.earlier, stated.later, alone)
    )
    forced = stated.take(stated.confidence == 1)
    stated = forced + stated.take(~_touch(stated.earlier, stated.later, forced))
    links = stated.take(np.unique(_keys(stated.earlier, stated.later), return_index=True)[1])
    # Only the program writes a confidence between 0 and 1.
    is_copy = 2 * int(((rows.confidence > 0) & (rows.confidence < 1)).sum()) > len(automatic) > 0
    if not is_copy:
        links += relink(lambda a, b: ~_among(a, b, forbidden) & ~_touch(a, b, stated + alone))
    kept = int(_among(links.earlier, links.later, automatic).sum())
    return links, Corrected(len(links) - kept, len(automatic) - kept, is_copy)


def overrule(links: Links, corrected: Corrected, choices: Corrections) -> tuple[Links, Corrected]:
    """Makes and breaks single links, and leaves every other as it is."""
    rows = Links(choices.earlier, choices.later, choices.confidence)
    there, made = _among(rows.earlier, rows.later, links), rows.confidence == 1
    added, removed = (
        corrected.added + int((made & ~there).sum()),
        corrected.removed + int((~made & there).sum()),
    )
    links = links.take(~_among(links.earlier, links.later, rows)) + rows.take(made)
    return links, Corrected(added, removed, corrected.is_copy)


def denials(corrections: Corrections) -> Links:
    """The rows that forbid a link, or leave a defect alone."""
    rows = Links(corrections.earlier, corrections.later, corrections.confidence)
    return rows.take((rows.confidence == 0) | (np.minimum(rows.earlier, rows.later) == NO_DEFECT))


def _keys(earlier: Ints, later: Ints) -> Ints:
    return (later << 32) + earlier


def _among(earlier: Ints, later: Ints, links: Links) -> Bools:
    return np.isin(_keys(earlier, later), _keys(links.earlier, links.later))


def _touch(earlier: Ints, later: Ints, links: Links) -> Bools:
    return np.isin(earlier, links.earlier) | np.isin(later, links.later)

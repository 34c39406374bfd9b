"""The type of a pipe's longitudinal seam, from the words that listings and engineers use for it."""

import re
from enum import IntEnum


class Seam(IntEnum):
    """In the order of concern, so that the greater of two is the one to assume."""

    SEAMLESS = 0
    ARC_WELDED = 1
    HIGH_FREQUENCY = 2
    UNKNOWN = 3
    RESISTANCE_WELDED = 4  # of unknown frequency
    LOW_FREQUENCY = 5  # with the direct-current, flash-welded, lap-welded and butt-welded seams


_WORDS = (
    (Seam.LOW_FREQUENCY, r"\b(lf|lferw|lfw|dc|dcerw|efw|ew?fw)\b|low ?freq|direct current|flash|lap|butt"),
    (Seam.HIGH_FREQUENCY, r"\b(hf|hferw|hfw|hfi)\b|high ?freq"),
    (Seam.RESISTANCE_WELDED, r"\b(erw?|ew)\b|resistance"),
    (Seam.SEAMLESS, r"seamless|\b(smls|sml)\b"),
    (Seam.ARC_WELDED, r"\b([dlsh]?saw[lh]?)\b|submerged|\barc\b|spiral|helical"),
)


def seam_type(text: str | None) -> Seam:
    """
    >>> [seam_type(text).name for text in ("E.R. WELD", "LF-ERW", "DSAW", "pipe")]
    ['RESISTANCE_WELDED', 'LOW_FREQUENCY', 'ARC_WELDED', 'UNKNOWN']
    """
    words = re.sub(r"[\W_]+", " ", (text or "").lower().replace(".", ""))
    return next((seam for seam, pattern in _WORDS if re.search(pattern, words)), Seam.UNKNOWN)


def possible_types(seam: Seam) -> set[Seam]:
    welded = {Seam.LOW_FREQUENCY, Seam.HIGH_FREQUENCY}
    if seam == Seam.UNKNOWN:
        return {*welded, Seam.ARC_WELDED}
    return welded if seam == Seam.RESISTANCE_WELDED else {seam}

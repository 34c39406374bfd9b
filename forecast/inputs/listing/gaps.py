"""Stretches in which the vendor says that the tool recorded nothing, or too little."""

import numpy as np
import pandas as pd

from forecast.inputs.listing.distances import NOMINAL_JOINT_M
from forecast.inputs.listing.words import Vocabulary


def gap_table(rows: pd.DataFrame, words: Vocabulary) -> pd.DataFrame:
    """A start without an end lasts to the end of the listing, and an end without a start from its start."""
    listed = rows.loc[
        (rows["kind"] == "gap") & rows["distance_m"].notna(), ["distance_m", "length_mm", "type", "comment"]
    ]
    spans: list[tuple[float, float]] = []
    opened_m = None
    for at_m, length_mm, kind, comment in listed.sort_values("distance_m", kind="stable").to_numpy().tolist():
        side = words.ends.only(kind) or words.ends.only(comment)
        if side == "end":
            first_m = spans.pop()[0] if opened_m is None and spans else rows["distance_m"].min()
            spans.append((first_m if opened_m is None else opened_m, at_m))
            opened_m = None
        elif length_mm > 0:
            spans.append((at_m, at_m + length_mm / 1e3))
        elif side == "start":
            opened_m = at_m if opened_m is None else opened_m
        else:
            spans.append((at_m, at_m + NOMINAL_JOINT_M))
    if opened_m is not None:
        spans.append((opened_m, np.inf))
    return pd.DataFrame(np.array(spans, dtype=float).reshape(-1, 2), columns=["start_m", "end_m"])

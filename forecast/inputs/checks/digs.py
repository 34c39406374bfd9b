"""Sizes measured in the ditch, against the tool's."""

from collections.abc import Sequence

import numpy as np

from forecast.arrays import Floats
from forecast.inputs.checks.wording import doubt, some
from forecast.notes import Effect, Note

_OTHER_UNIT = 2.5
_FAR_OFF = 4.0  # standard deviations of the tool
_FAR_SHARE = 0.2
_SHORTER_BY = 8  # a tool's box may hold several pits, so it is often a few times too long


def field_depth_notes(names: list[str], tool_mm: Floats, field_mm: Floats, tool_std_mm: Floats) -> list[Note]:
    """Only a shallower field depth is doubted: a deeper one errs safely, and validation reports it."""
    if not len(names):
        return []
    share = field_mm / np.maximum(tool_mm, 1e-9)
    usual = float(np.median(share))
    if usual < 1 / _OTHER_UNIT and (len(names) >= 3 or usual < _FAR_SHARE):
        text = f"The field depths are typically {100 * usual:.2g} % of the tool's for the same defects."
        meant = "inches" if 0.02 < usual < 0.07 else "another unit"
        return [doubt("field_depths", text, f"Are they in {meant}? Check the header of the field records.")]
    if (far := (tool_mm - field_mm > _FAR_OFF * tool_std_mm) | (share < _FAR_SHARE / 2)).any():
        text = f"The field depth is far shallower than the tool's for defect {some(np.array(names)[far])}."
        remedy = "Check the record, and that the dig found the right defect."
        return [doubt("field_depths", text, remedy, Effect.MISSING_DIG)]
    return []


def field_length_notes(names: Sequence[str] | np.ndarray, tool_mm: Floats, assessed_mm: Floats) -> list[Note]:
    """A length found in the ditch takes the place of the tool's."""
    if not (short := assessed_mm < tool_mm / _SHORTER_BY).any():
        return []
    text = f"The field length is a small part of the tool's for defect {some(np.array(names)[short])}."
    return [doubt("field_lengths", text, "Is it in inches or centimetres?", Effect.MISSING_DIG)]

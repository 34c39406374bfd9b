"""A table's pipe-to-soil potentials, as negative volts against copper/copper sulfate."""

import re

import numpy as np
import pandas as pd

from forecast.arrays import Floats
from forecast.inputs.soil.table import SoilTable
from forecast.soil import values
from forecast.soil.electrodes import (
    COPPER_SULFATE,
    TO_COPPER_SULFATE_V,
    ZINC,
    electrode_name,
    split_electrode,
)

OFF, ON = "potential_v", "on_potential_v"
# A logger writes about 0, or a number such as 9999, when it loses contact.
_SMALLEST_V, _LARGEST_V = 0.1, 5.0
_LEAST_UNSIGNED_V = 0.4  # bare steel's own potential is about −0.5 to −0.7 V
_MOST_IN_VOLTS = 20


def site_potentials_v(table: SoilTable) -> Floats:
    """Each value stands alone, so one with a doubtful sign or size is refused."""
    off, on = (_checked(table, field, _as_written_v(table, field), "") for field in (OFF, ON))
    return _off_else_on(table, off, on)


def surveyed_potentials_v(table: SoilTable, reference: str, close_interval: bool) -> Floats:
    """A survey may be unsigned throughout, and its dropouts are NaN. `reference` is the project's, or ""."""
    field = OFF if np.nan_to_num(_as_written_v(table, OFF, by_size=True)).any() else ON
    if close_interval and field == OFF:
        # The neighbouring off readings are better evidence than this row's on reading.
        return _surveyed_v(table, OFF, reference)
    off = _surveyed_v(table, OFF, reference) if field == OFF else np.full(len(table), np.nan)
    return _off_else_on(table, off, _surveyed_v(table, ON, reference))


def _surveyed_v(table: SoilTable, field: str, reference: str) -> Floats:
    volts = _as_written_v(table, field, by_size=True)
    if np.isnan(volts).all():
        return volts
    zinc = _electrodes(table, field, reference) == ZINC
    dropout = np.where(zinc, volts == 0, np.abs(volts) < _SMALLEST_V) | (np.abs(volts) > _LARGEST_V)
    if np.mean(dropout[~np.isnan(volts)]) >= 0.5:  # the unit is wrong
        return _checked(table, field, volts, reference)
    volts = np.where(dropout, np.nan, volts)
    signed = volts[~np.isnan(volts) & ~zinc]
    if len(signed) and signed.min() > 0 and np.median(signed) >= _LEAST_UNSIGNED_V:
        table.note(f'"{table.header(field)}" has no minus signs, so every reading is taken as negative.')
        volts = np.where(zinc, volts, -volts)
    if skipped := int(np.isnan(volts).sum()):
        rows = "1 row has" if skipped == 1 else f"{skipped:,} rows have"
        table.note(f'{rows} a dropout or no reading in "{table.header(field)}", which is skipped.')
    return _checked(table, field, volts, reference)


def _as_written_v(table: SoilTable, field: str, by_size: bool = False) -> Floats:
    """`by_size` tells volts from millivolts where the header has no unit."""
    if field not in table:
        return table.numbers(field)
    lost_sign = pd.Series(table.text(field), dtype="str").str.match(r"[?\ufffd]\s*[\d.,]").to_numpy()
    remedy = f'If it was a minus sign that an export lost, replace it with "-". {values.POTENTIAL_REMEDY}'
    table.refuse(lost_sign, field, 'the potential has "?" in place of its sign', remedy)
    if by_size and table.lacks_unit(field):
        volts = table.table.numbers(table.header(field))
        sizes = np.abs(volts[np.nan_to_num(volts) != 0])
        symbol = "mV" if len(sizes) and np.median(sizes) > _MOST_IN_VOLTS else "V"
        table.note(f'"{table.header(field)}" has no unit. By the size of its readings it is in {symbol}.')
        volts = volts / 1e3 if symbol == "mV" else volts
    else:
        volts = table.numbers(field)
    return -np.abs(volts) if re.search(r"[(\[,]\s*[-−–]\s*m?V", table.header(field), re.I) else volts


def _electrodes(table: SoilTable, field: str, reference: str) -> np.ndarray:
    """Each row's own, else the header's, else the project's."""
    headed = split_electrode(table.header(field))[0]
    if headed and reference and headed != reference:
        raise table.error(f"is against {headed}, and the project says {reference}", "Correct one.", field)
    usual = headed or reference or COPPER_SULFATE
    return table.each("electrode", lambda text: electrode_name(text) if text else usual)


def _checked(table: SoilTable, field: str, volts: Floats, reference: str) -> Floats:
    if field not in table:
        return volts
    electrodes = _electrodes(table, field, reference)
    for name, shift_v in TO_COPPER_SULFATE_V.items():
        if shift_v and (rows := electrodes == name).any():
            table.note(f"readings against {name} are moved by {1e3 * shift_v:.0f} mV, to Cu/CuSO₄.")
            volts = np.where(rows, volts + shift_v, volts)
    table.refuse_impossible(OFF, field, volts)
    return volts


def _off_else_on(table: SoilTable, off: Floats, on: Floats) -> Floats:
    if count := int((np.isnan(off) & ~np.isnan(on)).sum()):
        table.note(
            f"the on potential is used in {count:,} of the rows. It includes the voltage drop in the soil, "
            "so it overstates the protection.",
            remedy="Give instant-off potentials.",
            name="on_potential",
        )
    return np.where(np.isnan(off), on, off)

"""Specified strengths of API 5L line pipe (second-hand: check them against the mill certificates)."""

import re

import numpy as np

from forecast.arrays import Bools, Floats
from forecast.errors import InputError
from forecast.units import PSI_MPA

_US_KSI = {
    "A25": (25, 45), "A": (30, 48), "B": (35, 60), "X42": (42, 60), "X46": (46, 63), "X52": (52, 66),
    "X56": (56, 71), "X60": (60, 75), "X65": (65, 77), "X70": (70, 82), "X80": (80, 90), "X90": (90, 100),
    "X100": (100, 110),
}  # fmt: skip
US_GRADES = {name: (smys * 1e3 * PSI_MPA, smts * 1e3 * PSI_MPA) for name, (smys, smts) in _US_KSI.items()}
# The metric grades are a set of their own, not conversions.
METRIC_GRADES = {
    f"L{smys}": (float(smys), float(smts))
    for smys, smts in [(175, 310), (210, 335), (245, 415), (290, 415), (320, 435), (360, 460), (390, 490),
                       (415, 520), (450, 535), (485, 570), (555, 625), (625, 695), (690, 760)]
}  # fmt: skip
GRADES = US_GRADES | METRIC_GRADES


def grade_strengths_mpa(grade: str) -> tuple[float, float]:
    """SMYS and SMTS of a grade written like `X65`, `API 5L X-65`, `Grade B`, `BN` or `L450MB`."""
    name = re.sub(r"API|5L|GRADE|GR|PSL\s*[12]|[\s.-]", "", grade.upper())
    name = re.sub(r"(?<=[\dB])[MNQR][BEOS]?$|(?<=[27]5)P$", "", name)
    if name not in GRADES:
        raise InputError(
            f'unknown grade "{grade}"', f"Use one of {', '.join(GRADES)}, or give smys and smts."
        )
    return GRADES[name]


# Wide enough for a rounded figure or the metric twin of a grade, and narrower than the step between grades.
SAME_SMYS = 0.015


def least_smts_mpa(smys_mpa: Floats) -> tuple[Floats, Bools]:
    """The SMTS of the grade nearest to each SMYS, and whether there is such a grade.

    Where there is none, it is that of the next grade down, and never less than the SMYS itself.

    >>> least_smts_mpa(np.array([448.0, 430.0]))[0].round().tolist()
    [531.0, 517.0]
    """
    smys, smts = np.array(sorted(GRADES.values())).T
    distinct, position = np.unique(smys_mpa, return_inverse=True)
    nearest = np.searchsorted((smys[1:] + smys[:-1]) / 2, distinct)
    matched = np.abs(distinct / smys[nearest] - 1) <= SAME_SMYS
    us_smys, us_smts = np.array(list(US_GRADES.values())).T
    below = np.append(0.0, us_smts)[np.searchsorted(us_smys, distinct)]
    return np.where(matched, smts[nearest], np.maximum(below, distinct))[position], matched[position]

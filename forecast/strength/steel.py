"""Specified strengths of API 5L line pipe (second-hand: check them against the mill certificates)."""

import re

from forecast.errors import InputError
from forecast.units import PSI_MPA

_US_KSI = {
    "A25": (25, 45), "A": (30, 48), "B": (35, 60), "X42": (42, 60), "X46": (46, 63), "X52": (52, 66),
    "X56": (56, 71), "X60": (60, 75), "X65": (65, 77), "X70": (70, 82), "X80": (80, 90),
}  # fmt: skip
US_GRADES = {name: (smys * 1e3 * PSI_MPA, smts * 1e3 * PSI_MPA) for name, (smys, smts) in _US_KSI.items()}
# The metric grades are a set of their own, not conversions.
METRIC_GRADES = {
    f"L{smys}": (float(smys), float(smts))
    for smys, smts in [(245, 415), (290, 415), (320, 435), (360, 460), (390, 490), (415, 520), (450, 535),
                       (485, 570), (555, 625)]
}  # fmt: skip
GRADES = US_GRADES | METRIC_GRADES


def grade_strengths_mpa(grade: str) -> tuple[float, float]:
    """SMYS and SMTS of a grade written like `X65`, `API 5L X-65`, `Grade B` or `L450MB`."""
    name = re.sub(r"API|5L|GRADE|GR|PSL\s*[12]|[\s.-]", "", grade.upper())
    name = re.sub(r"(?<=\d)[MNQR][BEOS]?$", "", name)
    if name not in GRADES:
        raise InputError(
            f'unknown grade "{grade}"', f"Use one of {', '.join(GRADES)}, or give smys and smts."
        )
    return GRADES[name]

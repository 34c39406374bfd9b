"""Safety classes and target failure probabilities (ISO 16708:2006, Tables 4, 5 and C.3; Eq. C.1 to C.5)."""

from dataclasses import dataclass

import numpy as np

from forecast.arrays import Floats, Ints, Values
from forecast.errors import InputError
from forecast.inputs.defects import Defects
from forecast.project.file import Project
from forecast.project.sections.reliability import OFFSHORE

CLASSES = ("low", "normal", "high", "very-high")
VERY_HIGH = CLASSES.index("very-high")
# By location: the least class for fluids of category B, and for D and E. A and C are always low.
_LEAST_CLASS = {
    "offshore": ("normal", "normal"),
    "platform": ("normal", "high"),
    "landfall": ("normal", "high"),
    "remote": ("low", "low"),
    "moderate-population": ("low", "normal"),
    "high-population": ("normal", "high"),
    "very-high-population": ("high", "very-high"),
}


def least_class(fluid: str, location: str) -> str:
    """
    >>> least_class("d", "very-high-population")
    'very-high'
    """
    return "low" if fluid in ("a", "c") else _LEAST_CLASS[location][fluid != "b"]


def offshore_target(safety_class: int | Ints) -> Floats:
    """Per pipeline and year, for the ultimate limit state (Table C.3).

    The table has none for "very high", so the series is continued. That serves only the calibration check.
    """
    return np.array([1e-3, 1e-4, 1e-5, 1e-6])[safety_class]


def on_land_target(safety_class: int | Ints, pressure_mpa: Values, diameter_mm: Values) -> Floats:
    """Per km and year, without small leaks. With P in bar and D in m, it is the lesser of

    5e-3, 5e-4, 5e-5 or 5e-6 / (P D³) for societal risk, and 5.2e-4 / (P D³)^0.66 for individual risk.

    >>> f"{on_land_target(1, 10.0, 1000.0):.1e}"
    '5.0e-06'
    """
    size = 10 * np.multiply(pressure_mpa, np.power(diameter_mm / 1e3, 3))
    return np.minimum(np.array([5e-3, 5e-4, 5e-5, 5e-6])[safety_class] / size, 5.2e-4 / size**0.66)


@dataclass(frozen=True, eq=False)
class Target:
    location: str
    safety_class: int  # of the line; a segment's may be stricter
    source: str
    of_line: float  # for the pipe of `[line]`
    at_defect: Floats

    @property
    def offshore(self) -> bool:
        return self.location in OFFSHORE

    @property
    def basis(self) -> str:
        if self.offshore:
            return "per year for the whole line, bursts and leaks"
        return "per kilometre and year, without small leaks"


def choose_target(project: Project, defects: Defects) -> Target:
    stated, line = project.reliability, project.line
    location = stated.location or ("on-land" if project.conditions.water_level_m is None else "offshore")
    code_class, line_class = CLASSES.index(line.safety_class), _line_class(project)
    # The line's own pipe comes last, so that there is a target even with no defect.
    by_segment = np.where(defects.safety_class != code_class, defects.safety_class, line_class)
    if stated.fluid or stated.safety_class:
        by_segment = np.maximum(by_segment, line_class)
    classes = np.append(by_segment, line_class)
    if stated.target is not None:
        source, targets = "the project file", np.full(len(classes), stated.target)
    elif location not in OFFSHORE:
        pressure_mpa = np.append(np.maximum(defects.maop_mpa, defects.pressure_mpa), line.pressure_mpa)
        targets = on_land_target(classes, pressure_mpa, np.append(defects.diameter_mm, line.diameter_mm))
        source = "ISO 16708:2006, Eq. C.1 to C.5"
    elif (classes == VERY_HIGH).any():
        problem, remedy = (
            'ISO 16708 has no offshore target for "very high"',
            "Add your own, like target = 1e-6.",
        )
        raise InputError(problem, remedy, file=project.path, key="[reliability] safety_class")
    else:
        source, targets = "ISO 16708:2006, Table C.3", offshore_target(classes)
    return Target(location, line_class, source, float(targets[-1]), targets[:-1])


def _line_class(project: Project) -> int:
    """The strictest that is stated. The tables give minima, which an owner may raise."""
    stated, line = project.reliability, project.line
    named: list[str] = [stated.safety_class] if stated.safety_class else []
    if stated.fluid and stated.location:
        named.append(least_class(stated.fluid, stated.location))
    if not named or "safety_class" in line.model_fields_set:
        named.append(line.safety_class)
    return max(map(CLASSES.index, named))

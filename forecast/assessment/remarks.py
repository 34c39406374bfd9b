"""What a reader must know about an assessment: its settings, its assumptions, and use outside its range."""

from typing import Any

import numpy as np

from forecast.arrays import Bools, Floats
from forecast.assessment import longitudinal
from forecast.assessment.crossing import STEP_YR
from forecast.assessment.methods import Method
from forecast.assessment.singles import Singles
from forecast.assessment.verdicts import Verdicts
from forecast.notes import Flag, Note
from forecast.project.file import Project
from forecast.strength.complex_shape import LEVELS
from forecast.strength.factors import CALIBRATED_STD
from forecast.strength.longitudinal import LONGEST_GROOVE_WALLS
from forecast.strength.projection import LONGEST_COLONY, SECTION
from forecast.strength.steel import SAME_SMYS, US_GRADES

INTERACTION_RULE = "RP-F101 §5 and §9: within 2√(Dt) along the pipe and 360√(t/D) degrees around it"
# The burst tests behind RP-F101 (§1.12), and the wall above which §1.8 asks about brittleness.
_TESTED_DIAMETER_MM, _TESTED_WALL_MM, _TESTED_SLENDERNESS = (219.1, 914.4), (3.4, 25.4), (8.6, 149.4)
_LONGEST_TESTED = 35
_THICK_MM = 12.7
_WARNINGS = ("grade_above_x80", "load_ignored", "no_depth_acceptable")
_ASSUMPTIONS = (
    "clock_unknown",
    "width_unknown",
    "colony_in_sections",
    "interaction_under_load",
    "profile_in_colony",
)


def facts(project: Project, method: Method) -> dict[str, Any]:
    stated, partial_factors = project.assessment, method.name == "dnv-a"
    return {
        "method": method.name,
        "title": method.title,
        "depth_limit_frac": method.depth_limit,
        "safety_class": project.line.safety_class if partial_factors else None,
        "supplementary_material": method.supplementary_material if partial_factors else None,
        "design_factor": None if partial_factors else stated.design_factor,
        "allowance_stds": None if partial_factors else stated.allowance_stds,
        "sizing": "absolute" if method.absolute_sizing else "relative",
        "detailed_sizing": stated.detailed_sizing,
        "wall_tolerance_mm": stated.wall_tolerance_mm,
        "interaction": stated.interaction,
        "interaction_rule": INTERACTION_RULE if stated.interaction else None,
        "horizon_yr": stated.horizon_yr,
        "step_yr": STEP_YR,
        "length_rate_mm_per_yr": project.growth.length_rate_mm_per_yr,
        "conditions": project.conditions.model_dump(),
        "segments": [segment.model_dump(exclude_none=True) for segment in project.segments],
        "profiles": [profile.model_dump(exclude={"file"}, exclude_none=True) for profile in project.profiles],
        "profile_method": "effective area" if method.is_b31g else f"progressive depth, {LEVELS} levels",
    }


def flags(verdicts: Verdicts) -> tuple[Flag, ...]:
    """Only those that are raised."""
    singles = verdicts.singles
    every = [*_common_flags(verdicts), *_load_flags(verdicts)]
    if not singles.method.is_b31g:
        every += _range_flags(verdicts)
    return tuple(flag for flag in every if flag.rows.any())


def _common_flags(verdicts: Verdicts) -> list[Flag]:
    singles = verdicts.singles
    defects, method = singles.defects, singles.method
    return [
        Flag(
            "deeper_than_limit",
            f"The depth is beyond the method's limit of {100 * method.depth_limit:.0f} % of the wall.",
            defects.depth_frac > method.depth_limit,
        ),
        Flag(
            "no_depth_acceptable",
            "The method would not accept even sound pipe; check the pressure, the steel and the method.",
            _sound_pipe_fails(singles),
        ),
        Flag(
            "clock_unknown",
            "With no clock position, a defect is taken to lie in line with all its neighbours.",
            verdicts.in_colony & np.isnan(defects.clock_deg),
        ),
        Flag(
            "colony_in_sections",
            f"A colony of over {LONGEST_COLONY:,} patches is assessed in overlapping sections of {SECTION}.",
            verdicts.sectioned,
        ),
        Flag("profile", "Assessed by its river-bottom profile.", defects.profile >= 0),
        Flag(
            "profile_in_colony",
            "Among neighbours, a defect with a profile interacts at its greatest depth, which may govern.",
            (defects.profile >= 0) & verdicts.in_colony,
        ),
        Flag(
            "members_listed",
            "A cluster whose listed members interact in its place. It is no better than they are.",
            defects.stands_for_members,
        ),
    ]


def _sound_pipe_fails(singles: Singles) -> Bools:
    return ~singles.pipe.holds(singles.method.pressure_mpa(singles.pipe, 0.0, 0.0, 0.0))


def _load_flags(verdicts: Verdicts) -> list[Flag]:
    singles = verdicts.singles
    defects, loaded = singles.defects, longitudinal.is_loaded(singles.defects)
    if singles.method.is_b31g:
        return [
            Flag(
                "load_ignored",
                "B31G has no term for longitudinal load, so the stated load is left out.",
                loaded,
            )
        ]
    wide = longitudinal.is_circumferential(defects, singles.circumferential_frac)
    return [
        Flag(
            "width_unknown",
            "Under longitudinal load, a defect with no width is taken to go right round in §4.3 or §8.3.",
            loaded & np.isnan(defects.width_mm),
        ),
        Flag(
            "interaction_under_load",
            "RP-F101 has no rule for combinations under longitudinal load, so only single defects bear it.",
            loaded & verdicts.in_colony,
        ),
        Flag(
            "tension_ignored",
            "RP-F101 covers longitudinal tension only in the ligament of circumferential corrosion.",
            (defects.axial_mpa > 0) & ~singles.circumferential,
        ),
        Flag("circumferential", "Also checked as circumferential corrosion (§4.4).", singles.circumferential),
        Flag(
            "circumferential_out_of_range",
            "Wide corrosion under load, which RP-F101 covers only in Part A and up to 1.5 walls long.",
            wide & (~singles.circumferential | (defects.length_mm > LONGEST_GROOVE_WALLS * defects.wall_mm)),
        ),
    ]


def _range_flags(verdicts: Verdicts) -> list[Flag]:
    defects, method = verdicts.singles.defects, verdicts.singles.method
    diameter_mm, wall_mm = defects.diameter_mm, defects.wall_mm
    untested = _outside(diameter_mm, _TESTED_DIAMETER_MM) | _outside(wall_mm, _TESTED_WALL_MM)
    return [
        Flag(
            "std_beyond_calibration",
            "StD[d/t] passes 0.16 before the crossing or the horizon. γd and εd are held from there.",
            (verdicts.last_std > CALIBRATED_STD) & (method.name == "dnv-a"),
        ),
        Flag(
            "wider_than_long",
            "RP-F101's equation was not validated for defects that are wider than they are long.",
            defects.width_mm > defects.length_mm,
        ),
        Flag(
            "longer_than_tested",
            "The defect or its combination is longer than 35√(Dt), the longest in RP-F101's burst tests.",
            np.square(np.maximum(verdicts.size[2], defects.length_mm))
            > _LONGEST_TESTED**2 * diameter_mm * wall_mm,
        ),
        Flag(
            "pipe_outside_tests",
            "The diameter, the wall or their ratio is outside the range of RP-F101's burst tests.",
            untested | _outside(diameter_mm / wall_mm, _TESTED_SLENDERNESS),
        ),
        Flag(
            "grade_above_x80",
            "RP-F101 excludes grades above X80.",
            defects.fy_mpa > US_GRADES["X80"][0] * (1 + SAME_SMYS),
        ),
    ]


def _outside(values: Floats, limits: tuple[float, float]) -> Bools:
    """With room for the rounding of nominal sizes."""
    return (values < limits[0] * 0.999) | (values > limits[1] * 1.001)


def notes(project: Project, verdicts: Verdicts, raised: tuple[Flag, ...]) -> tuple[Note, ...]:
    defects, method, colonial = verdicts.singles.defects, verdicts.singles.method, verdicts.in_colony
    allowance = (
        f"The allowable pressure is for the measured depth. The verdict and the forecast add "
        f"{method.allowance_stds:.2f} × StD[d/t] to it, for the tool's tolerance and the uncertain rate."
    )
    sentences = {
        allowance: method.name != "dnv-a",
        "Interaction is off, so the strength of colonies is overstated.": not project.assessment.interaction,
        f"{method.title} is applied to the combinations of {INTERACTION_RULE}.": method.is_b31g
        and colonial.any(),
        "For interaction, a defect with no width is taken to be as wide as it is long.": (
            project.assessment.interaction
            and (np.isnan(defects.width_mm) & ~np.isnan(defects.clock_deg)).any()
        ),
        "Overlapping depths are added only where the listing calls one internal and one external.": (
            colonial & ~defects.internal & ~defects.external
        ).any(),
        "RP-F101 covers walls over 12.7 mm only if the steel is ductile at its operating temperature.": (
            not method.is_b31g and (defects.wall_mm > _THICK_MM * 1.001).any()
        ),
    }
    told = [
        Note(f"{flag.meaning} Defects affected: {flag.rows.sum():,}.", warning=flag.name in _WARNINGS)
        for flag in raised
        if flag.name in _WARNINGS + _ASSUMPTIONS
    ]
    return (*(Note(text) for text, applies in sentences.items() if applies), *told)

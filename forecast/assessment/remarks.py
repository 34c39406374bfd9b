"""What a reader must know about an assessment: its assumptions, and use outside its range."""

from collections.abc import Iterator

import numpy as np

from forecast.arrays import Bools, Floats
from forecast.assessment import longitudinal
from forecast.assessment.singles import Singles
from forecast.assessment.verdicts import Verdicts, least_pressure_mpa
from forecast.inputs.defects import Defects
from forecast.notes import Effect, Flag, Note
from forecast.project.file import Project
from forecast.strength import b31g
from forecast.strength.factors import CALIBRATED_STD
from forecast.strength.longitudinal import LONGEST_GROOVE_WALLS
from forecast.strength.projection import LONGEST_COLONY, SECTION
from forecast.strength.spacing import Spacing
from forecast.strength.steel import SAME_SMYS, US_GRADES

# The burst tests behind RP-F101 (§1.12), and the wall above which §1.8 asks about brittleness.
_TESTED_DIAMETER_MM, _TESTED_WALL_MM, _TESTED_SLENDERNESS = (219.1, 914.4), (3.4, 25.4), (8.6, 149.4)
_LONGEST_TESTED = 35
_THICK_MM = 12.7
_WARNINGS = {
    "grade_above_x80": (Effect.WHOLE_PLAN, "Have an engineer confirm that the method suits this steel."),
    "grade_above_x70": (Effect.WHOLE_PLAN, "Use RP-F101, or have an engineer confirm that B31G applies."),
    "too_hot": (Effect.WHOLE_PLAN, "Use RP-F101, or have an engineer confirm that B31G applies."),
    "no_depth_acceptable": (Effect.WHOLE_PLAN, "Check the pressure, the steel and the method."),
    "load_ignored": (Effect.MISSING_DIG, "Assess the loaded stretch by RP-F101."),
    "fails_part_a": (Effect.MISSING_DIG, 'Review them, as §2.5 advises, or run with method = "dnv-a".'),
}
_ASSUMPTIONS = (
    "clock_unknown",
    "width_unknown",
    "colony_in_sections",
    "interaction_under_load",
    "profile_in_colony",
)


def flags(verdicts: Verdicts) -> tuple[Flag, ...]:
    """Only those that are raised."""
    singles = verdicts.singles
    every = [*_common_flags(verdicts), *_load_flags(verdicts)]
    every += _b31g_flags(singles.defects) if singles.method.is_b31g else _range_flags(verdicts)
    if singles.method.name == "dnv-b":
        every.append(_part_a_flag(verdicts))
    return tuple(flag for flag in every if flag.rows.any())


def _common_flags(verdicts: Verdicts) -> list[Flag]:
    singles = verdicts.singles
    defects, method = singles.defects, singles.method
    return [
        Flag(
            "deeper_than_limit",
            f"The depth is beyond the method's limit of {100 * method.depth_limit:.0f} % of the wall.",
            method.as_reported.too_deep(defects.depth_frac, 0.0),
        ),
        Flag(
            "no_depth_acceptable",
            "The method would not accept even sound pipe.",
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


def _b31g_flags(defects: Defects) -> list[Flag]:
    return [
        Flag(
            "grade_above_x70",
            "B31G's flow stress holds only up to grade X70 (483 MPa).",
            defects.fy_mpa + defects.derating_mpa > b31g.HIGHEST_SMYS_MPA * (1 + SAME_SMYS),
        ),
        Flag(
            "too_hot",
            "B31G's flow stress holds only at a temperature below 120 °C.",
            np.full(len(defects), defects.temperature_c) > b31g.HOTTEST_C + 1e-9,
        ),
    ]


def _part_a_flag(verdicts: Verdicts) -> Flag:
    singles = verdicts.singles.by(verdicts.singles.method.named("dnv-a"))
    holds = singles.pipe.holds(least_pressure_mpa(singles, 0.0, 0.0))
    meaning = "Part B accepts defects that Part A of RP-F101 rejects as inspected."
    return Flag("fails_part_a", meaning, ~holds & (verdicts.step > 0) & ~singles.defects.repaired)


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
            defects.fy_mpa + defects.derating_mpa > US_GRADES["X80"][0] * (1 + SAME_SMYS),
        ),
    ]


def _outside(values: Floats, limits: tuple[float, float]) -> Bools:
    """With room for the rounding of nominal sizes."""
    return (values < limits[0] * 0.999) | (values > limits[1] * 1.001)


def notes(project: Project, verdicts: Verdicts, raised: tuple[Flag, ...]) -> tuple[Note, ...]:
    told = (_flag_note(flag) for flag in raised if flag.name in (*_WARNINGS, *_ASSUMPTIONS))
    return (*_assumptions(verdicts), *_setting_warnings(project, verdicts), *told)


def _flag_note(flag: Flag) -> Note:
    text = f"{flag.meaning} Defects affected: {flag.rows.sum():,}."
    if flag.name not in _WARNINGS:
        return Note(text)
    effect, remedy = _WARNINGS[flag.name]
    return Note(text, True, remedy, effect, flag.name)


def _assumptions(verdicts: Verdicts) -> list[Note]:
    defects, method = verdicts.singles.defects, verdicts.singles.method
    allowance = (
        f"The allowable pressure is for the measured depth. The verdict and the forecast add "
        f"{method.allowance_stds:.2f} × StD[d/t] to it, for the tool's tolerance and the uncertain rate."
    )
    incidental = (
        f"The allowable pressure must cover the incidental pressure, {method.incidental_factor:g} × MAOP. "
        f"The steel's strengths carry a material factor of {method.material_factor:.2f}."
    )
    lacking = (
        "Of the editions from 2015 on we lack the method for long axial grooves, the system effect, Part B "
        "and the factors for circumferential corrosion. Interaction and profiles are as in 2004."
    )
    sentences = {
        allowance: method.name != "dnv-a",
        "Since a few pits grow far faster than the rest, that allowance takes in a wider StD of growth.": (
            method.name != "dnv-a" and method.allowance_stds and np.any(verdicts.singles.growth.skewed)
        ),
        incidental: method.edition == "2015",
        lacking: method.edition == "2015",
        "Interaction is off, so the strength of colonies is overstated.": not method.rule,
        "For interaction, a defect with no width is taken to be as wide as it is long.": (
            method.rule and (np.isnan(defects.width_mm) & ~np.isnan(defects.clock_deg)).any()
        ),
        "Overlapping depths are added only where the listing calls one internal and one external.": (
            verdicts.in_colony & ~defects.internal & ~defects.external
        ).any(),
        "RP-F101 covers walls over 12.7 mm only if the steel is ductile at its operating temperature.": (
            not method.is_b31g and (defects.wall_mm > _THICK_MM * 1.001).any()
        ),
    }
    return [Note(text) for text, applies in sentences.items() if applies]


def _setting_warnings(project: Project, verdicts: Verdicts) -> Iterator[Note]:
    method, remedy = verdicts.singles.method, "Write interaction = true for the method's own rule."
    if method.is_b31g and method.rule == "dnv" and verdicts.in_colony.any():
        text = "RP-F101's mean depth with B31G's area factor on top overstates the strength of clusters."
        yield Note(text, True, remedy, Effect.MISSING_DIG, "other_interaction_rule")
    if not method.is_b31g and isinstance(method.rule, Spacing):
        text = f"Defects interact only within {method.rule}, which may be less than RP-F101 asks."
        yield Note(text, True, remedy, Effect.LATER_DATES, "other_interaction_rule")
    if method.name == "dnv-b" and project.assessment.edition == "2015":
        text = "We lack Part B of the editions from 2015 on, so that of October 2004 is used."
        remedy = 'Write method = "dnv-a" for an assessment to the later editions.'
        yield Note(text, True, remedy, Effect.WHOLE_PLAN, "part_b_of_2004")

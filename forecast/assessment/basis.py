"""What an assessment rests on: its settings, and the facts that we have only at second hand."""

from typing import Any

from forecast.assessment.crossing import STEP_YR
from forecast.assessment.methods import Method
from forecast.assessment.singles import Singles
from forecast.notes import Flag
from forecast.project.file import Project
from forecast.strength.complex_shape import LEVELS
from forecast.strength.factors import class_name, class_number
from forecast.strength.loads import derating_mpa
from forecast.strength.spacing import THREE_WALLS, Spacing


def facts(project: Project, singles: Singles, flags: tuple[Flag, ...]) -> dict[str, Any]:
    stated, method = project.assessment, singles.method
    partial_factors, later = method.name == "dnv-a", method.edition == "2015"
    safety_class = class_name(class_number(project.line.safety_class), stated.edition)
    return {
        "method": method.name,
        "title": method.title,
        "edition": None if method.is_b31g else method.edition,
        "depth_limit_frac": method.depth_limit,
        "safety_class": safety_class if partial_factors else None,
        "supplementary_material": method.supplementary_material if partial_factors else None,
        "material_factor": method.material_factor if later else None,
        "incidental_factor": method.incidental_factor if later else None,
        "design_factor": None if partial_factors else stated.design_factor,
        "allowance_stds": None if partial_factors else stated.allowance_stds,
        "sizing": "absolute" if method.absolute_sizing else "relative",
        "detailed_sizing": stated.detailed_sizing,
        "wall_tolerance_mm": stated.wall_tolerance_mm,
        "interaction": bool(method.rule),
        "interaction_rule": _rule_words(method),
        "horizon_yr": stated.horizon_yr,
        "step_yr": STEP_YR,
        "length_rate_mm_per_yr": project.growth.length_rate_mm_per_yr,
        "conditions": project.conditions.model_dump(),
        "segments": [segment.model_dump(exclude_none=True) for segment in project.segments],
        "profiles": [profile.model_dump(exclude={"file"}, exclude_none=True) for profile in project.profiles],
        "profile_method": "effective area" if method.is_b31g else f"progressive depth, {LEVELS} levels",
        "unconfirmed": unconfirmed(project, singles, {flag.name for flag in flags}),
    }


def _rule_words(method: Method) -> str | None:
    if isinstance(method.rule, Spacing):
        return f"One flaw, of the overall length and the greatest depth, within {method.rule}"
    return method.rule and "RP-F101 §5 and §9: within 2√(Dt) along the pipe and 360√(t/D) degrees around it"


def unconfirmed(project: Project, singles: Singles, flagged: set[str]) -> list[str]:
    """One line for each fact behind this result that we have not read in its standard."""
    method, loads = singles.method, (project.conditions, *project.segments)
    graded = project.line.smts_mpa is None or any(one.grade and not one.smts_mpa for one in project.segments)
    statements = {
        "B31G's equations and range are second-hand. They match its worked cases and a vendor's pressures.": (
            method.is_b31g
        ),
        "B31G's 3t spacing is second-hand, and its use of a cluster's greatest depth is from memory.": (
            method.is_b31g and method.rule == THREE_WALLS
        ),
        "The effective area method is second-hand, and is checked only by hand calculation.": (
            method.is_b31g and "profile" in flagged
        ),
        "RP-F101's factors and criterion from 2015 on are second-hand. They match three examples.": (
            method.edition == "2015"
        ),
        "The material factor of 1.00 for the supplementary requirement is not confirmed in RP-F101 itself.": (
            method.edition == "2015" and method.supplementary_material
        ),
        "RP-F101's spacing limits for interaction, 2√(Dt) and 360√(t/D), are second-hand.": method.rule
        == "dnv",
        "The equations for circumferential corrosion (RP-F101 §4.4 of 2004) are second-hand.": (
            "circumferential" in flagged
        ),
        "The equation for StD[d/t] of RP-F101's Appendix C is second-hand.": (
            project.assessment.detailed_sizing
        ),
        "The de-rating of steel for temperature (RP-F101, Figure 2-3) is second-hand.": any(
            one.derating_mpa is None and derating_mpa(one.temperature_c or 0.0) > 0 for one in loads
        ),
        "The strengths of API 5L grades are second-hand. Check them against the mill certificates.": (graded),
    }
    return [text for text, applies in statements.items() if applies]

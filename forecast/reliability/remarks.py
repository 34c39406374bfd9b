"""What a reader must know about the probabilities: the defaults used, and where they stop being valid."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from forecast.arrays import Floats
from forecast.growth.base import Growth
from forecast.inputs.defects import Defects
from forecast.notes import Effect, Flag, Note
from forecast.project.file import Project
from forecast.reliability.population import Population
from forecast.reliability.targets import CLASSES, VERY_HIGH, Target

_WIDEST_PRESSURE_COV = 0.1
_TELLING_GROWTH_SPREAD = 0.5  # of the sizing error's


def flags(defects: Defects, population: Population) -> tuple[Flag, ...]:
    pressure = population.variables.pressure
    peak_mpa = defects.maop_mpa * pressure.mean
    possible = (
        Flag(
            "probability_ignores_loads",
            "The failure probability is for internal pressure alone, and leaves out the longitudinal load.",
            (defects.axial_mpa - defects.bending_mpa) < 0,
        ),
        Flag(
            "pressure_test_not_credited",
            "At its size the defect could hardly have held the pressure test, so it gets no credit.",
            population.contradicts_test,
        ),
        Flag(
            "pressure_scatter_wide",
            "The differential pressure scatters by over 10 %, so the probability over the years is rough.",
            peak_mpa * pressure.cov > 1.001 * _WIDEST_PRESSURE_COV * (peak_mpa + defects.head_mpa),
        ),
    )
    return tuple(flag for flag in possible if flag.rows.any())


def settings(project: Project, population: Population, target: Target) -> dict[str, Any]:
    stated, variables = project.reliability, population.variables
    protection = (
        "regulating_pressure_mpa",
        "safety_pressure_mpa",
        "surges_per_year",
        "safety_system_failure",
    )
    return {
        "method": "ISO 16708:2006, on the burst limit state of DNV-RP-F101 (October 2004) §2.8",
        "location": target.location,
        "fluid": stated.fluid and stated.fluid.upper(),
        "safety_class": CLASSES[target.safety_class],
        "target": float(target.at_defect.min()) if len(target.at_defect) else target.of_line,
        "target_basis": target.basis,
        "target_source": target.source,
        "harmless_loss": stated.harmless_loss,
        "distributions": {
            **asdict(variables),
            "pressure": asdict(variables.pressure) | {"distribution": "gumbel"},
            "growth": _growth_shape(population.own.growth),
        },
        "protection_system": {name: getattr(stated, name) for name in protection}
        if stated.safety_pressure_mpa
        else None,
        "test_pressure_mpa": stated.test_pressure_mpa,
        "test_date": stated.test_date and str(stated.test_date),
    }


def _growth_shape(growth: Growth) -> str:
    normal, skewed = "normal, and zero where that is negative", growth.skewed
    return (
        "lognormal" if np.all(skewed) else f"lognormal; stated rates {normal}" if np.any(skewed) else normal
    )


def notes(
    project: Project, defects: Defects, target: Target, raised: tuple[Flag, ...], sound_over_target: Floats
) -> Iterator[Note]:
    stated = project.reliability
    yield from _class_notes(project, defects, target)
    if (sound_over_target > 1).any():
        where = "the line" if target.offshore else f"{(sound_over_target > 1).sum():,} of the kilometres"
        text = (
            f"With these distributions even defect-free pipe would miss the reliability target on {where}, "
            f"by up to {sound_over_target.max():,.1f} times. No repair mends that, so corrosion that takes "
            f"less than {100 * stated.harmless_loss:g} % of the strength is not counted."
        )
        remedy = "Give a survived pressure test, or the line's own distributions, under [reliability]."
        yield Note(text, True, remedy, Effect.LITTLE, "sound_pipe_misses_target")
    if stated.test_date and stated.test_date < project.runs[-1].date:
        yield Note(
            "The pressure test came before the run, so each defect is taken to have been "
            + ("shallower then." if project.line.installed else "absent then: [line] installed is not given.")
        )
    if stated.safety_pressure_mpa and not target.offshore:
        yield Note(
            "ISO 16708 gives its model of the pressure protection system (B.2) for offshore lines only."
        )
    if (defects.profile >= 0).any():
        yield Note("The failure probability takes a defect with a profile at its full depth and length.")
    for flag in raised:
        text = f"{flag.meaning} Defects affected: {flag.rows.sum():,}."
        yield Note(text, True, f"Review those flagged {flag.name}.", Effect.LATER_DATES, flag.name)


def _class_notes(project: Project, defects: Defects, target: Target) -> Iterator[Note]:
    stated, name = project.reliability, CLASSES[target.safety_class].replace("-", " ")
    if stated.location is None:
        where = "offshore, since it has a water level" if target.offshore else "on land"
        yield Note(f"[reliability] gives no location, so the line is taken as {where}, in class {name}.")
    if not target.offshore and stated.target is None and stated.fluid != "d":
        yield Note("The on-land targets of ISO 16708 were derived for natural gas. Check that they apply.")
    code_class = (
        int(np.min(defects.safety_class)) if len(defects) else CLASSES.index(project.line.safety_class)
    )
    if target.safety_class == VERY_HIGH and project.assessment.edition == "2004":
        text = (
            'The safety class is "very high", for which RP-F101 (2004) has no factors. The target is for '
            f"that class; the code check is only for class {CLASSES[code_class]}, and does not cover it."
        )
        yield Note(
            text, True, 'Write edition = "2015" under [assessment].', Effect.LATER_DATES, "class_very_high"
        )
    elif target.safety_class > code_class and (stated.fluid or stated.safety_class):
        text = f"[reliability] gives safety class {name}, but the code check uses {CLASSES[code_class]}."
        yield Note(text, True, "Check safety_class under [line].", Effect.LATER_DATES, "classes_differ")


def tail_notes(project: Project, defects: Defects, growth: Growth) -> Iterator[Note]:
    """The shape of growth's distribution matters once its spread rivals that of the sizing."""
    std_frac = np.sqrt(growth.after(project.assessment.horizon_yr).variance) / defects.wall_mm
    telling = (std_frac > _TELLING_GROWTH_SPREAD * defects.depth_std) & np.logical_not(growth.skewed)
    if (telling & ~defects.repaired).any():
        text = (
            "Failure probabilities take growth as normal where its rate is stated or pit-to-pit, but a few "
            "pits grow far faster than the rest. So a small probability years ahead can be many times too "
            "low."
        )
        remedy = "Do not put off a repair or an inspection on the strength of one."
        yield Note(text, True, remedy, Effect.LATER_DATES, "normal_growth")

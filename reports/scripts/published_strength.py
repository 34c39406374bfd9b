"""The worked examples and tables of DNV-RP-F101 (October 2004), beside what the strength layer gives."""

import numpy as np

from forecast.strength import capacity, factors, longitudinal, part_a, part_b
from forecast.strength.complex_shape import progressive_depth
from forecast.strength.factors import SafetyClass
from forecast.strength.interaction import Corrosion, combine
from forecast.strength.part_a import Factors
from forecast.strength.projection import Colonies, Layout
from forecast.strength.sizing import Sizing, detailed_depth_std
from reports.scripts.common import Comparison

LOW, NORMAL, HIGH = SafetyClass
# Tables A-1 and B-2.
FIELD_PROFILE = 28.9 * np.arange(11), np.array([0, 1, 1.1, 1.1, 1.1, 1.3, 1.8, 2.8, 2.8, 1.6, 0])
# Table B-1 is symmetrical about its middle, at 286 mm.
_HALF = np.array([
    (0, 0), (0, 3.9), (0.8, 7.39), (1.6, 8.7), (2.4, 9.61), (3.2, 10.3), (4, 10.83), (4.8, 11.23),
    (5.6, 11.53), (6.4, 11.74), (7.2, 11.86), (8, 11.9), (163, 11.9), (169.2, 12.42), (175.4, 13.41),
    (181.5, 14.28), (187.7, 15.04), (193.9, 15.67), (200, 16.19), (206.2, 16.59), (212.3, 16.87),
    (218.4, 17.04), (224.5, 17.1), (230.6, 17.04), (236.7, 16.87), (242.8, 16.59), (249, 16.19),
    (255.1, 15.67), (261.3, 15.04), (267.5, 14.28), (273.6, 13.41), (279.8, 12.42), (286, 11.3),
])  # fmt: skip
MACHINED_PROFILE = np.append(_HALF[:, 0], 572 - _HALF[-2::-1, 0]), np.append(_HALF[:, 1], _HALF[-2::-1, 1])
ROUNDED = "The RP rounds its intermediate values."


def comparisons() -> list[Comparison]:
    return [*examples(), *tables()]


def examples() -> list[Comparison]:
    rows = [*_singles(), *_loaded(), *_pairs(), *_profiles()]
    return [
        Comparison(f"RP-F101 Example {number}", quantity, published, float(ours), *remark)
        for number, quantity, published, ours, *remark in sorted(rows, key=lambda row: row[0])
    ]


def _singles():
    pipe, ultrasonic = (812.8, 19.1, 530.9), Sizing(1.0, 0.8, absolute=True)
    yield (
        1,
        "pcorr (MPa)",
        15.94,
        part_a.allowable_pressure_mpa(*pipe, 0.25, 200, Factors(0.74, 1.28, 1, 0.08)),
    )
    yield 2, "StD[d/t]", 0.058, ultrasonic.depth_std(19.1)
    yield 2, "StD[d/t] by Appendix C", 0.0422, detailed_depth_std(19.1, 4.8, *[ultrasonic.reading_std] * 2)
    absolute = Factors.of(NORMAL, 0.058, absolute=True)
    yield 2, "pcorr (MPa)", 17.40, part_a.allowable_pressure_mpa(*pipe, 0.25, 200, absolute)
    yield (
        6,
        "capacity at the measured UTS (MPa)",
        19.1,
        capacity.best_estimate_mpa(812.8, 19.1, 608, 13.4 / 19.1, 203.2),
    )


def _loaded():
    pipe, load = (219.0, 14.5, 455.1, 0.62), (100, -200)
    pcorr = part_a.allowable_pressure_mpa(*pipe, 200, Factors(0.74, 1.28, 1, 0.08))
    yield (
        3,
        "pcorr,comp (MPa)",
        3.93,
        longitudinal.compressed_pressure_mpa(*pipe, *load, pcorr, factors.xi(NORMAL)),
    )
    failure_mpa = longitudinal.compressed_pressure_mpa(*pipe, *load, part_b.failure_pressure_mpa(*pipe, 200))
    yield 7, "Pf (MPa)", 24.75, failure_mpa, ROUNDED
    yield 7, "Psw (MPa)", 16.04, part_b.MODELLING_FACTOR * 0.72 * failure_mpa, ROUNDED


def _pair(lengths_mm, gap_mm, depth_frac, std=0.0):
    """The first alone, the second alone, and both."""
    two = np.ones(2)
    layout = Layout(
        np.array([0, lengths_mm[0] + gap_mm]), np.array(lengths_mm), two, two, 812.8 * two, 20.1 * two
    )
    corrosion = Corrosion(
        lambda rows, years: (np.array(depth_frac)[rows], 0 * years), std * two, two < 0, two > 0
    )
    first, last = np.array([0, 1, 0]), np.array([0, 1, 1])
    return combine(Colonies.in_a_row(layout), corrosion, first, last, np.zeros(1), 0 * first)


def _pairs():
    size = _pair([200.0, 150.0], 100, [0.2, 0.3], 0.08)
    pipe = 812.8, 20.1, 530.9, size.depth_frac, size.length_mm
    alone = part_a.allowable_pressure_mpa(*pipe, Factors(0.70, 1.32, 1, 0.08))
    yield 4, "first defect (MPa)", 16.47, alone[0]
    yield 4, "second defect (MPa)", 16.19, alone[1]
    combined = Factors.of(HIGH, size.depth_std)
    yield 4, "γd of both", 1.25, combined.gamma_d[2]
    yield 4, "εd of both", 0.60, combined.epsilon_d[2]
    misprint = "Misprint: the RP's own factors give 15.5."
    yield 4, "both (MPa)", 15.40, part_a.allowable_pressure_mpa(*pipe, combined)[2], misprint
    for number, gap_mm, depths_mm, printed, safe_mpa in [
        (8, 81.3, [14.2, 13.7], [19.73, 20.59, 17.71], 11.48),
        (9, 203.2, [14.1, 14.2], [19.90, 19.73, 20.13], 12.79),
    ]:
        size = _pair([203.2, 203.2], gap_mm, np.array(depths_mm) / 20.1)
        pipe = 812.8, 20.1, 624.2, size.depth_frac, size.length_mm
        ours = part_b.failure_pressure_mpa(*pipe)
        for name, published, value in zip(
            ["first defect", "second defect", "both"], printed, ours, strict=True
        ):
            yield number, f"Pf, {name} (MPa)", published, value
        yield (
            number,
            "Psw (MPa)",
            safe_mpa,
            part_b.safe_pressure_mpa(*pipe, 0.72).min(),
            *[ROUNDED] * (number == 9),
        )


def _by_part_b(diameter_mm, wall_mm, fu_mpa, profile):
    def equation(wall, depth, length, _):
        return part_b.failure_pressure_mpa(diameter_mm, wall, fu_mpa, depth, length)

    return progressive_depth(diameter_mm, wall_mm, *profile, equation)


def _profiles():
    micrometer = Sizing(0.1, 0.9, absolute=True)
    std = micrometer.depth_std(8.2)

    def equation(wall, depth, length, share):
        return part_a.allowable_pressure_mpa(
            611, wall, 517.1, depth, length, Factors.of(NORMAL, std * share, absolute=True)
        )

    found = progressive_depth(611, 8.2, *FIELD_PROFILE, equation)
    yield 5, "StD[d/t]", 0.0105, std
    yield 5, "StD[d/t] by Appendix C", 0.0078, detailed_depth_std(8.2, 2.8, *[micrometer.reading_std] * 2)
    yield 5, "as a single defect (MPa)", 8.12, found.single_mpa, ROUNDED
    yield 5, "at the mean depth (MPa)", 9.52, found.total_mpa, ROUNDED
    yield 5, "governing level (mm)", 1.06, found.weakest.level_mm
    yield 5, "te (mm)", 7.60, found.weakest.wall_mm
    yield 5, "pcorr (MPa)", 9.17, found.pressure_mpa, "The RP prints both 9.17 and 9.19."
    found = _by_part_b(762, 22.1, 525.3, MACHINED_PROFILE)
    yield 10, "at the mean depth (MPa)", 16.23, found.total_mpa
    yield 10, "as a single defect (MPa)", 10.03, found.single_mpa
    yield 10, "governing level (mm)", 13.0, found.weakest.level_mm
    yield 10, "patch depth (mm)", 12.59, found.weakest.patch_depth_mm, "Misprint: te is printed in its place."
    yield 10, "te (mm)", 12.59, found.weakest.wall_mm
    yield 10, "Pf (MPa)", 13.40, found.pressure_mpa
    found = _by_part_b(611, 8.2, 571, FIELD_PROFILE)
    yield 11, "at the mean depth (MPa)", 13.55, found.total_mpa, "Misprint: the RP's own inputs give 13.76."
    yield 11, "as a single defect (MPa)", 11.86, found.single_mpa
    yield 11, "Pf (MPa)", 13.21, found.pressure_mpa, "The RP prints both 13.21 and 13.22."


def tables() -> list[Comparison]:
    rows = [*_sizing_tables(), *_factor_table(), *_depth_table()]
    return [Comparison(f"RP-F101 Table {name}", *row[:2], float(row[2]), *row[3:]) for name, *row in rows]


def _sizing_tables():
    for tolerance, printed in {0.05: (0.04, 0.03), 0.10: (0.08, 0.06), 0.20: (0.16, 0.12)}.items():
        for confidence, std in zip((0.8, 0.9), printed, strict=True):
            yield (
                "3-3",
                f"StD[d/t], ±{tolerance:.0%} at {confidence:.0%}",
                std,
                Sizing(tolerance, confidence).depth_std(1),
            )
    for name, wall_mm, printed in [
        ("3-4", 6.35, [0.043, 0.034, 0.087, 0.068, 0.174, 0.135]),
        ("3-5", 12.7, [0.022, 0.017, 0.043, 0.034, 0.087, 0.068]),
        ("3-6", 19.05, [0.014, 0.011, 0.029, 0.023, 0.058, 0.045]),
    ]:
        tools = [
            Sizing(mm, confidence, absolute=True) for mm in (0.25, 0.5, 1.0) for confidence in (0.8, 0.9)
        ]
        for tool, std in zip(tools, printed, strict=True):
            yield (
                name,
                f"StD[d/t], ±{tool.tolerance} mm at {tool.confidence:.0%}",
                std,
                tool.depth_std(wall_mm),
            )


def _factor_table():
    for std, epsilon, gammas in [
        (0.0, 0.0, (1.00, 1.00, 1.00)),
        (0.04, 0.0, (1.16, 1.16, 1.16)),
        (0.08, 1.0, (1.20, 1.28, 1.32)),
        (0.16, 2.0, (1.20, 1.38, 1.58)),
    ]:
        yield "3-7", f"εd at StD {std}", epsilon, factors.epsilon_d(std)
        for safety_class, gamma in zip(SafetyClass, gammas, strict=True):
            remark = ["Table 3-8's polynomial is a fit to this table."] * (
                safety_class == HIGH and std == 0.04
            )
            yield (
                "3-7",
                f"γd at StD {std}, {safety_class.name.lower()}",
                gamma,
                factors.gamma_d(safety_class, std),
                *remark,
            )


def _depth_table():
    for safety_class, std, printed in [
        (NORMAL, 0.04, 0.85),
        (NORMAL, 0.08, 0.70),
        (HIGH, 0.08, 0.68),
        (NORMAL, 0.16, 0.41),
    ]:
        deepest = part_a.acceptable_depth_frac(812.8, 19.1, 530.9, 1.0, 0.0, Factors.of(safety_class, std))
        remark = ["The RP takes the factors of Table 3-7, and rounds 0.405 up."] * (std == 0.16)
        yield "4-1", f"deepest d/t at StD {std}, {safety_class.name.lower()}", printed, deepest, *remark

"""The methods side by side, the profiles, and any one defect's calculation written out."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from forecast.arrays import Floats, Ints
from forecast.assessment.acceptance import Acceptance
from forecast.assessment.cases import Case, side_by_side
from forecast.assessment.crossing import Timeline
from forecast.assessment.singles import Singles, Size
from forecast.growth.base import Growth
from forecast.inputs.defects import Defects
from forecast.output.chapters.formulas import Formulas, ratio
from forecast.output.document import Block, Chapter, Facts, Heading, Paragraph, Picture, Table
from forecast.output.plotting import BLUE, GREEN, GREY, INK, ORANGE, RED, picture
from forecast.output.wording import Show, number
from forecast.project.file import Project
from forecast.project.sections.assessment import MethodName
from forecast.strength.b31g import estimated_repair_factor
from forecast.strength.complex_shape import DepthAnalysis

_MOST_ROWS, _MOST_PROFILES = 30, 6
_SHORT_TITLES = {"dnv-a": "Part A", "dnv-b": "Part B", "b31g": "B31G", "modified-b31g": "Modified B31G"}


def strength_chapter(
    project: Project,
    defects: Defects,
    growth: Growth,
    acceptance: Acceptance,
    positions: Sequence[int] | Ints,
    show: Show,
) -> Chapter:
    """For the governing defects at `positions`, and the most urgent of those that have a profile."""
    singles, rows = Singles.of(project, defects, growth), np.asarray(positions, dtype=np.int64)[:_MOST_ROWS]
    blocks: list[Block] = (
        _comparison(project, singles, acceptance, rows, show)
        if len(rows)
        else [Paragraph("No defect governs.")]
    )
    profiled = np.flatnonzero(defects.profile >= 0)
    if len(profiled):
        blocks.append(Heading("River-bottom profiles"))
        urgent = profiled[np.argsort(acceptance.years_to_limit[profiled], kind="stable")]
        blocks += [profile_picture(singles.take(np.array([row])), show) for row in urgent[:_MOST_PROFILES]]
    if len(profiled) > _MOST_PROFILES:
        blocks.append(Paragraph(f"These are the {_MOST_PROFILES} most urgent of {len(profiled):,} profiles."))
    return Chapter("The methods side by side", blocks)


def _comparison(
    project: Project, singles: Singles, acceptance: Acceptance, rows: Ints, show: Show
) -> list[Block]:
    shown, horizon_yr = singles.take(rows), project.assessment.horizon_yr
    defects = shown.defects
    design_factors = " or ".join(f"{one:g}" for one in np.unique(defects.design_factor))
    text = (
        f"The result rests on {acceptance.method}. Pressures are in {show.pressure.unit.symbol}, as "
        "inspected. Part A allows for the tool's accuracy. The others take the depth as measured, with "
        f"a design factor of {design_factors}. ERF is the local pressure over the allowable one, so above 1 "
        "a defect fails."
    )
    if (part_a := singles.method.named("dnv-a")).edition == "2015":
        text += f" Part A is that of 2015 on, and its ERF is for {part_a.incidental_factor:g} × MAOP."
    elif singles.method.is_b31g:
        text += " Parts A and B are those of DNV-RP-F101, October 2004."
    if (defects.profile >= 0).any():
        text += " For a defect with a profile, the B31G columns are by effective area."
    alone = side_by_side(singles, rows, interaction=False, horizon_yr=horizon_yr)
    blocks: list[Block] = [Paragraph(text), _table(shown, alone, show, "Each defect by itself, as listed.")]
    if project.assessment.interaction:
        together = side_by_side(singles, rows, interaction=True, horizon_yr=horizon_yr)
        if not all(np.allclose(together[name], alone[name]) for name in alone):
            blocks.append(
                _table(shown, together, show, "Each defect with its neighbours, by each method's rule.")
            )
    return blocks


def _table(shown: Singles, pressures_mpa: dict[MethodName, Floats], show: Show, caption: str) -> Table:
    header, columns = ["Defect"], [list(shown.defects.ids)]
    for name, allowable_mpa in pressures_mpa.items():
        header += [_SHORT_TITLES[name], "ERF"]
        compared_mpa = shown.method.named(name).pipe(shown.defects).pressure_mpa
        repair_factors = estimated_repair_factor(compared_mpa, allowable_mpa)
        columns += [
            [show.pressure.bare(one) for one in allowable_mpa],
            [number(one, 3) for one in repair_factors],
        ]
    unaccepted = any((one == 0).any() for one in pressures_mpa.values())
    return Table(
        header, list(zip(*columns, strict=True)), caption + " A pressure of 0 has no ERF." * unaccepted
    )


def profile_picture(one: Singles, show: Show) -> Picture:
    """One defect's profile, and its pressure against depth level. B31G has no levels, so Part B stands in."""
    method = (one.method.named("dnv-b") if one.method.is_b31g else one.method).as_reported
    found, profile = (
        one.by(method).analyse_profile(0, one.size(0.0)),
        one.defects.profiles[one.defects.profile[0]],
    )
    assert isinstance(found, DepthAnalysis)
    mm, mpa = show.length.unit.scale, show.pressure.unit.scale

    def draw(figure: Figure) -> None:
        shape, levels = figure.subplots(1, 2)
        shape.fill_between(profile.station_mm / mm, profile.depth_mm / mm, color=ORANGE, alpha=0.5, lw=0)
        shape.axhline(found.weakest.level_mm / mm, color=INK, ls="--", lw=1, label="Weakest level")
        shape.set(xlabel=show.length.label("Along the pipe"), ylabel=show.length.label("Depth"))
        shape.set(ylim=(one.defects.wall_mm[0] / mm, 0), title="Metal lost from the wall")
        levels.plot(
            [level.level_mm / mm for level in found.levels],
            found.level_mpa / mpa,
            ".-",
            color=BLUE,
            label="Patch and pits",
        )
        levels.axhline(found.total_mpa / mpa, color=GREEN, ls="-.", lw=1, label="Whole, at the mean depth")
        levels.axhline(
            found.single_mpa / mpa, color=GREY, ls="--", lw=1, label="Whole, at the greatest depth"
        )
        levels.axhline(one.pipe.pressure_mpa[0] / mpa, color=RED, lw=1, label="Local pressure")
        levels.set(xlabel=show.length.label("Depth level"), ylabel=show.pressure.label("Allowable pressure"))
        levels.set_title("Pressure against depth level")
        figure.legend(loc="outside lower center", ncols=5)

    caption = (
        f"Defect {one.defects.ids[0]} on the day of the inspection, by {method.title}: "
        f"{show.pressure(found.pressure_mpa)} by its profile, against "
        f"{show.pressure(found.single_mpa)} as a single defect."
    )
    return picture(draw, caption, 3.0)


def worked_calculation(
    project: Project, defects: Defects, growth: Growth, acceptance: Acceptance, position: int, show: Show
) -> list[Block]:
    """The calculation of the defect's allowable pressure, and the one with which it first fails."""
    singles, timeline = Singles.of(project, defects, growth), Timeline(project.assessment.horizon_yr)
    reported, years = singles.method.as_reported, float(acceptance.years_to_limit[position])
    today = Case.of(singles.by(reported), acceptance.today, position, 0.0)
    blocks = [
        _inputs(singles.take(np.array([position])), show),
        Heading("On the day of the run"),
        *_members(today, show),
        _worked(today, show),
    ]
    if np.isinf(years):
        return [
            *blocks,
            Paragraph(f"It stays acceptable up to the horizon of {timeline.horizon_yr:g} years."),
        ]
    if years or reported != singles.method:
        failing = Case.of(singles, acceptance.failing, position, timeline.years_at_failure(years))
        title = (
            f"After {failing.years:.2f} years, the first step that fails" if years else "With the allowance"
        )
        same = not years and np.array_equal(failing.members.defects.ids, today.members.defects.ids)
        blocks += [Heading(title), *([] if same else _members(failing, show)), _worked(failing, show)]
    outcome = (
        f"is reached after {years:.2f} years, the last step of 0.01 year that passes"
        if years
        else "is passed already"
    )
    return [*blocks, Paragraph(f"The {acceptance.limit[position]} limit {outcome}.")]


def _inputs(one: Singles, show: Show) -> Facts:
    defect, rate = one.defects.take(slice(1)), one.growth.rate()
    measured = "Profiled" if defect.profile[0] >= 0 else "Measured"
    repair = ", as if not repaired" if defect.repaired[0] else ""
    pairs = [
        (
            "Defect",
            f"{defect.ids[0]}, at {show.distance(defect.distance_m[0])}{repair}",
        ),
        ("Method", one.method.title),
        (
            f"{measured} size",
            f"d/t {ratio(defect.depth_frac)}, StD0 {ratio(defect.depth_std)}, "
            f"l {show.length(defect.length_mm[0], 2)}",
        ),
        (
            "Growth rate",
            f"{show.rate(rate.mean[0])}, standard deviation {show.rate(np.sqrt(rate.variance[0]))}",
        ),
        ("Pipe", f"D {show.length(defect.diameter_mm[0], 2)}, t {show.length(defect.wall_mm[0], 2)}"),
        ("Steel", f"fy {show.pressure(defect.fy_mpa[0])}, fu {show.pressure(defect.fu_mpa[0])}"),
        ("MAOP", show.pressure(defect.maop_mpa[0])),
    ]
    if defect.head_mpa[0]:
        pairs.append(("Static head, less water pressure", show.pressure(defect.head_mpa[0])))
    return Facts(pairs)


def _worked(case: Case, show: Show) -> Table:
    local_mpa, holds = case.pipe.pressure_mpa.item(), case.pipe.holds(np.array(case.pressure_mpa)).item()
    places = next(
        (n for n in range(4) if show.pressure(case.pressure_mpa, n) != show.pressure(local_mpa, n)), 4
    )
    sides = show.pressure(case.pressure_mpa, places), "≥" if holds else "<", show.pressure(local_mpa, places)
    factor = case.members.method.incidental_factor
    against = "local pressure" if factor == 1 else f"local incidental pressure, {factor:g} × MAOP + head"
    verdict = f"Against the {against}", " ".join(sides), "passes" if holds else "fails"
    caption = f"Units: {show.length.unit.symbol} for lengths, {show.pressure.unit.symbol} for stresses."
    return Table(["Formula", "Numbers", "Result"], [*Formulas(case, show).steps(), verdict], caption)


def _members(case: Case, show: Show) -> list[Block]:
    defects, size = case.members.defects, case.members.size(case.years)
    if len(defects) == 1:
        return [Paragraph(f"Its member {defects.ids[0]} governs.")] if case.borrowed else []
    surfaces = np.select([defects.internal, defects.external], ["internal", "external"], "unknown")
    members = [
        [
            defects.ids[row],
            show.distance.bare(defects.distance_m[row], 2),
            str(surfaces[row]),
            ratio(defects.depth_frac[row]),
            *_sized(size, row, show),
        ]
        for row in range(min(len(defects), _MOST_ROWS))
    ]
    sized = [show.length.label("Length"), "d/t", "StD"]
    kind = "cluster" if case.composites is None else "combination"
    caption = f"The {len(defects):,} defects of the {kind}{_shown(len(defects))}."
    blocks: list[Block] = [
        Table(
            ["Defect", show.distance.label("Distance"), "Surface", "Measured d/t", *sized], members, caption
        )
    ]
    if case.composites is not None and (count := len(case.composites.length_mm)) < len(defects):
        parts = [[str(row + 1), *_sized(case.composites, row, show)] for row in range(min(count, _MOST_ROWS))]
        caption = f"Overlaps merged: the deepest counts, and internal adds to external{_shown(count)}."
        blocks.append(Table(["Composite i", *sized], parts, caption))
    return blocks


def _sized(size: Size, row: int, show: Show) -> list[str]:
    return [show.length.bare(size.length_mm[row], 2), ratio(size.depth_frac[row]), ratio(size.depth_std[row])]


def _shown(count: int) -> str:
    return f" (the first {_MOST_ROWS} are shown)" if count > _MOST_ROWS else ""

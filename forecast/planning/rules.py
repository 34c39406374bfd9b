"""The repair conditions of a rule, tested on every defect."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from forecast.arrays import Bools, Floats
from forecast.assessment.acceptance import Acceptance
from forecast.errors import InputError
from forecast.inputs.defects import Defects
from forecast.inputs.inspection import Inspection
from forecast.notes import Note
from forecast.project.file import Project
from forecast.project.rules import Condition, Rule
from forecast.strength import b31g

# The Pipeline Operators Forum calls metal loss general when its length and width both reach
# three times the wall, or 30 mm on thin pipe (second-hand).
_GENERAL_WALLS, _GENERAL_LEAST_MM = 3, 30.0


@dataclass(frozen=True, eq=False)
class Finding:
    """One repair condition, and the unrepaired defects that meet it, or may if it is not `checked`."""

    rule: str
    condition: Condition
    deadline: dt.date
    rows: Bools
    checked: bool

    @property
    def immediate(self) -> bool:
        return not self.condition.within.years

    @property
    def reason(self) -> str:
        when = "immediate" if self.immediate else f"within {self.condition.within.text}"
        return f"{self.rule}, {when}: {self.condition.words}"


@dataclass(frozen=True, eq=False)
class RuleCheck:
    findings: tuple[Finding, ...]
    allowed_mpa: Floats  # the local pressure at which a defect leaves its immediate conditions; else infinite
    notes: tuple[Note, ...]


def check_rules(
    project: Project, inspection: Inspection, defects: Defects, acceptance: Acceptance, rules: Sequence[Rule]
) -> RuleCheck:
    stated, allowed_mpa = project.schedule, np.full(len(defects), np.inf)
    discovered = stated.discovered or inspection.date
    if discovered < inspection.date:
        problem, remedy = f"is before the latest run ({inspection.date})", "Update it or remove it."
        raise InputError(problem, remedy, file=project.path, key="[schedule] discovered")
    notes = [_source_note(rule) for rule in rules]
    if not any(rule.conditions for rule in rules):
        return RuleCheck((), allowed_mpa, tuple(notes))
    sizes = _Sizes.of(project, inspection, defects, acceptance)
    findings = []
    for rule in rules:
        for condition in rule.conditions:
            if stated.class_location in (None, *condition.class_locations) or not condition.class_locations:
                obstacle = _obstacle(condition, stated.class_location, sizes)
                rows = sizes.meet(condition) & ~defects.repaired
                finding = Finding(
                    rule.name, condition, condition.within.after(discovered), rows, not obstacle
                )
                findings.append(finding)
                if obstacle:
                    notes.append(_unchecked_note(finding, obstacle))
                elif finding.immediate:
                    allowed_mpa = np.minimum(allowed_mpa, np.where(rows, sizes.relief_mpa(condition), np.inf))
    notes.append(_basis_note(project, discovered))
    return RuleCheck(tuple(findings), allowed_mpa, tuple(notes))


@dataclass(frozen=True, eq=False)
class _Sizes:
    """What the conditions ask about, on the day of the run."""

    depth_frac: Floats
    pressure_mpa: Floats
    burst_mpa: Floats
    safe_mpa: Floats
    general: Bools
    from_weld_m: Floats  # NaN where the listing does not tell

    @classmethod
    def of(
        cls, project: Project, inspection: Inspection, defects: Defects, acceptance: Acceptance
    ) -> "_Sizes":
        allowance = project.schedule.rule_allowance_frac
        burst_mpa = np.minimum(
            _burst_mpa(defects, defects.depth_frac + allowance, defects.length_mm),
            _burst_mpa(defects, acceptance.combined_depth_frac + allowance, acceptance.combined_length_mm),
        )
        least_mm = np.maximum(_GENERAL_WALLS * defects.wall_mm, _GENERAL_LEAST_MM)
        return cls(
            depth_frac=defects.depth_frac + allowance,
            pressure_mpa=defects.pressure_mpa,
            burst_mpa=burst_mpa,
            safe_mpa=burst_mpa * defects.design_factor,
            general=np.fmin(defects.length_mm, defects.width_mm) >= least_mm,
            from_weld_m=_from_weld_m(inspection, defects),
        )

    def meet(self, condition: Condition) -> Bools:
        met = np.ones(len(self.depth_frac), dtype=bool)
        if condition.burst_at_most:
            met &= self.burst_mpa <= condition.burst_at_most * self.pressure_mpa
        if condition.burst_below:
            met &= self.burst_mpa < condition.burst_below * self.pressure_mpa
        if condition.safe_below:
            met &= self.safe_mpa < condition.safe_below * self.pressure_mpa
        if condition.deeper_than_frac is not None:
            met &= np.round(self.depth_frac, 9) > round(condition.deeper_than_frac, 9)
        if condition.general_corrosion:
            met &= self.general
        if condition.near_weld_m is not None:
            met &= ~(self.from_weld_m > condition.near_weld_m)
        return met

    def relief_mpa(self, condition: Condition) -> Floats:
        """The pressure below which the condition is no longer met; infinite if it asks about none."""
        tests = [
            (self.burst_mpa, condition.burst_at_most),
            (self.burst_mpa, condition.burst_below),
            (self.safe_mpa, condition.safe_below),
        ]
        reliefs = [strength_mpa / ratio for strength_mpa, ratio in tests if ratio]
        return np.max(reliefs, axis=0) if reliefs else np.full(len(self.burst_mpa), np.inf)


def _burst_mpa(defects: Defects, depth_frac: Floats, length_mm: Floats) -> Floats:
    pipe = defects.diameter_mm, defects.wall_mm, defects.fy_mpa
    return b31g.burst_pressure_mpa(*pipe, depth_frac, length_mm, modified=True)


def _from_weld_m(inspection: Inspection, defects: Defects) -> Floats:
    """The clear distance to the nearest girth weld; zero or less across one."""
    length_m, table = defects.length_mm / 1e3, inspection.listing.defects
    offset_m = table["weld_offset_m"].to_numpy()
    by_joint_m = np.fmin(offset_m, table["joint_length_m"].to_numpy() - offset_m - length_m)
    if inspection.listing.welds.empty:
        return by_joint_m
    welds_m = np.concatenate([[-np.inf], np.sort(inspection.listing.welds["distance_m"]), [np.inf]])
    ahead = np.searchsorted(welds_m, defects.distance_m)
    return np.minimum(defects.distance_m - welds_m[ahead - 1], welds_m[ahead] - defects.distance_m - length_m)


def _obstacle(condition: Condition, class_location: int | None, sizes: _Sizes) -> str:
    if condition.unchecked:
        return "a listing cannot show it"
    if condition.class_locations and class_location is None:
        return "[schedule] gives no class_location"
    if condition.near_weld_m is not None and np.isnan(sizes.from_weld_m).all():
        return "the listing has no welds"
    return ""


def _unchecked_note(finding: Finding, obstacle: str) -> Note:
    count = int(finding.rows.sum())
    text = f"Not checked, because {obstacle}: {finding.reason}. Defects severe enough to meet it: {count:,}."
    return Note(text, warning=count > 0)


def _source_note(rule: Rule) -> Note:
    text = f"The rule {rule.name} follows {rule.source} ({rule.dated}); check today's text. {rule.remark}"
    return Note(text.strip())


def _basis_note(project: Project, discovered: dt.date) -> Note:
    allowance = project.schedule.rule_allowance_frac
    added = f"plus {100 * allowance:g} % of the wall" if allowance else "with no allowance for the tool"
    day = "discovery" if project.schedule.discovered else "the run"
    return Note(
        f"Repair conditions use Modified B31G and the measured depth, {added}. "
        f"Their deadlines count from the day of {day}, {discovered}."
    )

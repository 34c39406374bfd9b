"""The pressure at which the line may run until its urgent repairs are done."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from forecast.arrays import Bools, Floats
from forecast.assessment.acceptance import tolerated_mpa
from forecast.planning.due import Due
from forecast.planning.rules import Finding
from forecast.project.rules import PressureReduction, Rule
from forecast.project.sections.schedule import Period
from forecast.strength import b31g
from forecast.units import years_between

_LATER = (Period.parse("6 months"), Period.parse("12 months"))


@dataclass(frozen=True)
class Restriction:
    pressure_mpa: float  # at the reference height, for the sizes on `day`; 0 if none will do
    defect_id: str
    distance_m: float
    method: str  # or the rule's clause
    without_pressure: int  # the defects that are acceptable at no pressure
    then_mpa: float | None  # once those are repaired; None if there are none, or the MAOP will then do
    later: tuple[tuple[dt.date, float], ...]  # what is left of the pressure on later days, with no repair
    day: dt.date
    basis: str  # how the figure is found
    remark: str = ""


@dataclass(frozen=True, eq=False)
class _Allowed:
    """One ground for a lower pressure, with what it allows each defect; infinite where it does not apply."""

    method: str
    basis: str
    mpa: Floats
    remark: str = ""


class Pressures:
    """What a line's defects allow on a given day, by the method and by the rules."""

    def __init__(self, due: Due) -> None:
        self._due, self._severity = due, due.check.severity
        self._defects, self._run_date = self._severity.defects, self._severity.inspection.date
        self._tolerated_mpa, self._burst_mpa = cache(self._tolerated_on), cache(self._burst_on)

    def restriction(self, as_of: dt.date | None) -> Restriction | None:
        """The highest pressure at which nothing is unacceptable or an immediate condition."""

        def grounds(day: dt.date) -> Iterator[_Allowed]:
            yield self._by_method(day, self._failing(day))
            yield from self._by_conditions(self._run_date)

        return self._lowest(grounds, self._run_date, as_of)

    def reduction(self, as_of: dt.date | None) -> Restriction | None:
        """The plan's: for what is immediate, and for deadlines that have passed by `as_of`."""
        due, today = self._due, max(as_of or self._run_date, self._run_date)
        overdue = ~due.immediate & (due.repair_yr * 365.25 + 1e-6 < (today - self._run_date).days)
        # Where a rule's response times have replaced the method's verdict, so does its pressure.
        ruled = due.check.shortest_period_yr > 0
        by_method = (due.immediate | overdue) & ~(ruled & due.defers_to_rules)

        def grounds(day: dt.date) -> Iterator[_Allowed]:
            allowed = self._by_method(day, by_method & self._failing(day))
            yield from self._by_conditions(day)
            for rule, covered in zip(self._severity.rules, due.check.covered, strict=True):
                if rule.conditions:
                    no_formula = covered & (allowed.mpa == 0)
                    allowed = replace(allowed, mpa=np.where(no_formula, np.inf, allowed.mpa))
                    yield from self._by_rule(rule, day, no_formula, no_formula)
                    late = covered & overdue & ((due.check.years == due.repair_yr) | due.defers_to_rules)
                    yield from self._by_rule(rule, day, late, np.zeros_like(late), overdue=True)
            yield allowed

        return self._lowest(grounds, today, None)

    def _lowest(
        self, grounds: Callable[[dt.date], Iterator[_Allowed]], day: dt.date, as_of: dt.date | None
    ) -> Restriction | None:
        now = list(grounds(day))
        allowed_mpa = np.min([one.mpa for one in now], axis=0)
        if not np.isfinite(allowed_mpa).any():
            return None
        tied = np.flatnonzero(allowed_mpa == allowed_mpa.min())
        row = int(tied[self._defects.depth_frac[tied].argmax()])
        ground, none = min(now, key=lambda one: one.mpa[row]), int((allowed_mpa == 0).sum())
        rest_mpa = float(allowed_mpa[allowed_mpa > 0].min(initial=np.inf))
        days = (
            []
            if none
            else sorted({period.after(day) for period in _LATER} | {max(as_of or day, day)} - {day})
        )
        return Restriction(
            pressure_mpa=float(allowed_mpa[row]),
            defect_id=str(self._defects.ids[row]),
            distance_m=float(self._defects.distance_m[row]),
            method=ground.method,
            without_pressure=none,
            then_mpa=rest_mpa if none and np.isfinite(rest_mpa) else None,
            later=tuple((later, min(float(one.mpa.min()) for one in grounds(later))) for later in days),
            day=day,
            basis=ground.basis,
            remark=ground.remark,
        )

    def _failing(self, day: dt.date) -> Bools:
        crossed = self._due.acceptance.years_to_limit <= years_between(self._run_date, day)
        return crossed & ~self._defects.repaired

    def _by_method(self, day: dt.date, rows: Bools) -> _Allowed:
        local_mpa = self._tolerated_mpa(day) if rows.any() else np.zeros(len(rows))
        basis = "the highest pressure at which it is acceptable"
        return _Allowed(
            self._due.acceptance.method, basis, np.where(rows, self._at_reference(local_mpa), np.inf)
        )

    def _by_conditions(self, day: dt.date) -> Iterator[_Allowed]:
        for one in self._due.check.findings:
            if one.condition.immediate and one.rows.any():
                too_deep = self._severity.depth_frac(years_between(self._run_date, day)) > b31g.DEPTH_LIMIT
                no_formula = one.rows & (too_deep | bool(one.condition.analysis))
                yield from self._by_rule(one.rule, day, one.rows, no_formula, finding=one)

    def _by_rule(
        self,
        rule: Rule,
        day: dt.date,
        rows: Bools,
        no_formula: Bools,
        *,
        finding: Finding | None = None,
        overdue: bool = False,
    ) -> Iterator[_Allowed]:
        """The rule's formula, and its flat reduction where that does not apply or would reduce nothing.

        The formula still counts past its range, so that a deeper defect never allows more.
        """
        if not rows.any():
            return
        stated, defects = rule.reduction or PressureReduction.model_validate({}), self._defects
        clause = (overdue and stated.overdue_clause) or stated.clause or rule.name
        divisor, basis = self._formula(rule, finding)
        formula_mpa = self._at_reference(self._burst_mpa(day) / divisor)
        flat = rows & (no_formula | (formula_mpa >= defects.maop_mpa))
        share = f"{100 * stated.without_formula_frac:g} % of the operating pressure"
        flat_mpa = np.where(flat, stated.without_formula_frac * defects.maop_mpa, np.inf)
        why = "its deadline has passed" if overdue else "no formula applies"
        yield _Allowed(clause, f"{share}, since {why}", flat_mpa, stated.remark)
        yield _Allowed(clause, basis, np.where(rows, formula_mpa, np.inf), stated.remark)

    def _formula(self, rule: Rule, finding: Finding | None) -> tuple[Floats | float, str]:
        """A rule that states no reduction gets the pressure at which its condition is no longer met."""
        if rule.reduction and rule.reduction.failure_over:
            return rule.reduction.failure_over, f"its failure pressure ÷ {rule.reduction.failure_over:g}"
        ratio = finding and (finding.condition.burst_at_most or finding.condition.burst_below)
        if ratio and not rule.reduction:
            return ratio, f"its failure pressure ÷ {ratio:g}"
        safe_below = (finding and finding.condition.safe_below) or 1.0
        return safe_below / self._defects.design_factor, "its safe pressure by Modified B31G"

    def _at_reference(self, local_mpa: Floats) -> Floats:
        """Water outside gives no credit to a defect that has no strength left."""
        defects = self._defects
        return np.where(local_mpa > 0, np.clip(local_mpa - defects.head_mpa, 0, defects.maop_mpa), 0.0)

    def _tolerated_on(self, day: dt.date) -> Floats:
        if day == self._run_date:
            return self._due.acceptance.verdict_mpa
        severity, years = self._severity, years_between(self._run_date, day)
        return tolerated_mpa(severity.project, severity.defects, severity.growth, years)

    def _burst_on(self, day: dt.date) -> Floats:
        years = years_between(self._run_date, day)
        return self._severity.failure.at(years) if years else self._severity.burst_mpa


def lowest(restrictions: Sequence[Restriction | None]) -> Restriction | None:
    return min(filter(None, restrictions), key=lambda one: one.pressure_mpa, default=None)

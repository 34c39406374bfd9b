"""The repair conditions of a rule, tested on every defect, and the deadlines that follow."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from forecast.arrays import Bools, Floats, Ints
from forecast.errors import InputError
from forecast.planning.severity import Severity
from forecast.planning.surroundings import Gap, Surroundings
from forecast.project.rules import Condition, ResponseCurve, Rule
from forecast.units import years_between


@dataclass(frozen=True, eq=False)
class Finding:
    """One repair condition, and the unrepaired defects that meet it on the day of the inspection."""

    rule: Rule
    condition: Condition
    words: str
    deadline: dt.date
    exposed: Bools  # in the condition's circumstances, whatever their size
    rows: Bools
    doubtful: Bools  # severe enough, in circumstances that the inputs do not tell
    gaps: tuple[Gap, ...]  # what the inputs would have to tell

    @property
    def clause(self) -> str:
        return self.condition.clause or self.rule.name

    @property
    def reason(self) -> str:
        when = "immediate" if self.condition.immediate else f"within {self.condition.within.text}"
        return f"{self.clause}, {when}: {self.words}"


@dataclass(frozen=True, eq=False)
class Deadline:
    """The years from the inspection that one clause leaves each defect; infinite where it asks nothing."""

    clause: str
    reason: str
    years: Floats


@dataclass(frozen=True, eq=False)
class RuleCheck:
    severity: Severity
    findings: tuple[Finding, ...]
    covered: tuple[Bools, ...]  # by each of the severity's rules
    discovered: dict[str, dt.date]  # by rule
    years: Floats  # to each defect's earliest deadline
    cause: Ints  # its place in `clauses` and `reasons`, whose last entries are empty
    clauses: tuple[str, ...]
    reasons: tuple[str, ...]
    shortest_period_yr: Floats  # of the scheduled conditions that cover a defect; 0 if none does

    @property
    def required(self) -> Bools:
        return self._meeting(self.findings)

    @property
    def immediate(self) -> Bools:
        return self._meeting([one for one in self.findings if one.condition.immediate])

    def _meeting(self, findings: tuple[Finding, ...] | list[Finding]) -> Bools:
        return np.any([np.zeros(len(self.years), dtype=bool), *(one.rows for one in findings)], axis=0)


def check_rules(severity: Severity) -> RuleCheck:
    defects, run_date = severity.defects, severity.inspection.date
    if (severity.project.schedule.discovered or run_date) < run_date:
        problem, remedy = f"is before the latest run ({run_date})", "Update it or remove it."
        raise InputError(problem, remedy, file=severity.project.path, key="[schedule] discovered")
    around = Surroundings(severity.project, severity.inspection.listing, defects)
    covered = tuple(around.covered_by(rule) & ~defects.repaired for rule in severity.rules)
    discovered = {rule.name: _discovered(severity, rule) for rule in severity.rules}
    years, period_yr = np.full((2, len(defects)), np.inf)
    cause, clauses, findings = np.full(len(defects), -1), [], []
    reasons: list[str] = []
    for rule, rows in zip(severity.rules, covered, strict=True):
        own = [_find(rule, one, discovered[rule.name], rows, around, severity) for one in rule.conditions]
        findings += [one for one in own if one.rows.any() or one.exposed.any() or one.gaps or _plain(one)]
        for deadline in _deadlines(rule, own, rows, around, severity):
            sooner = deadline.years < years
            years[sooner], cause[sooner] = deadline.years[sooner], len(reasons)
            clauses.append(deadline.clause)
            reasons.append(deadline.reason)
        if scheduled := [one.deadline for one in own if not one.condition.immediate]:
            period_yr[rows] = np.minimum(period_yr[rows], years_between(run_date, min(scheduled)))
    period_yr[np.isinf(period_yr)] = 0.0
    return RuleCheck(
        severity,
        tuple(findings),
        covered,
        discovered,
        years,
        cause,
        (*clauses, ""),
        (*reasons, ""),
        period_yr,
    )


def _plain(finding: Finding) -> bool:
    """A condition for another class location is left out of the findings."""
    return not finding.condition.class_locations


def _discovered(severity: Severity, rule: Rule) -> dt.date:
    """No later than the rule allows, unless the project says why that was impracticable."""
    project, run_date = severity.project, severity.inspection.date
    stated = project.schedule.discovered or run_date
    if rule.discovery is None or project.schedule.discovery_extension:
        return stated
    return min(stated, rule.discovery.within.after(run_date))


def _find(
    rule: Rule,
    condition: Condition,
    discovered: dt.date,
    covered: Bools,
    around: Surroundings,
    severity: Severity,
) -> Finding:
    answers = list(around.answers(condition))
    exposed = np.all([covered, *(one.yes for one in answers)], axis=0)
    possible = np.all([covered, *(one.yes | one.unknown for one in answers)], axis=0)
    gaps = tuple(one.gap for one in answers if (one.unknown & possible).any())
    severe, deadline = severity.meets(condition), condition.within.after(discovered)
    # The depth beside a dig is the listed one, which may be under the limit.
    added = condition.deeper_than_frac is not None and np.any(severity.allowance_frac)
    words, doubtful = condition.words + " with tool tolerance" * bool(added), possible & ~exposed & severe
    return Finding(rule, condition, words, deadline, exposed, exposed & severe, doubtful, gaps)


def _deadlines(
    rule: Rule, findings: list[Finding], covered: Bools, around: Surroundings, severity: Severity
) -> Iterator[Deadline]:
    """What is met today comes first, so that it is the reason given where two deadlines fall together."""
    allowed_yr = [years_between(severity.inspection.date, one.deadline) for one in findings]
    for one, years in zip(findings, allowed_yr, strict=True):
        yield Deadline(one.clause, one.reason, np.where(one.rows, years, np.inf))
    if curve := rule.response_curve:
        has_own = np.any([~covered, *(one.rows for one in findings)], axis=0)
        applies = covered & (np.isin(around.class_location, curve.class_locations) | ~has_own)
        response_yr = np.maximum(_response_yr(curve, severity), min(allowed_yr, default=0.0))
        reason = f"{curve.clause}: response time for its failure pressure ratio"
        yield Deadline(curve.clause, reason, np.where(applies, response_yr, np.inf))
    for one, years in zip(findings, allowed_yr, strict=True):
        immediate, later = one.condition.immediate, one.exposed & ~one.rows
        if (immediate or rule.growing_clause) and later.any():
            clause = one.clause if immediate else rule.growing_clause
            kind = "an immediate" if immediate else f"a {one.condition.within.text.rstrip('s')}"
            # Never sooner than for a defect that meets the condition already.
            reached_yr = np.maximum(severity.years_until(one.condition, later), years)
            yield Deadline(clause, f"{clause}: grows into {kind} condition, {one.words}", reached_yr)


def _response_yr(curve: ResponseCurve, severity: Severity) -> Floats:
    """Infinite from the curve's longest time on, which is the interval's limit and no defect's."""
    defects, years = severity.defects, np.full(len(severity.defects), np.inf)
    stress_frac = defects.pressure_mpa * defects.diameter_mm / (2 * defects.wall_mm * defects.fy_mpa)
    for band in sorted(curve.bands, key=lambda band: band.stress_from_frac):
        in_band = (severity.ratio - curve.from_ratio) / band.ratio_per_year
        in_band[in_band >= band.longest.years] = np.inf
        years = np.where(stress_frac >= band.stress_from_frac, in_band, years)
    return years

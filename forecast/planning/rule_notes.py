"""What the reader must know of the rules: their source and basis, and what could not be checked."""

from collections.abc import Iterator

import numpy as np

from forecast.arrays import Bools
from forecast.notes import Effect, Flag, Note, some_named
from forecast.planning.rules import RuleCheck
from forecast.units import years_between


def rule_notes(check: RuleCheck) -> Iterator[Note]:
    for rule in check.severity.rules:
        text = f"The rule {rule.name} follows {rule.source} ({rule.dated}); check today's text. {rule.remark}"
        yield Note(text.strip())
    if check.findings:
        yield from _unchecked(check)
        yield from _other_analyses(check)
        yield from _late_discovery(check)
        yield Note(basis(check))


def basis(check: RuleCheck) -> str:
    stated = check.severity.project.schedule
    added = "with no allowance for the tool"
    if check.severity.adds_tolerance:
        added = "plus the tool's tolerance"
    elif stated.rule_allowance_frac:
        added = f"plus {100 * stated.rule_allowance_frac:g} % of the wall"
    day = "discovery" if stated.discovered else "the inspection"
    return (
        f"Repair conditions use Modified B31G and the measured depth, {added}. "
        f"Their deadlines count from {day}, on {min(check.discovered.values())}."
    )


def condition_flags(check: RuleCheck) -> list[Flag]:
    """For the `conditions` of defects.csv: each clause that a defect meets or that sets its deadline."""
    rows: dict[str, Bools] = {}
    named = [(one.condition.clause or one.reason, one.rows) for one in check.findings]
    named += [
        (f"needs {one.condition.analysis}", one.exposed) for one in check.findings if one.condition.analysis
    ]
    for name, met in named:
        rows[name] = rows.get(name, False) | met
    return [Flag(name, name, met) for name, met in rows.items()]


def _unchecked(check: RuleCheck) -> Iterator[Note]:
    """A note for each gap in the inputs, and one warning for all that could make a dig too late."""
    run_date, serious, at_stake = check.severity.inspection.date, [], np.zeros(len(check.years), dtype=bool)
    for gap in dict.fromkeys(gap for one in check.findings for gap in one.gaps):
        findings = [one for one in check.findings if gap in one.gaps]
        sooner = [one.doubtful & (check.years > years_between(run_date, one.deadline)) for one in findings]
        clauses = ", ".join(dict.fromkeys(one.condition.clause or one.reason for one in findings))
        yield Note(f"Not checked, because {gap.missing}: {clauses}.", remedy=f"To check it, {gap.remedy}.")
        if np.any(sooner):
            serious.append(gap)
            at_stake |= np.any(sooner, axis=0)
    if serious:
        named = _weakest_named(check, at_stake)
        text = f"Some repair conditions could not be checked, and might make {named} due sooner."
        remedy = " ".join(f"{gap.missing.capitalize()}: {gap.remedy}." for gap in serious)
        yield Note(text, True, remedy, Effect.MISSING_DIG, "unchecked_conditions")


def _other_analyses(check: RuleCheck) -> Iterator[Note]:
    by_vendor = check.severity.inspection.listing.defects["at_seam"].to_numpy()
    for analysis in dict.fromkeys(one.condition.analysis for one in check.findings if one.condition.analysis):
        rows = np.any([one.exposed for one in check.findings if one.condition.analysis == analysis], axis=0)
        if rows.any():
            named = _weakest_named(check, rows)
            text = f"A seam runs through {named}. B31G overstates the strength of corrosion that follows it."
            remedy = f"Assess that by {analysis}. The conditions column of defects.csv marks each."
            effect = Effect.MISSING_DIG if (rows & by_vendor).any() else Effect.LATER_DATES
            yield Note(text, True, remedy, effect, "seam_analysis")


def _weakest_named(check: RuleCheck, rows: Bools) -> str:
    return some_named(check.severity.defects.ids[rows][np.argsort(check.severity.ratio[rows])], "defect")


def _late_discovery(check: RuleCheck) -> Iterator[Note]:
    stated, run_date = check.severity.project.schedule, check.severity.inspection.date
    for rule in check.severity.rules:
        if rule.discovery and stated.discovered and stated.discovered > rule.discovery.within.after(run_date):
            due = f"due within {rule.discovery.within.text} of the inspection"
            clause = rule.discovery.clause or rule.name
            late = f"Discovery on {stated.discovered} is late: it is {due}, by {clause}."
            if stated.discovery_extension:
                yield Note(f"{late} The project states why: {stated.discovery_extension}")
            else:
                text = f"{late} Deadlines count from {check.discovered[rule.name]}."
                remedy = "If that was impracticable, say why in [schedule] discovery_extension."
                yield Note(text, True, remedy, Effect.LITTLE, "late_discovery")

"""The plan in words. Page one, the console, the workbook and the calendar all say these sentences."""

from dataclasses import dataclass

from forecast.analysis.result import Result
from forecast.notes import Note, gravest_first
from forecast.output.wording import Show, counted, duration, money
from forecast.planning.plan import Workload

MOST_WARNINGS = 5
SIMULATED = "This line is simulated. Its data describe no real pipeline."
_STEP_CAUSES = {
    "field_records": "the field's measurements are used",
    "interaction": "neighbours combine",
    "tool_tolerance": "the tool's tolerance is added",
}


@dataclass(frozen=True, eq=False)
class Headline:
    """A sentence that does not apply is empty."""

    result: Result
    show: Show

    @property
    def operating_pressure(self) -> str:
        return self.show.pressure(self.result.project.line.pressure_mpa)

    @property
    def pressure(self) -> str:
        """Can the line run at its pressure today?"""
        caveat = " That is a prediction from the soil: no tool has inspected this line."
        return self._pressure + caveat * bool(self.result.evidence.uninspected)

    @property
    def assessed(self) -> str:
        if predicted := self.result.evidence.uninspected:
            return counted(len(predicted.segments), "segment")
        return counted(len(self.result.evidence.defects), "defect")

    @property
    def _pressure(self) -> str:
        plan, show = self.result.plan, self.show
        if not (reduction := plan.reduction):
            if plan.immediate_digs:
                return (
                    f"No defect needs a pressure below {self.operating_pressure}, but do the immediate digs."
                )
            proviso = ", provided each dig is done by its date" * bool(plan.digs)
            return f"The line can run at {self.operating_pressure}{proviso}."
        defect = f"defect {reduction.defect_id} at {show.distance(reduction.distance_m)}"
        if reduction.without_pressure:
            others = f", nor for {reduction.without_pressure - 1:,} more" * (reduction.without_pressure > 1)
            text = f"{reduction.method} allows no pressure for {defect}{others}: examine and repair first."
            if reduction.then_mpa is not None:
                then = show.pressure.at_most(reduction.then_mpa)
                text += f" Then keep to {then} until {self._urgent_digs} done."
            return text
        return (
            f"Reduce the pressure from {self.operating_pressure} to "
            f"{show.pressure.at_most(reduction.pressure_mpa)} until {self._urgent_digs} done. "
            f"This is set by {defect} under {reduction.method}: {reduction.basis}."
        )

    @property
    def _urgent_digs(self) -> str:
        digs = self.result.schedule.digs
        immediate, overdue = digs["priority"] == "immediate", digs["status"] == "overdue"
        kinds = [
            name for name, rows in (("immediate", immediate), ("overdue", overdue & ~immediate)) if rows.any()
        ]
        count, kind = int((immediate | overdue).sum()), " or ".join(kinds) or "due"
        if count == 1:
            return f"the {kind} dig, {digs['name'][immediate | overdue].iloc[0]}, is"
        return f"the {count:,} {kind} digs are"

    @property
    def digs(self) -> str:
        plan = self.result.plan
        if not plan.digs:
            return "Nothing has to be dug before the next inspection."
        now = (
            f"Do {counted(plan.immediate_digs, 'dig')} now" if plan.immediate_digs else "No dig is immediate"
        )
        if not plan.scheduled_digs:
            return f"{now}. No other is needed before the next inspection.{self._cost}"
        planned = self.result.schedule.planned_digs
        first = planned.loc[planned["priority"] == "scheduled", "repair_by"].min().date()
        if plan.scheduled_digs == 1:
            return f"{now}. One is scheduled, by {first}.{self._cost}"
        return f"{now}. {plan.scheduled_digs:,} are scheduled, the first by {first}.{self._cost}"

    @property
    def _cost(self) -> str:
        cost, currency = self.result.plan.cost, self.result.project.schedule.currency
        return "" if cost is None else f" With the inspection, the plan costs {money(cost, currency)}."

    @property
    def inspection(self) -> str:
        plan, since = self.result.plan, self.result.schedule.run_date
        return f"Inspect by {plan.inspect_by}, {duration(plan.interval_years)} after {since}. {plan.why}"

    @property
    def alternatives(self) -> str:
        """What a year or two more or less would take."""
        schedule, plan = self.result.schedule, self.result.plan
        if self.result.evidence.uninspected:
            return ""  # no dig buys time there

        def takes(one: Workload) -> str:
            return f"{one.digs:,} for {duration(one.interval_years)}"

        intervals = sorted([plan, *plan.alternatives], key=lambda one: one.inspect_by)
        telling = plan.alternatives and intervals[-1].digs
        text = f"Digs needed: {', '.join(map(takes, intervals))}." if telling else ""
        capped = schedule.ceiling.kind == "regulation" and schedule.ceiling.years < plan.interval_years + 2
        return (
            f"{text} More than {duration(schedule.ceiling.years)} is not allowed.".strip() if capped else text
        )

    @property
    def overdue(self) -> str:
        schedule = self.result.schedule
        late = ["the inspection"] if schedule.inspection_overdue else []
        late += [counted(len(schedule.overdue_digs), "dig")] if len(schedule.overdue_digs) else []
        return f"Overdue as of {schedule.as_of}: {' and '.join(late)}." if late else ""

    @property
    def difference(self) -> str:
        """Why more defects fail here than on the vendor's sheet."""
        failing = {step.step: step.defects for step in self.result.reconciliation}
        listed, verdict = failing["as_listed"], failing["method"]
        if verdict <= listed or not self.result.project.runs:
            return ""
        fail = f"{listed:,} of the defects fail{'s' * (listed == 1)}" if listed else "no defect fails"
        opening = f"As vendors list them (Modified B31G, no tolerance), {fail}"
        ours = f"{verdict:,} {'does' if verdict == 1 else 'do'}"
        method = self.result.project.assessment.method
        if method == "dnv-a":
            return (
                f"{opening}; under Part A {ours}, because it adds the tool's uncertainty to each "
                "depth, multiplies that depth by a safety factor, and combines neighbours from further apart."
            )
        causes, before = [], listed
        for step, cause in _STEP_CAUSES.items():
            causes += [cause] * (failing.get(step, before) > before)
            before = failing.get(step, before)
        causes += [f"{self.result.assessment.acceptance.method} is applied"] * (verdict > before)
        return f"{opening}; {ours} once {' and '.join(causes)}."

    @property
    def warnings(self) -> list[Note]:
        """The gravest. The report has the rest."""
        return gravest_first(self.result.notes)[:MOST_WARNINGS]

    @property
    def more_warnings(self) -> list[Note]:
        return gravest_first(self.result.notes)[MOST_WARNINGS:]

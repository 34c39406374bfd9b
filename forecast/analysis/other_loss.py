"""Metal loss that the latest listing's corrosion leaves out: other origins, and defects that vanished."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from forecast.analysis.evidence import Evidence
from forecast.arrays import Bools, Floats
from forecast.assessment.acceptance import check_acceptance
from forecast.growth.base import LinearGrowth
from forecast.inputs.defects import place_defects
from forecast.inputs.repairs import under_stated_repairs
from forecast.notes import Effect, Note, some_named
from forecast.planning.digs import dates_after
from forecast.planning.due import Due
from forecast.planning.restriction import Pressures
from forecast.planning.schedule import OtherLoss, Schedule, find_due
from forecast.units import DAYS_PER_YEAR

VANISHED = "vanished"
# Time to look for the repair record before digging: what the rules allow for discovery.
_TO_CONFIRM_YR = 180 / DAYS_PER_YEAR


@dataclass(frozen=True, eq=False)
class Others:
    """`vanished` is the table of vanished.csv."""

    to_dig: OtherLoss
    vanished: pd.DataFrame | None
    notes: tuple[Note, ...]

    def notes_on(self, schedule: Schedule) -> tuple[Note, ...]:
        if self.vanished is None or self.vanished.empty:
            return self.notes
        table = self.vanished
        due = int((table["repair_by"] < pd.Timestamp(schedule.plan.inspect_by)).sum())
        text = (
            f"The latest inspection does not report {some_named(table['id'].to_numpy(), 'earlier defect')}, "
            f"up to {100 * table['depth_frac'].max():.0f} % deep, and no repair is on record. "
            + (
                f"If still there, {due:,} would fall due, so the plan digs them."
                if due
                else "None would fall due."
            )
        )
        remedy = "Record what became of each as a field record, which takes it out of the plan."
        effect = Effect.MISSING_DIG if due else Effect.LITTLE
        return (*self.notes, Note(text, True, remedy, effect, "vanished_defects"))


def assess_others(evidence: Evidence) -> Others:
    parts, reduction, notes, vanished = [], None, [], None
    if len(table := evidence.latest.listing.mill_anomalies):
        due = _due(evidence, table, np.zeros(len(table)), 0.0, table["repaired"].to_numpy())
        rows = np.flatnonzero(due.immediate)
        kind = table["kind"].iloc[rows].replace("mill", "mill anomaly").array
        urgent = due.table(rows).assign(kind=kind)
        parts.append(urgent.assign(reason=urgent["reason"] + " (" + urgent["kind"] + ")"))
        reduction = Pressures(due).reduction(None)
        notes = [_other_origin_note(urgent)] if len(urgent) else []
    if evidence.matching:
        vanished, offered = _vanished(evidence, _unsettled(evidence, evidence.matching.vanished))
        parts.append(offered)
    found = [part for part in parts if len(part)]
    return Others(OtherLoss(pd.concat(found) if found else pd.DataFrame(), reduction), vanished, tuple(notes))


def _due(evidence: Evidence, table: pd.DataFrame, rate: Floats, rate_std: float, repaired: Bools) -> Due:
    """As if the latest inspection had listed these rows, and nothing else, as corrosion."""
    project = evidence.project.model_copy(update={"profiles": ()})
    listing = replace(evidence.latest.listing, defects=table.assign(cluster="").reset_index(drop=True))
    inspection = replace(evidence.latest, listing=listing)
    defects = place_defects(project, inspection)[0]
    defects = replace(defects, repaired=repaired)
    growth = LinearGrowth(rate, np.full(len(table), rate_std))
    return find_due(project, inspection, defects, growth, check_acceptance(project, defects, growth))


def _other_origin_note(urgent: pd.DataFrame) -> Note:
    named = [f"{row.id}, {100 * row.depth_frac:.0f} % deep" for row in urgent.head(3).itertuples()]
    text = (
        f"Metal loss that is not listed as plain corrosion is past an immediate limit ({len(urgent):,}: "
        f"{'; '.join(named)}). The plan digs it, though the corrosion formulas may not apply."
    )
    return Note(text, True, "Assess it by a method for its own kind.", Effect.MISSING_DIG, "other_metal_loss")


def _vanished(evidence: Evidence, found: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each as it would be today, at the line's mean growth rate; and those of them to offer as digs."""
    shown = ["run_date", "id", "row", "depth_frac", "length_mm", "distance_m", "joint", "weld_offset_m"]
    shown += ["clock_deg", "latest_shows"]
    added = ["depth_today_frac", "verdict_pressure_mpa", "failure_pressure_ratio", "repair_by"]
    if found.empty:
        return found[shown].reindex(columns=[*shown, *added]), pd.DataFrame()
    rates, run_date = evidence.fit.growth.rate(), evidence.latest.date
    rate = float(rates.mean.mean()) if len(rates.mean) else 0.0
    rate_std = float(np.sqrt(rates.variance.mean())) if len(rates.mean) else 0.0
    since_yr = (pd.Timestamp(run_date) - pd.to_datetime(found["run_date"])).dt.days / DAYS_PER_YEAR
    found = found.assign(today=(found["depth_frac"] + rate * since_yr / found["wall_mm"]).clip(upper=1))
    table = _as_listed_then(evidence, found).assign(
        depth_frac=found["today"], **found[["distance_m", "joint", "weld_offset_m", "clock_deg"]]
    )
    repaired = under_stated_repairs(evidence.project, table, found["run_date"])
    due = _due(evidence, table, np.full(len(table), rate), rate_std, repaired)
    members = due.table(np.arange(len(table))).set_axis(found.index)
    # Where the latest inspection shows metal loss as deep, that metal is assessed already.
    elsewhere = found["nearby_depth_frac"] >= found["depth_frac"]
    years = members["repair_yr"].clip(lower=_TO_CONFIRM_YR).mask(elsewhere, np.inf)
    falls_due, depth = np.isfinite(years), (100 * found["depth_frac"]).round().astype(int).astype("str")
    reason = "was " + depth + " % deep on " + found["run_date"] + " and is no longer reported: confirm or dig"
    offered = members.assign(
        kind=VANISHED, due_yr=years, repair_yr=years, required=False, immediate=False, reason=reason, rule=""
    )
    dates = pd.Series(dates_after(run_date, years.where(falls_due, 0).to_numpy()), index=found.index)
    values = found["today"], members["verdict_mpa"], members["ratio"], dates.where(falls_due)
    listed = found[shown].assign(**dict(zip(added, values, strict=True)))
    return listed[~due.check.severity.defects.repaired].reset_index(drop=True), offered[falls_due]


def _unsettled(evidence: Evidence, found: pd.DataFrame) -> pd.DataFrame:
    """Without those of which a field record says what became of them, and at any measured depth."""
    if not evidence.field or found.empty:
        return found
    measured_frac = evidence.field.found_mm(found["run"], found["position"]) / found["wall_mm"]
    found = found.assign(depth_frac=measured_frac.fillna(found["depth_frac"]))
    firsts = np.cumsum([0, *map(len, evidence.field.settled)])
    return found[~np.concatenate(evidence.field.settled)[firsts[found["run"]] + found["position"]]]


def _as_listed_then(evidence: Evidence, found: pd.DataFrame) -> pd.DataFrame:
    rows = [
        evidence.inspections[run].listing.defects.iloc[part["position"]].set_axis(part.index)
        for run, part in found.groupby("run")
    ]
    return pd.concat(rows).loc[found.index]

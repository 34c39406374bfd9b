"""The one mechanism through which records, `field_measurements` and `[[repair]]` change the assessment."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from forecast.analysis.field.remarks import date_notes, record_notes, surprise_notes, tool_notes, unit_notes
from forecast.analysis.field.sizes import at_field_size
from forecast.analysis.field.validation import Adjustment, Validation, adjustment, validate_runs
from forecast.arrays import Bools, Floats
from forecast.growth.base import Growth
from forecast.inputs.defects import Defects
from forecast.inputs.inspection import Inspection
from forecast.inputs.repairs import SEALING, restores, stated_repairs, under_stated_repairs, with_repairs
from forecast.matching.field_records import NONE, LocatedRecords, locate_records
from forecast.notes import Note
from forecast.project.file import Project

if TYPE_CHECKING:
    from forecast.matching.match import Matching


@dataclass(frozen=True, eq=False)
class FieldWork:
    """What is known before growth is fitted. `defects` are as the tool read them, with repairs marked."""

    records: LocatedRecords
    visits: pd.DataFrame  # `latest`, `date` and `repair` of records and `[[repair]]` entries alike
    defects: Defects
    notes: tuple[Note, ...]


@dataclass(frozen=True, eq=False)
class Findings:
    """`settled` has an array for each run: its defects that a record shows repaired, or not to exist."""

    records: LocatedRecords
    visits: pd.DataFrame
    tool_defects: Defects
    tool_growth: Growth
    measured: Bools  # assessed at the field's depth
    settled: tuple[Bools, ...]
    validations: tuple[Validation, ...]
    adjustment: Adjustment
    notes: tuple[Note, ...]

    @property
    def columns(self) -> dict[str, Any]:
        """For defects.csv."""
        source = pd.array(["tool", "field"], dtype="str").take(self.measured.astype(np.intp))
        return {"depth_source": source, "tool_depth_frac": self.tool_defects.depth_frac}

    def found_mm(self, run: pd.Series, defect: pd.Series) -> Floats:
        """The deepest that a dig measured at each of these defects of any run; NaN where none did."""
        deepest = self.records.table.groupby(["run", "defect"])["found_mm"].max()
        return deepest.reindex(pd.MultiIndex.from_arrays([run, defect])).to_numpy()

    @property
    def table(self) -> pd.DataFrame:
        """Each record, with the defect of the latest run that it found or the reason why it found none."""
        records = self.records.table
        return pd.DataFrame(
            {
                "file": records["file"].map(lambda file: Path(file).name).astype("str"),
                **records[["row", "date", "id", "run_date", "joint", "weld_offset_m", "clock_deg"]],
                "latest_id": pd.array(np.append(self.tool_defects.ids, "")[records["latest"]], dtype="str"),
                "depth_mm": records["found_mm"].fillna(records["depth_mm"]),
                **records[["repair", "problem", "comment"]],
            }
        )

    @property
    def facts(self) -> dict[str, Any]:
        return {
            "records": len(self.records),
            "unmatched": (self.records.table["problem"] != "").sum(),
            "measured_defects": self.measured.sum(),
            "depth_std_mm": self.records.std_mm,
            "added_depth_frac": self.adjustment.depth_frac,
            "adjusted_std_frac": self.adjustment.std_frac or None,
        }


def gather_field_work(
    project: Project,
    inspections: Sequence[Inspection],
    matching: "Matching | None",
    defects: Defects,
    given: pd.DataFrame | None = None,
) -> FieldWork:
    located, latest = locate_records(project, inspections, matching, given), inspections[-1]
    records = replace(located, table=_with_outcomes(located.table, inspections))
    stated, objections = stated_repairs(project, latest, defects)
    followed = records.table[(records.table["latest"] != NONE) & ~records.table["repairs_part"]]
    visits = pd.concat([stated, followed[stated.columns]], ignore_index=True)
    defects, notes = with_repairs(defects, visits, latest.date)
    return FieldWork(records, visits, defects, (*records.notes, *notes, *objections))


def _with_outcomes(records: pd.DataFrame, inspections: Sequence[Inspection]) -> pd.DataFrame:
    """`settles`: its defect needs nothing more. `repairs_part`: a later box holds unrepaired ones too."""
    repairs = pd.Series(False, records.index)
    for run, some in records[records["defect"] != NONE].groupby("run"):
        repairs[some.index] = restores(some["repair"], some["date"], inspections[run].date)
    repaired_parts = records["defect"].where(repairs).groupby([records["run"], records["latest"]])
    in_part = repairs & (records["latest"] != NONE) & (repaired_parts.transform("nunique") < records["parts"])
    same_defect = [records["run"], records["defect"]]
    absent = records["found_mm"].groupby(same_defect).transform("max") == 0
    settles = (records["defect"] != NONE) & (repairs.groupby(same_defect).transform("any") | absent)
    return records.assign(settles=settles.astype(bool), repairs_part=in_part.astype(bool))


def with_sleeves(
    inspections: Sequence[Inspection], matching: "Matching | None", work: FieldWork
) -> tuple[Inspection, ...]:
    """The runs, with each reading taken through a recorded sleeve marked as a listing would mark it."""
    sleeves = work.visits[work.visits["repair"].isin(SEALING)]
    if sleeves.empty or not matching:
        return tuple(inspections)
    marked = []
    for run, inspection in enumerate(inspections):
        rows = matching.history.source[
            sleeves["latest"][sleeves["date"] <= pd.Timestamp(inspection.date)], run
        ]
        listed = inspection.listing.defects
        listed = listed.assign(repaired=listed["repaired"] | listed.index.isin(rows))
        marked.append(replace(inspection, listing=replace(inspection.listing, defects=listed)))
    return tuple(marked)


def with_other_loss(
    project: Project, inspections: Sequence[Inspection], work: FieldWork
) -> tuple[Inspection, ...]:
    """The runs, with the latest one's metal loss of other origins as the digs found and left it."""
    *earlier, latest = inspections
    records = work.records.table[work.records.table["other"] != NONE]
    listed = latest.listing.mill_anomalies
    if listed.empty or (records.empty and not project.repairs):
        return tuple(inspections)
    found = records.groupby("other")[["found_mm", "length_mm"]].max().reindex(listed.index)
    repaired = records["other"][restores(records["repair"], records["date"], latest.date)]
    listed = listed.assign(
        depth_frac=(found["found_mm"] / listed["wall_mm"]).clip(upper=1).fillna(listed["depth_frac"]),
        length_mm=found["length_mm"].fillna(listed["length_mm"]),
        repaired=listed["repaired"]
        | listed.index.isin(repaired)
        | under_stated_repairs(project, listed, latest.date),
    )
    return (*earlier, replace(latest, listing=replace(latest.listing, mill_anomalies=listed)))


def apply_findings(
    project: Project,
    inspections: Sequence[Inspection],
    matching: "Matching | None",
    work: FieldWork,
    growth: Growth,
) -> tuple[Findings, Defects, Growth]:
    """Defects and growth as they are assessed: measured ones as found, the rest as the tool fared."""
    records, latest = work.records.table, inspections[-1]
    validations = validate_runs(project.field, inspections, matching, work.records)
    current = [one for one in validations if one.run_date == latest.date]
    change = adjustment(current[0], project.field.adjust) if current else Adjustment()
    followed, rate = records[records["latest"] != NONE], project.growth.length_rate_mm_per_yr
    sized = at_field_size(
        change.apply(work.defects), growth, followed, latest.date, work.records.std_mm, rate
    )
    notes = (
        *work.notes,
        *record_notes(records, int(sized.measured.sum())),
        *(() if project.line.simulated else date_notes(records)),
        *(note for one in validations for note in unit_notes(one)),
        *(note for one in current for note in (*tool_notes(one, change), *surprise_notes(one))),
    )
    findings = Findings(
        records=work.records,
        visits=work.visits,
        tool_defects=work.defects,
        tool_growth=growth,
        measured=sized.measured,
        settled=tuple(_settled(records, run, inspection) for run, inspection in enumerate(inspections)),
        validations=validations,
        adjustment=change,
        notes=notes,
    )
    return findings, sized.defects, sized.growth


def _settled(records: pd.DataFrame, run: int, inspection: Inspection) -> Bools:
    settled = np.zeros(len(inspection.listing.defects), dtype=bool)
    settled[records["defect"][records["settles"] & (records["run"] == run)]] = True
    return settled

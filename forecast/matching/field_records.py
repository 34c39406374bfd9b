"""Finds the defect that each field record speaks of, and follows it to the latest run. Nothing is guessed."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from forecast.arrays import Floats, Ints
from forecast.inputs.field_measurements import FieldMeasurements
from forecast.inputs.field_records import depths_mm, field_std_mm, read_field_records, record_error
from forecast.inputs.inspection import Inspection
from forecast.notes import Note
from forecast.project.file import Project

if TYPE_CHECKING:
    from forecast.matching.match import Matching

NONE = -1
# How far from a listed box a crew may find it: our own choice. A distance also carries the odometer's error.
REACH_M, REACH_DEG, DISTANCE_REACH_M = 0.15, 30.0, 0.5
_COPIED_M, _COPIED_DEG = 0.002, 0.5  # so near that the place was copied from the listing
_SURE_LINK = 0.7
_EPOCH_DAY = 719163  # the ordinal of 1970-01-01


@dataclass(frozen=True, eq=False)
class LocatedRecords:
    """`table` has the columns of `read_field_records`, and these.

    `run` and `defect`: the run that the record refers to, and a position in it. `latest`: that defect's
    position in the latest run. Both positions are NONE where there is none. `parts`: how many defects of
    its run the latest one has swallowed. `other`: a position in the latest run's `mill_anomalies`, for a
    record of metal loss that is not corrosion. `found_mm`: the depth. `problem`: why it is not used.
    """

    table: pd.DataFrame
    std_mm: float
    notes: tuple[Note, ...]

    def __len__(self) -> int:
        return len(self.table)

    @property
    def measurements(self) -> FieldMeasurements:
        """The depths that say how well a tool sizes, which a dig that found nothing does not."""
        used = self.table[(self.table["defect"] != NONE) & (self.table["found_mm"] > 0)]
        used = (
            used.sort_values("found_mm").drop_duplicates(["run", "defect", "date"], keep="last").sort_index()
        )
        day = used["date"].to_numpy().astype("datetime64[D]").astype(np.int64) + _EPOCH_DAY
        run, defect, depth_mm = (used[name].to_numpy() for name in ("run", "defect", "found_mm"))
        return FieldMeasurements(run, defect, day, depth_mm, np.full(len(used), self.std_mm))


def locate_records(
    project: Project,
    inspections: Sequence[Inspection],
    matching: "Matching | None",
    given: pd.DataFrame | None = None,
) -> LocatedRecords:
    """`given`, in the form of `read_field_records`, stands in for the project's own records."""
    records, notes = read_field_records(project) if given is None else (given.reset_index(drop=True), ())
    dates = pd.to_datetime([inspection.date for inspection in inspections])
    run = dates.get_indexer(records["run_date"])
    table = records.assign(
        run=np.where(run < 0, len(inspections) - 1, run), defect=NONE, latest=NONE, parts=1, problem=""
    ).assign(listed_wall_mm=np.nan, other=NONE)
    for number, some in table.groupby("run"):
        listed = inspections[number].listing.defects
        defect, problem = _find(some, listed, inspections[number].date)
        table.loc[some.index, "defect"], table.loc[some.index, "problem"] = defect, problem
        table.loc[some.index, "listed_wall_mm"] = np.append(listed["wall_mm"], np.nan)[defect]
    _find_other_loss(table, inspections)
    table["found_mm"] = depths_mm(table, table["listed_wall_mm"].to_numpy())
    table["latest"] = table["defect"].where(table["run"] == len(inspections) - 1, NONE)
    if matching and len(table):
        _doubt_reused_ids(table, inspections, matching)
        _follow(table, inspections, matching)
    _refuse_impossible(table)
    return LocatedRecords(table, field_std_mm(project), notes)


def _find_other_loss(table: pd.DataFrame, inspections: Sequence[Inspection]) -> None:
    """The plan may dig a mill anomaly too. Only its id names one, since a place might mean new corrosion."""
    lost = table[(table["defect"] == NONE) & (table["id"] != "") & (table["run"] == len(inspections) - 1)]
    if len(lost) and len(listed := inspections[-1].listing.mill_anomalies):
        other = _find(lost, listed, inspections[-1].date)[0]
        rows, other = lost.index[other != NONE], other[other != NONE]
        table.loc[rows, "other"], table.loc[rows, "problem"] = other, ""
        table.loc[rows, "listed_wall_mm"] = listed["wall_mm"].to_numpy()[other]


def _refuse_impossible(table: pd.DataFrame) -> None:
    lost = table["must_match"] & (table["id"] != "") & table["listed_wall_mm"].isna()
    for _, record in table[lost].iterrows():
        raise record_error(record, "id", record["problem"], "Use the ids of that run's listing.")
    wall_mm = table["wall_mm"].fillna(table["listed_wall_mm"])
    for row, record in table[table["found_mm"] > wall_mm + 1e-9].iterrows():
        problem = f"the depth, {record['found_mm']:.4g} mm, is deeper than the wall, {wall_mm[row]:.4g} mm"
        raise record_error(record, None, problem, "Check both values and their columns' units.")


def _find(records: pd.DataFrame, listed: pd.DataFrame, run_date: dt.date) -> tuple[Ints, list[str]]:
    """An id decides, unless the joint beside it says otherwise."""
    of_run = f"the run of {run_date}"
    joint, joints = pd.factorize(listed["joint"])
    named, on_joint = _positions(listed["id"], records["id"]), _positions(pd.Series(joints), records["joint"])
    defect, problems = np.full(len(records), NONE), []
    for row, (_, record) in enumerate(records.iterrows()):
        if not record["id"]:
            rows = np.flatnonzero(joint == on_joint[row]) if record["joint"] else None
            found = _at_place(listed, rows, record)
            problem = f"{of_run} has no corrosion defect at its place"
        elif named[row] == NONE:
            found, problem = named[:0], f'{of_run} has no corrosion defect "{record["id"]}"'
        else:
            listed_joint = joints[joint[named[row]]]
            agrees = not (record["joint"] and listed_joint) or joint[named[row]] == on_joint[row]
            found = named[row : row + agrees]
            problem = f'{of_run} has "{record["id"]}" on joint {listed_joint}, not {record["joint"]}'
        if len(found) > 1:
            problem = f"its place fits {len(found)} defects: {_ids(listed, found)}"
        defect[row] = found[0] if len(found) == 1 else NONE
        problems.append("" if len(found) == 1 else problem)
    return defect, problems


def _ids(listed: pd.DataFrame, rows: Ints) -> str:
    return ", ".join(listed["id"].iloc[rows[:5]]) + ", …" * (len(rows) > 5)


def _positions(known: pd.Series, written: pd.Series) -> Ints:
    """As written, or else the only name that differs in case, or as 1230 does from 1,230 and GWD 01230."""
    positions = pd.Index(known).get_indexer(written)
    if (lost := (positions < 0) & (written != "").to_numpy()).any():
        keys = _key(known.reset_index(drop=True)).drop_duplicates(keep=False)
        positions[lost] = np.append(keys.index, NONE)[pd.Index(keys).get_indexer(_key(written[lost]))]
    return positions


def _key(names: pd.Series) -> pd.Series:
    plain = names.astype("str").str.lower().str.replace(r"^(\d{1,3})[, ](\d{3})$", r"\1\2", regex=True)
    plain = plain.str.replace(",", ".")
    return plain.str.replace(r"^(?:(?:gwd?|weld|joint|jt)[\s.#-]*)?0*(\d+)(?:\.0+)?$", r"\1", regex=True)


def _at_place(listed: pd.DataFrame, on_joint: Ints | None, record: pd.Series) -> Ints:
    """The defects within reach of the record. What it or the listing does not say rules none out."""
    near = listed if on_joint is None else listed.iloc[on_joint]
    by_offset = on_joint is not None and not np.isnan(record["weld_offset_m"])
    along, reach_m = ("weld_offset_m", REACH_M) if by_offset else ("distance_m", DISTANCE_REACH_M)
    past_m = record[along] - near[along].to_numpy()
    near_enough = ~(np.maximum(-past_m, past_m - near["length_mm"].to_numpy() / 1e3) > reach_m)
    near, past_m = near[near_enough], past_m[near_enough]
    apart_deg: Floats = np.abs((near["clock_deg"].to_numpy() - record["clock_deg"] + 180) % 360 - 180)
    fits = ~(apart_deg > REACH_DEG)
    if (copied := (np.abs(past_m) <= _COPIED_M) & (apart_deg <= _COPIED_DEG)).any():
        fits = copied
    return _without_clusters(listed, near.index.to_numpy()[fits])


def _without_clusters(listed: pd.DataFrame, rows: Ints) -> Ints:
    """A cluster's row is no rival to its own members."""
    some = listed.iloc[rows]
    return rows[~some["id"].isin(some["cluster"]).to_numpy()] if len(rows) > 1 else rows


def _links_to_latest(matching: "Matching", run: int, latest: pd.DataFrame) -> pd.DataFrame:
    """`earlier`, `later` and `confidence`. The history keeps only the deepest of several merged defects."""
    history = matching.history
    later = np.flatnonzero(history.source[:, run] >= 0)
    kept = {
        "earlier": history.source[later, run],
        "later": later,
        "confidence": history.confidence[later, run],
    }
    chain = None
    for step in range(run, history.source.shape[1] - 1):
        pair = matching.pairs.get((step, step + 1))
        links = pd.DataFrame(vars(pair.links)) if pair else pd.DataFrame(kept)[:0]
        if chain is not None:
            both = chain.merge(links, left_on="later", right_on="earlier", suffixes=("", "_next"))
            links = both.assign(
                later=both["later_next"], confidence=both["confidence"] * both["confidence_next"]
            )
        chain = links[list(kept)]
    links = pd.concat([chain, pd.DataFrame(kept)]).groupby(["earlier", "later"], as_index=False).max()
    is_parent = latest["id"].isin(latest["cluster"].unique()).to_numpy()[links["later"]]
    return links[~is_parent | ~links["earlier"].isin(links["earlier"][~is_parent])]


def _follow(table: pd.DataFrame, inspections: Sequence[Inspection], matching: "Matching") -> None:
    latest = inspections[-1].listing.defects
    for run, some in table[(table["run"] < len(inspections) - 1) & (table["defect"] != NONE)].groupby("run"):
        links = _links_to_latest(matching, run, latest)
        links["parts"] = links.groupby("later")["earlier"].transform("size")
        for row, found in (
            some.reset_index().merge(links, left_on="defect", right_on="earlier").groupby("index")
        ):
            names = _ids(latest, found["later"].to_numpy())
            if len(found) > 1:
                table.loc[row, "problem"] = f"the latest run lists its defect as {len(found)}: {names}"
            elif found["confidence"].item() < _SURE_LINK:
                table.loc[row, "problem"] = f"its match with {names} of the latest run is doubtful"
            else:
                table.loc[row, ["latest", "parts"]] = found["later"].item(), found["parts_y"].item()


def _doubt_reused_ids(table: pd.DataFrame, inspections: Sequence[Inspection], matching: "Matching") -> None:
    """Vendors number each run afresh, so an id written before the latest run may mean another defect now."""
    dates = pd.to_datetime([inspection.date for inspection in inspections])
    current = dates.searchsorted(table["date"], side="right") - 1
    older = table["run_date"].isna() & (table["id"] != "") & (current >= 0) & (current < len(dates) - 1)
    for run, some in table[older].groupby(current[older]):
        then = _positions(inspections[run].listing.defects["id"], some["id"])
        matched = np.append(matching.history.source[:, run], NONE)[some["defect"]]
        rivals = some.index[(then != NONE) & (then != matched)]
        table.loc[rivals, ["defect", "latest", "other"]] = NONE
        date = inspections[run].date
        table.loc[rivals, "problem"] = f"its id may be of the run of {date}, and it has no run_date"

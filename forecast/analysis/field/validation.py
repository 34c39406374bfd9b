"""Each run against the depths measured in the ditch, and what that means for the defects not dug."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from forecast.analysis.field.tool_statistics import (
    Level2,
    Performance,
    further_digs,
    level_2,
    performance,
)
from forecast.arrays import Floats
from forecast.growth.rarity import rarity
from forecast.inputs.defects import Defects
from forecast.inputs.inspection import Inspection
from forecast.matching.field_records import NONE, LocatedRecords
from forecast.project.sections.field import FieldSection
from forecast.units import DAYS_PER_YEAR

if TYPE_CHECKING:
    from forecast.matching.match import Matching

SAME_TIME_YR = 1.0  # a dig this near to a run sees the defect as the run did
FEWEST_TO_ADJUST, FEWEST_FOR_CREDIT = 5, 10  # one wild reading rejects a tool, but is not its bias
_DEEPEST_FIRST_Z = 2.33  # digs chosen blindly rank this deep once in a hundred lines


@dataclass(frozen=True, eq=False)
class Validation:
    """`pairs` has a row for each dug defect: `id`, `tool_frac`, `field_frac`, `delay_yr`, `wall_mm`,
    `tolerance_frac` (the tool's and the field's together), `excess_frac` (what the choice of digs explains)
    and `within`.
    """

    run_date: dt.date
    pairs: pd.DataFrame
    certainty: float
    z: float
    stated_std_frac: float
    as_read: Level2
    allowing_for_choice: Level2 | None  # where the digs went to the deeper readings
    performance: Performance | None  # None if no dig found anything

    @property
    def deciding(self) -> Level2:
        return self.allowing_for_choice or self.as_read

    def further_digs(self, share: float | None = None) -> int | None:
        """Until the test is settled, if `share` of them are within tolerance: by default, as many as now."""
        within, count = self.deciding.within, len(self.pairs)
        return further_digs(within, count, within / count if share is None else share, self.certainty, self.z)

    @property
    def facts(self) -> dict[str, Any]:
        def counted(test: Level2) -> dict[str, Any]:
            return {"within_tolerance": test.within, "lower": test.lower, "upper": test.upper}

        fitted = self.performance
        return {
            "run_date": self.run_date,
            "measurements": len(self.pairs),
            **counted(self.as_read),
            "allowing_for_choice": self.allowing_for_choice and counted(self.allowing_for_choice),
            "outcome": self.deciding.outcome,
            "certainty": self.certainty,
            "z": self.z,
            "bias_frac": fitted and fitted.bias_frac,
            "bias_std_frac": fitted and fitted.bias_std_frac,
            "std_frac": fitted and fitted.std_frac,
            "stated_std_frac": self.stated_std_frac,
            "mean_difference_frac": (self.pairs["tool_frac"] - self.pairs["field_frac"]).mean(),
            "nothing_found": (self.pairs["field_frac"] == 0).sum(),
            "more_digs": self.further_digs(),
        }


def validate_runs(
    settings: FieldSection,
    inspections: Sequence[Inspection],
    matching: "Matching | None",
    records: LocatedRecords,
) -> tuple[Validation, ...]:
    return tuple(
        _validate(inspections[run], digs, records.std_mm, NormalDist().inv_cdf(settings.confidence))
        for run, digs in _comparable(inspections, matching, records.table).groupby("run")
    )


def _comparable(
    inspections: Sequence[Inspection], matching: "Matching | None", table: pd.DataFrame
) -> pd.DataFrame:
    """A dig tests the run that it names if that is about as old, and otherwise the last run before it."""
    digs = table[(table["defect"] != NONE) & table["found_mm"].notna()]
    dates = pd.to_datetime([inspection.date for inspection in inspections])

    def delay_yr(run: Any) -> Floats:
        return (digs["date"].to_numpy() - dates[run].to_numpy()) / np.timedelta64(1, "D") / DAYS_PER_YEAR

    before = np.maximum(dates.searchsorted(digs["date"], side="right") - 1, 0)
    run = np.where(np.abs(delay_yr(digs["run"])) <= SAME_TIME_YR, digs["run"], before)
    defect = digs["defect"].to_numpy()
    if matching:
        other, latest = run != digs["run"].to_numpy(), digs["latest"].to_numpy()
        defect = np.where(other, NONE, defect)
        other &= latest != NONE
        defect[other] = matching.history.source[latest[other], run[other]]
    digs = digs.assign(run=run, defect=defect, delay_yr=delay_yr(run))
    digs = digs[(digs["defect"] != NONE) & (digs["delay_yr"] >= -SAME_TIME_YR)]
    nearest_first = np.lexsort((-digs["found_mm"], digs["delay_yr"].abs()))
    return digs.iloc[nearest_first].drop_duplicates(["run", "defect"]).sort_index()


def _validate(inspection: Inspection, digs: pd.DataFrame, field_std_mm: float, z: float) -> Validation:
    listing, sizing = inspection.listing.defects, inspection.sizing
    listed, readings = listing.iloc[digs["defect"]], listing["depth_frac"].to_numpy()
    wall_mm, tool = listed["wall_mm"].to_numpy(), listed["depth_frac"].to_numpy()
    # A relative tool reads a share of the real wall; an absolute one reads millimetres.
    field_wall_mm = np.where(digs["wall_mm"].isna() | sizing.absolute, wall_mm, digs["wall_mm"])
    field, field_std = digs["found_mm"].to_numpy() / field_wall_mm, field_std_mm / wall_mm
    stated_std = sizing.reading_std / (wall_mm if sizing.absolute else np.ones(len(digs)))
    tolerance = np.hypot(stated_std, field_std) * NormalDist().inv_cdf(0.5 + sizing.confidence / 2)
    found, fitted, excess = field > 0, None, np.zeros(len(digs))
    if found.any():
        rare = rarity(readings, tool[found])
        fitted = performance((tool - field)[found], field_std[found], stated_std[found], rare)
        if _went_to_the_deepest(readings, tool):
            # A tool that scatters more than stated gets no larger excuse.
            excess[found] = rare.excess(stated_std[found] * min(fitted.likely_std_ratio, 1))
    chosen = bool(excess.any())
    as_read, within = (np.abs(tool - field - shift) <= tolerance + 1e-9 for shift in (0, excess))
    pairs = {
        "id": listed["id"].to_numpy(),
        "tool_frac": tool,
        "field_frac": field,
        "delay_yr": digs["delay_yr"].to_numpy(),
        "wall_mm": wall_mm,
        "tolerance_frac": tolerance,
        "excess_frac": excess,
        "within": within,
    }
    tests = [level_2(int(some.sum()), len(digs), sizing.confidence, z) for some in (as_read, within)]
    return Validation(
        run_date=inspection.date,
        pairs=pd.DataFrame(pairs),
        certainty=sizing.confidence,
        z=z,
        stated_std_frac=float(stated_std.mean()),
        as_read=tests[0],
        allowing_for_choice=tests[1] if chosen else None,
        performance=fitted,
    )


def _went_to_the_deepest(readings: Floats, dug: Floats) -> bool:
    """By the mean rank of the dug readings among all."""
    ordered = np.sort(readings)
    rank = sum(np.searchsorted(ordered, dug, side) for side in ("left", "right")) / (2 * len(ordered))
    return bool((np.mean(rank) - 0.5) * np.sqrt(12 * len(dug)) > _DEEPEST_FIRST_Z)


@dataclass(frozen=True)
class Adjustment:
    """What the digs change for the latest run's other defects."""

    depth_frac: float = 0.0  # added to each reading
    std_ratio: float = 1.0  # the new StD[d/t] over the stated one
    std_frac: float = 0.0  # the new scatter, where it differs from the stated one

    def __bool__(self) -> bool:
        return self.depth_frac != 0 or self.std_frac != 0

    def apply(self, defects: Defects) -> Defects:
        """A profile with its own tolerance was not measured by this tool."""
        if not self:
            return defects
        own = np.array([profile.sizing is not None for profile in defects.profiles] + [False])[
            defects.profile
        ]
        std = defects.depth_std * self.std_ratio if self.std_ratio else np.full(len(defects), self.std_frac)
        return replace(
            defects,
            depth_frac=np.where(own, defects.depth_frac, np.clip(defects.depth_frac + self.depth_frac, 0, 1)),
            depth_std=np.where(own, defects.depth_std, std),
        )


def adjustment(validation: Validation, adjust: str) -> Adjustment:
    """What is worse than stated counts as estimated. What is better counts only as far as it is proven."""
    fitted, stated = validation.performance, validation.stated_std_frac
    measured = int((validation.pairs["field_frac"] > 0).sum())
    failed = validation.deciding.outcome == "rejected" and measured >= FEWEST_TO_ADJUST
    if not fitted or (adjust == "if-rejected" and not failed):
        return Adjustment()
    # The error of the bias is in every corrected depth.
    std = float(np.hypot(np.nan_to_num(fitted.std_frac), fitted.bias_std_frac))
    depth_frac, credited_std = max(-fitted.bias_frac, 0), stated
    # Among the deepest readings, a tool that scatters widely looks just like one that reads deep.
    unclear = validation.allowing_for_choice and validation.deciding.outcome == "rejected"
    if adjust == "both-ways" and measured >= FEWEST_FOR_CREDIT and not unclear:
        depth_frac -= max(fitted.bias_frac - validation.z * fitted.bias_std_frac, 0)
        credited_std = min(stated, std + validation.z * fitted.std_error_frac)
    std = max(std, credited_std)
    return Adjustment(depth_frac, std / stated if stated else 0.0, std if std != stated else 0.0)

"""What tells a tool's bias from growth: field measurements, mill anomalies and sleeved defects."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from forecast.arrays import Bools, Floats
from forecast.growth.bayesian.differences import between
from forecast.growth.bayesian.readings import POPULATIONS, Readings
from forecast.growth.bayesian.statistics import Cells, binned, trimmed
from forecast.inputs.defects import Defects
from forecast.inputs.field_measurements import FieldMeasurements
from forecast.inputs.inspection import Inspection
from forecast.matching.history import History
from forecast.project.file import Project
from forecast.units import DAYS_PER_YEAR

_SEALING = ("sleeve", "wrap", "clamp")
_LATEST_RUN_AFTER_DIG_YR = 1.0  # a dug defect is recoated, so its later growth is not the line's
_FEWEST_TO_SEE_A_CUT = 5
_MOST_MEASUREMENTS = 200


def sealed(project: Project, inspections: Sequence[Inspection], defects: Defects, history: History) -> Bools:
    """Per defect and run: it lay under a sleeve or wrap by then, as the listings or the project say."""
    covered = np.zeros(history.source.shape, dtype=bool)
    end_m = defects.distance_m + defects.length_mm / 1e3
    for run, inspection in enumerate(inspections):
        listed = np.r_[inspection.listing.defects["repaired"].to_numpy(dtype=bool), False]
        covered[:, run] = listed[history.source[:, run]]
        for repair in project.repairs:
            if repair.kind in _SEALING and repair.date <= inspection.date:
                if repair.ids:
                    covered[:, run] |= np.isin(defects.ids, [name.strip() for name in repair.ids])
                elif repair.from_m is not None and repair.to_m is not None:
                    covered[:, run] |= (defects.distance_m >= repair.from_m) & (end_m <= repair.to_m)
    return np.logical_or.accumulate(covered, axis=1)


def mill_readings(inspections: Sequence[Inspection], history: History) -> Readings:
    wall_mm = inspections[-1].listing.mill_anomalies["wall_mm"].to_numpy(dtype=float)
    readings = Readings.of(history, inspections, wall_mm)
    return replace(readings, frozen=~readings.frozen)


def field_cells(
    measured: FieldMeasurements, inspections: Sequence[Inspection], readings: Readings, std_mm: float
) -> Iterator[Cells]:
    """A dig counts as one more run, without bias or threshold. `readings` has a row per measurement."""
    runs = len(inspections)
    dug = replace(
        readings,
        years=(*readings.years, 0.0),
        depth_mm=np.c_[readings.depth_mm, measured.depth_mm],
        confidence=np.c_[readings.confidence, np.ones(len(measured))],
        std_mm=np.c_[readings.std_mm, np.full(len(measured), std_mm)],
        threshold_mm=np.c_[_dig_thresholds_mm(readings), np.full(len(measured), -np.inf)],
    )
    for run, inspection in enumerate(inspections):
        years = (measured.day - inspection.date.toordinal()) / DAYS_PER_YEAR
        pairs = between(dug, run, runs)
        pairs = replace(
            pairs,
            exposure=(years * readings.relative_rate)[pairs.row] / pairs.unit_mm,
            design=pairs.design[:, :runs],
            share=np.ones(len(pairs)),
        ).take(years[pairs.row] >= -_LATEST_RUN_AFTER_DIG_YR)
        for population in range(len(POPULATIONS)):
            if len(kept := trimmed(pairs.take(readings.population[pairs.row] == population))):
                yield binned(kept, population, _MOST_MEASUREMENTS)


def _dig_thresholds_mm(readings: Readings) -> Floats:
    """Digs go to the deepest readings, which are partly deep by error. So the choice acts as a threshold."""
    thresholds_mm = readings.threshold_mm.copy()
    for run, depths_mm in enumerate(readings.depth_mm.T):
        depths_mm = depths_mm[np.isfinite(depths_mm)]
        if len(depths_mm) >= _FEWEST_TO_SEE_A_CUT and np.ptp(depths_mm) > 0:
            cut_mm = depths_mm.min() - np.ptp(depths_mm) / len(depths_mm)
            thresholds_mm[:, run] = np.maximum(thresholds_mm[:, run], cut_mm)
    return thresholds_mm


def measured_readings(
    measured: FieldMeasurements, inspections: Sequence[Inspection], history: History, line: Readings
) -> Readings:
    """What the runs read at each measured defect. One that is gone by now keeps its own run's reading."""
    shape = (len(measured), len(inspections))
    depth_mm, confidence = np.full(shape, np.nan), np.zeros(shape)
    wall_mm, relative, internal = np.ones(shape[0]), np.ones(shape[0]), np.zeros(shape[0], dtype=np.int64)
    for run, inspection in enumerate(inspections):
        rows = np.flatnonzero(measured.run == run)
        listed = inspection.listing.defects.iloc[measured.defect[rows]]
        latest_of = np.full(len(inspection.listing.defects) + 1, -1)
        latest_of[history.source[:, run]] = np.arange(len(line))
        latest = latest_of[measured.defect[rows]]
        found, latest = rows[latest >= 0], latest[latest >= 0]
        depth_mm[found], confidence[found] = line.depth_mm[latest], line.confidence[latest]
        relative[found] = line.relative_rate[latest]
        wall_mm[rows], internal[rows] = listed["wall_mm"], listed["surface"] == "internal"
        depth_mm[rows, run], confidence[rows, run] = listed["depth_frac"] * listed["wall_mm"], 1
    own = History(depth_mm, np.isfinite(depth_mm), confidence, np.full(shape, -1))
    return replace(Readings.of(own, inspections, wall_mm), population=internal, relative_rate=relative)

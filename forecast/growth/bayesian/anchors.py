"""What tells a tool's bias from growth: field measurements, mill anomalies and sleeved defects."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from forecast.arrays import Bools, Ints
from forecast.growth.bayesian import constants as c
from forecast.growth.bayesian.cells import Cells, outlier_limits
from forecast.growth.bayesian.readings import Readings, stated_std_mm
from forecast.growth.rarity import rarity
from forecast.inputs.defects import Defects
from forecast.inputs.field_measurements import FieldMeasurements
from forecast.inputs.inspection import Inspection
from forecast.matching.history import History
from forecast.project.file import Project
from forecast.units import DAYS_PER_YEAR

_SEALING = ("sleeve", "wrap", "clamp")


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
    # The table also holds gouges, seam flaws and corroded dents, which may grow.
    kind = inspections[-1].listing.mill_anomalies.get("kind", "mill")
    return replace(readings, frozen=~readings.frozen).take(np.full(len(wall_mm), kind == "mill"))


def field_cells(
    measured: FieldMeasurements, inspections: Sequence[Inspection], history: History
) -> Iterator[Cells]:
    """Each field depth, less the reading that led to the dig.

    Digs go to deep readings, which are partly deep by error. So the field depth is taken given the reading,
    by Tweedie's formula: a reading y overstates by −σ² f′(y) / f(y), where f is the density of all readings.
    """
    run_of, defect_of = _reading_before(measured, inspections, history)
    for run, inspection in enumerate(inspections):
        years = (measured.day - inspection.date.toordinal()) / DAYS_PER_YEAR
        # A dug defect is recoated, so a reading long after the dig is not of the line's growth.
        if not len(rows := np.flatnonzero((run_of == run) & (years >= -1))):
            continue
        listed = inspection.listing.defects
        dug = listed.iloc[defect_of[rows]]
        wall_mm, depth_frac = dug["wall_mm"].to_numpy(), dug["depth_frac"].to_numpy()
        std_mm = stated_std_mm(inspection, wall_mm)
        change = (measured.depth_mm[rows] - depth_frac * wall_mm) / std_mm
        low, high = outlier_limits(change)
        columns = pd.DataFrame(
            {
                "mean": change,
                "exposure": years[rows] / std_mm,
                "field_variance": (measured.std_mm[rows] / std_mm) ** 2,
                "pull": rarity(listed["depth_frac"].to_numpy(), depth_frac).slope * std_mm / wall_mm,
                "population": (dug["surface"] == "internal").to_numpy(dtype=np.int64),
            }
        )[(low < change) & (change < high)]
        surfaces = columns.groupby("population")
        # Measurements that agree with the tool too well were copied from it, or made up.
        variance = np.maximum(surfaces["mean"].var(ddof=0).to_numpy(), c.LEAST_SCATTER**2)
        yield Cells.of(
            surfaces.size().to_numpy() * min(1.0, c.MOST_ANCHORS / len(columns)),
            variance=variance,
            earlier=run,
            later=run,
            earlier_std=1.0,
            **{name: values.to_numpy() for name, values in surfaces.mean().reset_index().items()},
        )


def _reading_before(
    measured: FieldMeasurements, inspections: Sequence[Inspection], history: History
) -> tuple[Ints, Ints]:
    """A dig that names a later inspection's defect passes to its match in the last one before the dig."""
    run, defect = measured.run.copy(), measured.defect.copy()
    before = np.searchsorted([each.date.toordinal() for each in inspections], measured.day, side="right") - 1
    rows = np.flatnonzero((run == len(inspections) - 1) & (before >= 0))
    rows = rows[history.source[defect[rows], before[rows]] >= 0]
    run[rows], defect[rows] = before[rows], history.source[defect[rows], before[rows]]
    return run, defect

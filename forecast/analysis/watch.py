"""The outlook for each joint on the planned date, and the likeliest joints that the plan does not dig."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from forecast.analysis.evidence import Evidence
from forecast.arrays import Bools, Ints
from forecast.growth.outlook import Outlook, joint_outlook

MOST_WATCHED = 20
LEAST_WATCHED_PROBABILITY = 0.1


@dataclass(frozen=True, eq=False)
class Watch:
    """It offers options, and changes no date and no dig."""

    outlook: Outlook
    dug: Bools  # per joint: a dig of the plan uncovers some of it

    @classmethod
    def of(cls, evidence: Evidence, date: dt.date, planned_digs: pd.DataFrame) -> "Watch":
        """`planned_digs` are the rows of digs.csv that are in the plan."""
        limit_frac, repaired = evidence.project.schedule.outlook_depth_frac, evidence.defects.repaired
        rate = evidence.project.growth.rate_mm_per_yr
        outlook = joint_outlook(evidence.inspections, evidence.matching, date, limit_frac, repaired, rate)
        ends_m = (planned_digs[name].to_numpy(dtype=float) for name in ("start_m", "end_m"))
        return cls(outlook, outlook.joints.touched(*ends_m))

    @property
    def listed(self) -> Ints:
        """Positions of the joints on the watch list, the likeliest first."""
        probability = self.outlook.probability
        rows = np.flatnonzero(~self.dug & (probability >= LEAST_WATCHED_PROBABILITY))
        return rows[np.argsort(-probability[rows], kind="stable")[:MOST_WATCHED]]

    @property
    def table(self) -> pd.DataFrame:
        """The content of joints.csv."""
        watched = np.zeros(len(self.dug), dtype=bool)
        watched[self.listed] = True
        return self.outlook.table.assign(in_plan=self.dug, watch=watched)

    @property
    def facts(self) -> dict[str, Any]:
        """For summary.json."""
        outlook = self.outlook
        return {
            "date": outlook.date,
            "depth_frac": outlook.depth_frac,
            "joints": len(outlook.joints),
            "deep_now": int(outlook.deep_now.sum()),
            "expected": float(outlook.probability.sum()),
            "expected_not_dug": float(outlook.probability[~self.dug].sum()),
            "rate_mm_per_yr": outlook.rate_mm_per_yr,
            "watch_list": outlook.table.iloc[self.listed].to_dict("records"),
        }

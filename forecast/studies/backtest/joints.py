"""Scores the outlook and the plan against the joints that the hidden inspection found deep."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from forecast.arrays import Bools, Floats
from forecast.growth.joints import Joints
from forecast.growth.outlook import SAME_DEPTH_FRAC, Outlook
from forecast.growth.overlay import centres_m
from forecast.inputs.listing.model import Listing
from forecast.matching.pair import RunPair
from forecast.matching.survey import Survey
from forecast.planning.schedule import Schedule
from forecast.studies.backtest.past import Past
from forecast.studies.backtest.scores import average_precision, brier_skill, with_interval


@dataclass(frozen=True, eq=False)
class JointTest:
    table: pd.DataFrame  # backtest_joints.csv
    outlook: pd.DataFrame  # a row of scores for each way to rank the joints
    plan: pd.DataFrame  # and for each way to choose the joints to dig
    facts: dict[str, Any]

    @classmethod
    def of(cls, past: Past, hidden: Listing, pair: RunPair) -> "JointTest":
        outlook = past.watch.outlook
        observed_frac, scored = _outcome(past, hidden, pair)
        deep = observed_frac[scored] >= outlook.depth_frac - SAME_DEPTH_FRAC
        rankings = {
            "outlook": outlook.probability[scored],
            "due_dates": _urgency(past, outlook.joints)[scored],
            "last_depth": outlook.max_depth_frac[scored],
            "pit_count": outlook.defects[scored].astype(float),
            "no_growth": outlook.deep_now[scored].astype(float),
        }
        dug, still = past.watch.dug[scored], _dug(past.still_schedule, outlook)[scored]
        table = {
            "joint": outlook.joints.name[scored],
            "probability": rankings["outlook"],
            "last_depth_frac": rankings["last_depth"],
            "observed_depth_frac": observed_frac[scored],
            "start_m": outlook.joints.start_m[scored],
            "defects": outlook.defects[scored],
            "in_plan": dug,
        }
        facts = {
            "depth_frac": outlook.depth_frac,
            "joints": len(deep),
            "joints_left_out": int((~scored).sum()),
            "deep_joints": int(deep.sum()),
        }
        return cls(pd.DataFrame(table), _ranked(deep, rankings), _chosen(deep, dug, still, rankings), facts)


def _outcome(past: Past, hidden: Listing, pair: RunPair) -> tuple[Floats, Bools]:
    """Each joint's greatest hidden reading, and which joints were inspected again and never repaired."""
    joints, odometer, defects = past.watch.outlook.joints, pair.alignment.odometer, past.evidence.defects
    joint, later_m = joints.at(odometer.to_earlier(centres_m(hidden))), odometer.to_later(joints.inside_m)
    # Pipe that only the hidden inspection covered belongs to no joint of the forecast.
    shared = Survey.of(past.evidence.latest.listing, past.evidence.project.line.diameter_mm).covers(
        odometer.to_earlier(centres_m(hidden))
    )
    scored = Survey.of(hidden, past.evidence.project.line.diameter_mm).covers(later_m)
    scored &= ~pair.replaced.hold(later_m)
    scored[joint[shared & hidden.defects["repaired"].to_numpy(dtype=bool)]] = False
    scored[joints.holding(past.evidence.latest.listing.defects)[defects.repaired]] = False
    return joints.greatest(joint[shared], hidden.defects["depth_frac"].to_numpy()[shared]), scored


def _urgency(past: Past, joints: Joints) -> Floats:
    """Greater for a joint that falls due sooner; 0 for one that never does."""
    repair_yr = np.where(past.evidence.defects.repaired, np.inf, past.schedule.due.repair_yr)
    return joints.greatest(
        joints.holding(past.evidence.latest.listing.defects), 1 / (1 + np.maximum(repair_yr, 0))
    )


def _dug(schedule: Schedule, outlook: Outlook) -> Bools:
    return outlook.joints.touched(
        *(schedule.planned_digs[end].to_numpy(dtype=float) for end in ("start_m", "end_m"))
    )


def _ranked(deep: Bools, rankings: dict[str, Floats]) -> pd.DataFrame:
    """Only the outlook and no growth give probabilities, and so a count and a Brier skill."""
    rows = []
    for method, ranking in rankings.items():
        row = {
            "method": method,
            **with_interval("average_precision", average_precision(deep, ranking), len(deep)),
        }
        if method in ("outlook", "no_growth"):
            row |= {
                "expected": ranking.sum(),
                **with_interval("brier_skill", brier_skill(deep, ranking), len(deep)),
            }
        rows.append(row)
    return pd.DataFrame(rows)


def _chosen(deep: Bools, dug: Bools, still: Bools, rankings: dict[str, Floats]) -> pd.DataFrame:
    """The plan, the plan without growth, and as many joints as the plan digs from the top of each ranking."""

    def scores(chosen: Bools) -> dict[str, float]:
        caught = with_interval(
            "share_of_deep", lambda count: count @ (chosen & deep) / (count @ deep), len(deep)
        )
        return {"joints": int(chosen.sum()), "deep": int((chosen & deep).sum()), **caught}

    def top(ranking: Floats) -> Bools:
        return np.argsort(np.argsort(-ranking, kind="stable")) < dug.sum()

    others = {name: top(rankings[name]) for name in ("outlook", "last_depth", "pit_count")}
    choices = {"plan": dug, **others, "no_growth": still}
    return pd.DataFrame([{"method": method, **scores(chosen)} for method, chosen in choices.items()])

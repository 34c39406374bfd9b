"""The quick half of the chain: from defects and their growth to a schedule."""

import datetime as dt
from dataclasses import dataclass
from typing import TYPE_CHECKING

from forecast.analysis.evidence import Evidence, Progress, silent
from forecast.analysis.other_loss import Others, assess_others
from forecast.arrays import Bools
from forecast.assessment.acceptance import Acceptance, check_acceptance
from forecast.growth.base import Growth
from forecast.inputs.defects import Defects
from forecast.planning.schedule import Schedule, plan_schedule
from forecast.project.file import Project

if TYPE_CHECKING:
    from forecast.reliability.assess import Reliability


@dataclass(frozen=True, eq=False)
class Assessment:
    acceptance: Acceptance
    reliability: "Reliability | None"
    schedule: Schedule
    others: Others


def assess(evidence: Evidence, as_of: dt.date | None = None, progress: Progress = silent) -> Assessment:
    project, defects, growth = evidence.project, evidence.defects, evidence.fit.growth
    progress("Finding each defect's crossing")
    acceptance = check_acceptance(project, defects, growth)
    reliability = None
    if project.assessment.reliability:
        progress("Computing failure probabilities")
        reliability = reliability_of(project, defects, growth, acceptance, acceptance.years_to_limit == 0)
    progress("Planning the digs")
    target_years = reliability.target_years if reliability else None
    others = assess_others(evidence)
    schedule = plan_schedule(
        project, evidence.latest, defects, growth, acceptance, target_years, as_of, others.to_dig
    )
    return Assessment(acceptance, reliability, schedule, others)


def reliability_of(
    project: Project, defects: Defects, growth: Growth, acceptance: Acceptance, to_repair: Bools
) -> "Reliability":
    """Colonies count as their governing combination, and `to_repair` as repaired at once."""
    from forecast.reliability.assess import Sizes, assess_reliability

    sizes = Sizes(
        acceptance.combined_depth_frac, acceptance.combined_depth_std, acceptance.combined_length_mm
    )
    return assess_reliability(project, defects, growth, sizes, defects.repaired | to_repair)

"""The content of summary.json: the answer, and all that is needed to reproduce it."""

import dataclasses
from collections.abc import Sequence
from functools import cache
from importlib import metadata
from typing import Any

from forecast.analysis.assessment import Assessment
from forecast.analysis.evidence import Evidence
from forecast.inputs.inspection import Inspection
from forecast.inputs.previous import RESULTS_VERSION
from forecast.notes import Flag, Note
from forecast.plain import plain

# The packages that can move a number.
_PACKAGES = ("corrosion-forecast", "numpy", "scipy", "pandas", "pymc", "nutpie")


@cache
def versions() -> tuple[tuple[str, str], ...]:
    return tuple((name, metadata.version(name)) for name in _PACKAGES)


def summarise(
    evidence: Evidence, assessment: Assessment, flags: Sequence[Flag], notes: Sequence[Note], **extras: Any
) -> dict[str, Any]:
    project, fit, matching = evidence.project, evidence.fit, evidence.matching
    acceptance, reliability, schedule = assessment.acceptance, assessment.reliability, assessment.schedule
    governed_by = dataclasses.asdict(schedule.governed_by)
    smys_mpa, smts_mpa = project.line.strengths_mpa
    summary = {
        "format_version": RESULTS_VERSION,
        "name": project.name,
        "simulated": project.line.simulated,
        "run_date": evidence.latest.date,
        "plan": schedule.plan.facts,
        "interval_years": schedule.interval_years,
        "reassess_by": schedule.reassess_by,
        "governed_by": {name: value for name, value in governed_by.items() if name != "position"},
        "defects": len(evidence.defects),
        "unacceptable_now": schedule.unacceptable_now,
        "repaired": evidence.defects.repaired.sum(),
        "line": project.line.model_dump() | {"smys_mpa": smys_mpa, "smts_mpa": smts_mpa},
        "runs": [_run_facts(inspection) for inspection in evidence.inspections],
        "assessment": {**project.assessment.model_dump(), **acceptance.facts},
        "growth": {
            "model": fit.model,
            "description": fit.description,
            "length_rate_mm_per_yr": project.growth.length_rate_mm_per_yr,
            **fit.facts,
        },
        "matching": matching.facts if matching else None,
        "validation": [one.facts for one in evidence.field.validations] if evidence.field else [],
        "field": evidence.field.facts if evidence.field else None,
        "reliability": reliability.facts if reliability else None,
        "schedule": schedule.facts,
        **extras,
        "flags": {flag.name: {"defects": flag.rows.sum(), "meaning": flag.meaning} for flag in flags},
        "warnings": [str(note) for note in notes if note.warning],
        "notes": [str(note) for note in notes],
        "report_units": {name: unit.symbol for name, unit in vars(project.units).items()},
        "project_file": project.path.name,
        "settings": project.written,
        "input_hashes": evidence.input_hashes,
        "seed": project.assessment.seed,
        "versions": dict(versions()),
    }
    return plain(summary)


def _run_facts(inspection: Inspection) -> dict[str, Any]:
    listing, sizing = inspection.listing, inspection.sizing
    return {
        "date": inspection.date,
        "file": listing.path.name,
        "sheet": listing.sheet,
        "sizing": "absolute" if sizing.absolute else "relative",
        "tolerance_mm" if sizing.absolute else "tolerance_frac": sizing.tolerance,
        "confidence": sizing.confidence,
        "rows": len(listing.defects) + len(listing.left_out),
        "corrosion_rows": len(listing.defects),
        "left_out": listing.left_out["reason"].value_counts().to_dict(),
        "columns": listing.columns,
    }

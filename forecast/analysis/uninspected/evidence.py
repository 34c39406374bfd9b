"""The evidence for a line with no inspection: a made-up listing of its predicted pits, and their growth."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from forecast.analysis.evidence import Evidence, Progress, hash_inputs, silent
from forecast.analysis.uninspected.digs import Dug, read_digs
from forecast.analysis.uninspected.listing import Entries, made_up_inspection
from forecast.analysis.uninspected.pits import SegmentPits
from forecast.analysis.uninspected.settings import checked, line_span_m
from forecast.arrays import Floats
from forecast.assessment.acceptance import check_acceptance
from forecast.growth.base import GrowthFit
from forecast.growth.soil import UNEXPLAINED, soil_facts, soil_flags, soil_law, soil_notes
from forecast.inputs.defects import Defects, place_defects
from forecast.inputs.field_records import field_std_mm
from forecast.inputs.inspection import Inspection
from forecast.inputs.soil.division import by_cells, divide, weakest_m
from forecast.inputs.soil.exposure import exposure_along
from forecast.inputs.soil.segments import read_line_soil
from forecast.inputs.soil.uninspected import Uninspected
from forecast.notes import Effect, Flag, Note, join_flags
from forecast.planning.due import UNINSPECTED_LIFE_FRACTION
from forecast.project.file import Project


def predict_evidence(project: Project, as_of: dt.date | None = None, progress: Progress = silent) -> Evidence:
    """The forecast counts from `[soil] date`, or else from `as_of`."""
    project, stated, date, wall_mm = checked(project, as_of)
    progress("Reading the soil")
    length_m = project.line.length_m
    line = read_line_soil(project, date, (0.0, length_m) if length_m else None)
    span_m, span_notes = line_span_m(project, line)
    line = by_cells(line, span_m, project.assessment.seed)
    from_m, to_m = divide(line, span_m, np.ravel([(one.from_m, one.to_m) for one in project.segments]))
    segments = pd.DataFrame(
        {
            "segment": _names(project, from_m, to_m),
            "from_m": from_m,
            "to_m": to_m,
            "dig_at_m": weakest_m(line, from_m, to_m),
        }
    )
    progress("Predicting the deepest pits")
    exposure, every = exposure_along(line, from_m, to_m), np.ones(len(segments), dtype=bool)
    law, validity = soil_law(project, exposure, every)
    dug, dig_notes = read_digs(project, segments, wall_mm, date)
    pits = SegmentPits(law, to_m - from_m, wall_mm, dug.deepest_of_each_dig(project.schedule.dig_gap_m))
    entries = Entries(project, segments, pits, dug.take(dug.left_in_service), exposure.age_yr[exposure.soil])
    inspection = made_up_inspection(project, date, entries)
    defects, placing_flags, placing_notes = place_defects(project, inspection)
    depth_std = np.where(entries.measured, field_std_mm(project) / wall_mm, defects.depth_std)
    defects = replace(defects, depth_std=depth_std)
    depth_mm, flags = entries.depth_mm(stated.site_spacing_m), soil_flags(exposure, validity, every)
    table = segments.assign(
        **_forecast(project, defects, entries, stated.site_spacing_m),
        potential_mv=exposure.potential_mv,
        digs=np.bincount(pits.dug.segment, minlength=len(segments)),
        flags=join_flags(flags, len(segments)),
    )
    fit = GrowthFit(
        model="soil",
        description=f"The expected deepest pit, by the soil power law ({line.model.title})",
        growth=entries.growth(depth_mm),
        facts=soil_facts(exposure, validity, law, every)
        | {
            "pit_length_mm": stated.pit_length_mm,
            "site_spacing_m": stated.site_spacing_m,
            "deepest_in_line_mm": float(depth_mm.max()),
        },
        flags=(*(replace(flag, rows=flag.rows[entries.segment]) for flag in flags), *_flags(entries)),
        notes=tuple(soil_notes(exposure, validity, every, "segments")),
    )
    sensitivity = _sensitivity(project, defects, entries, stated.pit_length_mm, stated.site_spacing_m)
    return Evidence(
        project=project,
        input_hashes=hash_inputs(project),
        inspections=(_with_trial_dig(inspection, table),),
        defects=defects,
        matching=None,
        soil=fit,
        fit=fit,
        flags=(*placing_flags, *fit.flags),
        notes=(
            *_notes(project, table, sensitivity, dug),
            *project.notes,
            *span_notes,
            *placing_notes,
            *dig_notes,
            *exposure.notes(every, "segments"),
            *fit.notes,
        ),
        exposure=replace(
            exposure, soil=exposure.soil[entries.segment], uncovered=exposure.uncovered[entries.segment]
        ),
        uninspected=Uninspected(
            table,
            entries.segment,
            *entries.extent_m,
            entries.measured,
            entries.whole_line,
            sensitivity,
            len(pits.dug),
        ),
    )


def _with_trial_dig(inspection: Inspection, segments: pd.DataFrame) -> Inspection:
    """The worst segment is to be examined whatever its life, until a dig there has tested the forecast."""
    worst = np.lexsort((-segments["depth_mean_mm"], segments["years_to_limit"]))[0]
    listed = inspection.listing.defects
    examine = (np.arange(len(listed)) == worst) & (segments["digs"].iloc[worst] == 0)
    return replace(inspection, listing=replace(inspection.listing, defects=listed.assign(examine=examine)))


def _names(project: Project, from_m: Floats, to_m: Floats) -> list[str]:
    unit = project.units.distance
    ends = zip((from_m / unit.scale).round(1), (to_m / unit.scale).round(1), strict=True)
    return [f"{start:.10g} to {end:.10g} {unit.symbol}" for start, end in ends]


def _life_yr(
    project: Project, defects: Defects, entries: Entries, depth_mm: Floats, bound: bool = False
) -> Floats:
    """Of each entry, if it were this deep. A `bound` holds the uncertainty already, and gets no allowance."""
    depth_std = np.zeros(len(defects)) if bound else defects.depth_std
    sized = replace(defects, depth_frac=entries.depth_frac(depth_mm), depth_std=depth_std)
    return check_acceptance(project, sized, entries.growth(depth_mm, spread=not bound)).years_to_limit


def _forecast(project: Project, defects: Defects, entries: Entries, spacing_m: float) -> dict[str, Floats]:
    """A segment's figures allow for the pits that digs left in it, but not for the rest of the line."""
    own = ~entries.whole_line

    def by_segment(values: Floats, worst: str) -> Floats:
        return pd.Series(values[own]).groupby(entries.segment[own]).agg(worst).to_numpy()

    depths_mm = {"mean": entries.depth_mm(spacing_m)}
    depths_mm |= {name: entries.depth_mm(spacing_m, share) for name, share in (("p05", 0.05), ("p95", 0.95))}
    life_yr = by_segment(_life_yr(project, defects, entries, depths_mm["mean"]), "min")
    bound_yr = by_segment(_life_yr(project, defects, entries, depths_mm["p95"], bound=True), "min")
    lives_yr = np.array([life_yr, np.minimum(life_yr, bound_yr)])
    life_yr, short_life_yr = np.where(np.isfinite(lives_yr), lives_yr, np.nan)
    return {
        **{f"depth_{name}_mm": by_segment(depth_mm, "max") for name, depth_mm in depths_mm.items()},
        "rate_mm_per_yr": by_segment(entries.growth(depths_mm["mean"]).rate().mean, "max"),
        "years_to_limit": life_yr,
        "years_to_limit_p95": short_life_yr,
    }


def _sensitivity(
    project: Project, defects: Defects, entries: Entries, length_mm: float, spacing_m: float
) -> pd.DataFrame:
    """The line's shortest life as assumed, then with each assumption changed alone."""
    cases = [(length_mm * times, spacing_m) for times in (1, 0.5, 2, 10)]
    cases += [(length_mm, spacing_m * times) for times in (10, 0.1)]
    depths_mm = {spacing: entries.depth_mm(spacing) for spacing in {spacing for _, spacing in cases}}
    rows = [
        (
            length,
            spacing,
            _life_yr(
                project, replace(defects, length_mm=entries.length_mm(length)), entries, depths_mm[spacing]
            ).min(),
        )
        for length, spacing in cases
    ]
    return pd.DataFrame(rows, columns=["pit_length_mm", "site_spacing_m", "years_to_limit"])


def _flags(entries: Entries) -> list[Flag]:
    return [
        Flag(
            "predicted", "This pit is predicted from the soil; no tool or dig has found it", ~entries.measured
        ),
        Flag(UNEXPLAINED, "The measured pit is deeper than the soil model's 95 % bound", entries.unexplained),
    ]


def _notes(project: Project, table: pd.DataFrame, sensitivity: pd.DataFrame, dug: Dug) -> Iterator[Note]:
    unit, horizon_yr = project.units.length, project.assessment.horizon_yr

    def case(row: int) -> tuple[str, str]:
        length_mm, _, life_yr = sensitivity.iloc[row]
        life = f"{np.floor(10 * life_yr) / 10:.1f}" if np.isfinite(life_yr) else f"over {horizon_yr:g}"
        return f"{length_mm / unit.scale:.3g} {unit.symbol}", life

    (length, life), (longer, shorter_life) = case(0), case(2)
    text = (
        f"The line has no inspection: its pits are predicted from the soil, and assumed {length} long. The "
        f"shortest remaining life is then {life} years; it is {shorter_life} at {longer}, and {case(-1)[1]} "
        "with ten times as many corroded sites."
    )
    yield Note(text, True, "Dig, and record what is found under [field].", Effect.WHOLE_PLAN, "no_inspection")
    interval_yr = UNINSPECTED_LIFE_FRACTION * min(sensitivity["years_to_limit"].iloc[0], horizon_yr)
    if count := int((table["years_to_limit_p95"] <= interval_yr).sum()):
        text = (
            f"The plan is for the expected deepest pit. In {count:,} of the segments the 95 % bound "
            "reaches the limit within half that life."
        )
        yield Note(text, True, "Dig those segments first.", Effect.MISSING_DIG, "bound_at_limit")
    if count := int((table["depth_mean_mm"] > project.line.wall_mm).sum()):
        text = f"The predicted pit is deeper than the wall in {count:,} of the segments."
        remedy = "If the line has not leaked, the model overstates; digs will correct it."
        yield Note(text, True, remedy, Effect.WHOLE_PLAN, "through_wall")
    if len(dug):
        yield Note(f"The forecast is updated by {len(dug):,} of the field records.")

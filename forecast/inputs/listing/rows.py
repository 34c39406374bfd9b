"""Every row of a listing, in the units used inside."""

import numpy as np
import pandas as pd

from forecast.arrays import Bools, Floats
from forecast.errors import InputError
from forecast.inputs.checks.impossible import THICKEST_WALL_MM, THINNEST_WALL_MM
from forecast.inputs.listing import joints
from forecast.inputs.listing.clock import read_clock, read_seam_clock
from forecast.inputs.listing.columns import Columns, mapping_hint
from forecast.inputs.listing.coordinates import read_coordinates
from forecast.inputs.listing.depths import has_depth, read_depths, read_tolerances
from forecast.inputs.listing.distances import (
    DISTANCE_FIELDS,
    distances_from_joints,
    read_distances,
    read_offsets,
)
from forecast.inputs.listing.kinds import (
    CORROSION,
    REPAIRS,
    read_kinds,
    read_places,
    read_surfaces,
    remarked_gaps,
    type_texts,
)
from forecast.notes import Effect
from forecast.strength.steel import grade_strengths_mpa

_POSSIBLE_SMYS_MPA = (100, 1200)


def read_rows(columns: Columns, wall_mm: float | None, diameter_mm: float | None) -> pd.DataFrame:
    """`assessed` marks the corrosion, and whatever else has a depth and might be corrosion."""
    types = type_texts(columns)
    kind, assessed = _settle_kinds(read_kinds(types, columns), columns)
    _require_columns(columns, assessed)
    _refuse_faults(columns, assessed)
    of_pipe, nowhere = assessed | (kind == "weld").to_numpy(), np.zeros(len(kind), dtype=bool)
    length_mm = _size(columns, "length", assessed)
    rows = pd.DataFrame(
        {
            "id": columns.text("id"),
            "row": columns.table.rows,
            "type": types,
            "kind": kind,
            "assessed": assessed,
            "distance_m": read_distances(columns, length_mm, of_pipe),
            "length_mm": length_mm,
            "width_mm": _size(columns, "width", assessed),
            "wall_mm": _wall_mm(columns, of_pipe),
            "surface": read_surfaces(types, columns),
            "joint": joints.joint_names(columns),
            "joint_length_m": columns.numbers("joint_length", nowhere),
            "weld_offset_m": read_offsets(columns, assessed),
            "cluster": columns.text("cluster"),
            "smys_mpa": _smys_mpa(columns, of_pipe),
            "diameter_mm": _positive(_size(columns, "diameter", assessed)),
            "elevation_m": columns.numbers("elevation", assessed),
            "pressure_mpa": columns.numbers("pressure", nowhere),
            "comment": columns.text("comment"),
            "seam_clock_deg": read_seam_clock(columns),
            "seam_distance_mm": np.abs(columns.numbers("seam_distance", nowhere)),
            "pipe_type": columns.text("pipe_type"),
            **read_places(types, columns),
            "vendor_burst_mpa": _positive(columns.numbers("vendor_burst", nowhere)),
            "vendor_safe_mpa": _positive(columns.numbers("vendor_safe", nowhere)),
            "vendor_erf": _positive(columns.numbers("erf", nowhere)),
            **read_coordinates(columns),
        },
        copy=False,
    )
    joints.inherit_from_rows_above(rows)
    if len(rows) and not any(field in columns for field in DISTANCE_FIELDS):
        rows["distance_m"] = distances_from_joints(rows, columns)
    joints.inherit_from_welds(rows, columns, wall_mm)
    joints.share_seams(rows, columns)
    _fill_wall(rows, columns, wall_mm)
    rows["pipe_diameter_mm"] = rows["diameter_mm"].fillna(diameter_mm or np.nan)
    wall, width, diameter = (rows[name].to_numpy() for name in ("wall_mm", "width_mm", "pipe_diameter_mm"))
    if "wall" in columns:
        _check_wall(columns, np.where(of_pipe, wall, np.nan), diameter)
    rows["depth_frac"] = read_depths(columns, wall, assessed)
    rows["tolerance_frac"] = read_tolerances(columns, wall)
    rows["clock_deg"] = read_clock(columns, assessed, width, diameter)
    return rows


def _settle_kinds(kind: pd.Series, columns: Columns) -> tuple[pd.Series, Bools]:
    """A depth tells corrosion at a weld from a weld with corrosion nearby."""
    if (corrosion := kind.isin(CORROSION).to_numpy()).all():
        return kind, corrosion
    deep = has_depth(columns, ~corrosion)

    sized = columns.numbers("length", np.zeros(len(kind), dtype=bool)) > 0
    kind = kind.mask(
        ((deep | sized) & (kind == "corroded weld")) | (deep & (kind == "corroded component")), "corrosion"
    )
    kind = kind.mask(kind == "corroded weld", "weld")
    kind = kind.mask(remarked_gaps(columns, kind.isin(["unknown", "anomaly"]).to_numpy() & ~deep), "gap")
    # A weld's remaining wall is just its wall, so there only a length makes a row suspect.
    suspect = deep & (sized | ("depth" in columns))
    doubtful = suspect & kind.isin(["weld", "component", *REPAIRS]).to_numpy()
    if (unsized := doubtful & ~sized).any():
        text = f"Welds or fittings with a depth but no length are not assessed: {unsized.sum():,}"
        text += f", first row {columns.table.rows[unsized.argmax()]}."
        columns.table.warn(
            "unsized_rows", text, "If they are corrosion, give their type and length.", Effect.MISSING_DIG
        )
    kind = kind.mask(doubtful & sized, "unknown")
    return kind, (kind.isin(CORROSION) | (suspect & kind.isin(["unknown", "anomaly"]))).to_numpy()


def _require_columns(columns: Columns, assessed: Bools) -> None:
    only_welds = "type" in columns and not assessed.any() and len(assessed) > 0
    by_joint = all(field in columns for field in ("joint", "weld_offset"))
    served = {
        "distance": by_joint or any(field in columns for field in DISTANCE_FIELDS),
        "depth": "depth" in columns
        or "remaining_wall" in columns
        or (only_welds and "length" not in columns),
        "length": "length" in columns or only_welds,
    }
    if not served["depth"] and (kind := _other_kind(columns.table.headers)):
        remedy = "Name it under [soil], and the vendor's listing under [[run]]."
        raise columns.table.error(None, None, f"looks like {kind}, not an inspection listing", remedy)
    columns.require([field for field, given in served.items() if not given])


def _other_kind(headers: tuple[str, ...]) -> str | None:
    from forecast.inputs.soil.headers import SOIL, match_header

    named = {found[0] for header in headers if (found := match_header(header, SOIL))}
    if len(named & {"ph", "resistivity_ohm_m", "chloride_ppm", "redox_mv", "water_pct"}) > 1:
        return "a soil table"
    return "a CP survey" if named & {"potential_v", "on_potential_v"} and len(headers) < 8 else None


def _refuse_faults(columns: Columns, assessed: Bools) -> None:
    """Error cells that would otherwise pass as an unknown word, or give way to the project's value."""
    everywhere = np.ones(len(assessed), dtype=bool)
    for fields, needed, look_ups in (
        (("type",), everywhere, False),
        (("wall", "smys", "grade"), assessed, True),
        (("clock", "start_clock", "deepest_clock", "surface", "joint"), assessed, False),
    ):
        for field in (field for field in fields if field in columns):
            columns.table.refuse_faults(columns.header(field), needed, look_ups=look_ups)


def _size(columns: Columns, field: str, needed: Bools) -> Floats:
    values = columns.numbers(field, needed)
    if field in columns:
        problem = f"the {field} {{}} is negative"
        columns.table.refuse(needed & (values < 0), columns.header(field), problem, "Give it without a sign.")
    return values


def _positive(values: Floats) -> Floats:
    """Databases write 0 for what they do not know."""
    return np.where(values > 0, values, np.nan)


def _wall_mm(columns: Columns, needed: Bools) -> Floats:
    wall_mm = _size(columns, "wall", needed)
    for spare in columns.all("wall")[1:]:
        wall_mm = np.where(wall_mm > 0, wall_mm, columns.scaled(spare, needed))
    return _positive(wall_mm)


def _check_wall(columns: Columns, wall_mm: Floats, diameter_mm: Floats) -> None:
    header = columns.header("wall")
    for wrong, fault, unit in (
        (wall_mm < THINNEST_WALL_MM, f"thinner than {THINNEST_WALL_MM:g} mm", "in"),
        (wall_mm >= diameter_mm / 2, "thicker than the pipe's radius", "mm"),
        (wall_mm > THICKEST_WALL_MM, f"thicker than {THICKEST_WALL_MM:g} mm", "mm"),
    ):
        remedy = f"Check it, or state the unit under [[run]], like {mapping_hint('wall', header, unit)}."
        columns.table.refuse(wrong, header, f"the wall {{}} is {fault}", remedy)


def _smys_mpa(columns: Columns, needed: Bools) -> Floats:
    smys_mpa, (least, most) = _positive(_size(columns, "smys", needed)), _POSSIBLE_SMYS_MPA
    if "smys" in columns:
        wrong = needed & ((smys_mpa < least) | (smys_mpa > most))
        columns.table.refuse(
            wrong, columns.header("smys"), "no line pipe has an SMYS of {}", "Check its unit."
        )
    elif "grade" in columns:
        codes, grades = columns.table.distinct(columns.header("grade"))
        return np.array([_grade_smys_mpa(grade, columns) for grade in grades], dtype=float)[codes]
    return smys_mpa


def _grade_smys_mpa(grade: str, columns: Columns) -> float:
    try:
        return grade_strengths_mpa(grade)[0] if grade else np.nan
    except InputError:
        text = "The listing names grades that are not known; the project's steel is used there."
        columns.table.warn("unknown_grade", text, "Give those stretches their steel under [[segment]].")
        return np.nan


def _fill_wall(rows: pd.DataFrame, columns: Columns, wall_mm: float | None) -> None:
    table, lacking = columns.table, (rows["assessed"] & rows["wall_mm"].isna()).to_numpy()
    if lacking.any() and wall_mm is None:
        remedy = f"Add wall under [line], or name its column: {mapping_hint('wall', 'its header', 'mm')}."
        position = int(lacking.argmax()) if "wall" in columns else None
        raise table.error(position, None, "the wall thickness is not given", remedy)
    if lacking.any() and "wall" in columns:
        table.note(
            f"The listing gives no wall for {lacking.sum():,} of the defects, so the project's is used."
        )
    rows["wall_mm"] = rows["wall_mm"].fillna(wall_mm or np.nan)

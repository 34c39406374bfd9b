"""What reading a listing yields."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from forecast.notes import Flag, Note

# What few listings give, with the value that stands for "not given".
OPTIONAL_COLUMNS = {
    "seam_clock_deg": np.nan, "seam_distance_mm": np.nan, "pipe_type": "", "at_seam": False,
    "at_girth_weld": False, "vendor_burst_mpa": np.nan, "vendor_safe_mpa": np.nan, "vendor_erf": np.nan,
    "latitude": np.nan, "longitude": np.nan, "carried": False,
}  # fmt: skip
WELD_COLUMNS = (
    "distance_m",
    "joint",
    "wall_mm",
    "smys_mpa",
    "seam_clock_deg",
    "pipe_type",
    "latitude",
    "longitude",
)
REFERENCE_COLUMNS = ("distance_m", "kind", "name", "latitude", "longitude")
FEATURE_COLUMNS = (
    "id", "row", "kind", "type", "distance_m", "length_mm", "width_mm", "clock_deg", "depth_frac", "joint",
    "weld_offset_m", "at_seam", "at_girth_weld", "comment",
)  # fmt: skip
_TEXTS = ("id", "kind", "type", "name", "joint", "comment", "reason")


def empty_table(names: tuple[str, ...]) -> pd.DataFrame:
    kinds = {name: "str" if name in _TEXTS else bool if name.startswith("at_") else float for name in names}
    return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in kinds.items()})


@dataclass(frozen=True)
class RecognisedColumn:
    header: str
    unit: str | None

    def __str__(self) -> str:
        return f'"{self.header}"' + f" in {self.unit}" * bool(self.unit)


@dataclass(frozen=True, eq=False)
class Listing:
    """Every table keeps the file's order and a plain index. A missing number is NaN, missing text is "".

    `defects`, the corrosion rows: `id` (unique text), `row` (as a spreadsheet numbers it), `distance_m`
    (upstream edge), `depth_frac`, `length_mm`, `wall_mm`, all four always known; `width_mm`, `clock_deg`
    (centre, clockwise from the top, 0 to 360), `surface` (external, internal or unknown), `joint` (text),
    `joint_length_m`, `weld_offset_m` (downstream of the upstream weld), `is_cluster`, `cluster` (id of the
    listed cluster that the row is a member of), `repaired` (under a sleeve or wrap), `smys_mpa`,
    `diameter_mm`, `elevation_m`, `tolerance_frac` (the vendor's, for that row) and `comment`. Then
    the joint's `seam_clock_deg` and `pipe_type`; `seam_distance_mm`; `at_seam` and `at_girth_weld` (the
    vendor's type or comment puts it on that weld, not merely near); the vendor's `vendor_burst_mpa`,
    `vendor_safe_mpa` and `vendor_erf`; `latitude` and `longitude`. `carried` marks a
    defect that this run did not see, taken over from an earlier one.

    `mill_anomalies`: sized metal loss that is not plain corrosion, with the same columns, the vendor's `type`
    and a `kind` (mill, corroded dent or crack). Its `length_mm` is 0 where none is given.
    `welds`: `distance_m`, then the `joint` that starts there, its `wall_mm`, `smys_mpa`, `seam_clock_deg`
    and `pipe_type`, and the weld's `latitude` and `longitude`.
    `references`: what can be found from above ground, in order of `distance_m`, with `kind` (marker, valve,
    crossing, casing, bend, fitting or trap), `name`, `latitude` and `longitude`.
    `features`: every other located row but welds and repairs, with `FEATURE_COLUMNS`. Its `kind` is mill,
    dent, corroded dent, crack, anomaly, component or unknown.
    `repairs`: `start_m`, `end_m`, `kind` and `restores_strength`.
    `uninspected`: `start_m` and `end_m` (infinite if none is listed) of each stretch without good data.
    `left_out`: `row`, `type` and `reason`, for every row that is not in `defects`.
    """

    path: Path
    sheet: str | None
    defects: pd.DataFrame
    mill_anomalies: pd.DataFrame
    welds: pd.DataFrame
    repairs: pd.DataFrame
    left_out: pd.DataFrame
    columns: Mapping[str, RecognisedColumn]
    flags: tuple[Flag, ...] = ()
    notes: tuple[Note, ...] = ()
    pressure_mpa: float | None = None  # the highest at which the vendor evaluated
    references: pd.DataFrame = field(default_factory=lambda: empty_table(REFERENCE_COLUMNS))
    features: pd.DataFrame = field(default_factory=lambda: empty_table(FEATURE_COLUMNS))
    uninspected: pd.DataFrame = field(default_factory=lambda: empty_table(("start_m", "end_m")))
    title_rows: list[list[str]] = field(default_factory=list)  # the cells above the header
    cover_pages: tuple[list[list[str]], ...] = ()  # the cells of the workbook's short sheets
    year: int | None = None  # of the inspection, where a column gives it

    def __post_init__(self) -> None:
        """A listing that is built by hand may leave out the optional columns."""
        of_welds = {name: blank for name, blank in OPTIONAL_COLUMNS.items() if name in WELD_COLUMNS}
        of_welds["smys_mpa"] = np.nan
        of_mills = OPTIONAL_COLUMNS | {"kind": "mill", "type": ""}
        for name, blanks in (
            ("defects", OPTIONAL_COLUMNS),
            ("mill_anomalies", of_mills),
            ("welds", of_welds),
        ):
            table = getattr(self, name)
            if lacking := {column: blank for column, blank in blanks.items() if column not in table}:
                object.__setattr__(self, name, table.assign(**lacking))

"""What reading a listing yields."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from forecast.notes import Flag, Note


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
    `diameter_mm`, `elevation_m`, `tolerance_frac` (the vendor's, for that row) and `comment`.

    `mill_anomalies`: sized manufacturing metal loss, which cannot grow, with the same columns.
    `welds`: `distance_m`, `joint` (the one that starts there) and `wall_mm`.
    `repairs`: `start_m`, `end_m`, `kind` and `restores_strength`.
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

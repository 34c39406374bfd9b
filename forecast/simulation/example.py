"""The tutorial's workbook: two inspections of a simulated line, laid out as a vendor would."""

import datetime as dt
from pathlib import Path

import pandas as pd
import xlsxwriter

from forecast.simulation import Pipe, simulate_line

_HEADERS = {
    "id": "Feature ID", "type": "Feature type", "distance_m": "Log distance [m]", "joint": "Joint number",
    "wall_mm": "Wall thickness [mm]", "depth_pct": "Depth [%]", "length_mm": "Length [mm]",
    "width_mm": "Width [mm]", "clock": "Orientation [h:min]", "surface": "Surface",
}  # fmt: skip
_PIPE = Pipe(mean_depth_frac=0.2, rate_mm_per_yr=0.09, joint_rate_spread=0.4, hot_spot_mm_per_yr=0.25)


def write_example(path: Path) -> None:
    line = simulate_line(seed=3, pits=400, years=(9, 16), pipe=_PIPE, hot_spot=True)
    with xlsxwriter.Workbook(path) as workbook:
        workbook.set_properties({"created": dt.datetime.combine(line.runs[-1].date, dt.time())})
        bold = workbook.add_format({"bold": True, "text_wrap": True})
        for run in line.runs:
            sheet = workbook.add_worksheet(str(run.date.year))
            sheet.write(0, 0, f"SIMULATED inspection of {run.date}. It describes no real pipeline.")
            sheet.write_row(1, 0, ["Pipeline", "Example gas line"])
            sheet.write_row(3, 0, _HEADERS.values(), bold)
            sheet.set_column(0, len(_HEADERS), 14)
            for row, cells in enumerate(run.table[list(_HEADERS)].to_numpy(dtype=object), 4):
                sheet.write_row(row, 0, [None if pd.isna(cell) else cell for cell in cells])

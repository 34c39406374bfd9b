"""A simulated line with several inspections, and the truth behind them."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecast.arrays import Floats
from forecast.inputs.inspection import Inspection
from forecast.simulation.pipe import Pipe, Pits, corrode, lay_welds
from forecast.simulation.tool import SimulatedRun, Tool, inspect
from forecast.units import DAYS_PER_YEAR

_FIRST_RUN = dt.date(2010, 6, 1)


@dataclass(frozen=True, eq=False)
class SimulatedLine:
    """For the true rate of each defect of the last run: `pits.rate_mm_per_yr[runs[-1].pit_of_row]`."""

    pipe: Pipe
    pits: Pits
    depth_mm: Floats  # the truth, one row per pit and one column per run
    runs: tuple[SimulatedRun, ...]

    @property
    def inspections(self) -> tuple[Inspection, ...]:
        return tuple(run.inspection for run in self.runs)

    def true_links(self, earlier: int, later: int) -> pd.DataFrame:
        """Positions among the two runs' corrosion defects, in the columns `earlier` and `later`."""
        rows = pd.DataFrame({"earlier": self.runs[earlier].row_of_pit, "later": self.runs[later].row_of_pit})
        return rows[(rows >= 0).all(axis=1)].drop_duplicates(ignore_index=True)


def simulate_line(
    *,
    seed: int,
    pits: int = 3000,
    years: Sequence[float] = (0, 7),
    pipe: Pipe | None = None,
    tools: Sequence[Tool] | None = None,
    hot_spot: bool = False,
    replaced: tuple[float, float] | None = None,
) -> SimulatedLine:
    """One run at each of `years`. A run reports about three quarters of the `pits`.

    Without `tools`, each run has the default `Tool` with its own odometer start and clock offset.
    `replaced`, as shares of the line's length, is cut out and laid anew just before the last run.

    >>> line = simulate_line(seed=1, pits=200)
    >>> [str(run.date) for run in line.runs], sorted(set(line.runs[0].table["type"]))
    (['2010-06-01', '2017-06-01'], ['girth weld', 'metal loss'])
    """
    random, pipe = np.random.default_rng(seed), pipe or Pipe()
    welds_m = lay_welds(random, pipe, pits)
    truth = corrode(random, pipe, welds_m, pits, hot_spot)
    tools = tools or [
        Tool(odometer_start_m=random.uniform(0, 30), clock_offset_deg=random.normal(0, 8)) for _ in years
    ]
    depth_mm = np.column_stack([truth.depth_mm(year - years[0], pipe.wall_mm) for year in years])
    laid_m = [welds_m] * len(years)
    if replaced:
        laid_m[-1], start_m, end_m = _replace(welds_m, replaced)
        depth_mm[(truth.centre_m > start_m) & (truth.centre_m < end_m), -1] = 0
    dates = [_FIRST_RUN + dt.timedelta(days=round(year * DAYS_PER_YEAR)) for year in years]
    runs = (
        inspect(random, tool, date, pipe, run_welds_m, truth, run_depth_mm)
        for tool, date, run_welds_m, run_depth_mm in zip(tools, dates, laid_m, depth_mm.T, strict=True)
    )
    return SimulatedLine(pipe, truth, depth_mm, tuple(runs))


def _replace(welds_m: Floats, shares: tuple[float, float]) -> tuple[Floats, float, float]:
    """The welds after new joints went in between two old welds, and where those two are."""
    first, last = np.searchsorted(welds_m, np.multiply(shares, welds_m[-1]))
    new_m = np.linspace(welds_m[first], welds_m[last], last - first + 2)
    return np.r_[welds_m[:first], new_m, welds_m[last + 1 :]], welds_m[first], welds_m[last]

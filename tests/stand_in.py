"""Made-up readings and a stand-in posterior, for tests of growth that need no sampling."""

import numpy as np

from forecast.growth.bayesian.cells import Cells, growth_cells
from forecast.growth.bayesian.population import Draws, ModelData, Population
from forecast.growth.bayesian.readings import Readings
from tests.builders import write_project

HEALTHY = {"r_hat": 1.001, "ess": 1500.0, "divergences": 0, "draws": 3000}


def stand_in_draws(runs=2, rate=0.09, scatter=1.0, depth_share=0.0, slope=0.0, count=120):
    both, each = np.ones((count, 2)), np.ones((count, runs))
    return Draws(
        rate_mm_per_yr=rate * both,
        depth_share=depth_share * both,
        joint_spread=0.47 * both,
        pit_spread=0.29 * both,
        bias=0 * each,
        slope=slope * each * np.linspace(-0.5, 0.5, runs),
        scatter=scatter * each,
        local_share=0.02 * both[:, :1],
        widening=0 * both[:, :1],
    )


def use_stand_in(monkeypatch, **settings):
    """Returns the list that collects what the sampler would have been given."""
    given = []

    def fit(data, *_):
        given.append(data)
        return Population(stand_in_draws(len(data.mimic), **settings), HEALTHY)

    monkeypatch.setattr("forecast.growth.bayesian.fit.fit_population", fit)
    return given


def made_up_readings(depth_mm, years=(-7.0, 0.0), std_mm=0.75, threshold_mm=0.95, joint=None):
    depth_mm = np.array(depth_mm, dtype=float)
    count, never = len(depth_mm), np.zeros(depth_mm.shape, dtype=bool)
    return Readings(
        years=years,
        depth_mm=depth_mm,
        confidence=np.isfinite(depth_mm) * 1.0,
        unreported=np.isnan(depth_mm),
        std_mm=np.zeros(depth_mm.shape) + std_mm,
        threshold_mm=np.zeros(depth_mm.shape) + threshold_mm,
        joint=np.arange(count) if joint is None else np.array(joint),
        population=np.zeros(count, dtype=np.int64),
        relative_rate=np.ones(count),
        repaired=never,
        frozen=never,
    )


def small_data():
    """What the model sees of forty made-up defects."""
    depth_mm = np.random.default_rng(0).normal([3.0, 3.7], 0.75, (40, 2)) + np.linspace(0, 2, 40)[:, None]
    readings = made_up_readings(depth_mm, joint=np.arange(40) // 4)
    return ModelData.of(Cells.joined(list(growth_cells(readings))), readings, np.full(2, 0.1), 0.2)


def write_simulated(folder, line, **sections):
    """Saves a simulated line as a project."""
    folder.mkdir(parents=True, exist_ok=True)
    for number, run in enumerate(line.runs):
        run.table.to_csv(folder / f"run{number}.csv", index=False)
    runs = [{"file": f"run{number}.csv", "date": run.date} for number, run in enumerate(line.runs)]
    pipe = {"diameter": "609.6 mm", "wall": "9.5 mm", "pressure": "5 MPa", "installed": "1980-01-01"}
    return write_project(folder, line=pipe, run=runs, **sections)

"""The simulator does what its settings say. Expected values are analytic."""

import numpy as np
import pytest

from forecast.inputs.listing.read import read_listing
from forecast.simulation import Pipe, Tool, simulate_line


def test_the_seed_decides_everything():
    first, again, other = (simulate_line(seed=seed, pits=100).runs[1].table for seed in (1, 1, 2))
    assert first.equals(again) and not first.equals(other)


def test_tolerance_bias_threshold_and_missed_welds_are_as_stated():
    tools = [Tool(missed_welds=0), Tool(bias_frac=0.03)]
    line = simulate_line(seed=1, pits=30_000, tools=tools)
    read = line.inspections[1].listing.defects["depth_frac"].to_numpy()
    true = line.depth_mm[line.runs[1].pit_of_row, 1] / line.pipe.wall_mm
    deep = (true > 0.35) & (true < 0.7)
    assert (np.abs(read - true - 0.03)[deep] <= 0.1).mean() == pytest.approx(0.8, abs=0.02)
    assert read.min() == 0.1
    assert len(line.runs[1].welds) / len(line.runs[0].welds) == pytest.approx(0.99, abs=0.004)


def test_the_hot_spot_is_fast_and_mill_anomalies_are_still():
    pits = simulate_line(seed=1, hot_spot=True, pipe=Pipe(mill_share=0.1)).pits
    assert np.median(pits.rate_mm_per_yr[pits.hot]) == pytest.approx(0.35, rel=0.2)
    assert pits.mill.any() and not pits.rate_mm_per_yr[pits.mill].any()


def test_the_saved_table_reads_back_as_the_same_inspection(tmp_path):
    run = simulate_line(seed=1, pits=300, pipe=Pipe(mill_share=0.1, internal_share=0.3)).runs[1]
    run.table.to_csv(tmp_path / "run.csv", index=False)
    read, direct = read_listing(tmp_path / "run.csv"), run.inspection.listing
    numbers = ["distance_m", "depth_frac", "length_mm", "width_mm", "clock_deg"]
    np.testing.assert_allclose(read.defects[numbers], direct.defects[numbers])
    assert (
        read.defects[["id", "surface"]].to_numpy().tolist()
        == direct.defects[["id", "surface"]].to_numpy().tolist()
    )
    assert (len(read.welds), len(read.mill_anomalies)) == (len(direct.welds), len(direct.mill_anomalies))

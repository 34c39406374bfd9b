"""The tool against the ditch."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecast.analysis.field.tool_statistics import further_digs, level_2
from forecast.growth.rarity import rarity
from reports.scripts.field import campaign
from tests.field.lines import OLD, assessed, by_id, listing, warned

# Independently computed from Agresti and Coull's formula, with z = 1.645.
EXAMPLES = [
    (5, 10, 0.2693, 0.7307, "rejected"),
    (16, 25, 0.4752, 0.7775, "rejected"),
    (18, 25, 0.5551, 0.8419, "not rejected"),
    (24, 25, 0.8280, 1.0, "exceeded"),
]


def dug(folder, errors_pct, **field):
    """Every defect is listed at 40 %. The last is not dug. An error is tool less field."""
    rows = "".join(f"D{n},2022-02-01,{40 - error}\n" for n, error in enumerate(errors_pct, 1))
    return assessed(folder, "id,date,depth_pct\n" + rows, listing([40] * (len(errors_pct) + 1)), field=field)


def undug(result):
    return result.evidence.defects.depth_frac[-1], result.evidence.defects.depth_std[-1]


@pytest.mark.parametrize(("within", "count", "lower", "upper", "outcome"), EXAMPLES)
def test_level_2(tmp_path, within, count, lower, upper, outcome):
    # The tolerances combine to √(10² + (1.2816 × 2.5)²) = 10.5 % of the wall.
    (facts,) = dug(tmp_path, [10.4] * within + [-10.6] * (count - within)).summary["validation"]
    assert (facts["measurements"], facts["within_tolerance"], facts["outcome"]) == (count, within, outcome)
    assert (facts["lower"], facts["upper"]) == pytest.approx((lower, upper), abs=6e-5)


def test_the_confidence_is_a_setting(tmp_path):
    errors = [0] * 17 + [20] * 8
    assert dug(tmp_path, errors).summary["validation"][0]["outcome"] == "not rejected"
    assert dug(tmp_path, errors, confidence=0.9).summary["validation"][0]["outcome"] == "rejected"


@given(st.integers(1, 60), st.integers(0, 60))
def test_further_digs_are_the_fewest_that_settle_the_test(within, outside):
    count, more = within + outside, further_digs(within, within + outside, share=1.0)
    if more is not None:
        outcomes = [level_2(within + extra, count + extra).outcome for extra in range(more + 1)]
        assert outcomes[:-1] == ["not rejected"] * more and outcomes[-1] != "not rejected"


def test_a_shallow_tool_deepens_the_undug_defects(tmp_path):
    result = dug(tmp_path, [-13, -17] * 6)
    assert result.summary["validation"][0]["bias_frac"] == pytest.approx(-0.15)
    assert undug(result) == pytest.approx((0.55, 0.078), abs=1e-3)
    assert by_id(result).loc["D13", ["tool_depth_frac", "depth_source"]].tolist() == [0.4, "tool"]
    assert "15.0 % of the wall deeper" in warned(result)["tool-rejected"]


def test_one_wild_reading_is_not_taken_for_the_tools_bias(tmp_path):
    result = dug(tmp_path, [-45])
    assert undug(result) == pytest.approx((0.4, 0.078), abs=1e-3)
    assert "Dig at least 5" in warned(result)["tool-rejected"]


def test_a_scattered_tool_widens_their_tolerance(tmp_path):
    depth, std = undug(dug(tmp_path, [-18, 18] * 6))
    assert depth == pytest.approx(0.4) and 0.18 < std < 0.21


def test_credit_for_a_better_tool_needs_the_users_word(tmp_path):
    errors = [13, 17] * 6
    assert undug(dug(tmp_path, errors)) == pytest.approx((0.4, 0.078), abs=1e-3)
    depth, std = undug(dug(tmp_path, errors, adjust="both-ways"))
    assert 0.25 < depth < 0.29 and std <= 0.0781


def test_a_bias_that_the_test_lets_pass_is_warned_of_and_applied_on_request(tmp_path):
    errors = [-5, -9] * 6
    assert "tool-reads-shallow" in warned(result := dug(tmp_path, errors)) and undug(result)[0] == 0.4
    assert undug(dug(tmp_path, errors, adjust="if-worse"))[0] == pytest.approx(0.47)


def test_each_dig_tests_the_run_before_it(tmp_path):
    depths = [30, 22, 35, 18, 27, 41, 25, 33, 20, 29]
    records = "id,run_date,date,depth_pct\nD1,2022-01-01,2016-06-01,24\nE3,2015-01-01,2023-06-01,36\n"
    result = assessed(tmp_path, records, listing(depths), listing([one - 5 for one in depths], prefix="E"))
    pairs = {str(one.run_date): one.pairs["id"].tolist() for one in result.evidence.field.validations}
    assert pairs == {OLD: ["E1"], "2022-01-01": ["D3"]}


def test_the_excess_of_a_deep_reading_is_the_regression_to_the_mean():
    """Analytic: for normal depths and errors, it is (reading − mean) σ² / (σ² + τ²)."""
    random = np.random.default_rng(0)
    readings = random.normal(0.4, 0.08, 50_000) + random.normal(0, 0.06, 50_000)
    excess = rarity(readings[readings > 0.1].round(3), np.array([0.4, 0.5, 0.6])).excess(0.06)
    assert excess == pytest.approx([0, 0.036, 0.072], abs=0.004)


@pytest.mark.parametrize("bias_frac", [0.0, -0.07])
def test_digs_chosen_by_the_plan_recover_the_bias_that_their_mean_hides(bias_frac):
    """Simulated truth. reports/field.md has the rates over many lines."""
    found = [campaign(seed, bias_frac).facts for seed in range(6)]
    assert np.mean([one["bias_frac"] for one in found]) == pytest.approx(bias_frac, abs=0.02)
    assert np.mean([one["mean_difference_frac"] for one in found]) > bias_frac + 0.05

"""Invented lines, one for each way to apply a rule wrongly. Expected values follow from the rules' text."""

from pathlib import Path

import pytest

import forecast
from forecast.output.headline import Headline
from forecast.output.wording import Show

CASES = Path(__file__).with_name("cases")


def planned(case):
    result = forecast.run(CASES / case)
    return result, result.schedule.planned_digs.set_index("lead_id")


@pytest.mark.parametrize(
    ("case", "defect", "priority", "repair_by", "clause"),
    [
        ("gas-girth-weld", "A", "scheduled", "2026-01-01", "192.933(d)(2)(v)"),
        ("late-discovery", "A", "scheduled", "2025-12-27", "195.452(h)(4)(iii)(E)"),
        ("liquid-circumferential-seam", "A", "scheduled", "2025-06-30", "195.452(h)(4)(iii)(F)"),
        ("liquid-circumferential-seam", "B", "scheduled", "2025-06-30", "195.452(h)(4)(iii)(H)"),
        ("immediate-no-restriction", "A", "immediate", "2025-01-01", "195.452(h)(4)(i)(A)"),
        ("mill-loss-over-80", "2", "immediate", "2025-04-02", "195.452(h)(4)(i)(A)"),
        ("profile-over-80", "A", "immediate", "2025-01-01", "192.933(d)(1)(iii)"),
        ("b31g-cluster", "P3", "immediate", "2025-01-01", "192.933(d)(1)(i)"),
    ],
)
def test_the_dig_and_its_clause(case, defect, priority, repair_by, clause):
    result, digs = planned(case)
    dig = digs.loc[defect]
    assert (dig.priority, str(dig.repair_by.date()), dig.rule) == (priority, repair_by, f"49 CFR {clause}")
    assert (result.plan.pressure_mpa is not None) == (priority == "immediate")


def test_class_1_gets_the_response_time_of_b31_8s():
    dig = planned("gas-class1")[1].loc["A"]
    assert (dig.repair_years, "B31.8S" in dig.rule) == (pytest.approx(5.8, abs=0.1), True)


def test_what_grows_into_a_condition_is_scheduled_and_names_the_clause():
    dig = planned("gas-grows-into-condition")[1].loc["A"]
    assert (dig.priority, dig.rule) == ("scheduled", "49 CFR 192.933(d)(3)")


def test_a_pit_too_deep_for_any_formula_takes_a_fifth_off_the_pressure():
    result, _ = planned("immediate-no-restriction")
    assert result.plan.pressure_mpa == result.schedule.restricted_mpa == pytest.approx(0.8 * 6)
    assert "195.452(h)(4)(i)" in Headline(result, Show(result.project.units)).pressure


@pytest.mark.parametrize(
    ("case", "words"), [("mill-loss-over-80", "2, 86 % deep"), ("late-discovery", "is late")]
)
def test_page_one_warns(case, words):
    result, _ = planned(case)
    assert any(words in note.text for note in Headline(result, Show(result.project.units)).warnings)

import datetime as dt

from forecast.output.chapters.digs import digs_chapter
from forecast.output.chapters.schedule import schedule_chapter
from forecast.output.html import render_blocks
from forecast.output.wording import Show
from forecast.units import DISTANCE, DisplayUnits
from tests.planning.made_up_lines import scheduled

FEET = Show(DisplayUnits(distance=DISTANCE.unit("ft")))


def test_the_chapters_have_the_digs_the_conditions_and_the_costs():
    settings = {"rules": "us-liquid-hca", "dig_cost": 10, "inspection_cost": 1000, "currency": "USD"}
    schedule = scheduled([10, 50, 90], {"depth_frac": [0.9, 0.2, 0.2]}, years=[0, 1, 2], schedule=settings,
                         as_of=dt.date(2022, 6, 1))  # fmt: skip
    digs, behind = (render_blocks(make(schedule, FEET).blocks) for make in (digs_chapter, schedule_chapter))
    assert "now (overdue)" in digs
    assert "Run at no more than" in digs
    assert "no: no crossings are given. 1 could meet it" in behind
    assert "The least cost, without discounting, is with 3." in behind


def test_the_ends_of_a_dig_are_rounded_outwards():
    table = digs_chapter(scheduled([10.02], years=[3]), FEET).blocks[-1]
    assert table.rows[0][3] == "32.8 to 33.1"  # 32.874 to 33.038 ft


def test_a_line_without_defects_needs_no_digs():
    assert "None is needed" in render_blocks(digs_chapter(scheduled([]), FEET).blocks)

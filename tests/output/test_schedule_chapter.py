import datetime as dt
import re

from forecast.output.chapters.schedule import schedule_chapter
from forecast.output.document import Picture, Table
from forecast.output.html import render_blocks
from forecast.output.wording import Show
from forecast.units import DISTANCE, DisplayUnits
from tests.planning.made_up_lines import scheduled

FEET = Show(DisplayUnits(distance=DISTANCE.unit("ft")))


def test_the_chapter_has_every_part_of_the_schedule():
    settings = {"rules": "us-liquid-hca", "dig_cost": 10, "inspection_cost": 1000, "currency": "USD"}
    schedule = scheduled([10, 50, 90], {"depth_frac": [0.9, 0.2, 0.2]}, years=[0, 1, 2], schedule=settings,
                         as_of=dt.date(2022, 6, 1))  # fmt: skip
    blocks = schedule_chapter(schedule, FEET).blocks
    page = re.sub("</?span[^>]*>", "", render_blocks(blocks))
    assert "Digs overdue: 1" in page
    assert "No pressure is acceptable for defect d0" in page
    assert "3 digs, then inspect by 2027-01-01 (5.00 years). It costs 1,030 USD" in page
    assert sum(isinstance(block, Picture) for block in blocks) == 1
    limits = next(block for block in blocks if isinstance(block, Table))
    assert [row[3] for row in limits.rows] == ["governs", "", ""]


def test_the_ends_of_a_dig_are_rounded_outwards():
    table = schedule_chapter(scheduled([10.02], years=[3]), FEET).blocks[-1]
    assert table.rows[0][3:5] == ["32.8", "33.1"]  # 32.874 to 33.038 ft


def test_a_line_without_defects_needs_no_digs():
    assert "None, if the line is inspected by" in render_blocks(schedule_chapter(scheduled([]), FEET).blocks)

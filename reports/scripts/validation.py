"""Writes docs/validation.md. Run it after the scripts whose records it links to."""

import re

from reports.scripts import published_extremes, published_reliability, published_soil, published_strength
from reports.scripts.common import REPORTS, table

TOPICS = {
    "Strength": published_strength,
    "Soil": published_soil,
    "Extreme values": published_extremes,
    "Failure probability": published_reliability,
}
OPENING = """# Validation

Written by `make validation`. [The records](../reports/README.md) give each measurement's method, and the
results on simulated lines and field data.

## Back-tests on real lines

The last run's depths are hidden and forecast from the earlier runs. The model was revised after its first
scores on these two lines were seen, so the tests are not blind. [The record](../reports/backtest.md) has
every score and the data's credits.

{backtests}

## Burst tests

Full-scale tests collected by Cai, Jiang, Yang, Lodewijks and Wang (J. Marine Sci. Appl. 21, 2022), against
each method without its safety factors. [The record](../reports/strength.md) has the ratios, the worked cases
of ASME B31G-1991 and a vendor's pressures.

![Measured against predicted burst pressure](../reports/burst-tests.png)

## Published values

A difference is in per cent of the published value. Where few digits are printed, it is mostly rounding."""


def row(one):
    difference = f"{100 * (one.ours / one.published - 1):+.2f} %" if one.published else f"{one.ours:+.2g}"
    return [one.source, one.quantity, f"{one.published:g}", f"{one.ours:.5g}", difference, one.remark]


def first_table(record):
    return re.search(r"(^\|.*\n)+", (REPORTS / record).read_text(encoding="utf-8"), re.MULTILINE)[0].strip()


def main():
    header = ["Source", "Quantity", "Published", "Ours", "Difference", "Remark"]
    parts = [OPENING.format(backtests=first_table("backtest.md"))]
    for title, script in TOPICS.items():
        parts += [f"### {title}", table(header, map(row, script.comparisons()))]
    (REPORTS.parent / "docs" / "validation.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()

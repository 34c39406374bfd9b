"""Writes reports/validation.md: published values beside ours."""

from reports.scripts import published_extremes, published_reliability, published_soil, published_strength
from reports.scripts.common import REPORTS, table

TOPICS = {
    "Strength": published_strength,
    "Soil": published_soil,
    "Extreme values": published_extremes,
    "Failure probability": published_reliability,
}
OPENING = """# Validation

Written by `python -m reports.scripts.validation`. [The other records](README.md) give the results on
simulated lines and field data.

## Burst tests

Full-scale tests collected by Cai, Jiang, Yang, Lodewijks and Wang (J. Marine Sci. Appl. 21, 2022), against
each method without its safety factors. [The record](strength.md) has the ratios, the worked cases
of ASME B31G-1991 and a vendor's pressures.

![Measured against predicted burst pressure](burst-tests.png)

## Published values

A difference is in per cent of the published value. Where few digits are printed, it is mostly rounding."""


def row(one):
    difference = f"{100 * (one.ours / one.published - 1):+.2f} %" if one.published else f"{one.ours:+.2g}"
    return [one.source, one.quantity, f"{one.published:g}", f"{one.ours:.5g}", difference, one.remark]


def main():
    header = ["Source", "Quantity", "Published", "Ours", "Difference", "Remark"]
    parts = [OPENING]
    for title, script in TOPICS.items():
        parts += [f"### {title}", table(header, map(row, script.comparisons()))]
    (REPORTS / "validation.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()

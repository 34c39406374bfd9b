"""Reading a listing, beside `pandas.read_csv`. The listing is simulated."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from forecast.inputs.listing.read import read_listing
from reports.scripts.common import table, write_report

FORMS = {"commas": {}, "semicolons and decimal commas": {"sep": ";", "decimal": ","}}


def simulate(count):
    random, place = np.random.default_rng(0), np.arange(count)
    is_weld = place % 20 == 0
    clocks = np.array([f"{hour}:{minute:02}" for hour in range(12) for minute in range(60)])
    return pd.DataFrame(
        {
            "id": np.char.add("D", place.astype(str)),
            "type": np.where(is_weld, "girth weld", "metal loss"),
            "distance_m": random.random(count).cumsum().round(3),
            **{
                name: np.where(is_weld, np.nan, random.uniform(5, most, count).round(1))
                for name, most in (("depth_pct", 60), ("length_mm", 200), ("width_mm", 200))
            },
            "clock": random.choice(clocks, count),
            "wall_mm": 9.5,
            "surface": "external",
            "joint": place // 20,
        }
    )


def seconds(work):
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def row(path, form, count):
    simulate(count).to_csv(path, index=False, **FORMS[form])
    ours, theirs = seconds(lambda: read_listing(path)), seconds(lambda: pd.read_csv(path, **FORMS[form]))
    return form, f"{count:,}", f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.1f}"


def main():
    with tempfile.TemporaryDirectory() as folder:
        rows = [row(Path(folder) / "listing.csv", form, count) for form in FORMS for count in (10**5, 10**6)]
    write_report(
        __file__,
        "Speed of reading a listing",
        "A simulated CSV listing of ten columns, one row in twenty a weld. Ours is the whole of "
        "`read_listing`, with its checks; pandas is told the separator and the decimal mark. Each is the "
        "least CPU time of three.",
        table(["Form", "Rows", "Ours (s)", "`pandas.read_csv` (s)", "Ratio"], rows),
    )


if __name__ == "__main__":
    main()

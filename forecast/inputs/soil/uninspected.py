"""What stands in for an inspection on a line that has had none."""

from dataclasses import dataclass

import pandas as pd

from forecast.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Uninspected:
    """The line's defects are each segment's predicted deepest pit, in order, then any pit that a dig left
    unrepaired, then the deepest pit of the whole line. The arrays have one entry for each."""

    segments: pd.DataFrame  # segments.csv
    segment: Ints  # the one that it lies in
    from_m: Floats  # the stretch that it stands for
    to_m: Floats
    measured: Bools
    whole_line: Bools
    sensitivity: pd.DataFrame  # `years_to_limit` by `pit_length_mm` and `site_spacing_m`, as assumed first
    digs: int  # that updated the forecast

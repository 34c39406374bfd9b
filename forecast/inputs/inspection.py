"""One inspection: its listing, date and tool."""

import datetime as dt
from dataclasses import dataclass

from forecast.inputs.listing.model import Listing
from forecast.strength.sizing import Sizing


@dataclass(frozen=True, eq=False)
class Inspection:
    date: dt.date
    sizing: Sizing
    listing: Listing
    threshold_frac: float | None = None  # the reporting threshold, where the project states it

"""Latitude and longitude along the line, from whichever rows of the listing have them."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from forecast.arrays import Floats
from forecast.inputs.listing.model import Listing
from forecast.matching.odometer import nearest

_COLUMNS = ["distance_m", "latitude", "longitude"]
_BEYOND_M = 25.0  # past its last fix, nothing says which way the line goes


@dataclass(frozen=True, eq=False)
class Route:
    distance_m: Floats  # ascending
    latitude: Floats
    longitude: Floats  # continuous across the date line

    @classmethod
    def of(cls, listing: Listing) -> Self:
        tables = (listing.defects, listing.mill_anomalies, listing.welds, listing.references)
        fixes = np.vstack([table[_COLUMNS].dropna().to_numpy(dtype=float) for table in tables])
        distance_m, latitude, longitude = fixes[np.unique(fixes[:, 0], return_index=True)[1]].T
        return cls(distance_m, latitude, np.unwrap(longitude, period=360))

    def __len__(self) -> int:
        return len(self.distance_m)

    def at(self, distance_m: Floats) -> pd.DataFrame:
        """`latitude` and `longitude`, straight between fixes, and `from_fix_m` to the nearest; or NaN."""
        if not len(self):
            return pd.DataFrame(np.nan, range(len(distance_m)), ["latitude", "longitude", "from_fix_m"])
        places = pd.DataFrame(
            {
                "latitude": np.interp(distance_m, self.distance_m, self.latitude),
                "longitude": (np.interp(distance_m, self.distance_m, self.longitude) + 180) % 360 - 180,
                "from_fix_m": np.abs(self.distance_m[nearest(self.distance_m, distance_m)] - distance_m),
            }
        )
        places[np.abs(distance_m - distance_m.clip(*self.distance_m[[0, -1]])) > _BEYOND_M] = np.nan
        return places

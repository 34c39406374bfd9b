"""Where each defect lies, as the repair conditions ask it: class, area, welds, seam and crossings."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from forecast.arrays import Bools, Floats, Ints
from forecast.errors import InputError
from forecast.inputs.conditions import Conditions
from forecast.inputs.defects import Defects
from forecast.inputs.listing.model import Listing
from forecast.planning.seams import Seam, possible_types, seam_type
from forecast.project.file import Project
from forecast.project.rules import Condition, Rule

# The Pipeline Operators Forum calls metal loss general when its length and width both reach
# three times the wall, or 30 mm on thin pipe (second-hand).
_GENERAL_WALLS, _GENERAL_LEAST_MM = 3, 30.0
# A listed crossing is a point; the other pipe's trench and its stray current reach further.
_CROSSING_REACH_M = 3.0


@dataclass(frozen=True)
class Gap:
    """Something that the inputs do not say, and how to say it."""

    missing: str
    remedy: str


_CLASS = Gap("the class location is not given", "state class_location under [schedule]")
_WELDS = Gap("no girth welds are listed", "use a listing with its welds")
_SEAM = Gap("the seam's position is not listed", "ask the vendor for it, unless the pipe is seamless")
_SEAM_TYPE = Gap("the seam's type is not known", 'state it, like seam = "HF-ERW" under [line]')
_CROSSINGS = Gap("no crossings are given", "state crossing = true or false in each [[segment]]")
_WIDTHS = Gap("widths are not listed", "use a listing with widths")
_UNSEEN = Gap("a listing cannot show the circumstance", "check those by hand")


@dataclass(frozen=True, eq=False)
class Answer:
    """The defects for which a test holds, and those for which the inputs cannot tell."""

    yes: Bools
    unknown: Bools
    gap: Gap


@dataclass(frozen=True, eq=False)
class Surroundings:
    project: Project
    listing: Listing
    defects: Defects

    def covered_by(self, rule: Rule) -> Bools:
        """A rule covers the whole line, unless segments say which parts are of high consequence."""
        stated = {segment.high_consequence for segment in self.project.segments} - {None}
        if not stated or rule.area is None:
            return np.ones(len(self.defects), dtype=bool)
        inside = self._along(float(True not in stated), "high_consequence") > 0
        return inside if rule.area == "high-consequence" else ~inside

    def answers(self, condition: Condition) -> Iterator[Answer]:
        """One for each circumstance that the condition names."""
        defects = self.defects
        if condition.class_locations:
            classes = self.class_location
            if condition.by_pipe_class and self.project.schedule.uprated:
                classes = np.where(classes == 2, 1, classes)
            yield Answer(np.isin(classes, condition.class_locations), np.isnan(classes), _CLASS)
        if condition.general_corrosion:
            least_mm = np.maximum(_GENERAL_WALLS * defects.wall_mm, _GENERAL_LEAST_MM)
            general = np.fmin(defects.length_mm, defects.width_mm) >= least_mm
            yield Answer(general, np.zeros_like(general), _WIDTHS)
        if condition.near_weld_m is not None:
            yield Answer(self._from_weld_m <= condition.near_weld_m, np.isnan(self._from_weld_m), _WELDS)
        if condition.near_seam_m is not None:
            yield Answer(self._from_seam_m <= condition.near_seam_m, np.isnan(self._from_seam_m), _SEAM)
        if condition.seam_types:
            wanted = {Seam[name.upper().replace("-", "_")] for name in condition.seam_types}
            sure = np.array([possible_types(seam) <= wanted for seam in Seam])[self._seam]
            maybe = np.array([bool(possible_types(seam) & wanted) for seam in Seam])[self._seam]
            yield Answer(sure, maybe & ~sure, _SEAM_TYPE)
        if condition.at_crossing:
            yield Answer(self._crossing > 0, np.isnan(self._crossing), _CROSSINGS)
        if condition.wider_than_frac:
            share = defects.width_mm / (np.pi * defects.diameter_mm)
            yield Answer(share > condition.wider_than_frac, np.isnan(share), _WIDTHS)
        if condition.unchecked:
            yield Answer(np.zeros(len(defects), dtype=bool), np.ones(len(defects), dtype=bool), _UNSEEN)

    @cached_property
    def class_location(self) -> Floats:
        """NaN where it is not given."""
        return self._along(self.project.schedule.class_location or np.nan, "class_location")

    @cached_property
    def _stretches(self) -> Conditions:
        return Conditions(self.project, self.listing.defects)

    def _along(self, default: float, key: str) -> Floats:
        return self._stretches.along(default, lambda segment: getattr(segment, key), np.fmax)

    def _listed(self, column: str) -> np.ndarray:
        return self.listing.defects[column].to_numpy()

    @cached_property
    def _from_weld_m(self) -> Floats:
        """The clear distance to the nearest girth weld; zero or less across one."""
        start_m, length_m = self.defects.distance_m, self.defects.length_mm / 1e3
        if self.listing.welds.empty:
            offset_m = self._listed("weld_offset_m")
            clear_m = np.fmin(offset_m, self._listed("joint_length_m") - offset_m - length_m)
        else:
            welds_m = np.concatenate([[-np.inf], np.sort(self.listing.welds["distance_m"]), [np.inf]])
            ahead = np.searchsorted(welds_m, start_m)
            clear_m = np.minimum(start_m - welds_m[ahead - 1], welds_m[ahead] - start_m - length_m)
        return np.where(self._listed("at_girth_weld"), 0.0, clear_m)

    @cached_property
    def _from_seam_m(self) -> Floats:
        """The clear distance to the seam. A listed distance counts from the defect's centre."""
        defects = self.defects
        apart_deg = np.abs((defects.clock_deg - self._listed("seam_clock_deg") + 180) % 360 - 180)
        by_clock_mm = np.radians(apart_deg) * defects.diameter_mm / 2
        centre_mm = np.fmin(np.abs(self._listed("seam_distance_mm")), by_clock_mm)
        clear_m = (centre_mm - np.nan_to_num(defects.width_mm) / 2) / 1e3
        clear_m = np.where(self._seam == Seam.SEAMLESS, np.inf, clear_m)
        return np.where(self._listed("at_seam"), 0.0, clear_m)

    @cached_property
    def _seam(self) -> Ints:
        """A segment's, else the listing's, else the line's, which may also tell an ERW seam's frequency."""
        codes, texts = pd.factorize(self.listing.defects["pipe_type"])
        listed = np.array([seam_type(text) for text in texts], dtype=np.int64)[codes]
        line = self._stated_seam(self.project.line.seam, "[line] seam")
        if line is not None:
            tells_more = [
                Seam.UNKNOWN,
                *[Seam.RESISTANCE_WELDED] * (line in possible_types(Seam.RESISTANCE_WELDED)),
            ]
            listed = np.where(np.isin(listed, tells_more), line, listed)
        own = self._stretches.along(
            np.nan, lambda one: self._stated_seam(one.seam, "[[segment]] seam"), np.fmax
        )
        return np.where(np.isnan(own), listed, own).astype(np.int64)

    def _stated_seam(self, text: str | None, key: str) -> Seam | None:
        if not text:
            return None
        if (seam := seam_type(text)) == Seam.UNKNOWN and text.strip().lower() != "unknown":
            remedy = "Use LF-ERW, HF-ERW, ERW, flash-welded, lap-welded, SAW or seamless."
            raise InputError(f'unknown seam "{text}"', remedy, file=self.project.path, key=key)
        return seam

    @cached_property
    def _crossing(self) -> Floats:
        """1 at a crossing and 0 elsewhere; NaN if neither the project nor the listing speaks of any."""
        references = self.listing.references
        listed_m = np.sort(references.loc[references["kind"] == "crossing", "distance_m"].to_numpy(float))
        known = len(listed_m) or any(segment.crossing is not None for segment in self.project.segments)
        start_m, end_m = self.defects.distance_m, self.defects.distance_m + self.defects.length_mm / 1e3
        first = np.searchsorted(listed_m, start_m - _CROSSING_REACH_M)
        near = np.searchsorted(listed_m, end_m + _CROSSING_REACH_M, side="right") > first
        return np.where(near, 1.0, self._along(0.0 if known else np.nan, "crossing"))

"""A soil table's columns, by their meaning and in the model's units."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecast.arrays import Bools, Floats
from forecast.errors import InputError
from forecast.inputs.soil.headers import SOIL, Match, Spelling, has_unit_of, match_header
from forecast.inputs.tables import read_table
from forecast.notes import Note
from forecast.soil import values
from forecast.soil.texture import usda_texture
from forecast.soil.variables import INPUTS, LABELS, Soils

# Columns that an analyst would expect to count.
_LIKE_AN_INPUT = re.compile(
    r"potential|resistiv|redox|chlorid|bicarb|sul(f|ph)at|moisture|water|density|coat|textur|\bph\b"
    "|recubr|revest",
    re.I,
)


class SoilTable:
    """`fields` are the columns wanted beside the soil's. An absent column reads as empty."""

    def __init__(self, path: Path, sheet: str | None, fields: Mapping[str, Spelling]) -> None:
        self._spellings = {**SOIL, **fields}
        self.table = read_table(
            path, sheet, recognise=lambda header: match_header(header, self._spellings) is not None
        )
        self._notes: list[Note] = []
        self._matches: dict[str, Match] = {}
        for header in self.table.headers:
            if found := match_header(header, self._spellings):
                self._claim(*found)
        if not len(self.table):
            raise self.error("has no rows below its header", "Add one row for each site.")

    def __len__(self) -> int:
        return len(self.table)

    def __contains__(self, field: str) -> bool:
        return field in self._matches

    def header(self, field: str) -> str:
        return self._matches[field].header

    def unit_symbol(self, field: str) -> str:
        return match.unit.symbol if (match := self._matches.get(field)) and match.unit else ""

    def lacks_unit(self, field: str) -> bool:
        return not (self._matches[field].unit or self._matches[field].strange_unit)

    def note(self, text: str, remedy: str = "", name: str = "") -> None:
        """A remedy makes it a warning."""
        self._notes.append(Note(f"{self.table.path.name}: {text}", bool(remedy), remedy, name=name))

    def notes(self) -> tuple[Note, ...]:
        """Ask last: reading a column can add to them."""
        used = {match.header for match in self._matches.values()}
        unused = [" ".join(header.split()) for header in self.table.headers if header not in used]
        text = f"{self.table.path.name}: these columns are not used: {'; '.join(unused)}."
        overlooked = any(map(self._might_count, unused)) or not any(
            name in self for name in (*INPUTS, "on_potential_v")
        )
        remedy = "If one is an input, rename it as the soil tables' columns are named." * overlooked
        left_out = [Note(text, overlooked, remedy, name="unread_soil_column")] if unused else []
        return tuple(dict.fromkeys([*self.table.notes, *self._notes, *left_out]))

    def error(self, problem: str, remedy: str, field: str = "") -> InputError:
        return self.table.error(None, self.header(field) if field in self else None, problem, remedy)

    def refuse(self, rows: Bools, field: str, problem: str, remedy: str) -> None:
        """Raises for the first of `rows`, if there is one."""
        if rows.any():
            self.table.refuse(rows, self.header(field), problem, remedy)

    def text(self, field: str) -> NDArray[np.object_]:
        if field not in self:
            return np.full(len(self), "", dtype=object)
        return self.table.text(self.header(field))

    def each(self, field: str, convert: Callable[[str], Any]) -> NDArray[Any]:
        """Converts each different text of a column once."""
        codes, texts = pd.factorize(self.text(field))
        converted = []
        for code, text in enumerate(texts):
            try:
                converted.append(convert(text))
            except InputError as error:
                self.refuse(codes == code, field, error.problem, error.remedy)
        return np.array(converted)[codes]

    def numbers(self, field: str) -> Floats:
        if field not in self:
            return np.full(len(self), np.nan)
        return self.table.numbers(self.header(field)) * self._scale(field)

    def positive(self, field: str, most: float = np.inf, unit: str = "") -> Floats:
        numbers = self.numbers(field)
        self.refuse(numbers <= 0, field, "must be above zero", "Leave the cell empty if it is not known.")
        remedy = "Check the value and the header's unit, or rename a column that means something else."
        self.refuse(numbers > most, field, f"is more than {most:g} {unit}", remedy)
        return numbers

    def years(self, field: str) -> Floats:
        """Dates as decimal years. A bare year stands for its middle."""
        text = pd.Series(self.text(field), dtype="str")
        if text.str.fullmatch(r"((1[89]|2[01])\d\d(\.0)?)?").all():
            return pd.to_numeric(text).to_numpy(dtype=float) + 0.5
        dates = pd.DatetimeIndex(self.table.dates(self.header(field)))
        return np.asarray(dates.year + (dates.dayofyear - 1) / 365.25, dtype=float)

    def refuse_impossible(self, name: str, field: str, numbers: Floats) -> None:
        if (wrong := values.impossible(name, numbers)).any():
            try:
                values.checked(name, numbers[wrong][0])
            except InputError as error:
                self.refuse(wrong, field, error.problem, error.remedy)

    def soils(self, coating_scores: Mapping[str, float], potential_v: Floats) -> Soils:
        columns = {"potential_v": potential_v}
        columns |= {name: self._input(name) for name in INPUTS if name not in ("potential_v", "coating")}
        columns["coating"] = self.each("coating", lambda text: values.coating_score(text, coating_scores))
        unscored = sorted(set(self.text("coating")[np.isnan(columns["coating"])]) - {""})
        if unscored:
            self.note(f"these coatings have no score, so one is drawn for them: {', '.join(unscored)}.")
        return Soils(columns, self._texture())

    def _might_count(self, header: str) -> bool:
        """By its name, or by having the unit of something that the table lacks."""
        lacking = (self._spellings.get(field) for field in (*INPUTS, "depth_mm") if field not in self)
        return bool(_LIKE_AN_INPUT.search(header)) or any(one and has_unit_of(header, one) for one in lacking)

    def _claim(self, field: str, match: Match) -> None:
        if field in self and field == "site":
            return  # a second label, such as a sample number beside the site's name
        if field in self and match.is_vague and not self._matches[field].is_vague:
            return
        if field in self and match.is_vague == self._matches[field].is_vague:
            problem = f'"{self.header(field)}" and "{match.header}" hold the same thing'
            raise self.error(problem, "Keep the one to use, and remove or rename the other.")
        self._matches[field] = match

    def _scale(self, field: str) -> float:
        match, spelling = self._matches[field], self._spellings[field]
        if match.unit or spelling.dimension is None:
            return match.unit.scale if match.unit else 1.0
        if spelling.usual_unit and not match.strange_unit:
            self.note(f'"{match.header}" has no unit, so it is read in {spelling.usual_unit}.')
            return spelling.dimension.unit(spelling.usual_unit).scale
        known = ", ".join(unit.symbol for unit in spelling.dimension.units)
        problem = f'"{match.strange_unit}" is not understood' if match.strange_unit else "has no unit"
        reference = " The electrode may be CSE, Ag/AgCl, SCE or Zn." if field.endswith("potential_v") else ""
        raise self.error(problem, f"End the header with its unit in brackets: {known}.{reference}", field)

    def _input(self, name: str) -> Floats:
        numbers = self.numbers(name)
        if name in ("bulk_density_g_cm3", "resistivity_ohm_m", "ph") and (zero := numbers == 0).any():
            self.note(f'a {LABELS[name]} of 0 is read as "not measured" ({zero.sum():,} of the rows).')
            numbers = np.where(zero, np.nan, numbers)
        self.refuse_impossible(name, name, numbers)
        self._check_magnitude(name, numbers)
        return numbers

    def _check_magnitude(self, name: str, numbers: Floats) -> None:
        largest = np.nanmax(np.abs(numbers), initial=0)
        if name == "water_pct" and 0 < largest < 1:
            raise self.error(
                "every value is below 1 %", "Write 24 for 24 %, or end the header with (fraction).", name
            )
        if name == "redox_mv" and 0 < largest < 1.2 and not self.unit_symbol(name):
            raise self.error("these could be volts", "End the header with (mV) or (V).", name)

    def _texture(self) -> NDArray[np.object_]:
        named = self.each("texture", values.texture_name).astype(object)
        fields = ("sand_pct", "silt_pct", "clay_pct")
        shares = np.array([self.numbers(field) for field in fields])
        given = (~np.isnan(shares)).sum(axis=0)
        # Two shares fix the third.
        shares = np.where(np.isnan(shares) & (given == 2), 100 - np.nansum(shares, axis=0), shares)
        if not (usable := given >= 2).any():
            return named
        self.refuse(
            usable & ~values.shares_add_up(*shares),
            next(field for field in fields if field in self),
            "sand, silt and clay do not add up to 100 %",
            "Give each as a share of the fine earth, without gravel.",
        )
        from_shares = np.where(usable, usda_texture(*shares), "")
        if count := int((usable & (named != "") & (named != from_shares)).sum()):
            self.note(
                f"in {count:,} of the rows the shares are of another texture; the named one is used.",
                "Check both.",
                "texture_differs",
            )
        return np.where(named == "", from_shares, named)

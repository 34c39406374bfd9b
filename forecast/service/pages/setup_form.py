"""The setup form. It invents nothing: a field holds the project's value or a listing's, or is empty."""

import re
from dataclasses import asdict, dataclass
from typing import Any

from forecast import units
from forecast.inputs import questions
from forecast.inputs.stretches import Stretch
from forecast.project.listing_fields import FIELDS
from forecast.project.sections.report import NAMED_PERIODS
from forecast.service.editing import written_settings
from forecast.service.recognition import Sheet
from forecast.soil.texture import CLASS_OF_TEXTURE
from forecast.strength.steel import GRADES

COATINGS = {
    "fbe": "Fusion-bonded epoxy",
    "coal tar": "Coal tar",
    "tape wrap": "Tape wrap",
    "asphalt enamel": "Asphalt enamel",
    "broken": "Broken",
    "bare": "Bare",
}
_CHOICES = {
    "grade": {"": "Choose"} | {grade: grade for grade in GRADES},
    "safety_class": {
        "": "Not stated: normal",
        "low": "Low",
        "normal": "Normal",
        "high": "High",
        "very-high": "Very high (2015 edition)",
    },
    "model": {
        "": "The best that the data allow",
        "fixed": "One stated rate",
        "soil": "From the soil",
        "pit-to-pit": "Pit to pit",
        "bayesian": "Bayesian, from repeat runs",
    },
    "method": {
        "": "Not stated: RP-F101 Part A",
        "dnv-a": "DNV-RP-F101 Part A",
        "dnv-b": "DNV-RP-F101 Part B",
        "b31g": "ASME B31G",
        "modified-b31g": "Modified B31G",
    },
    "edition": {"": "Not stated: 2004", "2004": "2004", "2015": "2015 and later"},
    "class_location": {"": "Choose"} | dict(questions.CLASS_LOCATION.choices),
    "seam": {"": "Not known"} | dict(questions.SEAM.choices),
    "interaction": {
        "": "Not stated: by the method's rule",
        "true": "By the method's rule",
        "dnv": "By RP-F101's rule",
        "3t": "Within 3 wall thicknesses",
        "6t": "Within 6 wall thicknesses",
        "false": "No",
    },
    "reliability": {"": "Not stated: no", "true": "Yes", "false": "No"},
    "coating": {"": "Not known"} | COATINGS,
    "texture": {"": "Not known"} | {name: name.capitalize() for name in CLASS_OF_TEXTURE},
    "every": {"": "Only on request"} | {name: name.capitalize() for name in NAMED_PERIODS},
    "incomplete_rows": {"": "Stop, and name the row", "leave-out": "Leave them out, with a warning"},
    "decimal": {"": "As found", ".": "Point", ",": "Comma"},
}
# The units on offer for each key. A metric line starts with the first, and a line in inches with the second.
_UNITS = {
    "diameter": ("mm", "in"),
    "wall": ("mm", "in"),
    "pressure": ("MPa", "psi", "bar", "kPa"),
    "rate": ("mm/yr", "mpy"),
    "rate_std": ("mm/yr", "mpy"),
    "horizon": ("yr", "yr"),
    "interval": ("yr", "yr"),
    "potential": ("mV", "mV", "V"),
    "tolerance": ("%", "%", "mm", "in"),
    "confidence": ("%", "%"),
}
# These are the likeliest way to a wrong date, so the user types them even where a listing has them.
_TO_TYPE = ("pressure", "tolerance")
# What the survey gives where a column varies.
_TAKEN = {"wall": "thinnest", "grade": "main grade", "date": "date"}


@dataclass(frozen=True)
class Entries:
    """One section of the form: what the project says, and what its listings say."""

    written: dict[str, Any]
    found: dict[str, str]
    in_inches: bool

    def text(self, key: str) -> str:
        value = self.written.get(key, "" if self.written or key in _TO_TYPE else self.found.get(key, ""))
        if key in ("date", "installed"):
            return "-".join(part.zfill(2) for part in re.findall(r"\d+", str(value))[:3])
        if key == "confidence" and value and "%" not in str(value):
            return f"{100 * float(value):g} %" if re.fullmatch(r"\d*\.?\d+", str(value)) else str(value)
        if isinstance(value, list):
            return ", ".join(map(str, value))
        return str(value).lower() if isinstance(value, bool) else str(value)

    def quantity(self, key: str) -> tuple[str, str]:
        """The number and its unit. An empty field starts in the unit that the listings use."""
        number, unit = _split(self.text(key))
        return number, unit or _split(self.found.get(key, ""))[1] or _UNITS[key][self.in_inches]

    def hint(self, key: str, otherwise: str = "") -> str:
        said = f"The listing's {_TAKEN.get(key, 'value')} is {self.found[key]}." if key in self.found else ""
        return f"{otherwise} {said}".strip()

    def units(self, key: str) -> dict[str, str]:
        return {unit: "% of wall" if (key, unit) == ("tolerance", "%") else unit for unit in _UNITS[key]}

    def choices(self, key: str) -> dict[str, str]:
        return _CHOICES[key]


@dataclass(frozen=True)
class SetupForm:
    settings: dict[str, Any]
    sheets: list[Sheet]
    fields = FIELDS
    asked = questions
    main_fields = ("distance", "depth", "length", "wall", "width", "clock", "type", "surface", "id")

    @classmethod
    def of(cls, text: str, sheets: list[Sheet]) -> "SetupForm":
        return cls(written_settings(text), sheets)

    def uses(self, sheet: Sheet) -> bool:
        return sheet.run is not None or (sheet.is_new and sheet.is_listing)

    def section(self, name: str) -> Entries:
        written = self.settings.get(name)
        found = (
            {key: text for sheet in self._used for key, text in sheet.facts.items()} if name == "line" else {}
        )
        return Entries(written if isinstance(written, dict) else {}, found, self._in_inches)

    def run(self, sheet: Sheet) -> Entries:
        return Entries(sheet.run or {}, sheet.facts, self._in_inches)

    @property
    def stretches(self) -> list[Stretch]:
        """Offered once, for a new project. Afterwards its segments are the user's."""
        graded = [sheet for sheet in self._used if "grade" in sheet.facts]
        return graded[-1].stretches if graded and not self.settings else []

    @property
    def product(self) -> str:
        """As far as the project's rules tell."""
        return questions.product_of(self.section("schedule").text("rules")) or ""

    @property
    def rules_choices(self) -> dict[str, str]:
        choices = dict(questions.rules_question().choices)
        return {"": choices.pop(questions.NO_RULES)} | choices

    @property
    def proposals(self) -> dict[str, Any]:
        """For the page's script: what each pair of answers proposes, and which rules go with what."""
        products, locations = ("", *questions.PRODUCT.choices), ("", *questions.LOCATION.choices)
        return {
            "proposed": {
                product: {place: asdict(questions.propose(product, place)) for place in locations}
                for product in products
            },
            "rules": {
                name: {
                    "product": questions.product_of(name),
                    "by_class": questions.needs_class_location(name),
                    "by_seam": questions.needs_seam(name),
                }
                for name in self.rules_choices
            },
        }

    @property
    def _used(self) -> list[Sheet]:
        return sorted(filter(self.uses, self.sheets), key=lambda sheet: sheet.facts.get("date", ""))

    @property
    def _in_inches(self) -> bool:
        inch = units.US_UNITS.length.symbol
        return any(column.unit == inch for sheet in self.sheets for column in sheet.columns.values())


def _split(quantity: str) -> tuple[str, str]:
    match = re.fullmatch(r"(.*\d)\s*(\D+)", quantity.strip())
    return (match[1], match[2]) if match else (quantity, "")

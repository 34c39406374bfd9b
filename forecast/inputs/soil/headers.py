"""Which column of a soil table holds what, and in which unit."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, replace

from forecast import units
from forecast.inputs.tables import split_header
from forecast.soil.electrodes import COPPER_SULFATE, split_electrode
from forecast.soil.values import DIMENSIONS, PERCENT
from forecast.units import Dimension, Unit


@dataclass(frozen=True)
class Spelling:
    """`names` is a pattern for the header's words, run together, less its unit and any filler."""

    names: str
    dimension: Dimension | None = None
    usual_unit: str = ""  # taken where the header has none; without one, the unit is required


@dataclass(frozen=True)
class Match:
    header: str
    unit: Unit | None
    strange_unit: str = ""

    @property
    def is_vague(self) -> bool:
        """Its name often means something else, such as the depth of the sample."""
        return split_header(self.header)[0] in _VAGUE and "_" not in self.header


_LONGEST_HEADER = 150
_VAGUE = ("depth", "class", "time", "humidity", "length")
_PIT_SIZE = Dimension("a pit's size", "3 mm", units.LENGTH.units)
_RESISTANCE = Dimension(
    "a polarisation resistance",
    "5000 ohm·cm²",
    (Unit("ohm·m²", 1, "Ωm2"), Unit("ohm·cm²", 1e-4, "Ωcm2"), Unit("kohm·cm²", 0.1, "kΩcm2")),
)
_TAFEL = Dimension(
    "a Tafel slope", "120 mV", (Unit("V", 1, "V/dec V/decade"), Unit("mV", 1e-3, "mV/dec mV/decade"))
)
_POTENTIAL = "(pipe(to)?|ps|cp)(potential)?|(corrosion)?poten[tc]ial|pp|psp"
_READING = f"({_POTENTIAL}|voltage|reading)?"

SOIL = {
    "ph": Spelling("ph(h2o)?"),
    "redox_mv": Spelling(
        "(potencial)?(r[ea]dox|oxidationreduction)(potential)?|orp|eh", DIMENSIONS["redox_mv"], "mV"
    ),
    "resistivity_ohm_m": Spelling(
        "(electrical)?resistivi(ty|dade?)|res|rho|ρ|удельноесопротивление|电阻率", units.RESISTIVITY
    ),
    "chloride_ppm": Spelling("chlorides?(ion|cl)?|cl|clor(ur|et)os?", units.CONCENTRATION, "ppm"),
    "bicarbonate_ppm": Spelling("bicarbonat[eo]s?(hco3)?|hco3", units.CONCENTRATION, "ppm"),
    "sulfate_ppm": Spelling("sul(f|ph)at[eo]s?(so42?)?|so42?", units.CONCENTRATION, "ppm"),
    "potential_v": Spelling(
        f"(instant|polari[sz]ed|irfree)?({_POTENTIAL})|{_READING}(inst(ant)?)?off{_READING}|[ev]off",
        units.POTENTIAL,
    ),
    "on_potential_v": Spelling(f"{_READING}on{_READING}|[ev]on", units.POTENTIAL),
    "electrode": Spelling("ref(erence)?(electrode|cell|halfcell)|electrode|halfcell"),
    "water_pct": Spelling("water|moisture|humidity|mc|wc|humedad|umidade", PERCENT, "%"),
    "bulk_density_g_cm3": Spelling(
        "(dry)?(bulk)?density|bd|densidade?(aparente)?", DIMENSIONS["bulk_density_g_cm3"], "g/cm³"
    ),
    "coating": Spelling("(pipe|external)?coating(score)?"),
    "texture": Spelling("(usda)?(textur(e|al)(class)?|class)|usda|soil(type)?"),
    "sand_pct": Spelling("sand", PERCENT, "%"),
    "silt_pct": Spelling("silt", PERCENT, "%"),
    "clay_pct": Spelling("clay", PERCENT, "%"),
    "age_yr": Spelling("(pipe(line)?)?age|(exposure)?(time|years)(inservice)?|exposure", units.TIME, "yr"),
    "installed": Spelling("(year|date)?(of)?install(ed|ation)?(year|date)?"),
}
PIT = {
    "site": Spelling(
        "(dig)?site(id|name|no|number)?|(field|sample|dig)?id|dig|sample|excavation|location|name"
    ),
    "depth_mm": Spelling(
        "(deepest)?(pit|defect|corrosion)?depth|deepestpit|dmax|(metal|wall)loss", _PIT_SIZE
    ),
    "date": Spelling("(dig|excavation|sampl(e|ing)|inspection)?date|excavated"),
}
DIG = {
    "length_mm": Spelling("(pit|defect)?(axial|longitudinal)?length", _PIT_SIZE),
    "diameter_mm": Spelling("(pipe|out(side|er))?diameter|od", units.LENGTH),
    "wall_mm": Spelling("wall(thickness)?|wt", units.LENGTH),
    "grade": Spelling("(pipe|steel|material)?grade"),
    "smts_mpa": Spelling("smts|uts", units.PRESSURE),
    "pressure_mpa": Spelling("(operating)?pressure|ma?op", units.PRESSURE),
    "safety_class": Spelling("safetyclass"),
    "tolerance_mm": Spelling("(depth|gauge)?tolerance", _PIT_SIZE),
    "lpr_rate_mm_per_yr": Spelling("lpr(corrosion)?(rate)?", units.RATE),
    "resistance_ohm_m2": Spelling("(linear)?polari[sz]ationresistance(rp)?|rp|lpr", _RESISTANCE),
    "anodic_tafel_v": Spelling("anodictafel(slope|constant)?|tafelanodic|betaa|βa", _TAFEL),
    "cathodic_tafel_v": Spelling("cathodictafel(slope|constant)?|tafelcathodic|betac|βc", _TAFEL),
}
_PLACE = "distance|chainage|station"
SEGMENT = {
    "from_m": Spelling(f"(from|start|begin)({_PLACE})?|({_PLACE})(from|start)", units.DISTANCE),
    "to_m": Spelling(f"(to|end)({_PLACE})?|({_PLACE})(to|end)", units.DISTANCE),
    "distance_m": Spelling("dist(ance)?(fromstart)?|chainage|odometer|position", units.DISTANCE),
    "station": Spelling("(station(ing)?|sta|stn)(no|number)?", units.DISTANCE),
}

_FILLER = re.compile(
    "soil|content|concentration|dissolved|soluble|asreceived|measured|nominal|max(imum)?(?=.)|type|value"
)


def match_header(header: str, spellings: Mapping[str, Spelling]) -> tuple[str, Match] | None:
    """The field that a header names. A name with a known unit wins over one with a strange unit.

    >>> name, match = match_header("As-Received Resistivity, Ohm-cm", SOIL)
    >>> name, match.unit.symbol
    ('resistivity_ohm_m', 'ohm·cm')
    """
    if len(header) > _LONGEST_HEADER:
        return None
    electrode, bare = split_electrode(header)
    # Only a pipe's potential is converted from another electrode.
    fields = ("potential_v", "on_potential_v", *["redox_mv"] * (electrode == COPPER_SULFATE))
    if electrode and (found := match_header(bare, spellings)) and found[0] in fields:
        return found[0], replace(found[1], header=header)
    plain = _squash(_without_repeated_unit(header))
    for name, spelling in spellings.items():
        for written, unit in _unit_spellings(spelling.dimension):
            rest = plain.removeprefix("%") if written == "%" == plain[:1] else plain.removesuffix(written)
            if rest != plain and _names(rest, spelling):
                return name, Match(header, unit)
    stem, *bracketed = re.split(r"[(\[,]", header, maxsplit=1)
    for text, strange in [(header, ""), *((stem, rest.strip(" )]")) for rest in bracketed)]:
        for name, spelling in spellings.items():
            if _names(_squash(text), spelling):
                return name, Match(header, None, strange if spelling.dimension else "")
    return None


def has_unit_of(header: str, spelling: Spelling) -> bool:
    unit = split_header(header)[1]
    return bool(unit and spelling.dimension and spelling.dimension.find(unit))


def _without_repeated_unit(header: str) -> str:
    """A row of units under `water_pct` makes the header `water_pct [%]`."""
    stem, _, unit = header.rpartition("[")
    name, ending = (_squash(text).replace("%", "pct") for text in (stem, unit))
    named_unit = stem.strip().rpartition("_")[2].lower()
    return stem if "_" in stem and name.endswith(ending) and ending.endswith(named_unit) else header


def _names(plain: str, spelling: Spelling) -> bool:
    return any(re.fullmatch(spelling.names, text) for text in (plain, _FILLER.sub("", plain)))


def _unit_spellings(dimension: Dimension | None) -> list[tuple[str, Unit]]:
    spelt = [
        (_squash(variant), unit)
        for unit in (dimension.units if dimension else ())
        for symbol in (unit.symbol, *unit.aliases.split())
        for variant in (symbol, symbol.replace("/", "per"), symbol.replace("ohm", "ohms"))
    ]
    return sorted((pair for pair in spelt if pair[0]), key=lambda pair: -len(pair[0]))


def _squash(text: str) -> str:
    return re.sub(r"[^\w%]|_", "", unicodedata.normalize("NFKC", text).casefold().replace("μ", "u"))

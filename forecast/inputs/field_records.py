"""What digs found and did: any table of such records, or the workbook's own sheet, as one table."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from forecast import units
from forecast.arrays import Bools, Floats, Values
from forecast.errors import InputError
from forecast.inputs.corrections import named_runs
from forecast.inputs.listing.clock import parse_clock
from forecast.inputs.previous import unguard
from forecast.inputs.tables import Table, read_table, split_header
from forecast.inputs.tables.names import plain_words, squash
from forecast.notes import Effect, Note
from forecast.project.file import Project

SHEET = "Field records"
NOTHING_FOUND = "nothing found"
COLUMNS = {
    "file": "str", "sheet": "str", "row": "int64", "date": "datetime64[s]", "id": "str",
    "run_date": "datetime64[s]", "joint": "str", "weld_offset_m": "float", "clock_deg": "float",
    "distance_m": "float", "depth_frac": "float", "depth_mm": "float", "length_mm": "float",
    "width_mm": "float", "wall_mm": "float", "repair": "str", "comment": "str",
}  # fmt: skip
SIZES = ("depth_frac", "depth_mm", "length_mm", "width_mm", "wall_mm")

_HEADERS = {
    "date": ("date", "dig date", "field date", "date dug", "date of dig", "excavation date", "repair date"),
    "id": ("id", "defect id", "feature id", "anomaly id", "defect", "feature no", "feature number"),
    "run_date": ("run date", "run", "inspection date", "ili date"),
    "joint": ("joint", "joint no", "joint number", "girth weld", "weld no", "weld number"),
    "weld_offset": ("weld offset", "offset", "distance from weld", "to upstream weld", "to u s weld"),
    "clock": ("clock", "clock position", "o clock", "orientation"),
    "distance": ("distance", "log distance", "log dist", "chainage", "odometer"),
    "depth": ("depth", "max depth", "maximum depth", "pit depth"),
    "length": ("length", "axial length"),
    "width": ("width",),
    "wall": ("wall", "wall thickness", "wt"),
    "repair": ("repair", "repair type", "repair method", "repaired", "action"),
    "comment": ("comment", "comments", "remark", "remarks", "note", "notes"),
}
_MEASURED = re.compile(r"\b(field|measured|actual|as found|found|nde|ndt)\b")
_NOTHING_FOUND = r"(?i)(nothing|none|not|no \w+|no metal loss) found|nothing|no (defect|anomaly|corrosion)"
_REPAIRS = {
    "": r"|no|none|n ?a|false|0|no repair|not repaired|open|pending|planned",
    NOTHING_FOUND: _NOTHING_FOUND.removeprefix("(?i)"),
    "sleeve": r"(type [ab] )?(steel |welded )?sleeved?( type [ab])?",
    "wrap": r"composite( wrap| sleeve| repair)?|wrap|clock ?spring",
    "clamp": r"(bolt on |mechanical )?clamp",
    "replacement": r"(pipe )?replace(d|ment)?|cut ?out",
    "recoat": r"re ?coat(ed|ing)?( only)?|coating repair",
    "repaired": r"yes|true|repair(ed)?",
}


def field_std_mm(project: Project) -> float:
    """The standard deviation of one depth measured in the ditch."""
    return project.field.depth_std_mm or project.bayesian.field_std_mm


def depths_mm(records: pd.DataFrame, wall_mm: Values) -> Floats:
    """The deeper of the two ways to give a depth. A share is of the measured wall, or else of `wall_mm`."""
    of_mm = np.where(records["wall_mm"].isna(), wall_mm, records["wall_mm"])
    return np.fmax(records["depth_mm"].to_numpy(), records["depth_frac"].to_numpy() * of_mm)


def read_field_records(project: Project) -> tuple[pd.DataFrame, tuple[Note, ...]]:
    """The records of `[field] records` and `[bayesian] field_measurements`, in `COLUMNS`, each once.

    A depth of 0 says that nothing was found. `must_match` marks those of `field_measurements`.
    """
    sources = [(path, project.field.sheet, False) for path in project.field.records]
    if project.bayesian.field_measurements:
        sources.append((project.bayesian.field_measurements, project.bayesian.field_sheet, True))
    frames = [pd.DataFrame(columns=list(COLUMNS)).astype(COLUMNS).assign(must_match=False)]
    notes: list[Note] = []
    for path, sheet, must_match in sources:
        table = _table(path, sheet)
        frames.append(_records(table, project).assign(must_match=must_match))
        notes += [replace(note, text=f"{path.name}: {note.text}") for note in table.notes]
        notes += _unused_columns(table)
    records = pd.concat(frames, ignore_index=True)
    return records.drop_duplicates(list(COLUMNS)[3:], ignore_index=True), tuple(notes)


def _table(path: Path, sheet: str | None) -> Table:
    def suits(table: Table) -> bool:
        return bool(_headers(table, "date")) or squash(table.sheet or "") == squash(SHEET)

    return read_table(path, sheet, recognise=lambda header: bool(_meaning(header)), suits=suits)


def _meaning(header: str) -> str | None:
    for name in (split_header(header)[0], plain_words(header)):
        bare = squash(_MEASURED.sub("", name))
        for meaning, names in _HEADERS.items():
            if bare in map(squash, names):
                return meaning
    return None


def _headers(table: Table, meaning: str) -> list[str]:
    """Beside a "Field depth", a plain "Depth" is the tool's."""
    found = [header for header in table.headers if _meaning(header) == meaning]
    return [header for header in found if _MEASURED.search(plain_words(header))] or found


def _header(table: Table, meaning: str) -> str | None:
    found = _headers(table, meaning)
    if len(found) > 1 and meaning in ("length", "width", "wall", "repair"):
        raise table.error(None, found[1], f'means the same as "{found[0]}"', "Rename or remove one.")
    return (len(found) > 1 and table.find(*_HEADERS[meaning])) or next(iter(found), None)


def _unused_columns(table: Table) -> list[Note]:
    unused = [
        f'"{header}"'
        for header in table.headers
        if not _meaning(header) and not re.match(r"(?i)listed |dig$", header)
    ]
    if not unused:
        return []
    text = f"{table.path.name}: these columns are not used: {', '.join(unused[:12])}."
    remedy = 'If one holds the measured depth, name it like "Depth (mm)" or "Depth (%)".'
    return [Note(text, not _headers(table, "depth"), remedy, Effect.MISSING_DIG, "field-columns")]


def _records(table: Table, project: Project) -> pd.DataFrame:
    date_header = _header(table, "date") or table.require("date")
    repair = _repairs(table)
    depth_frac, depth_mm = _depths(table, repair == NOTHING_FOUND)
    records = pd.DataFrame(
        {
            "file": str(table.path),
            "sheet": table.sheet or "",
            "row": table.rows,
            "date": table.dates(date_header),
            "id": _text(table, "id"),
            "run_date": _run_dates(table, project),
            "joint": _text(table, "joint"),
            "weld_offset_m": _quantity(table, "weld_offset", units.DISTANCE),
            "clock_deg": _clock_deg(table),
            "distance_m": _quantity(table, "distance", units.DISTANCE),
            "depth_frac": depth_frac,
            "depth_mm": depth_mm,
            **{f"{size}_mm": _size_mm(table, size) for size in ("length", "width", "wall")},
            "repair": repair.replace(NOTHING_FOUND, ""),
            "comment": _text(table, "comment"),
        }
    ).astype(COLUMNS)
    dated = records["date"].notna().to_numpy()
    filled = (records[list(SIZES)].notna().any(axis=1) | (records["repair"] != "")).to_numpy()
    table.refuse(filled & ~dated, date_header, "the date is missing", "Give the day of the dig.")
    _require_places(table, records, dated)
    return records[dated]  # the others are digs still to come


def _require_places(table: Table, records: pd.DataFrame, dated: Bools) -> None:
    placed = (records["id"] != "") | (records["joint"] != "") | records["distance_m"].notna()
    if (lost := dated & ~placed.to_numpy()).any():
        remedy = "Give its id, or its joint with weld_offset_m and clock, or its distance_m."
        raise table.error(int(lost.argmax()), _header(table, "id"), "the record names no defect", remedy)


def _text(table: Table, meaning: str) -> pd.Series:
    header = _header(table, meaning)
    return unguard(pd.Series(table.text(header) if header else [""] * len(table), dtype="str"))


def _run_dates(table: Table, project: Project) -> np.ndarray:
    run_dates = np.full(len(table), "NaT", dtype="datetime64[D]")
    header, dates = _header(table, "run_date"), [run.date for run in project.runs]
    if header and dates and (given := table.text(header) != "").any():
        some = Table(table.path, table.sheet, {header: table.cells[header].filter(given)}, table.rows[given])
        run_dates[given] = np.array(dates, dtype="datetime64[D]")[named_runs(some, header, dates)]
    return run_dates


def _quantity(table: Table, meaning: str, dimension: units.Dimension) -> Floats:
    header = _header(table, meaning)
    if not header or np.isnan(values := table.numbers(header)).all():
        return np.full(len(table), np.nan)
    if not (unit := dimension.find(split_header(header)[1] or "")):
        example = f"{meaning}_{dimension.units[0].symbol}"
        raise table.error(None, header, "the column has no known unit", f'Name it like "{example}".')
    return values * unit.scale


def _size_mm(table: Table, meaning: str) -> Floats:
    """A 0 is what people write where there was nothing to measure."""
    size_mm = _quantity(table, meaning, units.LENGTH)
    table.refuse(size_mm < 0, _header(table, meaning) or "", "{} is negative", "Check the value.")
    return np.where(size_mm > 0, size_mm, np.nan)


def _depths(table: Table, found_nothing: pd.Series) -> tuple[Floats, Floats]:
    depths: dict[str, Floats] = {}
    for header in _headers(table, "depth"):
        in_words = pd.Series(table.text(header), dtype="str").str.fullmatch(_NOTHING_FOUND).to_numpy()
        values = np.where(in_words, 0.0, table.numbers(header, needed=~in_words))
        table.refuse(values < 0, header, "{} is negative", "Give the depth of the metal loss.")
        contradicts = found_nothing.to_numpy() & (values > 0)
        table.refuse(contradicts, header, "{} is a depth, yet nothing was found", "Clear one of the two.")
        name, scale = _depth_unit(table, header, values)
        if name in depths:
            raise table.error(
                None, header, "two columns give the depth", 'Name the one to use "Field depth".'
            )
        depths[name] = values * scale
    unknown = np.full(len(table), np.nan)
    return np.where(found_nothing, 0.0, depths.get("frac", unknown)), depths.get("mm", unknown)


def _depth_unit(table: Table, header: str, values: Floats) -> tuple[str, float]:
    symbol, cells = split_header(header)[1] or "", pd.Series(table.text(header), dtype="str")
    if length := units.LENGTH.find(symbol):
        problem, remedy = "{} is not a length", 'Put it in a column named "Depth (%)".'
        table.refuse(cells.str.contains("%").to_numpy(), header, problem, remedy)
        return "mm", length.scale
    in_percent = symbol.startswith("%") or cells[values > 0].str.contains("%").all()
    if not (share := units.FRACTION.find("%" if in_percent and not units.FRACTION.find(symbol) else symbol)):
        remedy = 'Name it like "depth_mm", "depth_pct" or "Depth (in)".'
        raise table.error(None, header, "the depth has no known unit", remedy)
    depth_frac, remedy = values * share.scale, "Check the value and the column's unit; write 25 for 25 %."
    table.refuse(depth_frac > 1, header, "{} is deeper than the wall", remedy)
    table.refuse(
        (depth_frac > 0) & ~(depth_frac >= 0.01).any(), header, "{} is under 1 % of the wall", remedy
    )
    return "frac", share.scale


def _clock_deg(table: Table) -> Floats:
    if not (header := _header(table, "clock")):
        return np.full(len(table), np.nan)
    codes, texts = table.distinct(header)
    degrees, bare = np.array([parse_clock(text) for text in texts]).reshape(-1, 2)[codes].T
    in_degrees = split_header(header)[1] in ("deg", "°", "degrees") or (bare > 13).any()
    # A spreadsheet keeps 6:00 as a quarter of a day.
    in_days = (bare < 1).any() and not (bare > 1).any()
    degrees = np.where(np.isnan(bare), degrees, bare * (1 if in_degrees else 720 if in_days else 30))
    written = np.array([bool(plain_words(text)) for text in texts], dtype=bool)[codes]
    unread = written & (np.isnan(degrees) | (bare > 360))
    table.refuse(unread, header, "{} is not a clock position", "Write it like 4:30, or leave it empty.")
    return degrees % 360


def _repairs(table: Table) -> pd.Series:
    """Only a whole cell counts, so that "sleeve to follow" is never taken for a sleeve."""
    written = _text(table, "repair").map(plain_words).astype("str")
    kinds = pd.Series(None, index=written.index, dtype="str")
    for kind, pattern in _REPAIRS.items():
        kinds[written.str.fullmatch(f"(?:{pattern})")] = kind
    remedy = f'Write sleeve, wrap, clamp, replacement, recoat or "{NOTHING_FOUND}", or leave it empty.'
    table.refuse(kinds.isna().to_numpy(), _header(table, "repair") or "", "{} is not a known repair", remedy)
    return kinds


def record_error(record: pd.Series, column: str | None, problem: str, remedy: str) -> InputError:
    place = {"file": record["file"], "sheet": record["sheet"] or None, "row": int(record["row"])}
    return InputError(problem, remedy, column=column, **place)

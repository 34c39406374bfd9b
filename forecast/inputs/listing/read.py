"""From a vendor's file to a `Listing`, with every row accounted for."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from forecast.arrays import Bools
from forecast.inputs.checks.wording import some
from forecast.inputs.listing.columns import Columns
from forecast.inputs.listing.gaps import gap_table
from forecast.inputs.listing.identity import cluster_ids, unique_ids
from forecast.inputs.listing.joints import weld_table
from forecast.inputs.listing.kinds import CORROSION, REASONS, REPAIRS, adopt_type_column, speaks_of_damage
from forecast.inputs.listing.landmarks import feature_table, reference_table
from forecast.inputs.listing.model import OPTIONAL_COLUMNS, Listing
from forecast.inputs.listing.repairs import find_repaired, repair_table, under_repairs
from forecast.inputs.listing.rows import read_rows
from forecast.inputs.listing.stacked import listed_year, refuse_stacked, select_rows
from forecast.inputs.listing.unread import note_unread
from forecast.inputs.listing.words import Vocabulary, load_vocabulary
from forecast.inputs.tables import Table, read_table, split_header
from forecast.inputs.tables.names import plain_words, squash
from forecast.notes import Effect, Flag
from forecast.project.sections.run import ColumnChoice, ReadingOptions

_DEFECT_COLUMNS = [
    "id", "row", "distance_m", "depth_frac", "length_mm", "wall_mm", "width_mm", "clock_deg", "surface",
    "joint", "joint_length_m", "weld_offset_m", "is_cluster", "cluster", "repaired", "smys_mpa",
    "diameter_mm", "elevation_m", "tolerance_frac", "comment", *OPTIONAL_COLUMNS,
]  # fmt: skip
_OTHER_LOSS = ("mill", "corroded dent", "crack")
_NEEDED = {"depth": "depth_frac", "length": "length_mm", "distance": "distance_m"}
_INCOMPLETE = "corrosion without a depth, length or distance"


def read_listing(
    path: Path | str,
    *,
    sheet: str | None = None,
    columns: Mapping[str, Any] | None = None,
    wall_mm: float | None = None,
    diameter_mm: float | None = None,
    options: ReadingOptions | None = None,
) -> Listing:
    """`columns` and `options` are as under [[run]]. The wall and diameter serve where the file has none."""
    options = (options or ReadingOptions.model_validate({})).with_columns(columns)
    words = load_vocabulary(options.vocabulary)
    table = read_table(
        Path(path),
        sheet,
        recognise=recogniser(words, options.columns),
        suits=lambda table: is_listing(table, words, options.columns),
        encoding=options.encoding,
    )
    return interpret(table, words, options, wall_mm, diameter_mm)


def recogniser(words: Vocabulary, choices: Mapping[str, ColumnChoice]) -> Callable[[str], bool]:
    named = {squash(choice.name) for choice in choices.values() if choice.name}
    return lambda text: (
        words.field(text) is not None or bool(named & {squash(text), squash(split_header(text)[0])})
    )


def is_listing(table: Table, words: Vocabulary, choices: Mapping[str, ColumnChoice]) -> bool:
    fields = set(filter(None, map(words.field, table.headers)))
    names = {name for header in table.headers for name in (plain_words(header), split_header(header)[0])}
    fields |= {field for field, choice in choices.items() if plain_words(choice.name) in names}
    return len(fields) >= 3 and bool(fields & {"depth", "remaining_wall"})


def interpret(
    table: Table, words: Vocabulary, options: ReadingOptions, wall_mm: float | None, diameter_mm: float | None
) -> Listing:
    table.decimal = options.decimal
    select_rows(table, options.where)
    columns = Columns(table, words, options.columns)
    columns.explained |= {table.require(name) for name in options.where}
    if "type" not in options.columns:
        adopt_type_column(columns)
    with table.gathering():
        rows = read_rows(columns, wall_mm, diameter_mm)
        if rows.empty:
            raise table.error(
                None, None, "has no rows below its header", "Check that this is the whole listing."
            )
        complete = (rows[list(_NEEDED.values())].notna().all(axis=1) & (rows["length_mm"] > 0)).to_numpy()
        _check_complete(rows, rows["assessed"].to_numpy() & ~complete & ~table.refused, columns, options)
        refuse_stacked(columns, rows)
    kept = rows["assessed"].to_numpy() & complete
    others = rows.take(np.flatnonzero(~kept))
    repairs = repair_table(others[others["kind"].isin(REPAIRS)], columns)
    defects = _features(rows, kept, table)
    defects["repaired"], partly_repaired = find_repaired(defects, repairs, columns)
    sized = rows["kind"].isin(_OTHER_LOSS) & (rows["depth_frac"] > 0) & rows["distance_m"].notna()
    mills = _features(rows, sized.to_numpy(), table)
    mills = mills.assign(kind=mills["kind"].astype("str"), repaired=under_repairs(mills, repairs))
    mills["length_mm"] = mills["length_mm"].fillna(0)
    welds = weld_table(rows, columns)
    left_out = _left_out(others[["id", "row", "type", "kind", "assessed"]], table)
    if defects.empty and not (rows["kind"] == "weld").any() and (rows["kind"] == "unknown").all():
        raise table.error(None, None, "no row is of a known type, or has a depth", table.list_headers())
    note_unread(columns, rows, wall_mm)
    flags = (partly_repaired, _unknown_types(defects, table), _remarked_damage(defects, columns))
    return Listing(
        table.path,
        table.sheet,
        defects[_DEFECT_COLUMNS],
        mills[[*_DEFECT_COLUMNS, "kind", "type"]],
        welds,
        repairs,
        left_out,
        columns.recognised(),
        flags=tuple(flag for flag in flags if flag.rows.any()),
        notes=table.notes,
        pressure_mpa=float(rows["pressure_mpa"].max()) if rows["pressure_mpa"].max() > 0 else None,
        references=reference_table(others, words),
        features=feature_table(others),
        uninspected=gap_table(rows, words),
        title_rows=table.title_rows,
        cover_pages=table.cover_pages,
        year=listed_year(columns),
    )


def _check_complete(rows: pd.DataFrame, incomplete: Bools, columns: Columns, options: ReadingOptions) -> None:
    if not incomplete.any():
        return
    position, count = int(incomplete.argmax()), int(incomplete.sum())
    if options.incomplete_rows == "leave-out":
        text = f"Corrosion rows without a depth, length or distance are NOT assessed: {count:,}"
        text += f", first row {rows['row'][position]}."
        columns.table.warn("incomplete_rows", text, "Ask the vendor for their sizes.", Effect.MISSING_DIG)
        return
    field = next((field for field, name in _NEEDED.items() if np.isnan(rows[name][position])), "length")
    raise columns.table.error(
        position,
        columns.header(field) if field in columns else None,
        f"this corrosion row has no {field}" + f" ({count:,} rows are incomplete)" * (count > 1),
        'Fill it in, or go on without such rows by adding incomplete_rows = "leave-out" under [[run]].',
    )


def _features(rows: pd.DataFrame, wanted: Bools, table: Table) -> pd.DataFrame:
    kept = slice(None) if wanted.all() else np.flatnonzero(wanted)
    features = pd.DataFrame({name: column.array[kept] for name, column in rows.items()}, copy=False)
    features["is_cluster"], features["repaired"], features["carried"] = (
        features["kind"] == "cluster",
        False,
        False,
    )
    features["id"] = unique_ids(features, table)
    features["cluster"] = cluster_ids(features, features["id"], table)
    return features


def _examples(types: pd.Series) -> str:
    return ", ".join(f'"{text[:40]}"' for text in types.value_counts().index[:3])


def _unknown_types(defects: pd.DataFrame, table: Table) -> Flag:
    unknown = ~defects["kind"].isin(CORROSION).to_numpy()
    if unknown.any():
        table.warn(
            "unknown_type",
            f"Rows with a depth but no known anomaly type ({_examples(defects['type'][unknown])}) are "
            f"assessed as corrosion: {unknown.sum():,}.",
            "If they are something else, say so in a vocabulary file.",
            Effect.LITTLE,
        )
    return Flag(
        "unknown_type", "not listed as corrosion, but it has a depth and is assessed as such", unknown
    )


def _remarked_damage(defects: pd.DataFrame, columns: Columns) -> Flag:
    remarked = np.zeros(len(defects), dtype=bool)
    if "comment" in columns and (remarked := speaks_of_damage(defects["comment"], columns.words.types)).any():
        text = f"The vendor's comment names a dent, gouge or crack at defect {some(defects['id'][remarked])}."
        remedy = "It is assessed as plain corrosion. Check whether that applies."
        columns.table.warn("remarked_damage", text, remedy, Effect.MISSING_DIG)
    return Flag(
        "remarked_damage", "its comment names a dent, gouge or crack, which is not assessed", remarked
    )


def _left_out(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    for kind, name, what in (
        ("corroded dent", "corroded_dents", "Dents with metal loss"),
        ("crack", "cracks", "Cracks, gouges and weld anomalies"),
    ):
        if len(found := rows[rows["kind"] == kind]):
            where = f"id {some(found['id'])}" if (found["id"] != "").all() else f"row {some(found['row'])}"
            text = f"{what} are not assessed here: {len(found):,} ({_examples(found['type'])}; {where})."
            table.warn(name, text, "They need a check of their own.", Effect.MISSING_DIG)
    if len(types := rows["type"][rows["kind"].isin(["dent", "mill"])]):
        text = "Dents and manufacturing anomalies are not assessed here and need a check of their own"
        table.note(f"{text}: {len(types):,} ({_examples(types)}).")
    if len(types := rows["type"][rows["kind"].isin(["unknown", "anomaly"]) & ~rows["assessed"]]):
        table.note(
            f"Rows of no known type and without a depth are left out: {len(types):,} ({_examples(types)})."
        )
    reason = rows["kind"].map(REASONS).astype("str").mask(rows["assessed"], _INCOMPLETE)
    listed = rows[["row", "type"]].assign(reason=reason)
    skipped = pd.DataFrame(
        {"row": table.skipped.keys(), "type": table.skipped.values(), "reason": "not data"}
    )
    return pd.concat([listed, skipped.astype(listed.dtypes)]).sort_values("row", ignore_index=True)

"""What each row of a listing is. Distinct texts are classified, not rows."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from forecast.arrays import Bools, Ints
from forecast.inputs.listing.columns import Columns
from forecast.inputs.listing.words import Phrases
from forecast.notes import Effect

_SHORT_WORD = re.compile(r"\b[A-Za-z]{1,2}\b")
_SAMPLE_ROWS = 2000
_SAMPLE_TYPES = 50
_MOSTLY = 0.75
_QUALIFYING = ("lengthwise", "wall", "change", "apart", "data", "lacking")
_OTHER_SIDE = {"internal": "external", "external": "internal"}

CORROSION = ("corrosion", "cluster")
REPAIRS = ("sleeve", "wrap", "recoat", "marker")
# Why a row of each kind is left out.
REASONS = {
    "weld": "girth weld",
    "mill": "manufacturing anomaly",
    "dent": "dent or other deformation",
    "corroded dent": "dent with metal loss",
    "crack": "crack, gouge or weld anomaly",
    "anomaly": "anomaly without a depth",
    "component": "fitting or marker",
    "corroded component": "fitting or marker",
    "corroded weld": "girth weld",
    "gap": "stretch without good data",
    "unknown": "unknown type without a depth",
    **dict.fromkeys(REPAIRS, "repair"),
}
KINDS = pd.CategoricalDtype([*CORROSION, *REASONS])


def classify(text: str, types: Phrases) -> str:
    """The first phrase says what the feature is; later ones mostly say what it is near.

    A dent or a crack counts wherever it stands, since no corrosion formula covers it.

    >>> from forecast.inputs.listing.words import load_vocabulary
    >>> texts = "Metal loss near girth weld", "Girth Weld Anomaly", "metal loss-manufacturing anomaly"
    >>> [classify(text, load_vocabulary().types) for text in texts]
    ['corrosion', 'crack', 'mill']
    """
    said = [kind for kind, _ in types.find(text)]
    found = _kinds(text, types)
    named = [kind for kind, _ in found if kind != "anomaly"]
    if not named and {"wall", "change"} <= set(said):
        return "component"
    if not named and "data" in said and {"lacking", "apart"} & set(said):
        return "gap"
    if named[:1] == ["weld"] and "lengthwise" in said:
        named[0] = "component"
    if not named:
        return "anomaly" if found else "unknown"
    first, later = named[0], named[1:]
    corroded = bool({"metal_loss", *CORROSION} & set(later))
    of_the_mill = first == "mill" or (first == "metal_loss" and ("mill", True) in found[1:3])
    if of_the_mill and "corrosion" not in named and "?" not in text:
        return "mill"
    if first in ("metal_loss", *CORROSION) and {"dent", "crack"} & set(later):
        return "corroded dent" if "dent" in later else "crack"
    if first in ("metal_loss", "mill", *CORROSION):
        return "cluster" if "cluster" in named else "corrosion"
    if first in ("weld", "component", "dent") and corroded:
        return f"corroded {first}"
    if first in ("weld", "component") and (len(named) < len(found) or {"mill", "crack", "dent"} & set(later)):
        return "dent" if "dent" in later else "crack"
    return first


def _kinds(text: str, types: Phrases) -> list[tuple[str, bool]]:
    """Without the phrases that only qualify, and without a dent or crack that the text sets apart."""
    found = types.find(text)
    return [
        (kind, adjoins)
        for (last, _), (kind, adjoins) in zip([("", False), *found], found, strict=False)
        if kind not in _QUALIFYING and not (last == "apart" and kind in ("dent", "crack"))
    ]


def speaks_of_damage(comments: pd.Series, types: Phrases) -> Bools:
    """Which comments name a dent or a crack."""
    codes, wordings = distinct_wordings(comments)
    named = [any(kind in ("dent", "crack") for kind, _ in _kinds(text, types)) for text in wordings]
    return np.array(named, dtype=bool)[codes]


def by_distinct(texts: pd.Series, meaning: Callable[[str], str]) -> pd.Series:
    codes, distinct = pd.factorize(texts)
    return pd.Series(pd.array([meaning(text) for text in distinct.tolist()], dtype="str").take(codes))


def adopt_type_column(columns: Columns) -> None:
    """Where no type column names corrosion, one that does, and mostly holds known types, joins them."""

    def sampled_kinds(header: str) -> pd.Series:
        texts = pd.Series(columns.table.cells[header][:_SAMPLE_ROWS], dtype="str")
        commonest = set(texts.value_counts().index[:_SAMPLE_TYPES])
        types = columns.words.types
        return by_distinct(texts, lambda text: classify(text, types) if text in commonest else "unknown")

    if any(sampled_kinds(column.header).isin(CORROSION).any() for column in columns.all("type")):
        return
    for header in columns.unused():
        kinds = sampled_kinds(header)
        if kinds.isin(CORROSION).any() and (kinds != "unknown").mean() >= _MOSTLY:
            columns.adopt("type", header)
            text = f'"{header}" is read as a type, judging by its words.'
            remedy = 'If it is none, name the type\'s column under [[run]], or add columns = { type = "" }.'
            if columns.words.field(header) == "type":
                columns.table.note(f"{text} {remedy}")
            else:
                columns.table.warn("guessed_column", text, remedy, Effect.MISSING_DIG)
            return


def type_texts(columns: Columns) -> pd.Series:
    """All the type columns together, as POF's feature type and identification."""
    parts = [pd.Series(columns.table.cells[column.header], dtype="str") for column in columns.all("type")]
    if not parts:
        return columns.constant("metal loss")
    for part in parts[1:]:
        parts[0] = (parts[0] + " " + part).str.strip()
    return parts[0]


def read_kinds(types: pd.Series, columns: Columns) -> pd.Series:
    codes, distinct = pd.factorize(types)
    kinds = [KINDS.categories.get_loc(classify(text, columns.words.types)) for text in distinct.tolist()]
    return pd.Series(pd.Categorical.from_codes(np.array(kinds, dtype=np.int8)[codes], dtype=KINDS))


def remarked_gaps(columns: Columns, among: Bools) -> Bools:
    """Which of these rows say only in their comment that data are missing."""
    gaps = np.zeros(len(among), dtype=bool)
    if "comment" in columns and among.any():
        codes, wordings = distinct_wordings(columns.text("comment")[among])
        gaps[among] = np.array([classify(text, columns.words.types) == "gap" for text in wordings])[codes]
    return gaps


def named_places(text: str, places: Phrases) -> set[str]:
    """The welds that a text puts its feature on. One that it is only near does not count.

    >>> from forecast.inputs.listing.words import load_vocabulary
    >>> named_places("EXT ML ( NEAR GW ON SW )", load_vocabulary().places)
    {'seam'}
    """
    found = [place for place, _ in places.find(text)]
    return {place for last, place in zip(["", *found], found, strict=False) if "near" not in (last, place)}


def read_places(types: pd.Series, columns: Columns) -> dict[str, Bools]:
    """`at_seam` and `at_girth_weld`, by the vendor's word."""
    said = {place: np.zeros(len(types), dtype=bool) for place in ("seam", "girth_weld")}
    for texts in (types, *([columns.text("comment")] if "comment" in columns else [])):
        codes, distinct = distinct_wordings(texts)
        named = [named_places(text, columns.words.places) for text in distinct]
        for place, rows in said.items():
            rows |= np.array([place in places for places in named], dtype=bool)[codes]
    return {f"at_{place}": rows for place, rows in said.items()}


def distinct_wordings(texts: pd.Series) -> tuple[Ints, list[str]]:
    """Texts that differ only in their numbers count as one, so a million comments stay few."""
    if (texts == texts.iloc[0]).all() if len(texts) else True:
        return np.zeros(len(texts), dtype=np.int64), texts[:1].tolist()
    codes, distinct = pd.factorize(texts)
    wording_codes, wordings = pd.factorize(distinct.str.replace(r"\d+", "0", regex=True))
    return wording_codes[codes], wordings.tolist()


def read_surfaces(types: pd.Series, columns: Columns) -> pd.Series:
    """From the surface column, else a yes/no column, else the type ("External corrosion")."""
    words = columns.words
    if "surface" in columns:
        return by_distinct(columns.text("surface"), lambda text: words.surfaces.only(text) or "unknown")
    if asked := next((side for side in _OTHER_SIDE if side in columns), None):
        sides = {"yes": asked, "no": _OTHER_SIDE[asked], "": ""}
        return by_distinct(
            columns.text(asked),
            lambda text: sides[words.answers.only(text)] or words.surfaces.only(text) or "unknown",
        )
    # Short words such as "ID" or Spanish "o" mean other things in a sentence.
    return by_distinct(types, lambda text: words.surfaces.only(_SHORT_WORD.sub("", text)) or "unknown")

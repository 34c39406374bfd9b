"""The located rows that are not corrosion: what a crew measures from, and what else lies on a joint."""

import pandas as pd

from forecast.inputs.listing.kinds import REPAIRS, by_distinct
from forecast.inputs.listing.model import FEATURE_COLUMNS, REFERENCE_COLUMNS
from forecast.inputs.listing.words import Vocabulary


def reference_table(rows: pd.DataFrame, words: Vocabulary) -> pd.DataFrame:
    """Named by the vendor's comment, after the type where the comment does not already say it."""
    rows = rows[
        rows["kind"].isin(["component", "corroded component", "unknown"]) & rows["distance_m"].notna()
    ]

    def kind_of(text: str) -> str:
        return next((kind for kind, _ in words.references.find(text)), "")

    kind = by_distinct(rows["type"], kind_of).to_numpy()
    says_kind = by_distinct(rows["comment"], kind_of).to_numpy() == kind
    name = rows["comment"].where(says_kind, (rows["type"] + " " + rows["comment"]).str.strip())
    table = rows.assign(kind=pd.array(kind, dtype="str"), name=name).loc[kind != "", list(REFERENCE_COLUMNS)]
    return table.sort_values("distance_m", kind="stable", ignore_index=True)


def feature_table(rows: pd.DataFrame) -> pd.DataFrame:
    table = rows.loc[
        ~rows["kind"].isin(["weld", "gap", *REPAIRS]) & rows["distance_m"].notna(), list(FEATURE_COLUMNS)
    ]
    kind = table["kind"].astype("str").replace("corroded component", "component")
    ids = table["id"].mask(table["id"] == "", table["row"].astype("str"))
    return table.assign(kind=kind, id=ids).reset_index(drop=True)

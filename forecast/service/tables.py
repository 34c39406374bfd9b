"""A run's defects and digs, filtered, sorted and paged on the server from its stored CSV files."""

import datetime as dt
from functools import lru_cache
from typing import Any, Generic, Literal, TypeVar

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field

from forecast.errors import InputError
from forecast.inputs.previous import unguard
from forecast.service.archive import StoredRun
from forecast.service.plan import Plan, plan_of, replan
from forecast.service.problems import Missing

Row = TypeVar("Row", bound=BaseModel)
_TEXT = (
    "id", "lead_id", "joint", "limit", "flags", "combination", "surface", "reason", "status", "name", "rule",
    "conditions",
)  # fmt: skip


class DefectRow(BaseModel):
    """A row of defects.csv."""

    model_config = ConfigDict(extra="allow")

    id: str
    distance_m: float
    wall_mm: float
    depth_frac: float
    length_mm: float
    repaired: bool
    allowable_pressure_mpa: float | None
    verdict_pressure_mpa: float | None = Field(
        None, description="With every allowance that the verdict uses."
    )
    rate_mm_per_yr: float
    rate_std_mm_per_yr: float
    years_to_limit: float | None = Field(
        description="0 if unacceptable; null if repaired or past the horizon."
    )
    crossing_date: dt.date | None
    limit: str
    flags: str
    dig: int | None


class DigRow(BaseModel):
    """A row of digs.csv. A run made before there were plans has null in the plan's fields."""

    model_config = ConfigDict(extra="allow")

    dig: int
    name: str | None = Field(None, description="From its place, so that it never changes.")
    priority: str | None = Field(None, description="immediate, scheduled or option.")
    in_plan: bool | None = None
    repair_by: dt.date | None = None
    failure_pressure_ratio: float | None = None
    kind: str = "corrosion"
    due_date: dt.date
    required: bool = Field(description="Whatever the interval.")
    reason: str
    start_m: float
    end_m: float
    lead_id: str
    defects: int
    max_depth_frac: float


class Paging(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    page: int = Field(1, ge=1, description="A page past the end gives the last one.")
    size: int = Field(50, ge=1, le=1000)


class DigQuery(Paging):
    interval: str | None = Field(None, examples=["5 yr"], description="By default, the plan's own.")
    in_plan: bool | None = Field(None, description="True leaves out the options.")


class DefectQuery(Paging):
    search: str = Field("", max_length=200, description="Text within the id, joint or flags.")
    status: Literal["all", "unacceptable", "crossing", "repaired"] = "all"
    min_depth_frac: float | None = Field(None, le=1, description="A share of the wall: 0.4 for 40 %.")
    within_years: float | None = None
    from_m: float | None = None
    to_m: float | None = None
    dig: int | None = Field(None, le=10**9, ge=0)
    sort: str = Field("years_to_limit", description="Any column. Ties stay in order of urgency.")
    descending: bool = False


class Page(BaseModel, Generic[Row]):
    total: int = Field(description="Rows that pass the filter.")
    page: int
    pages: int
    rows: list[Row]


def defect_page(run: StoredRun, query: DefectQuery) -> Page[DefectRow]:
    table = _defects(run)
    if query.sort not in table:
        raise InputError(f'there is no column "{query.sort}"', f"Sort by one of: {', '.join(table)}.")
    key = _sort_key(run, query.sort)[_passing(table, query)]
    order = key.sort_values(ascending=not query.descending, kind="stable").index
    return Page[DefectRow](**_page(table, order, query))


def dig_page(run: StoredRun, query: DigQuery) -> Page[DigRow]:
    table = _table(run, "digs.csv")
    if query.interval is not None:
        table = replan(run, table, query.interval)[1]
    if query.in_plan is not None:
        table = table[table.get("in_plan", table["required"]) == query.in_plan]
    return Page[DigRow](**_page(table, table.index, query))


def plan_for(run: StoredRun, interval: str | None) -> Plan:
    return plan_of(run) if interval is None else replan(run, _table(run, "digs.csv"), interval)[0]


def defect_row(run: StoredRun, defect_id: str) -> tuple[int, DefectRow]:
    """With its position in the run's arrays."""
    table = _defects(run)
    found = table[table["id"] == defect_id]
    if found.empty:
        raise Missing(f'this run has no defect "{defect_id}"', "Look it up in the defect table.")
    return int(found.index[0]), DefectRow(**_records(found)[0])


@lru_cache(6)
def _table(run: StoredRun, name: str) -> pd.DataFrame:
    kinds = dict.fromkeys(_TEXT, "str")
    table = pd.read_csv(run.file(name), dtype=kinds, keep_default_na=False, na_values=[""])
    return table.assign(**{name: unguard(table[name].fillna("")) for name in _TEXT if name in table})


@lru_cache(3)
def _defects(run: StoredRun) -> pd.DataFrame:
    """The most urgent first. The index keeps each one's position."""
    table = _table(run, "defects.csv")
    margin_mpa = table["allowable_pressure_mpa"] - table["pressure_mpa"]
    return table.iloc[
        np.lexsort((-table["depth_frac"], margin_mpa, table["repaired"], table["years_to_limit"]))
    ]


@lru_cache(6)
def _sort_key(run: StoredRun, name: str) -> pd.Series:
    """Defect 9 comes before defect 10, and D9 before D10."""
    column = _defects(run)[name]
    if name not in ("id", "joint"):
        return column
    return column.str.replace(r"\d+", lambda digits: digits[0].zfill(12), regex=True)


def _passing(table: pd.DataFrame, query: DefectQuery) -> pd.Series:
    years = table["years_to_limit"]
    statuses = {"unacceptable": years == 0, "crossing": years > 0, "repaired": table["repaired"]}
    passing = statuses.get(query.status, pd.Series(True, index=table.index))
    for value, test in (
        (query.min_depth_frac, table["depth_frac"].add(1e-9).ge),
        (query.within_years, years.le),
        (query.from_m, table["distance_m"].ge),
        (query.to_m, table["distance_m"].le),
        (query.dig, table["dig"].eq),
    ):
        passing = passing if value is None else passing & test(value)
    if text := query.search.strip():
        wanted = {"id": text, "joint": text, "flags": text.replace(" ", "_")}  # pages show flags as words
        found = [table[name].str.contains(one, case=False, regex=False) for name, one in wanted.items()]
        passing = passing & np.logical_or.reduce(found)
    return passing


def _page(table: pd.DataFrame, order: pd.Index, paging: Paging) -> dict[str, Any]:
    pages = max(1, -(-len(order) // paging.size))
    page = min(paging.page, pages)
    rows = table.loc[order[(page - 1) * paging.size : page * paging.size]]
    return {"total": len(order), "page": page, "pages": pages, "rows": _records(rows)}


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("records")

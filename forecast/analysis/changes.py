"""What changed since earlier results, and which inputs differ."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from forecast.inputs.previous import Previous

_OF_THE_PLAN = ("inspect_by", "immediate_digs", "scheduled_digs", "why")


@dataclass(frozen=True)
class Changes:
    """The defect lists and counts are None after a new inspection, whose ids are its own."""

    before: dict[str, Any]
    after: dict[str, Any]
    days_moved: int
    causes: tuple[str, ...]
    newly_unacceptable: tuple[str, ...] | None = None
    newly_repaired: int | None = None
    crossing_earlier: int | None = None
    crossing_later: int | None = None
    plan_days_moved: int | None = None  # None if the earlier results have no plan


def compare(previous: Previous, summary: Mapping[str, Any], defects: pd.DataFrame) -> Changes:
    """`summary` is in JSON's own types, like the previous one."""
    before, after = _headline(previous.summary), _headline(summary)
    same_run = before["run_date"] == after["run_date"]
    by_defect = _by_defect(previous.defects, defects) if same_run else {}
    causes = tuple(_causes(previous.summary, summary))
    plan_moved = _days_moved(before, after, "inspect_by") if before["inspect_by"] else None
    moved = _days_moved(before, after, "reassess_by")
    return Changes(before, after, moved, causes, **by_defect, plan_days_moved=plan_moved)


def _days_moved(before: Mapping[str, Any], after: Mapping[str, Any], name: str) -> int:
    return (dt.date.fromisoformat(after[name]) - dt.date.fromisoformat(before[name])).days


def _headline(summary: Mapping[str, Any]) -> dict[str, Any]:
    names = ("run_date", "reassess_by", "interval_years", "defects", "unacceptable_now")
    return {name: summary[name] for name in names} | {
        "required_digs": summary["schedule"]["required_digs"],
        "governed_by": summary["governed_by"]["sentence"],
        **{name: summary.get("plan", {}).get(name) for name in _OF_THE_PLAN},
    }


def _by_defect(earlier: pd.DataFrame, now: pd.DataFrame) -> dict[str, Any]:
    then = earlier.set_index("id").reindex(now["id"])
    years_then, years_now = (table["years_to_limit"].fillna(float("inf")).to_numpy() for table in (then, now))
    repaired_now = now["repaired"].to_numpy()
    return {
        "newly_unacceptable": tuple(now["id"][(years_now == 0) & (years_then > 0)]),
        "newly_repaired": int((repaired_now & then["repaired"].eq(False).to_numpy()).sum()),
        "crossing_earlier": int((years_now < years_then - 1e-6).sum()),
        "crossing_later": int(((years_now > years_then + 1e-6) & ~repaired_now).sum()),
    }


def _causes(before: Mapping[str, Any], after: Mapping[str, Any]) -> Iterator[str]:
    if before["run_date"] != after["run_date"]:
        yield f"The latest inspection is that of {after['run_date']}; it was that of {before['run_date']}."
    if (model := after["growth"]["model"]) != (earlier := before["growth"]["model"]):
        yield f"The growth model is {model}; it was {earlier}."
    yield from _setting_changes(before["settings"], after["settings"])
    for name, digest in after["input_hashes"].items():
        if name != after["project_file"] and before["input_hashes"].get(name, digest) != digest:
            yield f"The content of {name} changed."
    for name, version in after["versions"].items():
        if (earlier := before["versions"].get(name, version)) != version:
            yield f"{name} is version {version}; it was {earlier}."


def _setting_changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> Iterator[str]:
    old, new = _entries(before), _entries(after)
    for place in {**old, **new}:
        if place not in old:
            yield f"{place} was added: {_spell(new[place])}."
        elif place not in new:
            yield f"{place} was removed: {_spell(old[place])}."
        else:
            for key in {**old[place], **new[place]}:
                was, now = (side[place].get(key, "not given") for side in (old, new))
                if was != now:
                    yield f"{place} {key} is {now}; it was {was}."


def _entries(settings: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Each section of a project file under its name, with repeated ones numbered."""
    entries = {}
    for name, section in settings.items():
        if isinstance(section, dict):
            entries[f"[{name}]"] = section
        elif isinstance(section, list):
            entries |= {f"[[{name}]] no. {number}": one for number, one in enumerate(section, 1)}
    return entries


def _spell(section: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in section.items())

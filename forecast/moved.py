"""Keeps the import paths of earlier releases working. A module that moves gets one line in `MOVED`."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

# Old name to new, below `forecast`. A package takes along those of its modules that have no line here.
MOVED = {
    "inputs.digest": "files.digest",
    "inputs.limits": "files.limits",
    "inputs.listing.fields": "project.listing_fields",
    "inputs.project": "project.file",
    "inputs.project_errors": "project.errors",
    "inputs.rules": "project.rules",
    "inputs.sections": "project.sections",
    "inputs.simulation": "simulation",
    "inputs.soil.models": "project.soil_models",
    "inputs.soil.values": "soil.values",
    "inputs.tables.xlsx": "inputs.tables.workbooks.xlsx",
    "inputs.text": "files.text",
    "inputs.typed_toml": "project.typed_toml",
    "pipeline": "analysis",
    "pipeline.backtest": "studies.backtest.study",
    "pipeline.backtest_scores": "studies.backtest.scores",
    "pipeline.demo": "simulation.demo",
    "pipeline.extremes": "studies.extremes.study",
    "pipeline.extremes_notes": "studies.extremes.notes",
    "pipeline.fit": "studies.soil_fit.study",
    "pipeline.site": "studies.sites.study",
    "pipeline.site_families": "studies.sites.families",
    "planning.acceptance": "assessment.acceptance",
    "planning.cases": "assessment.cases",
    "planning.colonies": "assessment.colonies",
    "planning.combinations": "assessment.combinations",
    "planning.crossing": "assessment.crossing",
    "planning.longitudinal": "assessment.longitudinal",
    "planning.measured_pits": "assessment.measured_pits",
    "planning.methods": "assessment.methods",
    "planning.remarks": "assessment.remarks",
    "planning.repairs": "inputs.repairs",
    "planning.singles": "assessment.singles",
    "planning.verdicts": "assessment.verdicts",
}


def new_name(name: str) -> str | None:
    """Where a module has gone, or None if it has not moved."""
    old, rest = name.removeprefix("forecast."), ""
    while old and old not in MOVED:
        old, _, last = old.rpartition(".")
        rest = f".{last}{rest}"
    return f"forecast.{MOVED[old]}{rest}" if old and name.startswith("forecast.") else None


class _OldPaths(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        new = new_name(name)
        if not new or not (found := find_spec(new)):
            return None
        return ModuleSpec(name, self, loader_state=new, is_package=bool(found.submodule_search_locations))

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        moved = import_module(module.__spec__.loader_state)
        if not hasattr(moved, "__path__"):
            sys.modules[module.__name__] = moved
            return
        # A package keeps its old name, by which Python looks for its modules; they may have gone anywhere.
        vars(module).update({name: getattr(moved, name) for name in getattr(moved, "__all__", ())})


def keep_old_paths() -> None:
    sys.meta_path.insert(0, _OldPaths())

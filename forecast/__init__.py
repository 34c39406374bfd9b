"""Which corrosion defects to repair, and when to inspect again.

import forecast
result = forecast.run("project.toml")
result.defects
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from forecast.errors import AnalysisError, ForecastError, InputError
from forecast.moved import keep_old_paths

if TYPE_CHECKING:
    from forecast.analysis.chain import run
    from forecast.analysis.result import Result
    from forecast.output.results import write_results
    from forecast.project.file import load_project

__all__ = ["AnalysisError", "ForecastError", "InputError", "Result", "load_project", "run", "write_results"]

# Loaded on first use, so that `forecast --help` starts at once.
_HOMES = {
    "load_project": "project.file",
    "run": "analysis.chain",
    "Result": "analysis.result",
    "write_results": "output.results",
}

keep_old_paths()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'forecast' has no attribute {name!r}")
    return getattr(import_module(f"forecast.{_HOMES[name]}"), name)

import subprocess
import sys
from importlib import import_module

import pytest

from forecast.moved import MOVED


@pytest.mark.parametrize("old", MOVED)
def test_an_old_path_is_the_moved_module_and_not_a_copy(old):
    then, now = import_module(f"forecast.{old}"), import_module(f"forecast.{MOVED[old]}")
    if hasattr(now, "__path__"):
        assert all(getattr(then, name) is getattr(now, name) for name in getattr(now, "__all__", ()))
    else:
        assert then is now
    assert now.__spec__.name == f"forecast.{MOVED[old]}"


def test_every_form_of_import_works_in_a_fresh_program():
    program = """
import forecast.pipeline.chain
from forecast.pipeline import backtest
from forecast.inputs import limits
from forecast.inputs.sections.run import RunSection
from forecast.pipeline.scenarios import what_if
assert forecast.pipeline.chain.run is forecast.run and backtest.backtest and limits.ROWS
"""
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize("name", ["forecast.pipeline.nothing", "forecast.inputs.nothing"])
def test_what_never_existed_is_not_found(name):
    with pytest.raises(ModuleNotFoundError):
        import_module(name)

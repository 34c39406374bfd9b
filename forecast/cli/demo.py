"""`forecast demo`."""

from pathlib import Path

from forecast.cli.run import run_line
from forecast.cli.terminal import Out, say


def demo(out: Out = Path("demo")) -> None:
    """Write a simulated project, and run it."""
    from forecast.simulation.demo import write_demo

    project = write_demo(out)
    run_line(project, out)
    say(f"Project: {project}")

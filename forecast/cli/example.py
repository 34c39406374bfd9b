"""`forecast example`."""

from pathlib import Path

from forecast.cli.terminal import Out, say


def example(out: Out = Path()) -> None:
    """Write the tutorial's workbook: two inspections of a simulated line."""
    from forecast.output.files import staged
    from forecast.simulation.example import write_example

    with staged(out) as folder:
        write_example(folder / "inspections.xlsx")
    say(f"Workbook: {out / 'inspections.xlsx'}")

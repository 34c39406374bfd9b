"""The demo: a simulated line with three inspections."""

from importlib.resources import files
from pathlib import Path

from forecast.errors import InputError
from forecast.simulation import Pipe, simulate_line


def write_demo(folder: Path) -> Path:
    """Writes the project and its listings, never over other content. Returns the project file."""
    pipe = Pipe(
        mean_depth_frac=0.13,
        rate_mm_per_yr=0.04,
        joint_rate_spread=0.3,
        hot_spot_mm_per_yr=0.1,
        internal_share=0.1,
        mill_share=0.05,
    )
    line = simulate_line(seed=1, pits=900, years=(0, 8, 16), pipe=pipe, hot_spot=True)
    texts = {
        f"simulated-{run.date.year}.csv": run.table.to_csv(index=False, lineterminator="\n")
        for run in line.runs
    }
    texts["project.toml"] = files(__package__).joinpath("demo.toml").read_text(encoding="utf-8")
    contents = {folder / name: text.encode() for name, text in texts.items()}
    try:
        for path, content in contents.items():
            if path.exists() and path.read_bytes() != content:
                raise InputError(
                    "exists, and the demo would overwrite it", "Choose another folder.", file=path
                )
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in contents.items():
            path.write_bytes(content)
    except OSError as error:
        raise InputError(
            f"cannot hold the demo ({error.strerror})", "Choose another folder.", file=folder
        ) from None
    return folder / "project.toml"

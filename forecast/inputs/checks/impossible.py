"""What no real project can hold. It is refused before any listing is read."""

from itertools import combinations

from forecast import units
from forecast.errors import InputError
from forecast.files.digest import file_sha256
from forecast.project.file import Project
from forecast.project.sections.run import ReadingOptions, RunSection

THINNEST_WALL_MM = 1.0
THICKEST_WALL_MM = 100.0
_DIAMETERS_MM = (10.0, 5000.0)


def refuse_impossible(project: Project) -> None:
    line = project.line
    for key, size_mm, (least_mm, most_mm) in (
        ("wall", line.wall_mm, (THINNEST_WALL_MM, THICKEST_WALL_MM)),
        ("diameter", line.diameter_mm, _DIAMETERS_MM),
    ):
        if size_mm is not None and not least_mm <= size_mm <= most_mm:
            meant = f"{size_mm:g} in" if size_mm < least_mm else f"{size_mm / units.INCH_MM:g} mm"
            fits = least_mm <= units.LENGTH.parse(meant) <= most_mm
            problem = f"no line pipe has a {key} of {size_mm:,.4g} mm ({size_mm / units.INCH_MM:,.4g} in)"
            remedy = f'Did you mean "{meant}"?' if fits else "Check the number and its unit."
            raise InputError(problem, remedy, file=project.path, key=f"[line] {key}")
    for earlier, later in combinations(project.runs, 2):
        if _same_listing(earlier, later):
            files = " and ".join(dict.fromkeys((earlier.file.name, later.file.name)))
            problem = f"the runs of {earlier.date} and {later.date} have the same listing ({files})"
            remedy = "That would show no growth. Name each inspection's own file or sheet."
            raise InputError(problem, remedy, file=project.path, key="[[run]] file")


def _same_listing(one: RunSection, other: RunSection) -> bool:
    """One file may hold two runs, in other sheets, rows or columns."""
    if (one.sheet or "").strip().casefold() != (other.sheet or "").strip().casefold():
        return False
    if any(getattr(one, key) != getattr(other, key) for key in ReadingOptions.SELECTING):
        return False
    try:
        sizes = {run.file.stat().st_size for run in (one, other)}
        return len(sizes) == 1 and file_sha256(one.file) == file_sha256(other.file)
    except OSError:
        return False  # the reader says what is wrong with the file

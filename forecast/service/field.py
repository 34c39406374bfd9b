"""Field records that come through the service. They are kept as plain files in the project's folder."""

import datetime as dt
import hashlib
import io
import threading
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from forecast import units
from forecast.analysis.carried import carry_forward
from forecast.analysis.evidence import Progress
from forecast.errors import InputError
from forecast.files.folders import scratch_folder
from forecast.inputs.field_records import read_field_records
from forecast.inputs.inspection import read_inspections
from forecast.matching.field_records import locate_records
from forecast.output.files import write_csv
from forecast.output.wording import clock
from forecast.project.file import Project
from forecast.project.sections.field import FieldSection
from forecast.service import editing
from forecast.service.names import upload_name
from forecast.service.problems import Conflict, Missing, seen_from
from forecast.service.projects import ProjectFolder
from forecast.service.workspace import Workspace

TYPED_FILE = "field-records-typed.csv"
Text = Annotated[str, BeforeValidator(lambda text: "" if text is None else text), Field(max_length=2000)]
Repair = Literal["", "sleeve", "wrap", "clamp", "replacement", "recoat", "nothing found"]
_WRITING = threading.Lock()


class FieldRecord(BaseModel):
    """What one dig found at one defect. Give its `id`, or else its place."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True, str_strip_whitespace=True)

    date: dt.date
    id: Text = ""
    run_date: dt.date | None = Field(
        None, description="Whose id or joint it is; by default the latest run's."
    )
    joint: Text = ""
    weld_offset: Text = Field("", examples=["3.2 m"])
    clock: Text = Field("", examples=["4:30"])
    depth: Text = Field("", examples=["42 %", "3.3 mm"])
    length: Text = Field("", examples=["85 mm"])
    width: Text = ""
    wall: Text = ""
    repair: Repair | None = None
    comment: Text = ""

    def row(self, latest: dt.date) -> dict[str, Any]:
        """The run is always written out, so that the record keeps its meaning when another is added."""
        in_percent = "%" in self.depth
        return {
            "date": self.date.isoformat(),
            "id": self.id,
            "run_date": (self.run_date or latest).isoformat(),
            "joint": self.joint,
            "weld_offset_m": self._number("weld_offset", units.DISTANCE),
            "clock": self.clock,
            "depth_pct": 100 * self._number("depth", units.FRACTION) if in_percent else float("nan"),
            "depth_mm": float("nan") if in_percent else self._number("depth", units.LENGTH),
            **{f"{size}_mm": self._number(size, units.LENGTH) for size in ("length", "width", "wall")},
            "repair": self.repair or "",
            "comment": " ".join(self.comment.split()),
        }

    def _number(self, name: str, dimension: units.Dimension) -> float:
        try:
            return dimension.parse(getattr(self, name)) if getattr(self, name) else float("nan")
        except InputError as error:
            raise InputError(error.problem, error.remedy, key=name.replace("_", " ")) from None


class Stretch(BaseModel):
    """A `[[repair]]` of the project file. It counts for every defect wholly between its ends."""

    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True)

    date: dt.date
    kind: Literal["sleeve", "wrap", "clamp", "replacement", "recoat"]
    start: Text = Field(alias="from", examples=["120.4 m"], description="In the latest listing.")
    end: Text = Field(alias="to", examples=["123.1 m"])


def add_stretch(folder: ProjectFolder, stretch: Stretch) -> None:
    _refuse_future(stretch.date)
    folder.edit(lambda text: editing.with_repair(text, stretch.model_dump(by_alias=True)))


def _refuse_future(date: dt.date) -> None:
    if date > dt.date.today() + dt.timedelta(days=1):
        raise InputError("the dig is dated in the future", "Record only finished work.", key="date")


def add_record(space: Workspace, folder: ProjectFolder, record: FieldRecord) -> None:
    """Nothing is saved unless the record finds its defect."""
    project = folder.load()
    if not project.runs:
        raise Conflict("this line has no inspection", "Give its records as a file, with their distances.")
    _refuse_future(record.date)
    row = pd.DataFrame([record.row(project.runs[-1].date)])
    with scratch_folder(space.projects.scratch) as scratch:
        write_csv(row, scratch / TYPED_FILE)
        try:
            problems = space.apart(partial(_problems, folder, scratch / TYPED_FILE))
        except InputError as error:
            if error.file and Path(error.file).name == TYPED_FILE:
                raise InputError(error.problem, error.remedy, column=error.column) from None
            raise
    if problems:
        raise InputError(f"the record is not saved: {problems[0]}", "Check it, or give the defect's id.")
    with _WRITING:
        _save_typed(space, folder, pd.concat([typed_records(folder).drop(columns="key"), row]))


def remove_record(space: Workspace, folder: ProjectFolder, key: str) -> None:
    with _WRITING:
        rows = typed_records(folder)
        if key not in rows["key"].to_numpy():
            raise Missing("there is no such record", "Reload the page.")
        _save_typed(space, folder, rows[rows["key"] != key].drop(columns="key"))


def add_file(space: Workspace, folder: ProjectFolder, name: str, content: bytes) -> None:
    """A file that already serves as records is replaced, and the service keeps the old one."""
    name, project = upload_name(name), folder.load()
    with scratch_folder(space.projects.scratch) as scratch:
        (scratch / name).write_bytes(content)
        with seen_from(scratch):
            space.apart(partial(_problems, folder, scratch / name))
    with _WRITING:
        _store(space, folder, name, content, replace=folder.locate(name) in project.field.records)


def typed_records(folder: ProjectFolder) -> pd.DataFrame:
    """Those entered one by one, as they are stored, each with a `key` that its content gives."""
    path = folder.locate(TYPED_FILE)
    with seen_from(folder.path):
        records = read_field_records(_with_only(folder.load(), [path] if path.is_file() else []))[0]
    rows = pd.DataFrame(
        {
            "date": records["date"].dt.strftime("%Y-%m-%d"),
            "id": records["id"],
            "run_date": records["run_date"].dt.strftime("%Y-%m-%d"),
            **records[["joint", "weld_offset_m"]],
            "clock": records["clock_deg"].map(clock, na_action="ignore").astype("str").fillna(""),
            "depth_pct": 100 * records["depth_frac"],
            **records[["depth_mm", "length_mm", "width_mm", "wall_mm", "repair", "comment"]],
        }
    )
    return rows.assign(
        key=[hashlib.sha256(repr(one).encode()).hexdigest()[:12] for one in rows.itertuples(index=False)]
    )


def _with_only(project: Project, files: list[Path]) -> Project:
    bayesian = project.bayesian.model_copy(update={"field_measurements": None})
    field = FieldSection.model_validate({}).model_copy(update={"records": tuple(files)})
    return project.model_copy(update={"field": field, "bayesian": bayesian})


def _problems(folder: ProjectFolder, path: Path, progress: Progress) -> list[str]:
    """Runs in a worker, since it reads the listings."""
    project = _with_only(folder.load(), [path])
    if read_field_records(project)[0].empty:
        raise InputError("holds no record", "Fill in at least the date of one dig.", file=path)
    if not project.runs:
        return []
    with seen_from(folder.path):
        inspections = carry_forward(project, read_inspections(project))
    return [problem for problem in locate_records(project, inspections, None).table["problem"] if problem]


def _save_typed(space: Workspace, folder: ProjectFolder, rows: pd.DataFrame) -> None:
    with scratch_folder(space.projects.scratch) as scratch:
        write_csv(rows, scratch / TYPED_FILE)
        _store(space, folder, TYPED_FILE, (scratch / TYPED_FILE).read_bytes(), replace=True)


def _store(space: Workspace, folder: ProjectFolder, name: str, content: bytes, replace: bool) -> None:
    def naming_it(text: str) -> str:
        named = editing.written_settings(text).get("field", {}).get("records", [])
        named = named if isinstance(named, list) else [named]
        settings = editing.Settings.model_validate({"field": {"records": [*named, name]}})
        return text if name in named else editing.with_settings(text, settings)

    space.projects.add_files(folder, [(name, io.BytesIO(content))], replace)
    folder.edit(naming_it)


def listed(rows: pd.DataFrame) -> list[dict[str, Any]]:
    return rows.astype(object).where(rows.notna(), None).to_dict("records")

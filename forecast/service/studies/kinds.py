"""The four studies. A class is at once the request, the form on the page, and the work that it asks for."""

import re
import shutil
from abc import abstractmethod
from pathlib import Path
from typing import Any, ClassVar

from fastapi import UploadFile
from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from forecast.analysis.evidence import Progress
from forecast.errors import InputError
from forecast.inputs.maxima import Reading
from forecast.project.soil_models import PUBLISHED, shipped_models
from forecast.service.names import TABLE_SUFFIXES, upload_name
from forecast.service.projects import ProjectFolder
from forecast.soil.fitting.fit import FitForm
from forecast.units import FRACTION, TIME

MODEL_FILE = "model.json"
_SOIL = "coating, potential, pH, resistivity and so on, with units in the headers"


def _asked(title: str, hint: str = "", default: Any = None, **more: Any) -> Any:
    return Field(default, title=title, description=hint or None, **more)


class Study(BaseModel):
    """Fields bear the names of the command's options, and quantities are text with a unit, as there."""

    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True, str_max_length=300)

    kind: ClassVar[str]
    title: ClassVar[str]
    question: ClassVar[str]

    @model_validator(mode="before")
    @classmethod
    def _without_blanks(cls, sent: Any) -> Any:
        """A form sends its empty fields too."""
        if not isinstance(sent, dict):
            return sent
        return {key: one for key, one in sent.items() if getattr(one, "filename", one) not in ("", None)}

    @abstractmethod
    def run(self, subject: Path, out: Path, progress: Progress) -> None:
        """Writes what the command writes. `subject` is the table, or the line's folder."""


class TableStudy(Study):
    file: UploadFile | None = _asked("Table", exclude=True)
    sheet: str | None = _asked("Sheet", "Of a workbook that has several.")
    again: int | None = Field(None, exclude=True, description="With no file: use that of this earlier study.")

    def save_table(self, folder: Path) -> Path:
        if self.file is None:
            raise InputError("no file was chosen", "Choose a table.", key="file")
        name = upload_name(self.file.filename or "")
        if not name.lower().endswith(TABLE_SUFFIXES):
            raise InputError("is not a table", f"Use one of: {', '.join(TABLE_SUFFIXES)}.", file=name)
        return save(self.file, folder / name)


class Sites(TableStudy):
    kind = "sites"
    title = "Assess dig sites"
    question = "How deep will the deepest pit grow at each site, and which site comes first?"

    file: UploadFile | None = _asked(
        "Table", f"A row for each site: age, {_SOIL}. Depth and pipe give intervals.", exclude=True
    )
    model: str = _asked("Soil model", "A shipped one, or the number of a study that fitted one.", PUBLISHED)
    own_model: UploadFile | None = _asked("Or a model file", "A model.json from a fit.", exclude=True)
    age: str | None = _asked("Age of the pipe", "Where a row gives none.", examples=["40 yr"])
    years: list[float] | None = _asked("Years ahead", "3, 5, 7, 10 and 20 if left out.")

    @field_validator("years", mode="before")
    @classmethod
    def _from_a_typed_list(cls, years: Any) -> Any:
        typed = " ".join(map(str, years)) if isinstance(years, list) else str(years)
        return re.findall(r"[^,;\s]+", typed) or None

    def run(self, subject: Path, out: Path, progress: Progress) -> None:
        from forecast.studies.sites.report import write_sites
        from forecast.studies.sites.study import YEARS_AHEAD, forecast_sites

        progress("Simulating")
        own = subject.with_name(MODEL_FILE)
        result = forecast_sites(
            subject,
            own if own.is_file() else shipped_models()[self.model],
            sheet=self.sheet,
            age_yr=None if self.age is None else TIME.parse(self.age),
            years_ahead=self.years or YEARS_AHEAD,
        )
        progress("Writing the report")
        write_sites(result, out)


class SoilFit(TableStudy):
    kind = "fit"
    title = "Fit a soil model"
    question = "What do your own digs say about how soil drives pitting?"

    file: UploadFile | None = _asked(
        "Table", f"A row for each dig: depth, age, {_SOIL}. Or depth against time.", exclude=True
    )
    form: FitForm | None = _asked("Form", "If left out, the one that validates best.")

    def run(self, subject: Path, out: Path, progress: Progress) -> None:
        from forecast.studies.soil_fit.report import write_fit
        from forecast.studies.soil_fit.study import fit_model

        progress("Fitting and cross-validating")
        result = fit_model(subject, form=self.form, sheet=self.sheet)
        progress("Writing the report")
        write_fit(result, out)


class ExtremesFit(TableStudy):
    kind = "extremes"
    title = "Fit extremes"
    question = "How deep is the deepest pit in the pipe that was not inspected, and when could it leak?"

    file: UploadFile | None = _asked("Table", "The deepest pit of each block, or a listing.", exclude=True)
    column: str | None = _asked("Column", "Its header. Leave it empty for a listing.", examples=["depth_mm"])
    unit: str | None = _asked("Unit", "If the header has none: mm, in, mil or %.")
    inspected: str | None = _asked("Inspected", "Length or area of all the blocks.", examples=["120 m"])
    total: str | None = _asked("Whole line", "Its length or area.", examples=["12 km"])
    wall: str | None = _asked("Wall", examples=["9.5 mm"])
    exceed: str | None = _asked("Depth of concern", "For the chance of a pit beyond it.", examples=["80 %"])
    age: str | None = _asked("Age of the pits", "For the time to a leak.", examples=["30 yr"])
    exponent: float | None = _asked("Growth exponent", "Depth grows as age to this power; 1 if left out.")
    tolerance: str | None = _asked("Sizing tolerance", "± at 80 % confidence.", examples=["0.3 mm"])
    reading: Reading | None = _asked("The column holds")

    def run(self, subject: Path, out: Path, progress: Progress) -> None:
        from forecast.inputs.extremes_options import Options
        from forecast.studies.extremes.report import write_extremes
        from forecast.studies.extremes.study import analyse_extremes

        progress("Fitting")
        options = Options(**self.model_dump(exclude={"column", "sheet"}))
        result = analyse_extremes(subject, self.column, sheet=self.sheet, options=options)
        progress("Writing the report")
        write_extremes(result, out)


class Backtest(Study):
    kind = "backtest"
    title = "Back-test a line"
    question = "How well would the earlier inspections have forecast the latest?"

    project: str = Field(title="Line", description="It needs three inspections or more.")
    depth: str | None = _asked(
        "Depth that counts as deep", "If left out, the line's outlook depth.", examples=["40 %"]
    )

    def run(self, subject: Path, out: Path, progress: Progress) -> None:
        from forecast.studies.backtest.report import write_backtest
        from forecast.studies.backtest.study import backtest

        depth_frac = None if self.depth is None else FRACTION.parse(self.depth)
        result = backtest(ProjectFolder(subject).load(), progress, depth_frac)
        progress("Writing the report")
        write_backtest(result, out)


KINDS: dict[str, type[Study]] = {one.kind: one for one in (Sites, SoilFit, ExtremesFit, Backtest)}


def save(upload: UploadFile, path: Path) -> Path:
    with path.open("wb") as file:
        shutil.copyfileobj(upload.file, file)
    return path

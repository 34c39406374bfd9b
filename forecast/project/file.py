"""The project file: TOML in, a validated `Project` out."""

import dataclasses
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

from pydantic import Field, ValidationError, field_validator, model_validator

from forecast import units
from forecast.errors import InputError
from forecast.files.digest import file_sha256
from forecast.files.text import read_text
from forecast.notes import Note
from forecast.project.errors import explain_invalid
from forecast.project.sections.assessment import AssessmentSection
from forecast.project.sections.base import Section
from forecast.project.sections.bayesian import BayesianSection
from forecast.project.sections.checks import ChecksSection
from forecast.project.sections.conditions import ConditionsSection, ProfileSection, SegmentSection
from forecast.project.sections.field import FieldSection
from forecast.project.sections.growth import GrowthSection
from forecast.project.sections.line import LineSection
from forecast.project.sections.matching import MatchingSection
from forecast.project.sections.reliability import ReliabilitySection
from forecast.project.sections.report import ReportSection
from forecast.project.sections.run import RunSection
from forecast.project.sections.scenario import ScenarioSection, SweepSection
from forecast.project.sections.schedule import RepairSection, ScheduleSection
from forecast.project.sections.soil import SoilSection
from forecast.project.typed_toml import parse_toml
from forecast.units import DisplayUnits

FORMAT_VERSION = 1

Locate = Callable[[str], Path]


class Settings(Section):
    """Everything that a project file may say."""

    format_version: int = Field(FORMAT_VERSION, ge=1)
    line: LineSection
    runs: tuple[RunSection, ...] = Field((), alias="run")
    growth: GrowthSection = GrowthSection.model_validate({})
    assessment: AssessmentSection = AssessmentSection.model_validate({})
    conditions: ConditionsSection = ConditionsSection.model_validate({})
    segments: tuple[SegmentSection, ...] = Field((), alias="segment")
    profiles: tuple[ProfileSection, ...] = Field((), alias="profile")
    soil: SoilSection | None = None
    matching: MatchingSection = MatchingSection.model_validate({})
    bayesian: BayesianSection = BayesianSection.model_validate({})
    reliability: ReliabilitySection = ReliabilitySection.model_validate({})
    schedule: ScheduleSection = ScheduleSection.model_validate({})
    repairs: tuple[RepairSection, ...] = Field((), alias="repair")
    field: FieldSection = FieldSection.model_validate({})
    scenarios: tuple[ScenarioSection, ...] = Field((), alias="scenario")
    sweeps: tuple[SweepSection, ...] = Field((), alias="sweep")
    checks: ChecksSection = ChecksSection.model_validate({})
    report: ReportSection = ReportSection.model_validate({})

    @field_validator("runs", mode="before")
    @classmethod
    def _one_run_may_have_single_brackets(cls, written: Any) -> Any:
        return [written] if isinstance(written, dict) else written

    @field_validator("runs")
    @classmethod
    def _oldest_first(cls, runs: tuple[RunSection, ...]) -> tuple[RunSection, ...]:
        if len({run.date for run in runs}) < len(runs):
            raise InputError("two runs have the same date", "Give each inspection its own date.")
        return tuple(sorted(runs, key=lambda run: run.date))

    @model_validator(mode="after")
    def _has_a_run_or_soil(self) -> Self:
        if not self.runs and not self.soil:
            remedy = "Add one, or for a line that has had no inspection, a [soil] section."
            raise InputError("[[run]] is missing", remedy)
        return self

    @model_validator(mode="after")
    def _classes_belong_to_the_edition(self) -> Self:
        self.assessment.check_classes(self.line.safety_class, *(one.safety_class for one in self.segments))
        return self

    @model_validator(mode="after")
    def _installed_before_inspected(self) -> Self:
        if self.line.installed and self.runs and self.line.installed >= self.runs[0].date:
            raise InputError(
                "the line is installed after its first run", "Check both dates.", key="installed"
            )
        return self


class Project(Settings):
    """The settings, with where they came from. `files` maps each name as written to its place."""

    path: Path
    sha256: str
    written: dict[str, Any]
    files: dict[str, Path]
    units: DisplayUnits
    notes: tuple[Note, ...]

    @property
    def name(self) -> str:
        return self.line.name or self.path.resolve().parent.name


def project_file(path: Path) -> Path:
    return path / "project.toml" if path.is_dir() else path


def load_project(path: Path | str, locate: Locate | None = None) -> Project:
    """Read a project file, or the `project.toml` of a folder. `locate` overrides where its files are."""
    path = project_file(Path(path))
    text, notes = read_text(path)
    project = parse_project(text, path, locate)
    return project.model_copy(update={"notes": notes, "sha256": file_sha256(path)})


def parse_project(text: str, path: Path, locate: Locate | None = None) -> Project:
    if not (written := parse_toml(text, path, FORMAT_VERSION)):
        raise InputError("the project file is empty", "`forecast init LISTING` writes one.", file=path)
    files: dict[str, Path] = {}

    def remember(name: str) -> Path:
        portable = name.strip().replace("\\", "/")
        return files.setdefault(portable, locate(portable) if locate else path.parent / portable)

    try:
        settings = Settings.model_validate(written, context={"locate": remember})
    except ValidationError as error:
        raise explain_invalid(error, text, path) from None
    return Project.model_construct(
        settings.model_fields_set,
        **dict(settings),
        path=path,
        sha256=hashlib.sha256(text.encode()).hexdigest(),
        written=written,
        files=files,
        units=_display_units(written),
        notes=(),
    )


def _display_units(written: dict[str, Any]) -> DisplayUnits:
    sections = {name.lower(): section for name, section in written.items()}
    line, growth = (
        {key.lower(): v for key, v in sections.get(name, {}).items()} for name in ("line", "growth")
    )
    # Metric operators often give the diameter in inches, so the wall decides where there is one.
    us = units.LENGTH.split(line.get("wall", line["diameter"]))[1].symbol in ("in", "mil", "ft")
    usual = units.US_UNITS if us else DisplayUnits()
    rate = units.RATE.split(growth["rate"])[1] if "rate" in growth else usual.rate
    return dataclasses.replace(usual, pressure=units.PRESSURE.split(line["pressure"])[1], rate=rate)

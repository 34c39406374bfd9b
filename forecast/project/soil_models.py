"""Model files: the shipped ones by name, and an operator's own by path."""

import json
from pathlib import Path

from pydantic import ValidationError

from forecast.errors import InputError
from forecast.files.text import read_text
from forecast.soil.model import FORMAT_VERSION, SoilModel

PUBLISHED = "published"
_PACKAGE = Path(__file__).resolve().parents[1]


def shipped_models() -> dict[str, Path]:
    """The wheel carries a copy of models/; a checkout has the folder itself."""
    folder = _PACKAGE / "_models" if (_PACKAGE / "_models").is_dir() else _PACKAGE.parent / "models"
    return {path.stem: path for path in sorted(folder.glob("*.json"))}


def model_path(model: str | Path) -> Path:
    """Text is tried as a shipped model's name first; a Path is always a file."""
    return shipped_models().get(model, Path(model)) if isinstance(model, str) else model


def load_model(model: str | Path = PUBLISHED) -> SoilModel:
    path = model_path(model)
    remedy = f"Give a model.json written by `forecast fit`, or one of: {', '.join(shipped_models())}."
    if not path.is_file():
        raise InputError("there is no such soil model", remedy, file=path)
    try:
        stored = json.loads(read_text(path)[0])
    except (ValueError, RecursionError):
        stored = None
    if not isinstance(stored, dict) or not isinstance(stored.get("format_version"), int):
        raise InputError("is not a model file", remedy, file=path)
    if (version := stored["format_version"]) > FORMAT_VERSION:
        raise InputError(
            f"format {version} is newer than this program", "Upgrade corrosion-forecast.", file=path
        )
    try:
        return SoilModel.model_validate(stored)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"])) or None
        raise InputError(f"is not a valid model ({first['msg']})", remedy, file=path, key=place) from None

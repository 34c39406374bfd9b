"""The public surface of the installed program, as lines of text that can be compared between releases."""

import csv
import dataclasses
import importlib
import inspect
import json
import shutil
import tomllib
import typing
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

import openpyxl
import tomlkit
import typer
from pydantic import BaseModel

from forecast.cli.main import app
from tests.releases.python_names import PACKAGES, PUBLIC

# The keys below these depend on the user's data.
_OPEN_ENDED = {"settings", "input_hashes", "flags", "left_out", "columns", "digs_by_year", "failures"}


@dataclasses.dataclass
class Surface:
    """`offers` must stay. What something `needs` from its caller must not grow."""

    offers: set = dataclasses.field(default_factory=set)
    needs: dict = dataclasses.field(default_factory=dict)

    def takes(self, owner, arguments):
        """`arguments` maps each name to whether it is required."""
        self.offers |= {owner, *(f"{owner}: {name}" for name in arguments)}
        self.needs[owner] = sorted(name for name, required in arguments.items() if required)

    def lost_from(self, release):
        demands = [
            f"{owner} now requires {name}"
            for owner, names in release.needs.items()
            for name in self.needs.get(owner, [])
            if name not in names
        ]
        return sorted(release.offers - self.offers) + demands

    def stored(self):
        return {"offers": sorted(self.offers), "needs": dict(sorted(self.needs.items()))}

    @classmethod
    def read(cls, release, part):
        stored = json.loads((release / "surface.json").read_text(encoding="utf-8"))[part]
        return cls(set(stored["offers"]), stored["needs"])


def commands():
    surface = Surface()
    for name, command in typer.main.get_command(app).commands.items():
        places = [one for one in command.params if one.param_type_name == "argument"]
        options = [one for one in command.params if one not in places]
        arguments = {f"argument {number}": one.required for number, one in enumerate(places, 1)}
        surface.takes(name, arguments | {flag: one.required for one in options for flag in one.opts})
        hints = typing.get_type_hints(command.callback)
        for one in options:
            choices = [part for part in _parts(hints[one.name]) if isinstance(part, str)]
            surface.offers |= {f"{name}: {one.opts[0]} {value}" for value in choices}
            surface.offers |= {f"{name}: ${one.envvar}"} if one.envvar else set()
    return surface


def routes(folder):
    from fastapi.openapi.utils import get_openapi

    from forecast.service import pages as package
    from tests.service.harness import serving

    surface = Surface()
    with serving(folder, workers=0) as client:
        described = client.get("/openapi.json").json()
    schemas = described["components"]["schemas"]
    for path, methods in described["paths"].items():
        for method, route in methods.items():
            name = f"{method.upper()} {path}"
            surface.takes(name, {one["name"]: one["required"] for one in route.get("parameters", [])})
            for body in route.get("requestBody", {}).get("content", {}).values():
                surface.takes(f"{name} body", dict(_properties(body["schema"], schemas)))
            for status, response in route["responses"].items():
                for body in response.get("content", {}).values():
                    fields = _properties(body.get("schema", {}), schemas)
                    surface.offers |= {f"{name} {status}: {field}" for field, _ in fields}
    parts = [import_module(f"{package.__name__}.{part.name}") for part in iter_modules(package.__path__)]
    pages = [route for part in parts if hasattr(part, "router") for route in part.router.routes]
    for path, methods in get_openapi(title="Pages", version="1", routes=pages)["paths"].items():
        surface.offers |= {f"{method.upper()} {path}" for method in methods}
    return surface


def _properties(schema, schemas, prefix=""):
    """Each property's dotted name, and whether a body must have it."""
    schema = schemas[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema
    for inner in (*schema.get("anyOf", ()), *filter(None, [schema.get("items")])):
        yield from _properties(inner, schemas, prefix)
    for name, inner in schema.get("properties", {}).items():
        yield prefix + name, not prefix and name in schema.get("required", ())
        yield from _properties(inner, schemas, f"{prefix}{name}.")


def project_keys():
    from forecast.inputs.listing.fields import FIELDS
    from forecast.inputs.project import Settings
    from forecast.inputs.rules import Rule, read_rules

    surface = Surface({*(f"column {name}" for name in FIELDS), *(f"preset {name}" for name in read_rules())})
    _section(surface, "project", Settings)
    _section(surface, "rule", Rule)
    return surface


def _section(surface, name, model):
    fields = {field.alias or key: field for key, field in model.model_fields.items()}
    surface.takes(name, {key: field.is_required() for key, field in fields.items()})
    for key, field in fields.items():
        for part in _parts(field.annotation):
            if isinstance(part, str):
                surface.offers.add(f"{name}: {key} = {part}")
            elif isinstance(part, type) and issubclass(part, BaseModel):
                _section(surface, f"{name}.{key}", part)


def _parts(annotation):
    yield annotation
    for inner in typing.get_args(annotation):
        yield from _parts(inner)


def python_names(modules=None):
    """`modules` are those of PACKAGES to look for; by default, the ones that have a file today."""
    surface = Surface()
    for module in _modules_on_disk() if modules is None else modules:
        if _find(module, "__name__"):
            surface.offers.add(f"import {module}")
    for module, names in PUBLIC.items():
        for name in names.split():
            if (found := _find(module, name)) is not None:
                _signature(surface, f"{module}.{name}", found)
    return surface


def _modules_on_disk():
    root = Path(importlib.import_module("forecast").__file__).parent
    files = (path.relative_to(root.parent) for name in PACKAGES for path in (root / name).rglob("*.py"))
    return [".".join(path.with_suffix("").parts).removesuffix(".__init__") for path in files]


def _find(module, name):
    try:
        found = importlib.import_module(module)
        for part in name.split("."):
            found = getattr(found, part)
    except (ImportError, AttributeError):
        return None
    return found


def _signature(surface, name, found):
    surface.offers.add(name)
    try:
        parameters = list(inspect.signature(found).parameters.values())
    except (TypeError, ValueError):
        return
    named = [one for one in parameters if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)]
    surface.takes(name, {one.name: one.default is one.empty for one in named})
    by_place = [one for one in named if one.kind is not one.KEYWORD_ONLY]
    surface.offers |= {f"{name}: {one.name} in place {number}" for number, one in enumerate(by_place, 1)}


def result_fields(inputs, folder, command):
    """Runs every command on a release's `inputs`. `command` takes the arguments, and must succeed."""
    line = shutil.copytree(inputs, folder / "line")
    settings = tomllib.loads((line / "project.toml").read_text(encoding="utf-8"))
    (line / "profile.csv").write_text("station_mm,depth_mm\n0,0\n20,2\n40,3\n60,0\n", encoding="utf-8")
    with (line / "later.csv").open(encoding="utf-8") as file:
        profiled = next(row["id"] for row in csv.DictReader(file) if row["type"] != "Rundnaht")
    changes = {
        "bayesian": {
            "growth": {"model": "bayesian"},
            "assessment": {"reliability": True, "horizon": "15 yr"},
        },
        "soil": {
            "growth": {"model": "soil"},
            "line": settings["line"] | {"pressure": "110 bar"},
            "assessment": {"method": "modified-b31g"},
            "profile": [{"defect": profiled, "file": "profile.csv"}],
        },
        "pit-to-pit": {"growth": {"model": "pit-to-pit"}},
        "three": {"run": [*settings["run"], {"file": "last.csv", "date": "2024-06-01", "tolerance": "10 %"}]},
    }
    for name, change in changes.items():
        (line / f"{name}.toml").write_text(tomlkit.dumps(settings | change), encoding="utf-8")
    whole_line = ["--inspected", "120 m", "--total", "12 km", "--exceed", "80 %", "--wall", "9.5 mm"]
    jobs = {
        "run": ["run", line],
        "bayesian": ["run", line / "bayesian.toml", "--previous", folder / "run", "--as-of", "2019-01-01"],
        "fleet": ["run", line / "soil.toml", line / "pit-to-pit.toml", "--workers", "1"],
        "backtest": ["backtest", line / "three.toml"],
        "site": ["site", line / "sites.csv"],
        "fit": ["fit", line / "pits.csv"],
        "extremes": ["extremes", line / "pits.csv", "--column", "depth_mm", "--age", "30 yr", *whole_line],
    }
    surface = Surface()
    for name, arguments in jobs.items():
        command(*arguments, "--out", folder / name)
        for path in filter(Path.is_file, (folder / name).rglob("*")):
            file = path.relative_to(folder).as_posix()
            surface.offers |= {file, *(f"{file}: {field}" for field in _fields(path))}
    return surface


def _fields(path):
    if path.suffix == ".csv":
        return path.read_text(encoding="utf-8").partition("\n")[0].split(",")
    if path.suffix == ".json":
        return _keys(json.loads(path.read_text(encoding="utf-8")))
    return openpyxl.load_workbook(path).sheetnames if path.suffix == ".xlsx" else []


def _keys(value, prefix=""):
    for item in value if isinstance(value, list) else ():
        yield from _keys(item, prefix)
    for key, item in value.items() if isinstance(value, dict) else ():
        yield prefix + key
        if key not in _OPEN_ENDED:
            yield from _keys(item, f"{prefix}{key}.")

"""What the program makes of a release's stored inputs. A release records it, and later ones must agree."""

from forecast.inputs.project import Settings
from forecast.inputs.rules import read_rules
from forecast.inputs.soil.models import load_model

import forecast
from forecast.inputs.listing.read import read_listing
from forecast.plain import plain
from tests.soil.made_up_pits import CLAY


def read_values(line):
    project, model = forecast.load_project(line), load_model(line / "model.json")
    listing = read_listing(line / "later.csv", wall_mm=9.5, options=project.runs[-1])
    return plain(
        {
            "project": project.model_dump(include=set(Settings.model_fields), exclude_unset=True),
            "drafted project": forecast.load_project(line / "drafted.toml").line.model_dump(),
            "rules": {name: _stated(rule) for name, rule in read_rules(line / "rules.toml").items()},
            "presets": {name: _stated(rule) for name, rule in read_rules(line / "presets.toml").items()},
            "vocabulary": {"depths": listing.defects["depth_frac"].tolist(), "welds": len(listing.welds)},
            "soil model": {
                "stored": model.model_dump(),
                "depth_mm": model.law("all").median_depth_mm(CLAY, 30.0),
            },
        }
    )


def _stated(rule):
    return rule.model_dump(exclude_unset=True)

"""The growth of one invented defect under three changes of CP."""

import io
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import forecast
from forecast.analysis.scenarios.change import apply_change
from forecast.output.plotting import INK, picture
from forecast.project.sections.scenario import ScenarioSection

OUTAGE = {"potential_shift": "+100 mV", "date": "2028-06-01", "until": "2030-06-01"}
CHANGES = {
    "At least −1,050 mV from 2028": {"potential_at_least": "-1050 mV", "date": "2028-06-01"},
    "+100 mV for two years, by α": OUTAGE,
    "The same, by the tenfold rule": OUTAGE | {"cp_model": "tenfold"},
}


def draw(path: Path) -> None:
    result = forecast.run(Path(__file__).parents[2] / "data" / "soil-line")
    evidence, years = result.evidence, np.linspace(0, 10, 201)
    calendar = evidence.latest.date.year + evidence.latest.date.month / 12 + years

    def plot(figure: Figure) -> None:
        axes = figure.subplots()
        axes.plot(calendar, [evidence.fit.growth.after(time).mean[0] for time in years], INK, label="Base")
        for name, keys in CHANGES.items():
            scenario = ScenarioSection.model_validate({"name": name, **keys})
            growth = apply_change(evidence, result.schedule, scenario).growth
            axes.plot(calendar, [growth.after(time).mean[0] for time in years], label=name)
        axes.set(xlabel="Year", ylabel="Mean growth (mm)", ylim=(0, None))
        axes.legend()

    Image.open(io.BytesIO(picture(plot, "", 3).png)).convert("RGB").quantize(64).save(path, optimize=True)

"""Rebuilds all in models/ that derives from the field data. Table 1's coefficients stay as they are."""

from forecast.inputs.soil.pits import read_pits
from forecast.output.files import write_json
from forecast.project.soil_models import load_model
from forecast.soil.calibration import calibrated, class_distributions, pits_by_class
from forecast.soil.fitting.validation import Predictions
from forecast.soil.model import Law, SoilModel
from forecast.soil.variables import Pits
from forecast.studies.soil_fit.study import fit_model
from reports.scripts.common import REPORTS, real_data

# In the lowest tenth of the published k, the measured pits tend to be deeper than predicted.
K_FLOOR_PERCENTILE = 10
CREDIT = (
    "245 excavations in southern Mexico, by Velázquez, Caleyo, Valor and Hallen, Corrosion 66 (2010), by way "
    "of a third party's copy that lacks 9 of the paper's 259 rows."
)


def in_sample(law: Law, pits: Pits) -> Predictions:
    median_mm = law.median_depth_mm(pits.soils.values, pits.age_yr)
    return Predictions(pits.depth_mm, median_mm, law.scatter + 0 * median_mm)


def published(path) -> SoilModel:
    model = load_model()
    pits = read_pits(path, model.coating_scores).pits
    by_class = pits_by_class(pits)
    sets = {name: calibrated(law, by_class[name], K_FLOOR_PERCENTILE) for name, law in model.sets.items()}
    scores = {
        "method": "In sample: the scatter comes from these rows, and the authors' coefficients from the same "
        "survey.",
        "by_set": {
            name: {"rows": len(by_class[name]), **in_sample(law, by_class[name]).scores()}
            for name, law in sets.items()
        },
    }
    return model.model_copy(
        update={"sets": sets, "distributions": class_distributions(pits), "scores": scores}
    )


def refit(path) -> SoilModel:
    model = fit_model(path).model
    about = {
        "name": "field-refit",
        "title": "refit of the Mexican field data",
        "source": f"Our fit, by `forecast fit`, of {CREDIT}",
    }
    return model.model_copy(update=about)


def main() -> None:
    path = real_data() / "soil" / "field-pits.csv"
    for model in (published(path), refit(path)):
        write_json(model.model_dump(), REPORTS.parent / "models" / f"{model.name}.json")


if __name__ == "__main__":
    main()

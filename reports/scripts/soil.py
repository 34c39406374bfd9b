"""Accuracy of the soil models on the field data."""

from collections import Counter
from functools import partial

import numpy as np

from forecast.inputs.soil.pits import read_pits
from forecast.project.soil_models import load_model
from forecast.soil.calibration import calibrated, log_residuals, pits_by_class
from forecast.soil.fitting.fit import ESTIMATORS, fit_soil, procedure
from forecast.soil.fitting.folds import assign_folds, related_groups
from forecast.soil.fitting.log_form import LOGARITHMIC, fit_log_form
from forecast.soil.fitting.validation import Predictions, cross_validate
from forecast.soil.outlook import outlook
from forecast.soil.texture import soil_class
from forecast.soil.variables import INPUTS, Soils
from forecast.studies.sites.study import forecast_sites
from reports.scripts.common import real_data, table, write_report
from reports.scripts.soil_models import CREDIT, K_FLOOR_PERCENTILE, in_sample
from reports.scripts.soil_subsets import subsets

SEEDS, NESTED_SEEDS = 20, 5
VARIANTS = [
    procedure(partial(fit_log_form, held_percent=percent, logarithmic=names), INPUTS)
    for percent in (0, 2.5, 5)
    for names in ((), LOGARITHMIC)
] + [procedure(ESTIMATORS["published"], INPUTS)]


def nested(pits, groups):
    """Picks a variant on inner folds of the training rows alone."""
    groups = np.unique(groups, return_inverse=True)[1]
    folds = assign_folds(groups, seed=0) % 5
    best = max(VARIANTS, key=lambda fit: cross_validate(fit, pits, groups, folds).scores()["r2_log"])
    return best(pits, groups)


def over_seeds(label, fit, pits, groups, seeds):
    runs = [cross_validate(fit, pits, groups, assign_folds(groups, seed)).scores() for seed in range(seeds)]

    def spread(name, style):
        values = [run[name] for run in runs]
        return f"{np.mean(values):{style}} ({min(values):{style}} to {max(values):{style}})"

    return [label, seeds, spread("r2", ".2f"), spread("r2_log", ".2f"), spread("coverage_90", ".0%")]


def fitted_table(pits):
    related, by_age = related_groups(pits, INPUTS)[0], np.unique(pits.age_yr, return_inverse=True)[1]
    log, linear = (procedure(ESTIMATORS[form], INPUTS) for form in ("log", "published"))
    rows = [
        over_seeds("Log form (`field-refit`), groups by age and near-duplicates", log, pits, related, SEEDS),
        over_seeds("Log form, groups by age alone", log, pits, by_age, SEEDS),
        over_seeds(
            "Published form refitted, groups by age and near-duplicates", linear, pits, related, SEEDS
        ),
        over_seeds("Nested choice among 7 variants, the same groups", nested, pits, related, NESTED_SEEDS),
    ]
    return table(["Fit", "Seeds", "R² on depth", "R² on ln(depth)", "Inside 90 %"], rows)


def published_table(model, pits):
    rows = []
    for name, some in pits_by_class(pits).items():
        law, groups = model.sets[name], np.unique(some.age_yr, return_inverse=True)[1]
        scores = in_sample(law, some).scores()
        held_out = cross_validate(
            lambda training, _, law=law: calibrated(law, training, K_FLOOR_PERCENTILE),
            some,
            groups,
            assign_folds(groups, seed=0),
        )
        k, _ = law.k_alpha(some.soils.values)
        unfloored = law.model_copy(update={"k_floor": 1e-3})
        low_ratio = np.exp(np.median(log_residuals(unfloored, some)[k < law.k_floor]))
        coverages = (f"{one['coverage_90']:.0%}" for one in (scores, held_out.scores()))
        rows.append(
            [name, len(some), f"{scores['r2']:.2f}", f"{law.scatter:.2f}", *coverages, f"{low_ratio:.1f}"]
        )
    header = ["Set", "Rows", "R² of the mean", "Scatter", "Inside 90 %", "With the scatter out of fold"]
    return table([*header, "Measured / unfloored, below the k floor"], rows)


def default_sentence(model, pits):
    """Each pit by its own texture's set, as a project uses the model."""
    classes, (median_mm, scatter) = soil_class(pits.soils.texture), np.empty((2, len(pits)))
    groups = related_groups(pits, INPUTS)[0]
    folds = assign_folds(groups, seed=0)
    for fold in np.unique(folds):
        for name, training in pits_by_class(pits.take(folds != fold)).items():
            law, rows = (
                calibrated(model.sets[name], training, K_FLOOR_PERCENTILE),
                (folds == fold) & (classes == name),
            )
            median_mm[rows] = law.median_depth_mm(pits.take(rows).soils.values, pits.age_yr[rows])
            scatter[rows] = law.scatter
    scores = Predictions(pits.depth_mm, median_mm, scatter).scores()
    return (
        f"With each pit in its texture's set, and the floors, ranges and scatter found out of fold, R² is "
        f"**{scores['r2']:.2f}** on depth and {scores['r2_log']:.2f} on ln(depth), and the 90 % interval "
        f"holds **{scores['coverage_90']:.0%}**."
    )


def subsets_table(model, pits):
    found, forms = [], Counter()
    for rows in subsets(pits, 100):
        own, rest = pits.take(rows), pits.take(np.setdiff1d(np.arange(len(pits)), rows))
        fit = fit_soil(own, model)
        law = fit.fits[fit.best_form].law
        forms[fit.best_form] += 1
        ratio = np.median(law.median_depth_mm(own.soils.values, own.age_yr)) / np.median(own.depth_mm)
        fitted, published = (in_sample(one, rest).scores() for one in (law, model.sets["all"]))
        found.append([ratio, fitted["coverage_90"], fitted["r2_log"], published["r2_log"]])
    labels = [
        "Fitted over measured median, on its own rows (target 0.67 to 1.5)",
        "Share of the other pits inside its 90 % interval",
        "R² on ln(depth) of the other pits",
        "The same for the published all-soils set, unadjusted",
    ]
    spans = np.percentile(found, [0, 50, 100], axis=0).T
    rows = [[label, *(f"{value:.2f}" for value in span)] for label, span in zip(labels, spans, strict=True)]
    saved = ", ".join(f"{count} {form}" for form, count in forms.most_common())
    return f"{table(['', 'Lowest', 'Median', 'Highest'], rows)}\n\nForms saved: {saved}. None was refused."


def site_coverage(path, model, pits):
    sites = forecast_sites(path, years_ahead=()).table()
    given = sites["measured_depth_mm"].between(sites["depth_p05_mm"], sites["depth_p95_mm"]).mean()
    band, _ = outlook(model, Soils.of(len(pits), pits.soils.texture), pits.age_yr[:, None], seed=0)
    drawn = np.mean((band.p05[:, 0] <= pits.depth_mm) & (pits.depth_mm <= band.p95[:, 0]))
    return (
        f"Through `forecast site`, the 5 to 95 % range holds **{given:.1%}** of the pits. "
        f"With only age and texture given, and all ten inputs drawn, it holds {drawn:.1%}."
    )


def main() -> None:
    path, model = real_data() / "soil" / "field-pits.csv", load_model()
    pits = read_pits(path, model.coating_scores).pits
    write_report(
        __file__,
        "Soil models on the field data",
        f"The data are {CREDIT} The deepest pits may be among the missing rows. No other region has been "
        "tested.",
        "## `forecast fit`, out of fold",
        "Ten folds of whole groups. Limits, t0, floors and scatter are all found inside each fold. R² on "
        "depth is that of the predicted mean, pooled over the folds. Each cell is the mean over the seeds "
        "of the folds, with the lowest and highest. The targets are R² of 0.42 or more, and 85 to 95 % "
        "inside the interval.",
        fitted_table(pits),
        "A very low R² on ln(depth) comes from a fold without the youngest pits, whose t0 then falls after "
        "their age. A fitted model should not be used on pipe younger than its data; such use is flagged.",
        "**Three settings of the log form were chosen by looking at scores on these data:** logarithms of "
        "resistivity and ions, inputs held at their 5th and 95th percentiles, and a t0 of 0 unless the "
        "data rule it out. About 25 variants were tried, among them Huber and gamma regressions, one-sided "
        "limits and fixed values of t0; their R² on depth ran from 0.35 to 0.49. The last row repeats the "
        "first two choices inside each fold (three percentiles, with and without logarithms, and the "
        "published form), and is the fairer estimate for new data.",
        "## Small sets of digs",
        "100 random sets of 15 to 60 pits, every second one of the pits nearest to one age. The published "
        "model, which most of them adjust, was itself fitted to this survey, so the other pits are not "
        "new to it.",
        subsets_table(model, pits),
        "## The published model, which is the default",
        "Its authors fitted the coefficients to this survey, so no figure here is a test on new data.",
        published_table(model, pits),
        default_sentence(model, pits),
        site_coverage(path, model, pits),
    )


if __name__ == "__main__":
    main()

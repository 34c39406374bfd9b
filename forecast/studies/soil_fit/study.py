"""`forecast fit`: from a table of excavations to a model file."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from forecast.arrays import Ints
from forecast.errors import InputError
from forecast.files.digest import file_sha256
from forecast.inputs.soil.pits import Excavations, read_pits
from forecast.notes import Effect, Note
from forecast.project.soil_models import load_model
from forecast.soil.calibration import class_distributions
from forecast.soil.fitting.data import shows_growth_with_age
from forecast.soil.fitting.fit import FitForm, SoilFit, fit_soil
from forecast.soil.model import SoilModel
from forecast.soil.texture import ALL_SOILS
from forecast.soil.variables import LABELS, Pits

FEW_ROWS = 30
HONEST_COVERAGE = 0.8


@dataclass(frozen=True, eq=False)
class FittedModel:
    model: SoilModel
    form: FitForm
    fit: SoilFit
    excavations: Excavations
    used: Ints  # the positions of the rows that were fitted
    notes: tuple[Note, ...]
    seed: int
    sha256: str

    @property
    def pits(self) -> Pits:
        return self.excavations.pits.take(self.used)


def fit_model(
    path: Path | str, *, form: FitForm | None = None, sheet: str | None = None, seed: int = 0
) -> FittedModel:
    """Without `form`, the model is of the form that validates better."""
    path, published = Path(path), load_model()
    coating_scores = published.coating_scores
    dug = read_pits(path, coating_scores, sheet)
    used, left_out = _usable_rows(dug)
    pits = dug.pits.take(used)
    try:
        fit = fit_soil(pits, published, seed)
    except InputError as error:
        raise InputError(error.problem, error.remedy, file=path) from None
    form, choice_notes = _chosen(fit, form)
    sha256 = file_sha256(path)
    model = SoilModel(
        name=path.stem,
        title=f"{form_name(fit, form)}, fitted to {path.name}",
        source=f"{len(pits):,} rows of {path.name} (SHA-256 {sha256}).",
        sets={ALL_SOILS: fit.fits[form].law},
        distributions=class_distributions(pits),
        coating_scores=coating_scores,
        scores=_scores(fit, form, seed),
        remarks=_remarks(fit, form, pits),
    )
    remarks = (Note(remark, warning=True) for remark in model.remarks)
    notes = (*remarks, *choice_notes, *left_out, *fit.notes, *dug.notes)
    return FittedModel(model, form, fit, dug, used, notes, seed, sha256)


def form_name(fit: SoilFit, form: FitForm) -> str:
    if form == "anchored":
        return "adjusted published model"
    return f"{form} form" if fit.inputs else "plain power law"


def _usable_rows(dug: Excavations) -> tuple[Ints, list[Note]]:
    pits, notes = dug.pits, []
    usable = (pits.depth_mm > 0) & (pits.age_yr > 0)
    if not usable.all():
        rows = dug.row[~usable]
        listed = ", ".join(map(str, rows[:10])) + (", …" if len(rows) > 10 else "")
        notes.append(
            Note(f"{len(rows):,} of the rows have no pit or no age, and are left out: {listed}.", True)
        )
    table = np.column_stack([pits.depth_mm, pits.age_yr, *pits.soils.values.values()])[usable]
    if repeats := len(table) - len(np.unique(np.nan_to_num(table), axis=0)):
        notes.append(
            Note(f"{repeats:,} of the rows repeat another in every value, and count again in the fit.")
        )
    return np.flatnonzero(usable), notes


def _chosen(fit: SoilFit, asked: FitForm | None) -> tuple[FitForm, list[Note]]:
    """The form that was asked for, if the rows support it."""
    notes = [
        Note(
            f"The {form} form is not fitted: {reason[0].lower()}{reason[1:]}.",
            warning=form == asked,
            remedy=f"The {form_name(fit, fit.best_form)} is saved instead." if form == asked else "",
            effect=Effect.LITTLE,
        )
        for form, reason in fit.left_out.items()
    ]
    return asked if asked is not None and asked in fit.fits else fit.best_form, notes


def _scores(fit: SoilFit, form: FitForm, seed: int) -> dict[str, object]:
    return {
        "rows": len(fit.groups),
        "method": f"{fit.folds.max() + 1}-fold cross-validation, seed {seed}. {fit.grouping}",
        **fit.out_of_fold[form].scores(),
        "by_form": {name: predictions.scores() for name, predictions in fit.out_of_fold.items()},
    }


def _remarks(fit: SoilFit, form: FitForm, pits: Pits) -> tuple[str, ...]:
    """What anyone who later uses the model must be told."""
    chosen, scores = fit.fits[form], fit.out_of_fold[form].scores()
    remarks = [
        f"In the fitted data the {LABELS[name]} has an unphysical sign. It is left out of this model, "
        "so changing it has no effect."
        for name in chosen.wrong_sign
    ]
    if scores["r2_log"] <= 0:
        remarks.append("Out of fold, this model predicts no better than the average depth.")
    if scores["coverage_90"] < HONEST_COVERAGE and len(fit.groups) >= FEW_ROWS:
        remarks.append(
            f"Out of fold, this model's 90 % interval holds only {100 * scores['coverage_90']:.0f} %."
        )
    if form == "anchored" and not shows_growth_with_age(pits):
        remarks.append(
            "In the fitted digs the ages are too alike, or the depths hardly grow with them, so growth with "
            "age is the published model's."
        )
    elif chosen.law.k_alpha(_typical(chosen.law.ranges))[1] < chosen.law.alpha_floor:
        remarks.append(
            "The fitted depths hardly grow with age, so α is held at its floor: rates may be too low."
        )
    return tuple(remarks)


def _typical(ranges: dict[str, tuple[float, float]]) -> dict[str, float]:
    return {name: (low + high) / 2 for name, (low, high) in ranges.items()}

"""The soil model fitted to excavations in each form, and the choice between the forms."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

from forecast.arrays import Floats, Ints
from forecast.errors import AnalysisError
from forecast.notes import Note
from forecast.soil.calibration import calibrated, log_residuals
from forecast.soil.fitting.data import check_collinearity, check_enough, usable_inputs, with_medians
from forecast.soil.fitting.estimate import Coefficient, Estimate
from forecast.soil.fitting.folds import assign_folds, related_groups
from forecast.soil.fitting.log_form import fit_log_form
from forecast.soil.fitting.published_form import fit_published_form
from forecast.soil.fitting.validation import Predictions, cross_validate
from forecast.soil.model import WIDEST_SCATTER, Form, Law
from forecast.soil.variables import Pits

Estimator = Callable[[Pits, tuple[str, ...]], Estimate]
ESTIMATORS: dict[Form, Estimator] = {"published": fit_published_form, "log": fit_log_form}
# Less protection or a poorer coating cannot slow corrosion.
NEVER_NEGATIVE = ("potential_v", "coating")
_MOST_REFITS = 50


@dataclass(frozen=True, eq=False)
class LawFit:
    law: Law
    coefficients: Mapping[str, Coefficient]
    wrong_sign: tuple[str, ...]  # inputs left out because their slopes were unphysical
    log_residuals: Floats
    leverage: Floats
    cooks_distance: Floats


@dataclass(frozen=True, eq=False)
class SoilFit:
    inputs: tuple[str, ...]  # none for a plain series
    fits: Mapping[Form, LawFit]
    out_of_fold: Mapping[Form, Predictions]
    groups: Ints
    folds: Ints
    grouping: str
    notes: tuple[Note, ...]

    @property
    def best_form(self) -> Form:
        """Judged on ln(depth): in mm, a few deep pits would decide."""
        return max(self.fits, key=lambda form: self.out_of_fold[form].scores()["r2_log"])


def fit_soil(pits: Pits, seed: int = 0) -> SoilFit:
    """Every pit needs a depth and an age above zero."""
    inputs, notes = usable_inputs(pits)
    check_enough(pits, inputs)
    notes += check_collinearity(with_medians(pits, pits, inputs), inputs)
    groups, grouping = related_groups(pits, inputs)
    folds = assign_folds(groups, seed)
    fits: dict[Form, LawFit] = {}
    out_of_fold: dict[Form, Predictions] = {}
    forms: tuple[Form, ...] = tuple(ESTIMATORS) if inputs else ("published",)
    for form in forms:
        try:
            out_of_fold[form] = cross_validate(procedure(ESTIMATORS[form], inputs), pits, groups, folds)
            fits[form] = fit_law(ESTIMATORS[form], pits, inputs, groups)
        except AnalysisError as error:
            if not fits and form == forms[-1]:
                raise
            notes.append(Note(f"The {form} form is left out. {error}", warning=True))
    return SoilFit(inputs, fits, out_of_fold, groups, folds, grouping, tuple(notes))


def procedure(estimator: Estimator, inputs: tuple[str, ...]) -> Callable[[Pits, Ints], Law]:
    return lambda pits, groups: fit_law(estimator, pits, inputs, groups).law


def fit_law(estimator: Estimator, pits: Pits, inputs: tuple[str, ...], groups: Ints) -> LawFit:
    pits = with_medians(pits, pits, inputs)
    kept = tuple(name for name in inputs if np.ptp(pits.soils.values[name]) > 0)
    estimate, wrong_sign = estimator(pits, kept), []
    while negative := [name for name in NEVER_NEGATIVE if estimate.law.slopes.get(name, 0) < 0]:
        wrong_sign.append(negative[0])
        estimate = estimator(pits, tuple(name for name in kept if name not in wrong_sign))
    law = calibrated(estimate.law, pits)
    residuals = log_residuals(law, pits)
    law = law.model_copy(update={"scatter": _forecast_scatter(estimate.jacobian, residuals, groups)})
    return LawFit(
        law, estimate.coefficients, tuple(wrong_sign), residuals, *_influence(estimate.jacobian, residuals)
    )


def _forecast_scatter(jacobian: Floats, residuals: Floats, groups: Ints) -> float:
    """Each group's residuals under a linearised refit without it, widened by Student's t.

    The fit's own residuals understate the error at a new site.
    """
    left_out, parts = np.empty_like(residuals), groups % _MOST_REFITS
    for part in np.unique(parts):
        own = parts == part
        step = np.linalg.lstsq(jacobian[~own], residuals[~own])[0]
        left_out[own] = residuals[own] - jacobian[own] @ step
    freedom = max(len(residuals) - jacobian.shape[1] - 1, 1)
    scatter = float(np.sqrt(np.mean(np.square(left_out))) * stdtrit(freedom, 0.95) / ndtri(0.95))
    if not scatter <= WIDEST_SCATTER:
        raise AnalysisError("The fit cannot predict the rows left out of it. Give more rows or fewer inputs.")
    return scatter


def _influence(jacobian: Floats, residuals: Floats) -> tuple[Floats, Floats]:
    """Leverage and Cook's distance, of the linearised fit."""
    rows, columns = jacobian.shape
    leverage = np.minimum(np.einsum("ij,ji->i", jacobian, np.linalg.pinv(jacobian)), 1 - 1e-6)
    variance = max(np.sum(np.square(residuals)) / max(rows - columns, 1), 1e-12)
    return leverage, np.square(residuals) * leverage / (columns * variance * np.square(1 - leverage))

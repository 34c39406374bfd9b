"""The soil model fitted to excavations in each form that they support, and the choice between the forms."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Literal, TypeAlias

import numpy as np
from scipy.special import ndtri, stdtrit

from forecast.arrays import Floats, Ints
from forecast.errors import AnalysisError
from forecast.notes import Effect, Note
from forecast.soil.calibration import calibrated, log_residuals
from forecast.soil.fitting import data
from forecast.soil.fitting.anchored_form import fit_anchored_form
from forecast.soil.fitting.estimate import Coefficient, Estimate
from forecast.soil.fitting.folds import assign_folds, related_groups
from forecast.soil.fitting.log_form import fit_log_form
from forecast.soil.fitting.published_form import fit_published_form
from forecast.soil.fitting.validation import Predictions, cross_validate
from forecast.soil.model import WIDEST_SCATTER, Law, SoilModel
from forecast.soil.variables import Pits

FitForm: TypeAlias = Literal["anchored", "published", "log"]
Estimator = Callable[[Pits, tuple[str, ...]], Estimate]
ESTIMATORS: dict[FitForm, Estimator] = {"published": fit_published_form, "log": fit_log_form}
# Less protection or a poorer coating cannot slow corrosion.
NEVER_NEGATIVE = ("potential_v", "coating")
# A fit is kept only if it gives the median of its own rows within this factor.
MEDIAN_FACTOR = 1.5
_MOST_REFITS = 50
_SCATTER_PRIOR_ROWS = 5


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
    fits: Mapping[FitForm, LawFit]
    out_of_fold: Mapping[FitForm, Predictions]
    left_out: Mapping[FitForm, str]  # each with the reason
    groups: Ints
    folds: Ints
    grouping: str
    notes: tuple[Note, ...]

    @property
    def best_form(self) -> FitForm:
        """Judged on ln(depth): in mm, a few deep pits would decide."""
        return max(self.fits, key=lambda form: self.out_of_fold[form].scores()["r2_log"])


def fit_soil(pits: Pits, anchor: SoilModel, seed: int = 0) -> SoilFit:
    """Every pit needs a depth and an age above zero. `anchor` supplies what the pits cannot identify."""
    data.check_enough(pits)
    inputs, notes = data.usable_inputs(pits)
    filled = data.with_medians(pits, pits, inputs)
    free = data.varying(filled, inputs)
    groups, grouping = related_groups(pits, free)
    folds = assign_folds(groups, seed)
    estimators: dict[FitForm, Estimator] = {"anchored": partial(fit_anchored_form, anchor=anchor)}
    left_out: dict[FitForm, str] = {} if free else {"log": "no soil input varies"}
    if reason := data.why_not_freely(filled, free):
        left_out = dict.fromkeys(ESTIMATORS, reason)
    elif names := data.collinear(filled, free, data.DOUBTFUL_INFLATION):
        text = f"These inputs are nearly collinear, so freely fitted slopes are unreliable: {names}."
        notes.append(Note(text, True, "Add excavations in which they differ.", Effect.LITTLE))
    estimators |= {form: _of_varying(one) for form, one in ESTIMATORS.items() if form not in left_out}
    fits: dict[FitForm, LawFit] = {}
    out_of_fold: dict[FitForm, Predictions] = {}
    for form, estimator in estimators.items():
        try:
            fit = fit_law(estimator, pits, inputs, groups)
            _check_own_rows(fit, pits)
            out_of_fold[form] = cross_validate(procedure(estimator, inputs), pits, groups, folds)
            fits[form] = fit
        except AnalysisError as error:
            left_out[form] = str(error).rstrip(".")
    if not fits:
        raise AnalysisError(
            f"No model is saved. {left_out['anchored']}. Check the depths and their unit, and fit unlike "
            "lines or coatings apart."
        )
    return SoilFit(inputs, fits, out_of_fold, left_out, groups, folds, grouping, tuple(notes))


def procedure(estimator: Estimator, inputs: tuple[str, ...]) -> Callable[[Pits, Ints], Law]:
    return lambda pits, groups: fit_law(estimator, pits, inputs, groups).law


def fit_law(estimator: Estimator, pits: Pits, inputs: tuple[str, ...], groups: Ints) -> LawFit:
    pits = data.with_medians(pits, pits, inputs)
    inputs = tuple(name for name in inputs if not np.isnan(pits.soils.values[name]).any())
    estimate, wrong_sign = estimator(pits, inputs), []
    while negative := [name for name in NEVER_NEGATIVE if estimate.law.slopes.get(name, 0) < 0]:
        wrong_sign.append(negative[0])
        estimate = estimator(pits, tuple(name for name in inputs if name not in wrong_sign))
    law = calibrated(estimate.law, pits) if estimate.prior is None else estimate.law
    if estimate.prior is None and law.k_alpha(pits.soils.values)[1].min() < law.alpha_floor:
        # The k that went with a lower α is far too large for the floor.
        law = law.scaled(float(np.exp(log_residuals(law, pits).mean())))
    residuals = log_residuals(law, pits)
    law = law.model_copy(update={"scatter": _forecast_scatter(estimate, residuals, groups)})
    return LawFit(law, estimate.coefficients, tuple(wrong_sign), residuals, *_influence(estimate, residuals))


def _of_varying(estimator: Estimator) -> Estimator:
    return lambda pits, inputs: estimator(pits, data.varying(pits, inputs))


def _check_own_rows(fit: LawFit, pits: Pits) -> None:
    measured_mm, fitted_mm = np.median(pits.depth_mm), np.median(pits.depth_mm / np.exp(fit.log_residuals))
    if not 1 / MEDIAN_FACTOR <= fitted_mm / measured_mm <= MEDIAN_FACTOR:
        raise AnalysisError(
            f"The fit gives a median of {fitted_mm:.3g} mm for rows whose median is {measured_mm:.3g} mm."
        )


def _with_prior(estimate: Estimate) -> Floats:
    return estimate.jacobian if estimate.prior is None else np.vstack([estimate.jacobian, estimate.prior])


def _forecast_scatter(estimate: Estimate, residuals: Floats, groups: Ints) -> float:
    """Each group's residuals under a linearised refit without it, widened by Student's t.

    The fit's own residuals understate the error at a new site.
    """
    jacobian, rows = _with_prior(estimate), len(residuals)
    left_out, parts = np.empty_like(residuals), groups % _MOST_REFITS
    for part in np.unique(parts):
        own = np.flatnonzero(parts == part)
        rest = np.delete(jacobian, own, axis=0)
        if estimate.prior is None:
            step = np.linalg.lstsq(rest, np.delete(residuals, own))[0]
        else:  # the pull of the other rows and of the prior is the opposite of this group's
            step = -np.linalg.lstsq(rest.T @ rest, jacobian[own].T @ residuals[own])[0]
        left_out[own] = residuals[own] - jacobian[own] @ step
    if estimate.prior is not None:
        left_out = np.append(left_out, np.full(_SCATTER_PRIOR_ROWS, estimate.law.scatter))
    freedom = max(len(left_out) + len(jacobian) - rows - jacobian.shape[1] - 1, 1)
    scatter = float(np.sqrt(np.mean(np.square(left_out))) * stdtrit(freedom, 0.95) / ndtri(0.95))
    if not scatter <= WIDEST_SCATTER:
        raise AnalysisError("The fit cannot predict the rows left out of it.")
    return scatter


def _influence(estimate: Estimate, residuals: Floats) -> tuple[Floats, Floats]:
    """Leverage and Cook's distance, of the linearised fit."""
    jacobian = _with_prior(estimate)
    rows, columns = jacobian.shape
    leverage = np.einsum("ij,ji->i", jacobian, np.linalg.pinv(jacobian))[: len(residuals)].clip(max=1 - 1e-6)
    variance = max(np.sum(np.square(residuals)) / max(rows - columns, 1), 1e-12)
    return leverage, np.square(residuals) * leverage / (columns * variance * np.square(1 - leverage))

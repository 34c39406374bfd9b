"""Maximum likelihood for many samples at once: Newton's method, started from L-moments.

A library optimiser takes one sample at a time, which is too slow for a bootstrap. Here `samples` has a
row per sample, and `theta` a row of (location, ln scale, ξ) for each.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel, gamma

from forecast.arrays import Bools, Columns, Floats
from forecast.extremes.gev import NEAR_ZERO, Gev

# Below −1 the likelihood has no maximum. Above 1 the mean is infinite already.
XI_RANGE = (-0.95, 2.0)
GUMBEL = (0.0, 0.0)

_STEPS, _HALVINGS = 60, 30
_TOLERANCE = 1e-11  # log-likelihood still to be gained, per value
_COLLAPSED = np.log(1e-4)  # a scale this far below the start's has shrunk onto tied values


@dataclass(frozen=True, eq=False)
class _Rows(Columns):
    values: Floats
    censored: Bools


def maximise(
    samples: Floats, xi_range: tuple[float, float] = XI_RANGE, censored: Bools | None = None
) -> tuple[Gev, Bools]:
    """Each row's fit with ξ held in `xi_range`, and whether it converged.

    Where `censored`, the sample holds a limit that the value lies below.
    """
    rows = _Rows(samples, np.zeros(samples.shape, bool) if censored is None else censored)
    with np.errstate(all="ignore"):
        guessed = _with_guesses(rows)
        fits, converged = _maximise_from(l_moment_fit(guessed, xi_range), rows, xi_range)
        if (again := ~converged).any():
            start = _quartile_fit(guessed[again], xi_range)
            fits[:, again], converged[again] = _maximise_from(start, rows.take(again), xi_range)
    return Gev(*fits), converged


def spread_evenly(censored: Bools) -> Floats:
    """1/(k+1), 2/(k+1), … for the k censored values along the last axis, and 1 for the others."""
    return np.where(censored, censored.cumsum(axis=-1) / (censored.sum(axis=-1, keepdims=True) + 1), 1.0)


def _with_guesses(rows: _Rows) -> Floats:
    """For the start alone: censored values, put below their limits by up to twice the others' scatter."""
    if not rows.censored.any():
        return rows.values
    measured = np.ma.masked_array(rows.values, rows.censored)
    scatter = measured.std(axis=1, keepdims=True).filled(np.nan)
    return rows.values - 2 * scatter * (1 - spread_evenly(rows.censored))


def l_moment_fit(samples: Floats, xi_range: tuple[float, float] = XI_RANGE) -> Gev:
    """Hosking, Wallis and Wood's estimator (Technometrics 27, 1985; second-hand), for each row."""
    ordered, count = np.sort(samples), samples.shape[1]
    rank = np.arange(count)
    b0 = ordered.mean(axis=1)
    b1 = ordered @ (rank / (count - 1)) / count
    b2 = ordered @ (rank * (rank - 1) / ((count - 1) * (count - 2))) / count
    c = (2 * b1 - b0) / (3 * b2 - b0) - np.log(2) / np.log(3)
    xi = np.clip(np.clip(-7.8590 * c - 2.9554 * c**2, -0.5, 0.5), *xi_range)
    scale = (2 * b1 - b0) / (gamma(1 - xi) * np.log(2) * exprel(xi * np.log(2)))
    return Gev(b0 - Gev(0.0, scale, xi).mean, scale, xi)


def _quartile_fit(samples: Floats, xi_range: tuple[float, float]) -> Gev:
    """A second start, for a tail so heavy that one value swamps the L-moments."""
    xi = np.full(len(samples), min(1.0, xi_range[1]))
    low, high = np.quantile(samples, [0.25, 0.75], axis=1)
    unit = Gev(0.0, 1.0, xi)
    scale = (high - low) / (unit.quantile(0.75) - unit.quantile(0.25))
    return Gev(low - scale * unit.quantile(0.25), scale, xi)


def _maximise_from(start: Gev, rows: _Rows, xi_range: tuple[float, float]) -> tuple[Floats, Bools]:
    standard = _Rows((rows.values - np.c_[start.location]) / np.c_[start.scale], rows.censored)
    theta, converged = _newton(standard, np.asarray(start.xi), xi_range)
    location, log_scale, xi = theta.T
    return np.array([start.location + start.scale * location, start.scale * np.exp(log_scale), xi]), converged


def _newton(rows: _Rows, start_xi: Floats, xi_range: tuple[float, float]) -> tuple[Floats, Bools]:
    theta = np.zeros((len(start_xi), 3))
    # The start must have every value well inside its support.
    highest, lowest = rows.values.max(axis=1, initial=1e-9), rows.values.min(axis=1, initial=-1e-9)
    theta[:, 2] = np.clip(start_xi, -0.9 / highest, -0.9 / lowest)
    cost = _cost(rows, theta)
    converged = np.zeros(len(theta), dtype=bool)
    active = np.flatnonzero(np.isfinite(cost))
    for _ in range(_STEPS):
        if not active.size:
            break
        step, gain = _newton_step(rows.take(active), theta[active], xi_range)
        converged[active] = gain < _TOLERANCE
        active, step = active[gain >= _TOLERANCE], step[gain >= _TOLERANCE]
        theta[active], cost[active] = _descend(rows.take(active), theta[active], cost[active], step, xi_range)
        active = active[theta[active, 1] > _COLLAPSED]
    return theta, converged


def _cost(rows: _Rows, theta: Floats) -> Floats:
    return -_columns(theta).log_likelihood(rows.values, rows.censored) / rows.values.shape[1]


def _columns(theta: Floats) -> Gev:
    return Gev(theta[:, :1], np.exp(theta[:, 1:2]), theta[:, 2:])


def _newton_step(rows: _Rows, theta: Floats, xi_range: tuple[float, float]) -> tuple[Floats, Floats]:
    """A step downhill and what it should gain. ξ stays put while it presses on an end of its range."""
    gradient, hessian = _derivatives(rows, theta)
    xi, slope = theta[:, 2], gradient[:, 2]
    held = ((xi <= xi_range[0]) & (slope >= 0)) | ((xi >= xi_range[1]) & (slope <= 0))
    gradient[held, 2], hessian[held, 2, :], hessian[held, :, 2], hessian[held, 2, 2] = 0, 0, 0, 1
    curvature, axes = np.linalg.eigh(np.nan_to_num(hessian))
    along = np.einsum("sij,si->sj", axes, gradient) / np.maximum(np.abs(curvature), 1e-8)
    step = -np.einsum("sij,sj->si", axes, along)
    step[held, 2] = 0
    gain = -(step * gradient).sum(axis=1) / 2
    return step / np.maximum(1, 2 * np.abs(step).max(axis=1, keepdims=True)), gain


def _descend(
    rows: _Rows, theta: Floats, cost: Floats, step: Floats, xi_range: tuple[float, float]
) -> tuple[Floats, Floats]:
    """Halves each step until it lowers the cost."""
    theta, cost, waiting = theta.copy(), cost.copy(), np.arange(len(theta))
    for halving in range(_HALVINGS):
        if not waiting.size:
            break
        trial = theta[waiting] + step[waiting] / 2**halving
        trial[:, 2] = np.clip(trial[:, 2], *xi_range)
        trial_cost = _cost(rows.take(waiting), trial)
        better = trial_cost < cost[waiting]
        theta[waiting[better]], cost[waiting[better]] = trial[better], trial_cost[better]
        waiting = waiting[~better]
    return theta, cost


def _derivatives(rows: _Rows, theta: Floats) -> tuple[Floats, Floats]:
    """Of the cost, mean(w ln scale + f), where f = w (1 + ξ) y + exp(−y) and y = ln(1 + ξ z) / ξ.

    w is 1 for a measured value and 0 for a censored one.
    """
    gev, samples, w = _columns(theta), rows.values, 1.0 - rows.censored
    xi, scale, flat = gev.xi, np.exp(theta[:, 1]), np.abs(gev.xi) < NEAR_ZERO
    z, y = (samples - gev.location) / gev.scale, gev.reduced(samples)
    y_z = 1 / (1 + xi * z)
    y_xi = np.where(flat, -z * z / 2, (z * y_z - y) / xi)
    y_xi_xi = np.where(flat, 2 * z * z * z / 3, (-((z * y_z) ** 2) - 2 * y_xi) / xi)
    f_yy = np.exp(-y)
    f_y = w * (1 + xi) - f_yy
    f_z, f_zz = f_y * y_z, (f_yy - f_y * xi) * y_z**2
    f_z_xi = (w + f_yy * y_xi - f_z * z) * y_z
    spread = f_zz * z + f_z

    def mean(values: Floats) -> Floats:
        return values.mean(axis=1)

    gradient = [-mean(f_z) / scale, mean(w - f_z * z), mean(w * y + f_y * y_xi)]
    location_scale, location_xi, scale_xi = mean(spread) / scale, -mean(f_z_xi) / scale, -mean(f_z_xi * z)
    hessian = [
        [mean(f_zz) / scale**2, location_scale, location_xi],
        [location_scale, mean(spread * z), scale_xi],
        [location_xi, scale_xi, mean(2 * w * y_xi + f_yy * y_xi**2 + f_y * y_xi_xi)],
    ]
    return np.array(gradient).T, np.array(hessian).T

"""Two ways from a PyMC model to its posterior: weighted quasi-random points, and the No-U-Turn sampler."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtri, softmax
from scipy.stats import chi2, qmc

from forecast.arrays import Floats, chunks
from forecast.growth.bayesian.numpy_backend import over_points

Found: TypeAlias = tuple[dict[str, Floats], dict[str, float]]  # the draws by name, and their diagnostics
CHAINS = 4
_FREEDOM = 8  # of the Student's t that spreads the points, whose tails must outreach the posterior's


@dataclass(frozen=True, eq=False)
class Density:
    """A model as functions of points in its unbounded variables."""

    size: int
    _at: Callable[[Floats], tuple[Floats, ...]]  # the log density, then the named values
    names: Sequence[str]

    @classmethod
    def of(cls, model: Any, names: Sequence[str]) -> "Density":
        variables, wanted = model.value_vars, model.replace_rvs_by_values([model[name] for name in names])
        size = sum(variable.type.shape[0] for variable in variables)
        log = sum(term.sum() for term in model.logp(sum=False))
        return cls(size, over_points(variables, [log, *wanted]), names)

    def log(self, points: Floats) -> Floats:
        found = np.concatenate([self._at(points[part])[0] for part in chunks(len(points), 512)])
        return np.where(np.isfinite(found), found, -np.inf)

    def log_and_gradient(self, point: Floats) -> tuple[float, Floats]:
        """By central differences, which here cost one call."""
        steps = 1e-5 * np.eye(self.size)
        found = self.log(point + np.r_[steps, -steps, 0 * steps[:1]])
        with np.errstate(invalid="ignore"):
            return float(found[-1]), np.nan_to_num(found[: self.size] - found[self.size : -1]) / 2e-5

    def values(self, points: Floats) -> dict[str, Floats]:
        return dict(zip(self.names, self._at(points)[1:], strict=True))


def weighted_points(density: Density, draws: int, tune: int) -> Iterator[Found]:
    """Adaptive importance sampling on Sobol sequences, which are fixed, so that no seed moves a date.

    Each of the `CHAINS` sequences gives about 6 points for each of the `draws`. Each further result
    keeps the points so far and adds as many again. Yields nothing if the weights collapse.
    """
    sequences = [qmc.Sobol(density.size + 1, seed=number) for number in range(CHAINS)]
    try:
        centre, root = _at_the_peak(density)
        settled = 0
        for _ in range(20):
            points, log_weight = _spread(density, centre, root, sequences, 2 * tune)
            weight, evened = _evened(log_weight.ravel(), 5 * density.size)
            centre, root = _refitted(points.reshape(len(weight), -1), weight, root)
            if (settled := settled + (not evened)) == 3:
                break
    except (np.linalg.LinAlgError, ValueError):
        return
    sequences, batches = [sequence.reset() for sequence in sequences], []
    for _ in range(4):
        batches.append(_spread(density, centre, root, sequences, 6 * draws))
        points, log_weight = (np.concatenate(each, axis=1) for each in zip(*batches, strict=True))
        weight = _truncated(softmax(log_weight))
        yield density.values(_resampled(points, weight, CHAINS * draws)), _diagnostics(points, weight)


def _at_the_peak(density: Density) -> tuple[Floats, Floats]:
    """The most probable point, and a square root of the covariance that the curvature there implies."""

    def downhill(point: Floats) -> tuple[float, Floats]:
        value, gradient = density.log_and_gradient(point)
        return min(-value, 1e12), -gradient

    peak = minimize(
        downhill, np.full(density.size, -0.5), jac=True, method="BFGS", options={"gtol": 0.3, "maxiter": 200}
    ).x
    steps = 1e-2 * np.eye(density.size)
    curvature = np.array([downhill(peak + step)[1] - downhill(peak - step)[1] for step in steps]) / 2e-2
    sharpness, axes = np.linalg.eigh((curvature + curvature.T) / 2)
    return peak, axes / np.sqrt(np.maximum(sharpness, 0.5)) @ axes.T


def _spread(
    density: Density, centre: Floats, root: Floats, sequences: Sequence[qmc.Sobol], count: int
) -> tuple[Floats, Floats]:
    """The next points of each sequence, a power of two near `count`, with the logarithms of their weights."""
    uniform = np.array([sequence.random(2 ** round(np.log2(count))) for sequence in sequences]) + 2.0**-31
    normal = ndtri(uniform[..., 1:]) / np.sqrt(chi2.ppf(uniform[..., :1], _FREEDOM) / _FREEDOM)
    proposed = -(_FREEDOM + density.size) / 2 * np.log1p(np.square(normal).sum(axis=-1) / _FREEDOM)
    points = centre + normal @ root.T
    return points, density.log(points.reshape(-1, density.size)).reshape(proposed.shape) - proposed


def _evened(log_weight: Floats, least_ess: float) -> tuple[Floats, bool]:
    """Weights, raised to a power below 1 if need be, so that no handful of points steers the next round."""
    for power in 0.7 ** np.arange(60):
        weight = softmax(power * log_weight)
        if 1 / np.square(weight).sum() >= least_ess:
            return weight, power < 1
    raise ValueError("too few points have any weight")


def _truncated(weight: Floats) -> Floats:
    """No point may outweigh √n average ones (Ionides, "Truncated Importance Sampling")."""
    weight = np.minimum(weight, weight.size**-0.5)
    return weight / weight.sum()


def _refitted(points: Floats, weight: Floats, root: Floats) -> tuple[Floats, Floats]:
    """The weighted points' mean and covariance. Few points move the covariance only part of the way."""
    weight = _truncated(weight)
    trust = 1 / (1 + 2 * len(root) * np.square(weight).sum())
    covariance = trust * np.cov(points.T, aweights=weight) + (1 - trust) * root @ root.T
    return weight @ points, np.linalg.cholesky(covariance)


def _resampled(points: Floats, weight: Floats, count: int) -> Floats:
    """Equally likely points, evenly spaced in the first variable's distribution."""
    points, order = points.reshape(weight.size, -1), np.argsort(points[..., 0], axis=None)
    return points[order[np.searchsorted(np.cumsum(weight.ravel()[order]), (np.arange(count) + 0.5) / count)]]


def _diagnostics(points: Floats, weight: Floats) -> dict[str, float]:
    """R-hat compares the sequences as it would chains, and the effective sample size is Kish's."""
    with np.errstate(all="ignore"):
        own = (weight / weight.sum(axis=1, keepdims=True))[..., None]
        means = (own * points).sum(axis=1)
        within = (own * np.square(points - means[:, None])).sum(axis=1).mean(axis=0)
        r_hat = np.sqrt(1 + means.var(axis=0, ddof=1) / within).max()
    return {
        "r_hat": float(r_hat),
        "ess": float(1 / np.square(weight).sum()),
        "divergences": 0,
        "draws": weight.size,
    }


def no_u_turn(density: Density, draws: int, tune: int, seed: int) -> Found:
    """By nutpie. It is several times slower, and copes with a posterior of almost any shape."""
    with warnings.catch_warnings(action="ignore"):
        import arviz
        import nutpie
        from nutpie.compiled_pyfunc import from_pyfunc

        compiled = from_pyfunc(
            ndim=density.size,
            make_logp_fn=lambda: density.log_and_gradient,
            make_expand_fn=lambda *_: lambda point: {"point": point.copy()},
            expanded_dtypes=[np.dtype(float)],
            expanded_shapes=[(density.size,)],
            expanded_names=["point"],
            make_initial_point_fn=lambda seed: np.random.default_rng(seed).uniform(-1, 1, density.size),
        )
        trace = nutpie.sample(
            compiled,
            draws=draws,
            tune=tune,
            chains=CHAINS,
            cores=1,  # the chains would only queue for the interpreter
            seed=seed,
            target_accept=0.85,
            low_rank_modified_mass_matrix=True,
            maxdepth=5,  # which bounds the wait
            save_warmup=False,
            progress_bar=False,
        )
        ess = [arviz.ess(trace, method=kind)["point"].min(skipna=False) for kind in ("bulk", "tail")]
        diagnostics = {
            "r_hat": float(arviz.rhat(trace)["point"].max(skipna=False)),
            "ess": float(np.min(ess)),
            "divergences": int(trace.sample_stats["diverging"].sum()),
            "draws": CHAINS * draws,
        }
    return density.values(np.concatenate(trace.posterior["point"].to_numpy())), diagnostics

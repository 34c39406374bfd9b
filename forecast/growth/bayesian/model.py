"""The population model in PyMC, and its sampling with nutpie."""

import logging
import warnings
from collections.abc import Mapping
from operator import itemgetter
from typing import Any

import numpy as np
from scipy.linalg import helmert, null_space

from forecast.arrays import Floats
from forecast.growth.bayesian.differences import LEAST_MASS
from forecast.growth.bayesian.statistics import MODEL_ERROR, TILT_SPREAD

# PyTensor warns on import where there is no C compiler, and none is needed.
logging.getLogger("pytensor.configdefaults").setLevel(logging.ERROR)
with warnings.catch_warnings(action="ignore"):
    import arviz
    import nutpie
    import pymc as pm
    import pytensor
    import pytensor.tensor as pt
    from nutpie.compiled_pyfunc import from_pyfunc

    from forecast.growth.bayesian.numpy_backend import as_numpy_function

CHAINS = 4
_BIAS_FREEDOM = 3
_RISING_BIAS_SHARE = 0.7  # of the scale, for biases that would explain growth away: the unsafe mistake
_SEEN_BIAS = 0.1  # the data's precision over the prior's
_SCATTER_SPREADS = (0.4, 0.15)  # of ln(scatter / stated): common to all runs, and each run's own
_LOCAL_SHARE = (0.02, 1.0)  # median and log spread of the odds that a tool's error is common to a joint
_USUAL_VARIATION = (0.5, 0.3)  # coefficients of variation of the rate: between joints, and within one
_VARIATION_SHAPE = 3
_WIDENING_SPREAD = 0.7  # of the power of depth that the variance goes with


def build_model(data: Mapping[str, Floats]) -> Any:
    """`data` holds the fields of `Cells`, and the priors that `population.model_data` adds.

    Each prior is written as a potential on a flat variable, which spares the sampler constants and checks.
    """
    runs = data["design"].shape[1]
    with pm.Model() as model:
        rate_z = _standard_normal("rate_z", 2)
        rate = pm.Deterministic(
            "rate_mm_per_yr", pt.exp(np.log(data["rate_median"]) + data["rate_spread"] * rate_z)
        )
        joint_cv, pit_cv = map(_variation, ("joint_cv", "pit_cv"), _USUAL_VARIATION)
        bias, scatter, local_share = _bias(data, rate), _scatter(runs), _local_share()

        tool_variance = pt.dot(data["design"] ** 2, scatter**2)
        between_joints = (rate * joint_cv) ** 2
        within_joints = (rate**2 + between_joints) * pit_cv**2
        mean = pt.dot(data["exposure"], rate) + pt.dot(data["design"], bias)
        variance = tool_variance + pt.dot(data["exposure"] ** 2, between_joints + within_joints)
        variance = _with_model_error(data, variance + data["field_variance"])
        pm.Potential("changes", _truncated_normal(data, *_by_depth(data, mean, variance)))

        excess = pt.maximum(mean - data["ceiling"], 0)
        pm.Potential("ceiling", -0.5 * (data["ceiling_precision"] * excess**2).sum())

        covariance = pt.dot(data["exposure"] ** 2, between_joints) + local_share * tool_variance
        misfit = data["covariance_precision"] * (data["covariance"] - covariance) ** 2
        pm.Potential("neighbours", -0.5 * misfit.sum())
    return model


def _standard_normal(name: str, size: int) -> Any:
    value = pm.Flat(name, shape=size)
    pm.Potential(f"{name}_prior", -0.5 * (value**2).sum())
    return value


def _variation(name: str, usual: float) -> Any:
    """Gamma with the mean `usual`, for each population."""
    logarithm = pm.Flat(f"{name}_log", shape=2)
    pm.Potential(f"{name}_prior", _VARIATION_SHAPE * (logarithm - pt.exp(logarithm)).sum())
    return pm.Deterministic(name, usual * pt.exp(logarithm))


def _bias(data: Mapping[str, Floats], rate: Any) -> Any:
    """Heavy-tailed: once some runs are seen to disagree, any of them may be further off."""
    runs, scale = len(data["drift"]), data["bias_scale"].item()
    # Only field measurements see a bias that all runs share. Without them it is sampled in its own width.
    measured = data["count"] @ (scale * data["design"] @ data["alike"]) ** 2 > _SEEN_BIAS
    contrasts = np.eye(runs) if measured else null_space(data["alike"][None]).T
    freedom = _BIAS_FREEDOM + len(contrasts)
    # The data fix bias plus growth, so that sum is what is sampled.
    apart = pm.Flat("level", shape=len(contrasts)) - pt.dot(contrasts @ data["drift"] / scale, rate)
    rising = pt.maximum(pt.dot((contrasts @ data["rising"])[None], apart), 0)
    stretch = 1 + ((apart**2).sum() + (_RISING_BIAS_SHARE**-2 - 1) * (rising**2).sum()) / _BIAS_FREEDOM
    pm.Potential("bias_prior", -0.5 * freedom * pt.log(stretch))
    bias = pt.dot(scale * contrasts.T, apart)
    if not measured:
        common = pt.sqrt(stretch * (_BIAS_FREEDOM / freedom)) * pt.sinh(_standard_normal("common_z", 1))
        bias += scale * data["alike"] * common
    return pm.Deterministic("bias", bias)


def _scatter(runs: int) -> Any:
    common, own = np.square(_SCATTER_SPREADS)
    variances, axes = np.linalg.eigh(common + own * np.eye(runs))
    root = axes * np.sqrt(variances)
    return pm.Deterministic("scatter", pt.exp(pt.dot(root, _standard_normal("scatter_z", runs))))


def _local_share() -> Any:
    median, spread = _LOCAL_SHARE
    odds = pt.exp(np.log(median) + spread * _standard_normal("local_z", 1))
    return pm.Deterministic("local_share", odds / (1 + odds))


def _with_model_error(cells: Mapping[str, Floats], variance: Any) -> Any:
    """The data fix the overall variance, so that is sampled. The sum of its parts need only come near it."""
    weights = (cells["count"] + 1e-6) / (cells["count"] + 1e-6).sum()
    overall = np.log(weights @ cells["variance"] + 0.1) + pm.Flat("overall_variance", shape=1)
    error = overall - pt.log(pt.dot(weights[None], variance))
    pm.Potential("model_error", -0.5 / MODEL_ERROR**2 * (error**2).sum())
    return variance * pt.exp(error)


def _by_depth(cells: Mapping[str, Floats], mean: Any, variance: Any) -> tuple[Any, Any]:
    """Deep pairs are cut least by the threshold, and so say most. But they are not typical.

    They are partly deep because they grew fast, and tools err with depth, so both trends are fitted.
    """
    contrasts = helmert(len(cells["drift"]))
    tilts = pt.dot(TILT_SPREAD * contrasts.T, _standard_normal("tilt_z", len(contrasts)))
    tilt = pt.dot(cells["deeper"][:, None] * np.sign(cells["design"]), pm.Deterministic("tilt", tilts))
    widening = pm.Deterministic("widening", _WIDENING_SPREAD * _standard_normal("widening_z", 1))
    return mean + tilt, variance * pt.exp(cells["log_deeper"] * widening)


def _truncated_normal(cells: Mapping[str, Floats], mean: Any, variance: Any) -> Any:
    sharpness = 1 / pt.sqrt(2 * variance)
    mass = pt.erf((cells["high"] - mean) * sharpness) - pt.erf((cells["low"] - mean) * sharpness)
    squares = (cells["variance"] + (cells["mean"] - mean) ** 2) * sharpness**2
    return -(cells["count"] * (squares + pt.log((mass + 2 * LEAST_MASS) / sharpness))).sum()


def sample(
    data: Mapping[str, Floats], *, draws: int, tune: int, target_accept: float, seed: int
) -> tuple[dict[str, Floats], dict[str, float]]:
    """Draws of the fields of `Draws`, and the worst diagnostics among them."""
    with warnings.catch_warnings(action="ignore"), pytensor.config.change_flags(cxx=""):
        trace = nutpie.sample(
            _for_nutpie(build_model(data)),
            draws=draws,
            tune=tune,
            chains=CHAINS,
            cores=1,  # the chains would only queue for the interpreter
            seed=seed,
            target_accept=target_accept,
            low_rank_modified_mass_matrix=True,
            maxdepth=7,  # only the first tuning steps would go deeper, at great cost
            save_warmup=False,
            progress_bar=False,
        )
        ess = [arviz.ess(trace, method=kind).to_array().min(skipna=False) for kind in ("bulk", "tail")]
        diagnostics = {
            "r_hat": float(arviz.rhat(trace).to_array().max(skipna=False)),
            "ess": float(np.min(ess)),
            "divergences": int(trace.sample_stats["diverging"].sum()),
            "draws": CHAINS * draws,
        }
    return {name: np.concatenate(values.to_numpy()) for name, values in trace.posterior.items()}, diagnostics


def _for_nutpie(model: Any) -> Any:
    """The model's density over one vector that holds all its variables."""
    variables, logp = model.value_vars, model.logp()
    density = as_numpy_function(variables, [logp, *pytensor.grad(logp, variables)])
    results = as_numpy_function(variables, model.replace_rvs_by_values(model.deterministics))
    names = [result.name for result in model.deterministics]
    edges = np.cumsum([0, *(variable.type.shape[0] for variable in variables)]).tolist()
    parts, size = itemgetter(*map(slice, edges, edges[1:])), edges[-1]

    def expand(position: Floats) -> dict[str, Floats]:
        return dict(zip(names, results(*parts(position)), strict=True))

    def density_and_gradient(position: Floats) -> tuple[float, Floats]:
        with np.errstate(all="ignore"):  # the sampler steps back from an overflow by itself
            value, *gradients = density(*parts(position))
        return float(value), np.concatenate(gradients)

    return from_pyfunc(
        ndim=size,
        make_logp_fn=lambda: density_and_gradient,
        make_expand_fn=lambda *_: expand,
        expanded_dtypes=[np.dtype(float)] * len(names),
        expanded_shapes=[result.shape for result in expand(np.zeros(size)).values()],
        expanded_names=names,
        make_initial_point_fn=lambda seed: np.random.default_rng(seed).uniform(-1, 1, size),
    )

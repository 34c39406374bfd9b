"""The line's parameters and their likelihood, in PyMC. docs/methods/growth.md gives the same equations."""

import logging
import warnings
from typing import Any

import numpy as np
from scipy.linalg import helmert

from forecast.growth.bayesian import constants as c
from forecast.growth.bayesian.cells import Cells
from forecast.growth.bayesian.population import ModelData
from forecast.growth.bayesian.readings import depth_factor

# PyTensor warns on import where there is no C compiler, and none is needed.
logging.getLogger("pytensor.configdefaults").setLevel(logging.ERROR)
with warnings.catch_warnings(action="ignore"):
    import pymc as pm
    import pytensor.tensor as pt


def build_model(data: ModelData) -> Any:
    """A `pymc.Model`, whose named variables include the fields of `Draws`."""
    cells, runs = data.cells, len(data.mimic)
    with pm.Model() as model:
        # The growth, for external and for internal defects.
        rate = pm.LogNormal("rate_mm_per_yr", np.log(data.rate_mm_per_yr), c.WIDE_DOUBT)
        depth_share = pm.LogNormal("depth_share", np.log(c.DEPTH_SHARE), c.WIDE_DOUBT, shape=2)
        joint_spread = pm.Gamma("joint_spread", c.SPREAD_SHAPE, c.SPREAD_SHAPE / c.JOINT_SPREAD, shape=2)
        pit_spread = pm.Gamma("pit_spread", c.SPREAD_SHAPE, c.SPREAD_SHAPE / c.PIT_SPREAD, shape=2)

        # The tools, for each inspection.
        bias, slope = _bias(data, rate), _slope(runs)
        own_scatter = pm.LogNormal("own_scatter", 0, c.OWN_SCATTER, shape=runs)
        widening = pm.Normal("widening", 0, c.NARROW_DOUBT, shape=1)
        local_odds = pm.LogNormal("local_odds", np.log(c.LOCAL_SHARE), c.WIDE_DOUBT, shape=1)
        local_share = pm.Deterministic("local_share", local_odds / (1 + local_odds))

        # The change between two readings of a defect, given their mean.
        surface, one, two = cells.population, cells.earlier, cells.later
        growth = cells.exposure * rate[surface] * depth_factor(depth_share[surface], cells.depth_ratio)
        offset = (
            bias[two] * cells.later_std
            - bias[one] * cells.earlier_std
            + (slope[two] - slope[one]) * cells.deeper
        )
        sizing = (own_scatter[one] * cells.earlier_std) ** 2 + (own_scatter[two] * cells.later_std) ** 2
        sizing *= pt.exp(2 * widening * np.log(cells.depth_ratio))
        uneven = growth**2 * pt.expm1(joint_spread**2 + pit_spread**2)[surface]
        shared = _shared_scatter(cells, sizing, uneven)
        pm.Deterministic("scatter", shared * own_scatter)
        sizing *= shared**2
        variance = sizing + uneven + cells.field_variance
        pm.Potential("changes", _cut_off_normal(cells, growth + offset - cells.pull * sizing, variance))

        # The mean change cannot exceed the depth that is there.
        excess = pt.maximum(growth + offset - cells.ceiling, 0)
        pm.Potential("ceiling", -0.5 * cells.ceiling_precision * excess**2)

        # Defects on one joint share its rate, and a little of the tool's error.
        covariance = growth**2 * pt.expm1(joint_spread**2)[surface] + local_share * sizing
        pm.Potential(
            "joints", -0.5 * cells.likeness_precision * (cells.likeness - covariance / variance**2) ** 2
        )
    return model


def _bias(data: ModelData, rate: Any) -> Any:
    """In stated standard deviations. Only field measurements can see a bias that all the tools share."""
    # The readings fix bias plus growth, so that sum is the variable. It changes no probability.
    mimic = data.mimic @ data.seen_biases / data.bias_share
    size = pm.Flat("apparent_bias", shape=len(mimic)) - mimic * (data.confounded * rate).sum()
    deepening = pt.maximum((size * (mimic / np.linalg.norm(mimic))).sum(), 0)
    pm.Potential(
        "bias_prior", _student((size**2).sum() + (c.DEEPENING_SHARE**-2 - 1) * deepening**2, len(mimic))
    )
    return pm.Deterministic("bias", (data.bias_share * data.seen_biases * size).sum(axis=1))


def _shared_scatter(cells: Cells, sizing: Any, uneven: Any) -> Any:
    """The readings fix the whole variance, so the variable is roughly that. This changes no probability."""
    weight = (cells.count + 1e-6) / (cells.count + 1e-6).sum()
    share = (weight * uneven).sum() / (weight @ cells.variance + c.LEAST_SCATTER**2 / 10)
    shift = pt.log(((weight * sizing).sum() + 1e-3) * (1 + share + share**2 / (1 + share**2 / 4))) / 2
    logarithm = pm.Flat("whole_scatter", shape=1) - shift
    pm.Potential("scatter_prior", -0.5 * (logarithm / c.NARROW_DOUBT) ** 2)
    return pt.exp(logarithm)


def _slope(runs: int) -> Any:
    """Each tool's error of scale, beside the others'."""
    size = pm.Flat("slope_contrasts", shape=runs - 1)
    pm.Potential("slope_prior", _student((size**2).sum(), runs - 1))
    return pm.Deterministic("slope", (c.SLOPE * helmert(runs).T * size).sum(axis=1))


def _student(squares: Any, count: int) -> Any:
    """The log density of Student's t in `count` dimensions: once one tool is far off, any may be."""
    return -0.5 * (c.BIAS_FREEDOM + count) * pt.log1p(squares / c.BIAS_FREEDOM)


def _cut_off_normal(cells: Cells, mean: Any, variance: Any) -> Any:
    """The log-likelihood of each cell's changes, which are seen only between its limits."""
    low, high = np.maximum(cells.low, -1e6), np.minimum(cells.high, 1e6)
    sharpness = 1 / pt.sqrt(2 * variance)
    mass = pt.erf((high - mean) * sharpness) - pt.erf((low - mean) * sharpness)
    squares = (cells.variance + (cells.mean - mean) ** 2) * sharpness**2
    return -cells.count * (squares + pt.log((mass + 1e-9) / sharpness))

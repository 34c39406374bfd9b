"""Each defect's posterior rate, by quadrature over its joint's rate and its own."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtr

from forecast.arrays import Bools, Columns, Floats, Ints
from forecast.growth.bayesian.likelihood import OwnEvidence, own_evidence
from forecast.growth.bayesian.population import Draws
from forecast.growth.bayesian.readings import Readings

HOT_FACTOR = 2  # a hot spot grows this many times faster than its population's mean
_STRATA = (0, 0.1, 0.35, 0.65, 0.9, 0.98, 1)  # quantiles of the mean rate
_STEP = 0.15
_RATES = np.exp(np.arange(np.log(5e-4), np.log(12), _STEP))  # mm/yr
# A few joints and pits follow no pattern: their ln(rate) is spread widely about the usual one.
_WILD_JOINTS, _WILD_PITS, _WILD_SPREAD = 0.005, 0.002, 0.8
_ANY_RATE = 1e-5  # so that no rate at all is ruled out beforehand
_FAR_STDS = 3
# New defects all read somewhat deep, having passed the threshold, and averaging more does not cure that.
_MOST_AVERAGED = 9
_ALONE_PROBABILITY = 0.25  # low, since a fast pit that is overlooked costs more than a needless look
_BLOCK = 4096


@dataclass(frozen=True, eq=False)
class Rates(Columns):
    """One entry per defect. Rates are in mm/yr."""

    mean: Floats
    std: Floats
    shared_std: Floats  # the part of it that comes from doubt about the whole line's rate and bias
    hot_probability: Floats  # that its joint is a hot spot
    fast: Bools  # its own readings outrun its neighbours'
    unseen: Bools  # it or its colony is too deep to have been under an earlier threshold at the usual rate


def posterior_rates(readings: Readings, draws: Draws) -> Rates:
    """Averages over strata of the draws, so that doubt about bias and mean rate widens every defect.

    Where the readings of a defect or a new colony stand far out, the posterior may blame an error. It might
    be wrong, so the spread is widened until two standard deviations reach the rate that those readings show.
    """
    sums, own = np.zeros((5, len(readings))), np.zeros((3, len(readings)))
    for population in np.unique(readings.population):
        rows = np.flatnonzero(readings.population == population)
        rows = rows[np.argsort(readings.joint[rows], kind="stable")]
        members = readings.take(rows)
        own[:, rows] = own_evidence(members, draws, population, _STEP).at_face_value()
        for share, stratum in _strata(draws, population):
            evidence = own_evidence(members, stratum, population, _STEP)
            for block in _whole_joints(members.joint):
                found = _integrate(evidence.take(block), members.joint[block], stratum, population)
                sums[:, rows[block]] += share * np.r_[found, found[:1] ** 2]
    (mean, square, hot, alone, squared_mean), (own_rate, own_std, usual) = sums, own
    std = np.sqrt(np.maximum(square - mean**2, 0))
    linked = readings.linked
    stands_out = own_rate - _FAR_STDS * own_std > usual
    new = np.flatnonzero(~linked & (own_std > 0))
    colony_rate, colony_std = _colonies(readings.take(new), own_rate[new], own_std[new])
    sudden = colony_rate - _FAR_STDS * colony_std > usual[new]
    own_rate[new[sudden]] = np.maximum(own_rate[new], colony_rate)[sudden]
    stands_out[new[sudden]] = True
    doubted = own_rate - mean > 2 * std
    return Rates(
        mean=mean,
        std=np.where(stands_out & doubted, (own_rate - mean) / 2, std),
        shared_std=np.sqrt(np.maximum(squared_mean - mean**2, 0)),
        hot_probability=hot,
        fast=linked & ((alone >= _ALONE_PROBABILITY) | (stands_out & doubted)),
        unseen=~linked & stands_out,
    )


def _colonies(new: Readings, rate: Floats, std: Floats) -> tuple[Floats, Floats]:
    """For each new defect, the mean rate of those on its joint, and the error of that mean.

    The rate must show in the depths as listed, or a run's bias alone would make every colony stand out.
    """
    rate = np.fmin(rate, (new.depth_mm[:, -1] - new.threshold_mm[:, -2]) / -new.years[-2])
    joint, count = new.joint, np.bincount(new.joint)[new.joint]
    mean_rate, mean_std = (np.bincount(joint, values)[joint] / count for values in (rate, std))
    return mean_rate, mean_std / np.sqrt(np.minimum(count, _MOST_AVERAGED))


def _strata(draws: Draws, population: int) -> Iterator[tuple[float, Draws]]:
    order = np.argsort(draws.rate_mm_per_yr[:, population], kind="stable")
    for part in np.split(order, (np.array(_STRATA[1:-1]) * len(order)).astype(int)):
        if len(part):
            yield len(part) / len(order), draws.take(part)


def _whole_joints(joint: Ints) -> Iterator[slice]:
    starts = np.unique(np.searchsorted(joint, joint[::_BLOCK]))
    return map(slice, starts, [*starts[1:], len(joint)])


def _integrate(evidence: OwnEvidence, joint: Ints, draws: Draws, population: int) -> Floats:
    """E[rate], E[rate²], P(hot joint) and P(fast alone). The grid is of rate over `relative_rate`."""
    mean_rate = draws.rate_mm_per_yr[:, population].mean()
    joint_cv = draws.joint_cv[:, population]
    pit_cv = np.hypot(draws.pit_cv[:, population], evidence.uneven_cv)
    joint_spread, pit_spread = (np.sqrt(np.log1p(cv**2).mean()) for cv in (joint_cv, pit_cv))
    usual, wild = _lognormal(np.array([mean_rate]), joint_spread, _WILD_JOINTS)
    usual_pit, wild_pit = _lognormal(_RATES, pit_spread, _WILD_PITS)
    pit_given_joint = usual_pit + wild_pit

    linked, likelihood = evidence.likelihoods(_RATES)
    linked_given_joint, given_joint = linked @ pit_given_joint.T, likelihood @ pit_given_joint.T
    joint = np.unique(joint, return_inverse=True)[1]
    neighbours = _from_neighbours(linked_given_joint, draws.local_share.mean() * evidence.informative, joint)
    # A run that overlooks much tends to overlook whole colonies, or to list them as one box.
    neighbours += _from_neighbours(given_joint / linked_given_joint, evidence.silence.missed, joint)
    weight = (usual + wild) * np.exp(neighbours - neighbours.max(axis=1, keepdims=True))
    posterior = (weight @ pit_given_joint) * likelihood
    total = posterior.sum(axis=1)
    faster = wild_pit * (_RATES[:, None] * HOT_FACTOR < _RATES)
    # A hot joint's pits are deep too, so the share of its rate that their depth explains counts as well.
    least_hot = HOT_FACTOR * mean_rate * (np.bincount(joint) / np.bincount(joint, evidence.depth_factor))
    hot = ndtr(np.log(_RATES / least_hot[:, None]) / (_STEP / 3))[joint]
    return np.array(
        [
            posterior @ _RATES * evidence.relative_rate,
            posterior @ _RATES**2 * np.cosh(_STEP / np.sqrt(6)) * evidence.relative_rate**2,
            np.einsum("ij,ij->i", weight * given_joint, hot),
            np.einsum("ij,ij->i", weight @ faster, likelihood),
        ]
        / total
    )


def _lognormal(means: Floats, spread: float, wild_share: float) -> tuple[Floats, Floats]:
    """Weights on the grid, one row per mean: the usual part and the wild part, which add up to 1."""

    def weights(width: float) -> Floats:
        density = np.exp(-0.5 * ((np.log(_RATES / means[:, None]) + spread**2 / 2) / width) ** 2) + 1e-300
        return density / density.sum(axis=1, keepdims=True)

    wild = wild_share * weights(np.hypot(spread, _WILD_SPREAD)) + _ANY_RATE / len(_RATES) / (1 + _RATES) ** 2
    return (1 - wild_share) * weights(max(spread, _STEP / 2)), wild


def _from_neighbours(likelihood: Floats, correlation: Floats, joint: Ints) -> Floats:
    """The log-likelihood of the other defects on its joint, discounted for the errors that they share."""
    members, own = csr_array((np.ones(len(joint)), (joint, np.arange(len(joint))))), np.log(likelihood)
    discount = 1 + (members @ correlation)[joint] - correlation
    return ((members @ own)[joint] - own) / discount[:, None]

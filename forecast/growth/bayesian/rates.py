"""Each defect's posterior rate, by quadrature over its joint's rate and its own."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtr

from forecast.arrays import Bools, Columns, Floats, Ints, side_by_side
from forecast.growth.bayesian import constants as c
from forecast.growth.bayesian.differences import all_differences
from forecast.growth.bayesian.evidence import Line, OwnEvidence, mean_depth_mm
from forecast.growth.bayesian.population import Draws
from forecast.growth.bayesian.readings import Readings

HOT_FACTOR = 2  # a hot spot grows this many times faster than its surface's mean
_STEP = 0.2
_GRID = np.exp(np.arange(np.log(1e-3), np.log(12), _STEP))  # mm/yr
_ANY_RATE = (1 + _GRID) ** -2 / ((1 + _GRID) ** -2).sum()


@dataclass(frozen=True, eq=False)
class Rates(Columns):
    """One entry per defect. Rates are in mm/yr."""

    mean: Floats
    std: Floats
    hot_probability: Floats  # that its joint is a hot spot
    fast: Bools  # its own readings outrun its neighbours'
    unseen: Bools  # it or its colony is too deep to have been under an earlier threshold at the usual rate


def posterior_rates(readings: Readings, draws: Draws) -> Rates:
    """Averages over groups of the draws, so that doubt about the line's parameters widens every defect."""
    sums, own = np.zeros((4, len(readings))), np.zeros((3, len(readings)))
    for population in np.unique(readings.population):
        rows = np.flatnonzero(readings.population == population)
        rows = rows[np.argsort(readings.joint[rows], kind="stable")]
        members, whole = readings.take(rows), Line.of(draws, population)
        # A sleeved defect must not slow its neighbours.
        pairs = [each.take(~members.repaired[each.row, each.later]) for each in all_differences(members)]
        level_mm = mean_depth_mm(members, whole.rate_mm_per_yr)
        evidence = OwnEvidence.of(members, pairs, level_mm, whole)
        own[:, rows] = *evidence.at_face_value(), evidence.usual_rate
        for share, line in _groups(draws, population):
            evidence = OwnEvidence.of(members, pairs, level_mm, line)
            hot_rate = HOT_FACTOR * line.rate_mm_per_yr * evidence.depth_factor.mean()
            integrate = partial(_integrate, evidence, members.joint, line, hot_rate)
            sums[:, rows] += share * np.hstack(list(side_by_side(integrate, _whole_joints(members.joint))))
    return _allowing_for_outliers(readings, sums, *own)


def _allowing_for_outliers(
    readings: Readings, sums: Floats, own_rate: Floats, own_std: Floats, usual: Floats
) -> Rates:
    """Where the readings of a defect or a new colony stand far out, the posterior may blame the tool.

    It might be wrong, so the spread is widened until two standard deviations reach the rate that they show.
    """
    (mean, square, hot, alone), linked = sums, readings.linked
    std = np.sqrt(np.maximum(square - mean**2, 0))
    stands_out = own_rate - c.FAR_STDS * own_std > usual
    new = np.flatnonzero(~linked & (own_std > 0))
    colony_rate, colony_std = _colonies(readings.take(new), own_rate[new], own_std[new])
    sudden = colony_rate - c.FAR_STDS * colony_std > usual[new]
    own_rate[new[sudden]] = np.maximum(own_rate[new], colony_rate)[sudden]
    stands_out[new[sudden]] = True
    doubted = stands_out & (own_rate - mean > 2 * std)
    return Rates(
        mean=mean,
        std=np.where(doubted, (own_rate - mean) / 2, std),
        hot_probability=hot,
        fast=linked & (doubted | (alone >= 0.5)),
        unseen=~linked & stands_out,
    )


def _colonies(new: Readings, rate: Floats, std: Floats) -> tuple[Floats, Floats]:
    """For each new defect, the mean rate of those on its joint, and the error of that mean.

    The rate must show in the depths as listed, or a tool's bias alone would make every colony stand out.
    New defects all read somewhat deep, having passed the threshold, and averaging many does not cure that.
    """
    rate = np.fmin(rate, (new.depth_mm[:, -1] - new.threshold_mm[:, -2]) / -new.years[-2])
    joint, count = new.joint, np.bincount(new.joint)[new.joint]
    mean_rate, mean_std = (np.bincount(joint, values)[joint] / count for values in (rate, std))
    return mean_rate, mean_std / np.sqrt(np.minimum(count, c.FEW))


def _groups(draws: Draws, population: int) -> Iterator[tuple[float, Line]]:
    """Thirds by the mean rate, each halved by the depth share, with their shares of the draws."""
    by_rate = np.argsort(draws.rate_mm_per_yr[:, population], kind="stable")
    for third in np.array_split(by_rate, 3):
        for half in np.array_split(third[np.argsort(draws.depth_share[third, population], kind="stable")], 2):
            yield len(half) / len(by_rate), Line.of(draws.take(half), population)


def _whole_joints(joint: Ints) -> Iterator[slice]:
    starts = np.unique(np.searchsorted(joint, joint[::1024]))
    return map(slice, starts, [*starts[1:], len(joint)])


def _integrate(evidence: OwnEvidence, joint: Ints, line: Line, hot_rate: float, block: slice) -> Floats:
    """E[rate], E[rate²], P(hot joint) and P(fast alone). The grid is of rate over the defect's factor."""
    evidence, joint = evidence.take(block), joint[block]
    pit_given_joint = _about(_GRID, line.pit_spread) + c.STRAY_SHARE * _ANY_RATE
    matched, unseen = evidence.likelihoods(_GRID)
    likelihood = matched * unseen
    matched_given_joint, given_joint = matched @ pit_given_joint.T, likelihood @ pit_given_joint.T
    joint = np.unique(joint, return_inverse=True)[1]
    shared_error = np.where(evidence.precision > 0, line.local_share, 0.0)
    neighbours = _from_neighbours(matched_given_joint, shared_error, joint)
    # A tool that overlooks much tends to overlook whole colonies, or to list them as one box.
    neighbours += _from_neighbours(given_joint / matched_given_joint, evidence.non_detection.missed, joint)
    weight = _about(np.array([line.rate_mm_per_yr]), line.joint_spread)
    weight = weight * np.exp(neighbours - neighbours.max(axis=1, keepdims=True))
    posterior = (weight @ pit_given_joint) * likelihood
    # A hot joint's pits are deep too, so the share of its rate that their depth explains counts as well.
    least_hot = hot_rate * np.bincount(joint) / np.bincount(joint, evidence.depth_factor)
    hot = ndtr(np.log(_GRID / least_hot[:, None]) / (_STEP / 3))[joint]
    faster = pit_given_joint * (_GRID[:, None] * HOT_FACTOR < _GRID)
    sums = [
        posterior @ _GRID * evidence.factor,
        posterior @ _GRID**2 * evidence.factor**2,
        np.einsum("ij,ij->i", weight * given_joint, hot),
        np.einsum("ij,ij->i", weight @ faster, likelihood),
    ]
    return np.array(sums) / posterior.sum(axis=1)


def _about(means: Floats, spread: float) -> Floats:
    """Weights on the grid, one row per mean rate: ln(rate) follows Student's t with this spread."""
    score = (np.log(_GRID / means[:, None]) + spread**2 / 2) / max(spread, _STEP / 2)
    density = (1 + score**2 / (c.RATE_FREEDOM - 2)) ** (-(c.RATE_FREEDOM + 1) / 2)
    return density / density.sum(axis=1, keepdims=True)


def _from_neighbours(likelihood: Floats, correlation: Floats, joint: Ints) -> Floats:
    """The log-likelihood of the other defects on its joint, discounted for the errors that they share."""
    members, own = csr_array((np.ones(len(joint)), (joint, np.arange(len(joint))))), np.log(likelihood)
    discount = 1 + (members @ correlation)[joint] - correlation
    return ((members @ own)[joint] - own) / discount[:, None]

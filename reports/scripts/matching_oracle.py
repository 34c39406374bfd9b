"""An oracle that links simulated runs with the simulator's own distributions, as a yardstick.

It is told the odometers, every joint's error and how thickly the true pits lie. It never sees depth.
"""

import numpy as np
from scipy import stats
from scipy.spatial import KDTree

from forecast.arrays import Floats, Ints
from forecast.matching.assignment import link_probabilities
from forecast.matching.boxes import Boxes, near_pairs, turn_deg
from forecast.matching.links import Links
from forecast.simulation import SimulatedLine, Tool, simulate_line

_TOOL = Tool()
_STEPS = np.linspace(-3.5, 3.5, 29)  # of a standard normal, for quadrature
_WEIGHTS = stats.norm.pdf(_STEPS) / stats.norm.pdf(_STEPS).sum()
_SIZES_MM = np.geomspace(2, 800, 70)


def told_line(seed: int, pits: int) -> SimulatedLine:
    """The default line of this seed, with the same random draws, less the errors that the oracle is told."""
    tool = Tool(odometer_error=0, joint_position_std_mm=0, joint_clock_std_deg=0)
    return simulate_line(seed=seed, pits=pits, tools=(tool, tool))


def candidate_links(line: SimulatedLine) -> Links:
    """Every possible link, with its probability."""
    earlier, later = (Boxes.of(run.features, line.pipe.diameter_mm) for run in line.runs)
    a, b = near_pairs(earlier, later, 0.5, 60)
    both = len(line.true_links(0, 1))
    prior = both * len(line.pits.centre_m) / ((len(earlier) - both) * (len(later) - both))
    odds = prior * _difference_density(later.centre_m[b] - earlier.centre_m[a], _TOOL.position_std_mm / 1e3)
    odds *= _difference_density(turn_deg(later.clock_deg[b] - earlier.clock_deg[a]), _TOOL.clock_std_deg)
    odds *= _size_ratio(line, a, b) / _pit_density(line)[line.runs[1].pit_of_row[b]]
    return Links(a, b, link_probabilities(a, b, odds))


def _difference_density(apart: Floats, std: float) -> Floats:
    """Of the difference between two errors that each follow Student's t."""
    grid = np.linspace(-40, 40, 2001) * std
    own = stats.t.pdf(grid, 5, scale=std * np.sqrt(3 / 5))
    return np.interp(apart, grid, np.convolve(own, own, "same") * (grid[1] - grid[0]))


def _size_ratio(line: SimulatedLine, a: Ints, b: Ints) -> Floats:
    """How much likelier both runs' lengths and widths are for one pit than for two."""
    log_mm = np.log(_SIZES_MM)
    prior = stats.norm.pdf(log_mm, np.log(35), 0.6)[:, None] * stats.norm.pdf(
        log_mm - log_mm[:, None], 0, 0.4
    )
    prior /= prior.sum()
    (length_a, width_a), (length_b, width_b) = (
        [_size_likelihood(run.features[size].to_numpy())[rows] for size in ("length_mm", "width_mm")]
        for run, rows in zip(line.runs, (a, b), strict=True)
    )

    def evidence(length: Floats, width: Floats) -> Floats:
        return (length @ prior * width).sum(axis=1)

    together = evidence(length_a * length_b, width_a * width_b)
    return together / (evidence(length_a, width_a) * evidence(length_b, width_b))


def _size_likelihood(listed_mm: Floats) -> Floats:
    """Of each listed size, for each true one. The least size listed stands for all below it."""
    sizes_mm, row = np.unique(listed_mm, return_inverse=True)
    mean_mm = _SIZES_MM[:, None] * np.exp(_TOOL.size_spread * _STEPS)
    z = (sizes_mm[:, None, None] - mean_mm) / _TOOL.size_std_mm
    return (np.where(sizes_mm[:, None, None] > 5, stats.norm.pdf(z), stats.norm.cdf(z)) @ _WEIGHTS)[row]


def _pit_density(line: SimulatedLine) -> Floats:
    """Other true pits per metre and degree around each, seen or not, smoothed over the size of a colony."""
    pipe, pits = line.pipe, line.pits
    i, j = KDTree(pits.centre_m[:, None]).query_pairs(5 * pipe.colony_std_m, output_type="ndarray").T
    kernel = stats.norm.pdf(pits.centre_m[i] - pits.centre_m[j], 0, pipe.colony_std_m)
    kernel *= stats.norm.pdf(turn_deg(pits.clock_deg[i] - pits.clock_deg[j]), 0, pipe.colony_std_deg)
    own_colony = 0.5 / (4 * np.pi * pipe.colony_std_m * pipe.colony_std_deg)
    others = np.bincount(np.r_[i, j], np.r_[kernel, kernel], len(pits.centre_m))
    return np.asarray(own_colony + others, dtype=float)

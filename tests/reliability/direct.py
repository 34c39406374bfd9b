"""A whole line simulated directly, with none of the product's solvers."""

import numpy as np


def simulate_bursts(defects, growth, years, draws, harmless_loss=0.05, seed=0):
    """The cumulative probability of a burst by each year, with its standard error. Table 2-2's defaults."""
    random, joint = np.random.default_rng(seed), defects.joint

    def per_joint(mean, std):
        return random.normal(mean, std, (draws, joint.max() + 1))[:, joint]

    wall = defects.wall_mm * per_joint(1, 0.03)
    steel = defects.fu_mpa * per_joint(1.09, 1.09 * 0.06) * per_joint(1.05, 0.10)
    intact = 2 * wall * steel / (defects.diameter_mm - wall)
    q = np.sqrt(1 + 0.31 * defects.length_mm**2 / (defects.diameter_mm * wall))
    depth = random.normal(defects.depth_frac, defects.depth_std, wall.shape)
    rate = np.maximum(random.normal(growth.rate_mm_per_yr, growth.rate_std_mm_per_yr, wall.shape), 0)
    scale = 1.05 * 0.03 * np.sqrt(6) / np.pi
    burst, cumulative = np.zeros(wall.shape, dtype=bool), np.zeros(years + 1)
    for year in range(1, years + 1):
        x = np.clip(depth + rate * year / defects.wall_mm, 0, 0.95)
        strength = (1 - x) / (1 - x / q)
        peak = random.gumbel(1.05 - np.euler_gamma * scale, scale, (draws, 1))
        burst |= intact * strength < peak * defects.maop_mpa + defects.head_mpa
        cumulative[year] = (burst & (strength <= 1 - harmless_loss)).any(axis=1).mean()
    return cumulative, np.sqrt(cumulative * (1 - cumulative) / draws)

"""What both kinds of interaction share: which defects take part, and the vendor's own clusters."""

import numpy as np

from forecast.arrays import Floats, Ints
from forecast.inputs.defects import Defects
from forecast.strength.projection import Layout
from forecast.strength.ranges import which_lowest


def in_order(defects: Defects) -> Ints:
    """Those that interact, in order: no repaired defect does, nor a cluster whose members are listed."""
    rows = np.flatnonzero(~defects.repaired & ~defects.stands_for_members)
    return rows[np.argsort(defects.distance_m[rows], kind="stable")]


def layout_of(defects: Defects, rows: Ints) -> Layout:
    """A defect of unknown width counts as being as wide as it is long."""
    length_mm, width_mm = defects.length_mm[rows], defects.width_mm[rows]
    return Layout(
        start_mm=1e3 * defects.distance_m[rows],
        length_mm=length_mm,
        clock_deg=defects.clock_deg[rows],
        width_mm=np.where(np.isnan(width_mm), length_mm, width_mm),
        diameter_mm=defects.diameter_mm[rows],
        wall_mm=defects.wall_mm[rows],
    )


def with_members(defects: Defects, pressure_mpa: Floats) -> Floats:
    """Lowers each cluster's pressure, in place, to that of its weakest member."""
    cluster, member = worst_members(defects, pressure_mpa)
    pressure_mpa[cluster] = pressure_mpa[member]
    return pressure_mpa


def worst_members(defects: Defects, values: Floats) -> tuple[Ints, Ints]:
    """The clusters with an unrepaired member of lower value than their own, and the lowest of those."""
    clusters = np.flatnonzero(defects.stands_for_members)
    members = np.flatnonzero((defects.cluster >= 0) & ~defects.stands_for_members & ~defects.repaired)
    labels = defects.cluster[members]
    lowest = which_lowest(values[members], labels, labels, defects.cluster.max(initial=-1) + 1)[
        defects.cluster[clusters]
    ]
    clusters, members = clusters[lowest >= 0], members[lowest[lowest >= 0]]
    lower = values[members] < values[clusters]
    return clusters[lower], members[lower]

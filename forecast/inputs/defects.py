"""The latest run's defects, each with the pipe around it and the load on it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecast.arrays import Bools, Columns, Floats, Ints, Values
from forecast.errors import InputError
from forecast.inputs.conditions import Conditions
from forecast.inputs.inspection import Inspection
from forecast.inputs.listing.model import Listing
from forecast.inputs.profiles import Profile, attach_profiles
from forecast.notes import Effect, Flag, Note
from forecast.project.file import Project
from forecast.strength.sizing import detailed_depth_std

JOINT_LENGTH_M = 12.0


@dataclass(frozen=True, eq=False)
class Defects(Columns):
    """One entry per row of the listing's `defects`, in order. A profile's size replaces the row's."""

    distance_m: Floats
    depth_frac: Floats
    depth_std: Floats  # StD[d/t] on the day of the run
    length_mm: Floats
    width_mm: Floats  # NaN where unknown
    clock_deg: Floats  # NaN where unknown
    internal: Bools
    external: Bools  # neither, where the surface is unknown
    repaired: Bools
    joint: Ints  # equal for defects on one joint
    diameter_mm: Floats
    wall_mm: Floats
    fy_mpa: Floats  # SMYS, less any de-rating
    fu_mpa: Floats  # SMTS, less any de-rating
    maop_mpa: Floats  # at the reference height
    head_mpa: Floats  # static head, less the water pressure outside
    safety_class: Ints
    absolute_sizing: bool  # and the wall is not known to be measured less well than the depth
    supplementary_material: bool
    ids: NDArray[np.object_]
    design_factor: Floats
    axial_mpa: Floats  # longitudinal stress from outside loads, negative in compression
    bending_mpa: Floats  # the size of the bending stress, which may act either way
    cluster: Ints  # equal for a listed cluster and its listed members; else −1
    stands_for_members: Bools  # a cluster whose members are listed too
    profile: Ints  # its place in `profiles`, or −1
    profiles: tuple[Profile, ...]
    derating_mpa: Values = 0.0
    temperature_c: Values = np.nan

    def __len__(self) -> int:
        return len(self.distance_m)

    @property
    def pressure_mpa(self) -> Floats:
        """The local differential pressure."""
        return self.maop_mpa + self.head_mpa


def place_defects(
    project: Project, inspection: Inspection
) -> tuple[Defects, tuple[Flag, ...], tuple[Note, ...]]:
    table = inspection.listing.defects
    conditions = Conditions(project, table)
    diameter_mm, wall_mm = conditions.diameter_mm(), table["wall_mm"].to_numpy()
    fy_mpa, fu_mpa = conditions.strengths_mpa()
    axial_mpa, bending_mpa = conditions.stresses_mpa(diameter_mm, wall_mm)
    joint, joint_notes = _joints(inspection.listing)
    cluster, stands_for_members = _clusters(table)
    profile, profiles, profile_notes = attach_profiles(project, table)
    defects = Defects(
        distance_m=table["distance_m"].to_numpy(),
        depth_frac=table["depth_frac"].to_numpy(),
        depth_std=_depth_std(project, inspection),
        length_mm=table["length_mm"].to_numpy(),
        width_mm=table["width_mm"].to_numpy(),
        clock_deg=table["clock_deg"].to_numpy(),
        internal=(table["surface"] == "internal").to_numpy(),
        external=(table["surface"] == "external").to_numpy(),
        repaired=table["repaired"].to_numpy(),
        joint=joint,
        diameter_mm=diameter_mm,
        wall_mm=wall_mm,
        fy_mpa=fy_mpa,
        fu_mpa=fu_mpa,
        maop_mpa=conditions.maop_mpa(),
        head_mpa=conditions.head_mpa(),
        safety_class=conditions.safety_class(),
        absolute_sizing=inspection.sizing.absolute and not _wall_is_poorer(project, inspection),
        supplementary_material=project.line.supplementary_material,
        ids=table["id"].to_numpy(dtype=object),
        design_factor=conditions.design_factor(),
        axial_mpa=axial_mpa,
        bending_mpa=bending_mpa,
        cluster=cluster,
        stands_for_members=stands_for_members,
        profile=profile,
        profiles=profiles,
        derating_mpa=conditions.derating_mpa(),
        temperature_c=conditions.temperature_c(),
    )
    notes = (*conditions.notes, *joint_notes, *profile_notes, *_wall_notes(project, inspection))
    return _as_profiled(defects), tuple(conditions.flags), notes


def _as_profiled(defects: Defects) -> Defects:
    """A profile is the better measurement: its depth, length and tolerance replace the listing's."""
    if not defects.profiles:
        return defects
    depth_frac, depth_std, length_mm = np.array([defects.depth_frac, defects.depth_std, defects.length_mm])
    for row in np.flatnonzero(defects.profile >= 0):
        profile, wall_mm = defects.profiles[defects.profile[row]], defects.wall_mm[row]
        depth_frac[row], length_mm[row] = profile.depth_mm.max() / wall_mm, profile.station_mm[-1]
        if profile.sizing:
            depth_std[row] = profile.sizing.depth_std(wall_mm)
    return replace(defects, depth_frac=depth_frac, depth_std=depth_std, length_mm=length_mm)


def _wall_is_poorer(project: Project, inspection: Inspection) -> bool:
    stated_mm, sizing = project.assessment.wall_tolerance_mm, inspection.sizing
    return sizing.absolute and stated_mm is not None and stated_mm > sizing.tolerance * (1 + 1e-9)


def _wall_notes(project: Project, inspection: Inspection) -> list[Note]:
    """RP-F101 §3.3 grants the higher γm of absolute sizing only with a wall measured as well as the depth."""
    if project.assessment.method != "dnv-a" or not inspection.sizing.absolute:
        return []
    if _wall_is_poorer(project, inspection):
        text = "The wall is measured less accurately than the depth, so the γm of relative sizing is used"
        remedy = "Check wall_tolerance under [assessment]."
        return [Note(f"{text} (RP-F101 §3.3).", True, remedy, Effect.LITTLE, "wall_less_accurate")]
    if project.assessment.wall_tolerance_mm is not None:
        return []
    text = "The γm of absolute sizing is used. It needs a wall measured as well as the depth (RP-F101 §3.3)."
    remedy = "State how well the wall is known, as wall_tolerance under [assessment]."
    return [Note(text, True, remedy, Effect.LATER_DATES, "wall_accuracy_unknown")]


def _depth_std(project: Project, inspection: Inspection) -> Floats:
    stated, sizing, table = project.assessment, inspection.sizing, inspection.listing.defects
    wall_mm, depth_frac = table["wall_mm"].to_numpy(), table["depth_frac"].to_numpy()
    if stated.detailed_sizing is None and not _wall_is_poorer(project, inspection):
        return sizing.depth_std(wall_mm)
    if not sizing.absolute:
        problem = "Appendix C is for tools that measure absolute depths"
        remedy = 'Give the latest run\'s tolerance as a length, like "0.5 mm", or remove this key.'
        raise InputError(problem, remedy, file=project.path, key="[assessment] detailed_sizing")
    wall_sizing = (
        sizing if stated.wall_tolerance_mm is None else replace(sizing, tolerance=stated.wall_tolerance_mm)
    )
    if stated.detailed_sizing is None:  # §3.3's simplification, with each reading's own accuracy
        return np.hypot(sizing.reading_std, wall_sizing.reading_std) / wall_mm
    reading_mm = wall_mm * (depth_frac if stated.detailed_sizing == "depth" else 1 - depth_frac)
    return detailed_depth_std(wall_mm, reading_mm, sizing.reading_std, wall_sizing.reading_std)


def _joints(listing: Listing) -> tuple[Ints, list[Note]]:
    """By the listing's joint numbers, else between its welds, else in standard lengths."""
    table = listing.defects
    joint, distance_m = pd.factorize(table["joint"])[0].astype(np.int64), table["distance_m"].to_numpy()
    unnumbered = (table["joint"] == "").to_numpy()
    if not unnumbered.any():
        return joint, []
    welds_m = np.sort(listing.welds["distance_m"].to_numpy(dtype=float))
    lengths = np.floor(distance_m / JOINT_LENGTH_M).astype(np.int64)
    between = np.searchsorted(welds_m, distance_m, side="right")
    beyond = unnumbered & ((between == 0) | (between == len(welds_m)))
    joint[unnumbered] = joint.max() + 1 + between[unnumbered]
    joint[beyond] = joint.max() + 1 + (lengths - lengths.min())[beyond]
    text = f"{beyond.sum():,} defects lie on no known joint, so joints of 12 m are assumed."
    return pd.factorize(joint)[0].astype(np.int64), [Note(text)] if beyond.any() else []


def _clusters(table: pd.DataFrame) -> tuple[Ints, Bools]:
    cluster, has_members = np.full(len(table), -1), np.zeros(len(table), dtype=bool)
    if (member := (table["cluster"] != "").to_numpy()).any():
        cluster[member] = pd.Index(table["id"]).get_indexer(table["cluster"][member])
        has_members[cluster[cluster >= 0]] = True
        cluster[has_members] = np.flatnonzero(has_members)
    return cluster, has_members

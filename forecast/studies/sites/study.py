"""`forecast site`: from a table of dig sites to the distribution of pit depth and rate at each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from forecast.arrays import Floats
from forecast.assessment.measured_pits import Reassessment, reassess
from forecast.errors import InputError
from forecast.files.digest import file_sha256
from forecast.growth.base import Growth, LinearGrowth
from forecast.growth.fixed import NACE_RATE_MM_PER_YR
from forecast.growth.soil import SoilGrowth
from forecast.inputs.soil.pits import OLDEST_PIPE_YR
from forecast.inputs.soil.sites import Sites, read_sites
from forecast.notes import Flag, Note, join_flags, some_named
from forecast.project.soil_models import PUBLISHED, load_model, model_path
from forecast.soil.deepest import PIT_LENGTH_MM, TOLERANCE_FRAC
from forecast.soil.model import SoilModel
from forecast.soil.moments import growth_laws
from forecast.soil.outlook import Spread, outlook
from forecast.soil.power_law import pitting_rate_equivalent_mm_per_yr
from forecast.soil.protection import meets_criterion
from forecast.soil.validity import Validity, check_validity
from forecast.strength.sizing import Sizing
from forecast.studies.sites.families import FamilyByAge, families_by_age

YEARS_AHEAD = (3.0, 5.0, 7.0, 10.0, 20.0)
SOIL, MEASURED, POLARISATION, NACE = "soil model", "measured pitting rate", "polarisation resistance", "NACE"
# The flags that are warned of, each with what to do.
_REMEDIES = {
    "unacceptable_now": "Examine or repair it now.",
    "through_wall": "Unless a measured pit says otherwise, examine the pipe there.",
    "deeper_than_predicted": "Trust the pit, and look for shielding, stray current or bacteria.",
    "negative_k": "Rely on measured pits there.",
    "young_pipe": "Do not rely on the model so early.",
    "below_cp_criterion": "Restore the protection, or show 100 mV of polarisation.",
    "pit_predicted": "Measure it. For a length of pipe, use `forecast run` with [line] length.",
    "no_interval": "Add what is missing.",
}


@dataclass(frozen=True, eq=False)
class SiteForecast:
    sites: Sites
    model: SoilModel
    years_ahead: Floats  # starts with 0, which is now
    depth_mm: Spread
    rate_mm_per_yr: Spread
    measured_rate_mm_per_yr: Floats
    validity: Validity
    reassessment: Reassessment
    ranking: tuple[int, ...]  # the sites, most urgent first
    families: tuple[FamilyByAge, ...]
    flags: tuple[Flag, ...]
    notes: tuple[Note, ...]
    seed: int
    sha256: dict[Path, str]

    def table(self) -> pd.DataFrame:
        """sites.csv."""
        dug, validity, lives = self.sites.excavations, self.validity, self.reassessment.life_yr
        drawn = [Flag(name, "", rows) for name, rows in validity.drawn.items()]
        now = {name: values[:, 0] for name, values in self._distributions().items()}
        return pd.DataFrame(
            {
                "site": dug.site,
                # A k at or below zero has no meaning, and a program would read it as no corrosion.
                "k": np.where(validity.k > 0, validity.k, validity.k_used),
                "alpha": validity.alpha,
                **now,
                "flags": join_flags(self.flags, len(dug.site)),
                "age_yr": dug.pits.age_yr,
                "texture": dug.pits.soils.texture,
                "coefficient_set": validity.set_name,
                "k_used": validity.k_used,
                "alpha_used": validity.alpha_used,
                "t0_yr": validity.t0_yr,
                "drawn_inputs": join_flags(drawn, len(dug.site)),
                "measured_depth_mm": dug.pits.depth_mm,
                "measured_rate_mm_per_yr": self.measured_rate_mm_per_yr,
                "polarisation_rate_mm_per_yr": self.sites.polarisation_rate_mm_per_yr,
                "nace_rate_mm_per_yr": NACE_RATE_MM_PER_YR,
                **{f"life_{name.split()[0].lower()}_years": life_yr for name, life_yr in lives.items()},
                "interval_years": self.reassessment.interval_yr,
                "governed_by": self.reassessment.governed_by,
                "limit": self.reassessment.limit,
            }
        )

    def future_table(self) -> pd.DataFrame:
        """future.csv: one row per site and year."""
        dug = self.sites.excavations
        return pd.DataFrame(
            {
                "site": np.repeat(dug.site, len(self.years_ahead)),
                "years_ahead": np.tile(self.years_ahead, len(dug.site)),
                "age_yr": np.add.outer(dug.pits.age_yr, self.years_ahead).ravel(),
                **{name: values.ravel() for name, values in self._distributions().items()},
            }
        )

    def _distributions(self) -> dict[str, Floats]:
        depth, rate = vars(self.depth_mm), vars(self.rate_mm_per_yr)
        columns = {f"depth_{name}_mm": values for name, values in depth.items()}
        return columns | {
            f"rate_{name}_mm_per_yr".replace("_mean", ""): values for name, values in rate.items()
        }


def forecast_sites(
    path: Path | str,
    model: Path | str = PUBLISHED,
    *,
    sheet: str | None = None,
    age_yr: float | None = None,
    years_ahead: Sequence[float] = YEARS_AHEAD,
    seed: int = 0,
) -> SiteForecast:
    _check_times(age_yr, years_ahead)
    soil_model, ahead_yr = load_model(model), np.unique([0.0, *years_ahead])
    sites = read_sites(Path(path), soil_model.coating_scores, sheet, age_yr)
    pits = sites.excavations.pits
    depth_mm, rate = outlook(soil_model, pits.soils, np.add.outer(pits.age_yr, ahead_yr), seed)
    validity = check_validity(soil_model, pits.soils, pits.age_yr, seed)
    measured = pitting_rate_equivalent_mm_per_yr(pits.depth_mm, pits.age_yr)
    growths = _growths(soil_model, sites, measured, seed)
    reassessment = _reassessed(sites, depth_mm.mean[:, 0], growths)
    raised = (*validity.flags, *_site_flags(sites, depth_mm), *reassessment.flags)
    flags = tuple(flag for flag in raised if flag.rows.any())
    ranking = tuple(np.lexsort((-rate.mean[:, 0], reassessment.interval_yr)).tolist())
    return SiteForecast(
        sites=sites,
        model=soil_model,
        years_ahead=ahead_yr,
        depth_mm=depth_mm,
        rate_mm_per_yr=rate,
        measured_rate_mm_per_yr=measured,
        validity=validity,
        reassessment=reassessment,
        ranking=ranking,
        families=families_by_age(soil_model, sites.excavations, ranking[0], seed),
        flags=flags,
        notes=(*_warnings(soil_model, sites, validity, flags), *sites.excavations.notes, *reassessment.notes),
        seed=seed,
        sha256={file: file_sha256(file) for file in (Path(path), model_path(model))},
    )


def _check_times(age_yr: float | None, years_ahead: Sequence[float]) -> None:
    remedy = f"Give a time above 0 and up to {OLDEST_PIPE_YR} years."
    if age_yr is not None and not 0 < age_yr <= OLDEST_PIPE_YR:
        raise InputError(f"{age_yr:g} years is not the age of a pipe", remedy, key="--age")
    if not all(0 <= years <= OLDEST_PIPE_YR for years in years_ahead):
        raise InputError("a time ahead is out of range", remedy, key="--years")


def _growths(model: SoilModel, sites: Sites, measured_mm_per_yr: Floats, seed: int) -> dict[str, Growth]:
    pits = sites.excavations.pits
    exact = np.zeros(len(pits))
    return {
        SOIL: SoilGrowth(np.arange(len(pits)), growth_laws(model, pits.soils, pits.age_yr, seed)),
        MEASURED: LinearGrowth(measured_mm_per_yr, exact),
        POLARISATION: LinearGrowth(sites.polarisation_rate_mm_per_yr, exact),
        NACE: LinearGrowth(exact + NACE_RATE_MM_PER_YR, exact),
    }


def _reassessed(sites: Sites, expected_mm: Floats, growths: dict[str, Growth]) -> Reassessment:
    """Where no pit was measured, the one that the soil leads one to expect stands in."""
    pipes, measured_mm = sites.pipes, sites.excavations.pits.depth_mm
    predicted = np.isnan(measured_mm)
    length_mm = np.where(predicted & np.isnan(pipes.pit_length_mm), PIT_LENGTH_MM, pipes.pit_length_mm)
    depth_mm = np.where(predicted, np.minimum(expected_mm, pipes.wall_mm), measured_mm)
    # As uncertain as on a line with no inspection, although a gauge's tolerance is absolute.
    as_tool = Sizing(TOLERANCE_FRAC).reading_std / Sizing(1.0, absolute=True).depth_std(pipes.wall_mm)
    tolerance_mm = np.where(predicted, as_tool, pipes.tolerance_mm)
    found = reassess(
        replace(pipes, pit_length_mm=length_mm, tolerance_mm=tolerance_mm), depth_mm, growths, (NACE,)
    )
    either = "The pit, as measured or else as predicted, is unacceptable already"
    flags = [replace(one, meaning=either) if one.name == "unacceptable_now" else one for one in found.flags]
    return replace(found, flags=tuple(flags))


def _site_flags(sites: Sites, depth_mm: Spread) -> list[Flag]:
    pits, bound_mm = sites.excavations.pits, depth_mm.p95[:, 0]
    volts = pits.soils.values["potential_v"]
    return [
        Flag(
            "deeper_than_predicted",
            "The measured pit is deeper than the model's 95 % bound",
            pits.depth_mm > bound_mm,
        ),
        Flag(
            "through_wall", "The model's 95 % bound is deeper than the wall", bound_mm > sites.pipes.wall_mm
        ),
        Flag(
            "below_cp_criterion",
            "The potential is less negative than the −850 mV criterion",
            ~np.isnan(volts) & ~meets_criterion(volts),
        ),
        Flag(
            "pit_predicted",
            f"No pit is measured, so the interval is that of the model's mean pit, {PIT_LENGTH_MM:g} mm long "
            "unless a length is given",
            np.isnan(pits.depth_mm) & sites.pipes.known.all(axis=0),
        ),
    ]


def _warnings(model: SoilModel, sites: Sites, validity: Validity, flags: tuple[Flag, ...]) -> list[Note]:
    names, raised = sites.excavations.site, {flag.name: flag for flag in flags}
    far = np.any(list(validity.far_outside.values()), axis=0)
    notes = validity.range_warnings(far, some_named(names[far], "site"))
    notes += [Note(remark, warning=True) for remark in model.remarks]
    for name, remedy in _REMEDIES.items():
        if flag := raised.get(name):
            notes.append(
                Note(f"{flag.meaning}: {some_named(names[flag.rows], 'site', 5)}.", True, remedy, name=name)
            )
    return notes

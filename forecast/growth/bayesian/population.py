"""The posterior of the few parameters that all defects share: found, checked and cached."""

import contextlib
import hashlib
import json
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, fields
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from forecast.arrays import Columns, Floats
from forecast.errors import AnalysisError
from forecast.files.folders import scratch_folder
from forecast.growth.bayesian.cells import Cells
from forecast.growth.bayesian.readings import POPULATIONS, Readings
from forecast.project.sections.bayesian import BayesianSection

FORMAT_VERSION = 4  # of the cache
# Both limits are those of Vehtari and others, as PyMC applies them to four chains.
MOST_R_HAT = 1.01
LEAST_ESS = 400
MOST_DIVERGENT_SHARE = 0.005
_MODEL_FOLDER = Path(__file__).parent


@dataclass(frozen=True, eq=False)
class ModelData:
    """Everything that the model sees of the line, and so all of it that the cache is keyed on."""

    cells: Cells
    rate_mm_per_yr: Floats  # the prior's median, for each surface
    bias_share: float
    seen_biases: Floats  # columns that span the biases that the data can tell
    mimic: Floats  # the inspections' biases that would look like 1 mm/yr
    confounded: Floats  # how far the readings confuse each surface's rate with them; it only eases the fit

    @classmethod
    def of(cls, cells: Cells, readings: Readings, rate_mm_per_yr: Floats, bias_share: float) -> "ModelData":
        std_mm, years = np.median(readings.std_mm, axis=0), np.array(readings.years)
        mimic = (years - np.average(years, weights=std_mm**-2)) / std_mm
        counts = np.bincount(cells.population, cells.count * (cells.exposure != 0), len(POPULATIONS))
        largest = np.arange(len(counts)) == counts.argmax()
        seen = counts.max() * bias_share**2
        dug = (cells.count * (cells.later_std == 0)).any()
        biases = np.eye(len(years)) if dug else np.linalg.svd(1 / std_mm[None])[2][1:].T
        return cls(cells, rate_mm_per_yr, bias_share, biases, mimic, largest * seen / (1 + seen))


@dataclass(frozen=True, eq=False)
class Draws(Columns):
    """One row per draw. The first four have a column per surface, and the next three one per inspection."""

    rate_mm_per_yr: Floats  # the mean, at the matched defects' mean depth
    depth_share: Floats
    joint_spread: Floats
    pit_spread: Floats
    bias: Floats  # in stated standard deviations; positive reads too deep
    slope: Floats  # how much deeper than the others it reads, for each mm of depth
    scatter: Floats  # over the stated one
    local_share: Floats  # of the tool's variance, common to a joint
    widening: Floats  # the power of depth that the scatter goes with


@dataclass(frozen=True, eq=False)
class Population:
    draws: Draws
    diagnostics: Mapping[str, float]


def fit_population(data: ModelData, settings: BayesianSection, seed: int, cache: Path | None) -> Population:
    """Raises AnalysisError unless one of the attempts converges."""
    path = cache / f"growth-{_key(data, settings, seed)}.npz" if cache else None
    if path and (kept := _load(path)):
        return kept
    for population in attempts(data, settings, seed):
        if converged(found := population.diagnostics):
            if path:
                _store(population, path)
            return population
    raise _no_answer(
        f"did not converge: R-hat {found['r_hat']:.3f} (at most {MOST_R_HAT}), effective sample size "
        f"{found['ess']:.0f} (at least {LEAST_ESS}), {found['divergences']} divergences in {found['draws']} "
        "draws"
    )


def attempts(data: ModelData, settings: BayesianSection, seed: int) -> Iterator[Population]:
    """Weighted points, more and more of them; then the No-U-Turn sampler."""
    from forecast.growth.bayesian.model import build_model  # first, since it imports PyMC quietly
    from forecast.growth.bayesian.sampling import Density, no_u_turn, weighted_points

    with warnings.catch_warnings(action="ignore"):
        import pytensor

        with pytensor.config.change_flags(cxx=""):
            density = Density.of(build_model(data), [field.name for field in fields(Draws)])
    for values, diagnostics in weighted_points(density, settings.draws, settings.tune):
        yield Population(Draws(**values), diagnostics)
    try:
        values, diagnostics = no_u_turn(density, settings.draws, settings.tune, seed)
    except RuntimeError as error:
        raise _no_answer(f"could not be sampled ({str(error).splitlines()[0]})") from error
    yield Population(Draws(**values), diagnostics)


def converged(diagnostics: Mapping[str, float]) -> bool:
    return (
        diagnostics["r_hat"] <= MOST_R_HAT
        and diagnostics["ess"] >= LEAST_ESS
        and diagnostics["divergences"] <= MOST_DIVERGENT_SHARE * diagnostics["draws"]
    )


def _no_answer(problem: str) -> AnalysisError:
    return AnalysisError(
        f"The Bayesian growth model {problem}, so no date is given. Check each run's date and tolerance, "
        'raise draws and tune under [bayesian], or write model = "pit-to-pit" under [growth].'
    )


def _key(data: ModelData, settings: BayesianSection, seed: int) -> str:
    versions = [version(name) for name in ("corrosion-forecast", "pymc", "pytensor", "nutpie", "scipy")]
    # The model may be edited between releases, so its source counts too.
    sources = [path.read_text(encoding="utf-8") for path in sorted(_MODEL_FOLDER.glob("*.py"))]
    described = [FORMAT_VERSION, versions, sources, settings.draws, settings.tune, seed, asdict(data)]
    return hashlib.sha256(json.dumps(described, default=np.ndarray.tolist).encode()).hexdigest()


def _load(path: Path) -> Population | None:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as kept:
            arrays = dict(kept)
        about = json.loads(arrays.pop("about").item())
        return Population(Draws(**arrays), about["diagnostics"]) if about["name"] == path.name else None
    except Exception:  # a damaged archive fails in many ways, and each of them means "fit again"
        return None


def _store(population: Population, path: Path) -> None:
    about = {"format_version": FORMAT_VERSION, "name": path.name, "diagnostics": population.diagnostics}
    arrays: dict[str, Any] = vars(population.draws) | {"about": json.dumps(about)}
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with scratch_folder(path.parent) as scratch:
            np.savez(scratch / path.name, **arrays)
            (scratch / path.name).replace(path)

"""The posterior of the few parameters that all defects share: sampled, checked and cached."""

import contextlib
import hashlib
import json
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from forecast.arrays import Columns, Floats
from forecast.errors import AnalysisError
from forecast.growth.bayesian.readings import POPULATIONS, Readings
from forecast.growth.bayesian.statistics import Cells
from forecast.project.sections.bayesian import BayesianSection

FORMAT_VERSION = 3  # of the cache
MOST_R_HAT = 1.01
LEAST_ESS = 400
MOST_DIVERGENT_SHARE = 0.005
_MODEL_FOLDER = Path(__file__).parent
# Multiple of the draws and tuning steps, and target acceptance. A large bias gives the mean rate a long
# tail that the chains seldom visit, hence the last.
_ATTEMPTS = ((1, 0.85), (2, 0.95), (6, 0.95))


@dataclass(frozen=True)
class RatePrior:
    """Lognormal, for a population's mean rate."""

    median_mm_per_yr: float
    spread: float
    source: str


@dataclass(frozen=True, eq=False)
class Draws(Columns):
    """One row per draw. The first three have a column per population, and the next three one per run."""

    rate_mm_per_yr: Floats  # the mean
    joint_cv: Floats
    pit_cv: Floats
    bias: Floats  # in stated standard deviations; positive reads too deep
    tilt: Floats  # how much deeper a run reads for each mm of depth, through growth or error
    scatter: Floats  # over the stated one
    local_share: Floats  # of the tool's variance, common to a joint
    widening: Floats  # the power of depth that the variance of a change goes with

    def tools(self) -> tuple[Floats, Floats]:
        """Each run's mean bias, and its root mean square scatter."""
        return self.bias.mean(axis=0), np.sqrt(np.square(self.scatter).mean(axis=0))


@dataclass(frozen=True, eq=False)
class Population:
    draws: Draws
    diagnostics: Mapping[str, float]


def model_data(
    cells: Cells, readings: Readings, priors: tuple[RatePrior, ...], bias_share: float
) -> dict[str, Floats]:
    """Everything that the sampler sees of the line, and so all of it that the cache is keyed on."""
    alike = 1 / np.median(readings.std_mm, axis=0)  # biases in this proportion cancel in every difference
    data = vars(cells) | {
        "rate_median": np.array([prior.median_mm_per_yr for prior in priors]),
        "rate_spread": np.array([prior.spread for prior in priors]),
        "bias_scale": np.array([bias_share]),
        "alike": alike / np.linalg.norm(alike),
        "rising": _rising(readings) / np.linalg.norm(_rising(readings)),
        "drift": _drift(cells, readings, bias_share),
    }
    return {name: np.ascontiguousarray(values, dtype=float) for name, values in data.items()}


def _rising(readings: Readings) -> Floats:
    """The biases that would mimic 1 mm/yr."""
    std_mm = np.median(readings.std_mm, axis=0)
    return (np.array(readings.years) - np.average(readings.years, weights=std_mm**-2)) / std_mm


def _drift(cells: Cells, readings: Readings, bias_share: float) -> Floats:
    """Those biases, as far as the data confound them with growth. It only eases the sampling."""
    drift = np.zeros((len(readings.years), len(POPULATIONS)))
    counts = cells.count @ (cells.exposure != 0)
    if counts.any():
        error2 = np.average(cells.variance + 0.1, weights=cells.count) / counts.max()
        drift[:, counts.argmax()] = _rising(readings) * bias_share**2 / (bias_share**2 + error2)
    return drift


def fit_population(
    data: Mapping[str, Floats], settings: BayesianSection, seed: int, cache: Path | None
) -> Population:
    """Raises AnalysisError unless the sampler converges, at the latest on its longest attempt."""
    path = cache / f"growth-{_key(data, settings, seed)}.npz" if cache else None
    if path and (kept := _load(path)):
        return kept
    from forecast.growth.bayesian.model import sample

    for multiple, target in _ATTEMPTS:
        draws, tune = multiple * settings.draws, multiple * settings.tune
        try:
            values, diagnostics = sample(data, draws=draws, tune=tune, target_accept=target, seed=seed)
        except RuntimeError as error:
            raise _no_answer(f"could not be sampled ({str(error).splitlines()[0]})") from error
        if converged(diagnostics):
            population = Population(Draws(**values), diagnostics)
            if path:
                _store(population, path)
            return population
    raise _no_answer(
        f"did not converge: R-hat {diagnostics['r_hat']:.3f} (at most {MOST_R_HAT}), effective sample size "
        f"{diagnostics['ess']:.0f} (at least {LEAST_ESS}), {diagnostics['divergences']} divergences in "
        f"{diagnostics['draws']} draws"
    )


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


def _key(data: Mapping[str, Floats], settings: BayesianSection, seed: int) -> str:
    versions = [version(name) for name in ("corrosion-forecast", "pymc", "pytensor", "nutpie")]
    # The model may be edited between releases, so its source counts too.
    sources = [path.read_text(encoding="utf-8") for path in sorted(_MODEL_FOLDER.glob("*.py"))]
    content = {name: values.tolist() for name, values in data.items()}
    described = [FORMAT_VERSION, versions, sources, settings.draws, settings.tune, seed, content]
    return hashlib.sha256(json.dumps(described).encode()).hexdigest()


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
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            np.savez(Path(scratch, path.name), **arrays)
            Path(scratch, path.name).replace(path)

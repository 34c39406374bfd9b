"""Monte Carlo draws of the inputs that a site lacks.

Every site gets the same random numbers, so its result depends on neither its row nor the other rows,
and two soils differ only by their inputs.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import scipy  # loads `scipy.special` on first use, so that a project without soil never waits for it

from forecast.arrays import Floats, Ints, chunks
from forecast.soil.model import Law, Regression, SoilModel
from forecast.soil.texture import CLASSES, soil_class
from forecast.soil.variables import INPUTS, Soils

DRAWS = 8192


@dataclass(frozen=True, eq=False)
class Sum:
    """A regression's value: a known part for each site, plus a drawn part that the sites share."""

    known: Floats
    drawn: Floats

    def values(self) -> Floats:
        """Sites by draws."""
        return self.known[:, None] + self.drawn


@dataclass(frozen=True, eq=False)
class Batch:
    """Some sites of one class that lack the same inputs."""

    rows: Ints
    law: Law
    k_sum: Sum
    alpha_sum: Sum
    scatter_factor: Floats

    def k_alpha(self) -> tuple[Floats, Floats]:
        """Sites by draws, after the floors and without the scatter."""
        return self.law.floored(self.law.k_from_sum(self.k_sum.values()), self.alpha_sum.values())

    def central_k_alpha(self) -> tuple[Floats, Floats]:
        """The regressions before the floors, with each missing input's term at its mean."""
        k_sum, alpha = (part.known + part.drawn.mean() for part in (self.k_sum, self.alpha_sum))
        return self.law.k_from_sum(k_sum), alpha


def draw_batches(
    model: SoilModel, soils: Soils, seed: int, batch_size: int = 64, *, as_given: bool = False
) -> Iterator[Batch]:
    """`as_given` takes even the inputs that are past the model's data at face value."""
    probabilities = _latin_hypercube((*INPUTS, "scatter"), seed)
    normal = scipy.special.ndtri(probabilities["scatter"])
    for name, rows in _alike(soils):
        law, population = model.law(name), model.population(name)
        missing = [one for one in law.inputs if np.isnan(soils.values[one][rows[0]])]
        drawn = {one: population[one].quantile(probabilities[one]) for one in missing}
        given = {one: soils.values[one][rows] for one in law.inputs if one not in drawn}
        used = given if as_given else {one: law.credited(one, value) for one, value in given.items()}
        sums = [_split(law, regression, len(rows), used, drawn) for regression in (law.k, law.alpha)]
        for part in chunks(len(rows), batch_size):
            k_sum, alpha_sum = (Sum(whole.known[part], whole.drawn) for whole in sums)
            yield Batch(rows[part], law, k_sum, alpha_sum, np.exp(law.scatter * normal))


def _latin_hypercube(names: tuple[str, ...], seed: int) -> dict[str, Floats]:
    random = np.random.default_rng(seed)
    return {name: (random.permutation(DRAWS) + 0.5) / DRAWS for name in names}


def _alike(soils: Soils) -> Iterator[tuple[str, Ints]]:
    classes = soil_class(soils.texture)
    lacking = np.isnan([soils.values[name] for name in INPUTS]).T @ (1 << np.arange(len(INPUTS)))
    for name in CLASSES:
        rows = np.flatnonzero(classes == name)
        for pattern in np.unique(lacking[rows]):
            yield name, rows[lacking[rows] == pattern]


def _split(
    law: Law, regression: Regression, count: int, given: Mapping[str, Floats], drawn: Mapping[str, Floats]
) -> Sum:
    known, unknown = np.full(count, regression.intercept), np.zeros(DRAWS)
    for name in regression.slopes:
        if name in drawn:
            unknown += law.term(name, drawn[name])
        else:
            known += law.term(name, given[name])
    return Sum(known, unknown)

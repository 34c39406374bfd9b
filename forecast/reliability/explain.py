"""One defect in depth: FORM's account of it, and the bulk method beside Monte Carlo."""

from typing import Any

import numpy as np

from forecast.errors import AnalysisError
from forecast.reliability.bulk import failure_curves
from forecast.reliability.form import design_points
from forecast.reliability.limit_state import NAMES, STARTS, LimitState, Outcome
from forecast.reliability.monte_carlo import sample_failure
from forecast.reliability.population import Population

_DRAWS = 20_000
NUMBERS = (
    "cumulative_failure", "monte_carlo", "monte_carlo_error", "beta", "form_probability",
    *(f"importance_{name}" for name in NAMES), *(f"design_{name}" for name in Outcome._fields),
)  # fmt: skip


def explain(population: Population, position: int, year: int, seed: int) -> dict[str, Any]:
    """At the size, own or combined, that is likelier to fail. What a solver cannot find stays NaN.

    FORM is for that year's size under one year's pressure, with no credit for survival or a test.
    """
    rows, variables = np.array([position]), population.variables
    sizes = (population.own.take(rows), population.as_combination(rows))
    bulk = [failure_curves(case, variables, year).failure[0, -1] for case in sizes]
    state = LimitState(sizes[int(np.argmax(bulk))], variables, year)
    found: dict[str, Any] = dict.fromkeys(NUMBERS, np.nan) | {"cumulative_failure": max(bulk), "problem": ""}
    try:
        point = design_points(state.margin, STARTS)[0]
        found |= {"beta": point.beta, "form_probability": point.probability}
        found |= {f"importance_{name}": one for name, one in zip(NAMES, point.importance, strict=True)}
        found |= {f"design_{name}": one.item() for name, one in state.outcome(point.u)._asdict().items()}
        sampled = sample_failure(state, _DRAWS, seed).cumulative
        found |= {"monte_carlo": sampled.probability, "monte_carlo_error": sampled.standard_error}
    except AnalysisError as error:
        found["problem"] = str(error)
    return found

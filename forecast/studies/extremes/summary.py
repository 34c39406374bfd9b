"""extremes.json."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from importlib.metadata import version
from typing import Any

from forecast.extremes.bootstrap import CONFIDENCE, Estimate
from forecast.extremes.families import Candidate
from forecast.extremes.gev import SIGN_CONVENTION
from forecast.studies.extremes.study import Extremes
from forecast.studies.extremes.whole_line import Extrapolation
from forecast.studies.extremes.wording import family_reason

FORMAT_VERSION = 1


def extremes_json(result: Extremes) -> dict[str, Any]:
    maxima, families, fit = result.maxima, result.families, result.families.fit
    gev, chosen = families.candidates["gev"], families.candidates[fit.family]
    return {
        "format_version": FORMAT_VERSION,
        "location": fit.location,
        "scale": fit.scale,
        "xi": fit.xi,
        "family": fit.family,
        "unit": maxima.unit and maxima.unit.symbol,
        "sign_convention": SIGN_CONVENTION,
        "confidence": CONFIDENCE,
        "intervals": {name: [value.low, value.high] for name, value in gev.parameters.items()},
        "family_parameters": _parameters(chosen),
        "family_choice": {"reason": family_reason(fit), "gumbel_p_value": fit.gumbel_p_value},
        "tail": {
            "bounded": fit.xi < 0,
            "upper_end": _estimate(families.gev.estimate(lambda gev: gev.upper_end)),
            "infinite_mean": fit.xi >= 1,
            "xi_at_search_limit": fit.at_limit,
        },
        "goodness_of_fit": {"anderson_darling": gev.anderson_darling, "p_value": gev.p_value},
        "return_levels": _rows("period", result.return_levels),
        "whole_line": result.whole_line and _whole_line(result.whole_line),
        "fits": {
            name: {**asdict(candidate), "parameters": _parameters(candidate), "aic": candidate.aic}
            for name, candidate in families.candidates.items()
        },
        "sample": {
            "size": maxima.values.size,
            "censored": int(maxima.censored.sum()),
            "reading": maxima.reading,
            "largest": maxima.measured.max(),
            "rounding_step": families.rounding_step,
            "joints_without_defects": maxima.empty_joints,
        },
        "bootstrap": {
            "resamples": result.resamples,
            "seed": result.seed,
            "failed_refits": families.gev.failed,
            "refits_at_search_limit": families.gev.at_limit,
        },
        "input": {
            "file": maxima.path.name,
            "sheet": maxima.sheet,
            "column": maxima.column,
            "sha256": result.sha256,
            "options": asdict(result.options),
        },
        "notes": [asdict(note) for note in result.notes],
        "versions": {name: version(name) for name in ("corrosion-forecast", "numpy", "scipy")},
    }


def _whole_line(whole: Extrapolation) -> dict[str, Any]:
    question, chance, failure = whole.question, whole.chance_of_exceeding, whole.failure
    return {
        "total_over_inspected": question.total_over_inspected,
        "blocks": whole.blocks,
        "unseen_blocks": whole.line.unseen_blocks,
        "sizing_std": question.sizing_std,
        "expected_deepest": _estimate(whole.expected_deepest),
        "deepest_quantiles": _rows("probability", whole.deepest_by_probability),
        "chance_of_exceeding": chance and {"depth": question.exceed, **_estimate(chance)},
        "first_failure": None
        if failure is None
        else {
            "wall": question.wall,
            "age_years": question.age_years,
            "exponent": question.exponent,
            "unconditional_chance_by_now": _estimate(failure.chance_by_now),
            "years_from_inspection": _rows("probability", failure.years_by_chance),
            "probability_within": _rows("years", failure.chance_by_years),
        },
    }


def _parameters(candidate: Candidate) -> dict[str, Any]:
    return {name: _estimate(value) for name, value in candidate.parameters.items()}


def _rows(key: str, values: Mapping[Any, Estimate]) -> list[dict[str, Any]]:
    return [{key: at, **_estimate(value)} for at, value in values.items()]


def _estimate(value: Estimate) -> dict[str, Any]:
    """JSON writes null both for infinity and for no answer, so `infinite` names the fields that are so."""
    fields = {
        name: _estimate(item) if isinstance(item, Estimate) else item for name, item in vars(value).items()
    }
    infinite = [name for name, item in fields.items() if isinstance(item, float) and math.isinf(item)]
    return {**fields, "infinite": infinite} if infinite else fields

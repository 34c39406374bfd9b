"""How well the Bayesian model recovers the rates of simulated lines."""

from typing import Any

from forecast.inputs.simulation import Pipe, Tool, simulate_line
from reports.scripts.common import table, write_report
from reports.scripts.growth_cases import Scored, score

_SHALLOW = (Tool(), Tool(bias_frac=-0.07))
_PLAIN: dict[str, dict[str, Any]] = {
    f"seed {seed}": {"seed": seed, "hot_spot": True} for seed in (11, 12, 13, 14)
}
_HARD: dict[str, dict[str, Any]] = {
    "later tool reads 2 % shallow": {"tools": (Tool(), Tool(bias_frac=-0.02))},
    "later tool reads 7 % shallow": {"tools": _SHALLOW},
    "the same, a tenth mill anomalies": {"tools": _SHALLOW, "pipe": Pipe(mill_share=0.1)},
    "no growth": {"pipe": Pipe(rate_mm_per_yr=0)},
    "exact tools": {"tools": (Tool(tolerance_frac=0),) * 2},
    "five runs, 40 % internal": {"years": (0, 3, 6, 9, 12), "pipe": Pipe(internal_share=0.4)},
}
_HEADER = ["Line", "True mean", "Found", "Error ratio", "In 90 % interval", "In mean ± 1.645 StD"]


def _row(name: str, scored: Scored) -> list[str]:
    means = (f"{rates.mean():.3f}" for rates in (scored.truth, scored.rate))
    return [
        name,
        *means,
        f"{scored.error_ratio:.2f}",
        f"{scored.skewed_coverage:.1%}",
        f"{scored.coverage:.1%}",
    ]


def _hot_spot(scored: Scored) -> list[str]:
    flagged = scored.flagged("hot_spot")
    others = flagged & ~scored.planted
    slow = others & (scored.truth < scored.truth.mean())
    return [f"{(flagged & scored.planted).sum()} of {scored.planted.sum()}", f"{others.sum()} ({slow.sum()})"]


def main() -> None:
    plain = {name: score(simulate_line(**settings)) for name, settings in _PLAIN.items()}
    hard = {name: score(simulate_line(seed=1, **settings)) for name, settings in _HARD.items()}
    write_report(
        __file__,
        "Growth rates on simulated lines",
        "Each line has 3,000 clustered pits with rates that vary by joint, and two runs seven years apart "
        "by ±10 % tools with a 10 % threshold, unless its name says otherwise. Rates are in mm/yr. The "
        "error ratio is our RMSE over that of pit-to-pit with negative rates set to zero, on the matched "
        "defects. A rate is positive and skewed, so its 90 % interval is that of the lognormal with its "
        "mean and StD; the symmetric interval stands beside it.",
        "## Unbiased tools, with a planted hot spot",
        "The targets are an error ratio of at most 0.55, and 85 to 95 % in the interval. The model is not "
        "told that these tools are unbiased, and its intervals allow for a bias.",
        table(
            [*_HEADER, "Planted defects flagged", "Others flagged (of them, slower than the mean)"],
            [_row(name, scored) + _hot_spot(scored) for name, scored in plain.items()],
        ),
        "## Harder lines",
        table(_HEADER, [_row(name, scored) for name, scored in hard.items()]),
    )


if __name__ == "__main__":
    main()

"""How far the forecast can be trusted on a line, in a sentence each for the joints and the depths."""

from forecast.output.document import Callout
from forecast.output.wording import counted, percent
from forecast.studies.backtest.study import Backtest

_FAIR_COUNT = 1.6  # times more or fewer than found
_FEW_DEEP = 10
_LEAST_COVERAGE = 0.8
_MOST_ABOVE = 0.1


def joints_verdict(result: Backtest) -> Callout:
    facts, ours = result.joints.facts, result.outlook_score()
    found, depth = facts["deep_joints"], percent(facts["depth_frac"])
    counts = f"it expected {ours['expected']:,.0f} joints at {depth} or more, and {found:,} were found"
    if found < _FEW_DEEP:
        return Callout(
            f"Too few joints were deep to judge the outlook: {counts}. Try a shallower depth.", "warning"
        )
    simple = max(result.outlook_score(name)["average_precision"] for name in ("last_depth", "pit_count"))
    ranks = (
        f"it ranked them {'better' if ours['average_precision'] > simple else 'no better'} than last depth "
        f"or pit count did (average precision {ours['average_precision']:.2f} against {simple:.2f})"
    )
    if 1 / _FAIR_COUNT <= ours["expected"] / found <= _FAIR_COUNT and ours["brier_skill"] > 0:
        return Callout(
            f"On this line the outlook is a fair guide to where to look: {counts}; {ranks}.", "good"
        )
    return Callout(f"On this line, do not rely on the outlook's probabilities: {counts}; {ranks}.", "warning")


def plan_sentence(result: Backtest) -> str:
    plan = result.joints.plan.set_index("method").loc["plan"]
    return (
        f"The plan would have dug {counted(int(plan['joints']), 'joint')} of those scored, among them "
        f"{int(plan['deep']):,} of the {result.joints.facts['deep_joints']:,} that were found deep."
    )


def depths_verdict(result: Backtest) -> Callout:
    ours = result.score("forecast")
    error = ours["mean_error_mm"] / result.table["wall_mm"].mean()
    figures = (
        f"they ran {percent(abs(error), 1)} of the wall too {'deep' if error > 0 else 'shallow'} on "
        f"average, with {ours['rmse_ratio']:.2f} times the error of assuming no growth, and "
        f"{percent(ours['above_interval'])} of the readings lay above their 90 % interval"
    )
    if ours["above_interval"] > _MOST_ABOVE:
        return Callout(f"The depths that set the dates erred on the unsafe side: {figures}.", "danger")
    if ours["coverage"] < _LEAST_COVERAGE or ours["rmse_ratio"] > 1:
        return Callout(
            f"The depths that set the dates were {'cautious' if error > 0 else 'rough'}, not accurate: "
            f"{figures}.",
            "warning",
        )
    return Callout(f"The depths that set the dates held up: {figures}.", "good")

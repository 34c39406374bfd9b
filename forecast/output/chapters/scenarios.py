"""Each scenario beside the base, the inputs by their effect, and the inverse answers."""

from collections.abc import Iterator
from textwrap import shorten

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from forecast.analysis.scenarios.inverse import Solution
from forecast.analysis.scenarios.outcome import Outcome
from forecast.analysis.scenarios.study import Study
from forecast.output.document import Block, Callout, Chapter, Heading, Paragraph, Picture, Table
from forecast.output.plotting import BLUE, GREY, INK, picture
from forecast.output.wording import Show, years
from forecast.project.sections.scenario import ScenarioSection, Scope

MOST_BARS = 30


def scenarios_chapter(study: Study, show: Show) -> Chapter:
    return Chapter("Scenarios", list(_blocks(study, show)))


def _blocks(study: Study, show: Show) -> Iterator[Block]:
    yield Paragraph(
        "Every date here assumes the same repairs as the base, so a scenario that makes one more defect "
        "unacceptable has an interval of 0. The counts are each scenario's own; with fewer "
        "repairs than the base's, its date may be earlier. A change acts only from its "
        "date, and soil, coating and CP act only on external defects."
    )
    for solution in study.solutions:
        yield Callout(_answer(solution, show), "good" if solution.reached else "warning")
    if not study.cases:
        return
    header = ["Scenario", "What changes", "Interval (years)", "Reassess by", "Unacceptable now"]
    header += [_digs_label(study), "Decided by"]
    rows = [_row(study.base, ""), *(_row(one, _describe(case, show)) for case, one in study.cases)]
    yield Table(header, rows)
    yield _picture(study)
    yield Heading("The inputs by their effect")
    ranked = [
        [row.input.replace("_", " "), *map(years, (row.swing_years, row.shortest_years, row.longest_years)),
         f"{row.fewest_digs:,} to {row.most_digs:,}"]
        for row in study.ranking.itertuples()
    ]  # fmt: skip
    caption = (
        "Each input is changed alone. The order depends on how far the scenarios and sweeps move each one."
    )
    yield Table(["Input", "Swing (years)", "Shortest", "Longest", _digs_label(study)], ranked, caption)


def _digs_label(study: Study) -> str:
    return f"Digs for {study.base.digs_for_years:.3g} years"


def _row(outcome: Outcome, description: str) -> list[str]:
    governing = outcome.governed_by
    why = f"defect {governing.defect_id} ({governing.limit})" if governing.defect_id else governing.limit
    dates = [years(outcome.interval_years), str(outcome.reassess_by)]
    return [outcome.name, description, *dates, f"{outcome.unacceptable_now:,}", f"{outcome.digs:,}", why]


def _describe(scenario: ScenarioSection, show: Show) -> str:
    values = {
        "potential": scenario.potential_v and _millivolts(scenario.potential_v),
        "pressure": scenario.pressure_mpa and show.pressure(scenario.pressure_mpa),
        "coating": scenario.coating,
        "tolerance": scenario.tolerance,
        "digs": scenario.digs and f"1 to {scenario.digs}",
    }
    changes = (f"{key.replace('_', ' ')} {values.get(key) or ''}".strip() for key in scenario.by_input())
    return ", ".join(changes) + _scope(scenario, show)


def _scope(scope: Scope, show: Show) -> str:
    start = "the start" if scope.from_m is None else show.distance(scope.from_m)
    end = "the end" if scope.to_m is None else show.distance(scope.to_m)
    where = "" if scope.whole_line else f" between {start} and {end}"
    rule = " (tenfold per 100 mV)" if scope.cp_model == "tenfold" else ""
    return where + (f" from {scope.date}" if scope.date else "") + rule


def _millivolts(potential_v: float) -> str:
    return f"{1000 * potential_v:,.0f} mV".replace("-", "−")


def _answer(solution: Solution, show: Show) -> str:
    value = (
        _millivolts(solution.value) if solution.vary == "potential" else show.pressure.at_most(solution.value)
    )
    asked = f"{solution.target_years:g} years{_scope(solution.scenario, show)}"
    outcome = solution.outcome
    if solution.reached:
        further = "or more negative" if solution.vary == "potential" else "or less"
        return f"For {asked}: a {solution.vary} of {value} {further}. Then reassess by {outcome.reassess_by}."
    return (
        f"No {solution.vary} gives {asked}. Even {value} gives only {years(outcome.interval_years)} years. "
        f"{outcome.governed_by.sentence}"
    )


def _picture(study: Study) -> Picture:
    outcomes = study.outcomes[:MOST_BARS]
    places, colours = range(len(outcomes)), [GREY] + [BLUE] * (len(outcomes) - 1)

    def draw(figure: Figure) -> None:
        interval, digs = figure.subplots(1, 2, sharey=True)
        for axes, values, label, spell in (
            (interval, [one.interval_years for one in outcomes], "Interval (years)", years),
            (digs, [one.digs for one in outcomes], _digs_label(study), str),
        ):
            bars = axes.barh(places, values, color=colours, height=0.65)
            axes.bar_label(bars, [spell(value) for value in values], padding=3, fontsize=8)
            axes.axvline(values[0], color=INK, linewidth=0.8, linestyle=":")
            axes.set(xlabel=label, xlim=(0, 1.15 * max(values) or 1))
            axes.grid(axis="y", visible=False)
        digs.xaxis.set_major_locator(MaxNLocator(integer=True))
        interval.set_yticks(places, [shorten(one.name, 40, placeholder="…") for one in outcomes])
        interval.invert_yaxis()

    return picture(draw, "Each scenario beside the base (dotted).", height_in=0.9 + 0.27 * len(outcomes))

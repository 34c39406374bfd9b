"""Each scenario beside the base, the inputs by their effect, and the inverse answers."""

from collections.abc import Iterator, Sequence
from textwrap import shorten

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from forecast.analysis.scenarios.inverse import Solution
from forecast.analysis.scenarios.outcome import Outcome
from forecast.analysis.scenarios.study import Study
from forecast.output.document import Block, Bullets, Callout, Chapter, Heading, Paragraph, Picture, Table
from forecast.output.plotting import BLUE, GREY, INK, label_of, picture
from forecast.output.wording import Show, duration, number, years
from forecast.project.sections.scenario import ScenarioSection, Scope

MOST_BARS = 30


def scenarios_chapter(study: Study, show: Show, currency: str = "") -> Chapter:
    return Chapter("Scenarios", list(_blocks(study, show, currency)))


def comparison_blocks(
    base: Outcome, cases: Sequence[tuple[ScenarioSection, Outcome]], show: Show, currency: str = ""
) -> list[Block]:
    """A table and a figure of each scenario's plan beside the base's."""
    costed = base.plan.cost is not None
    header = ["Scenario", "What changes", _plan_label(base), "Of them immediate"]
    header += [f"Cost ({currency})" if currency else "Cost"] * costed + ["First due", "Set by"]
    rows = [_row(base, ""), *(_row(one, _describe(case, show)) for case, one in cases)]
    caption = (
        f"Every row plans for the same inspection, by {base.plan.inspect_by}. "
        + "The cost is that of the digs and the inspection, without the change itself. " * costed
        + "“First due” is the first limit that is reached after the base's own repairs of today, so a "
        "scenario that makes one more defect unacceptable is due at once."
    )
    return [Table(header, rows, caption), _picture([base, *(one for _, one in cases)][:MOST_BARS])]


def _blocks(study: Study, show: Show, currency: str) -> Iterator[Block]:
    yield Paragraph(
        "A change acts only from its date, and gives back no metal. Soil, coating and CP act only on "
        "external defects. No potential less negative than −850 mV is adequate protection, whatever interval "
        "it gives."
    )
    for solution in study.solutions:
        yield Callout(_answer(solution, study.base, show), "good" if solution.reached else "warning")
    if not study.cases:
        return
    yield from comparison_blocks(study.base, study.cases, show, currency)
    if warnings := [str(note) for note in study.notes if note.warning]:
        yield Bullets(warnings)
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


def _plan_label(base: Outcome) -> str:
    return f"Digs for {duration(base.plan.interval_years)}"


def _row(outcome: Outcome, description: str) -> list[str]:
    governing, plan = outcome.governed_by, outcome.plan
    why = f"{governing.defect_id} ({governing.limit})" if governing.defect_id else governing.limit
    cost = [] if plan.cost is None else [number(plan.cost)]
    digs = [f"{plan.digs:,}", f"{plan.immediate_digs:,}"]
    return [outcome.name, description, *digs, *cost, str(outcome.reassess_by), why]


def _describe(scenario: ScenarioSection, show: Show) -> str:
    shift_v = scenario.potential_shift_v
    values = {
        "potential": scenario.potential_v and _millivolts(scenario.potential_v),
        "potential_at_least": scenario.potential_at_least_v and _millivolts(scenario.potential_at_least_v),
        "potential_shift": shift_v and "+" * (shift_v > 0) + _millivolts(shift_v),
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
    when = f" from {scope.date}" * bool(scope.date) + f" until {scope.until}" * bool(scope.until)
    return where + when + rule


def _millivolts(potential_v: float) -> str:
    return f"{1000 * potential_v:,.0f} mV".replace("-", "−")


def _answer(solution: Solution, base: Outcome, show: Show) -> str:
    value = (
        _millivolts(solution.value) if solution.vary == "potential" else show.pressure.at_most(solution.value)
    )
    asked = f"{solution.target_years:g} years{_scope(solution.scenario, show)}"
    outcome = solution.outcome
    if solution.met_already:
        keep = f" The potential must still be {value} or more negative." * (solution.vary == "potential")
        return f"For {asked}: the base already gives {years(base.interval_years)} years.{keep}"
    if solution.reached:
        further = "or more negative" if solution.vary == "potential" else "or less"
        then = f"Then nothing is due before {outcome.reassess_by}."
        return f"For {asked}: a {solution.vary} of {value} {further}. {then}"
    return (
        f"No {solution.vary} gives {asked}. Even {value} gives only {years(outcome.interval_years)} years. "
        f"{outcome.governed_by.sentence}"
    )


def _picture(outcomes: Sequence[Outcome]) -> Picture:
    places, colours = range(len(outcomes)), [GREY] + [BLUE] * (len(outcomes) - 1)

    def draw(figure: Figure) -> None:
        digs, interval = figure.subplots(1, 2, sharey=True)
        for axes, values, label, spell in (
            (interval, [one.interval_years for one in outcomes], "Years until the first is due", years),
            (digs, [one.plan.digs for one in outcomes], _plan_label(outcomes[0]), str),
        ):
            bars = axes.barh(places, values, color=colours, height=0.65)
            axes.bar_label(bars, [spell(value) for value in values], padding=3, fontsize=8)
            axes.axvline(values[0], color=INK, linewidth=0.8, linestyle=":")
            axes.set(xlabel=label, xlim=(0, 1.15 * max(values) or 1))
            axes.grid(axis="y", visible=False)
        digs.xaxis.set_major_locator(MaxNLocator(integer=True))
        names = [shorten(one.name, 40, placeholder="…") for one in outcomes]
        digs.set_yticks(places, [label_of(name, place) for place, name in enumerate(names)])
        digs.invert_yaxis()

    return picture(draw, "Each scenario beside the base (dotted).", height_in=0.9 + 0.27 * len(outcomes))

"""The report of `forecast extremes`, and its files."""

from collections.abc import Mapping
from pathlib import Path

from forecast.extremes.extrapolation import Answer
from forecast.extremes.fit import FAMILY_NAMES
from forecast.output.document import (
    Block,
    Bullets,
    Callout,
    Chapter,
    Document,
    Facts,
    Heading,
    Paragraph,
    Table,
    Tile,
    Tiles,
)
from forecast.output.files import staged, write_json
from forecast.output.html import render_html
from forecast.output.wording import number, percent
from forecast.studies.extremes import wording as words
from forecast.studies.extremes.figures import deepest_pit, diagnostics, failure_curve
from forecast.studies.extremes.study import Extremes
from forecast.studies.extremes.summary import extremes_json
from forecast.studies.extremes.whole_line import Extrapolation, FailureTimes


def write_extremes(result: Extremes, out: Path) -> None:
    with staged(out, inputs=[result.maxima.path]) as folder:
        write_json(extremes_json(result), folder / "extremes.json")
        (folder / "report.html").write_text(render_html(extremes_report(result)), encoding="utf-8")


def extremes_report(result: Extremes) -> Document:
    maxima, whole = result.maxima, result.whole_line
    chapters = [_summary(result)]
    if whole:
        chapters.append(_whole_line(result, whole))
    if whole and whole.failure:
        chapters.append(_first_failure(result, whole.failure))
    chapters += [_fit(result), _basis(result)]
    source = [maxima.path.name, maxima.sheet, maxima.column or "deepest defect per joint"]
    return Document("Extreme values", " · ".join(part for part in source if part), chapters)


def _summary(result: Extremes) -> Chapter:
    fit, maxima = result.families.fit, result.maxima
    xi = result.families.candidates["gev"].parameters["xi"]
    rule = (
        "The headline figures are the Gumbel's. Their intervals also span those of the generalised "
        "extreme value (GEV) fit, which lets the data set the tail's shape ξ."
        if fit.family == "gumbel"
        else "The headline figures are that family's: the generalised extreme value (GEV) fit with this ξ."
    )
    return Chapter(
        "Summary",
        [
            Tiles(
                [
                    Tile("Family", FAMILY_NAMES[fit.family], f"the GEV's ξ is {words.with_span(xi)}"),
                    *words.headlines(result),
                ]
            ),
            Paragraph(
                f"Fitted to {maxima.values.size:,} maxima, of which the largest is "
                f"{_depth(result, maxima.measured.max())}. The family is {words.family_reason(fit)} {rule}"
            ),
            *(Callout(str(note), "warning") for note in result.notes if note.warning),
        ],
    )


def _whole_line(result: Extremes, whole: Extrapolation) -> Chapter:
    depths = {"Expected": whole.expected_deepest} | {
        f"{percent(1 - probability)} chance of deeper": depth
        for probability, depth in whole.deepest_by_probability.items()
    }
    blocks: list[Block] = [
        Paragraph(
            f"Of the line's {whole.blocks:,.0f} blocks, {result.maxima.values.size:,} were inspected. "
            f"Its deepest pit is the one found, {_depth(result, whole.line.deepest_found)}, unless one of "
            f"the other {whole.line.unseen_blocks:,.0f} holds a deeper one."
        ),
        deepest_pit(whole, result.families, _label(result, "Depth")),
        _answers(_label(result, "Deepest pit"), depths, words.figure),
    ]
    if whole.chance_of_exceeding:
        beyond = {str(result.options.exceed): whole.chance_of_exceeding}
        blocks.append(_answers("Chance of a pit beyond", beyond, words.chance))
    return Chapter("The whole line", blocks)


def _first_failure(result: Extremes, failure: FailureTimes) -> Chapter:
    model = failure.model
    times = {f"{percent(chance)} chance": years for chance, years in failure.years_by_chance.items()}
    chances = {f"{years} yr": value for years, value in failure.chance_by_years.items() if years}
    return Chapter(
        "Time to first failure",
        [
            Paragraph(
                f"Pits {model.age_years:g} years old deepen as age to the power {model.exponent:g}, until "
                f"one goes through a wall of {_depth(result, model.wall)}. Years count from the inspection, "
                "and the line is taken to have had no leak until then."
            ),
            failure_curve(failure, result.families),
            _answers("Years to a leak", times, words.years),
            _answers("Chance of a leak within", chances, words.chance),
        ],
    )


def _fit(result: Extremes) -> Chapter:
    families = result.families
    rows = [
        [
            FAMILY_NAMES[name],
            "; ".join(
                f"{key.replace('_', ' ').replace('xi', 'ξ')} {words.with_span(value)}"
                for key, value in candidate.parameters.items()
            ),
            number(candidate.aic, 1),
            number(candidate.anderson_darling, 2),
            number(candidate.p_value, 3),
        ]
        for name, candidate in families.candidates.items()
    ]
    caption = f"A lower AIC is better, and p under 0.05 rejects a fit. In the GEV, {words.SIGN}."
    if "frechet_two_parameter" in families.candidates:
        caption += " The two-parameter forms start at zero, have no upper end, and are for comparison only."
    levels = {f"1 block in {period:,}": level for period, level in result.return_levels.items()}
    return Chapter(
        "The fit",
        [
            diagnostics(result.maxima, families, _quantity(result)),
            Table(["Family", "Parameters (95 % interval)", "AIC", "A²", "p"], rows, caption),
            Heading("Return levels"),
            _answers(_label(result, "Level exceeded in"), levels, words.figure),
        ],
    )


def _basis(result: Extremes) -> Chapter:
    given = [
        (name.capitalize(), str(value)) for name, value in vars(result.options).items() if value is not None
    ]
    facts = [
        ("Method", "Maximum likelihood, started from L-moments"),
        ("Intervals and tests", f"Parametric bootstrap, {result.resamples:,} resamples, seed {result.seed}"),
        ("Input SHA-256", result.sha256),
    ]
    notes = [str(note) for note in result.notes if not note.warning]
    return Chapter("Basis", [Facts([*facts, *given]), *([Bullets(notes)] if notes else [])])


def _answers(title: str, answers: Mapping[str, Answer], style: words.Style) -> Table:
    rows = [
        [
            label,
            style(value.estimate),
            words.with_span(value.gev, style),
            words.with_span(value.gumbel, style),
        ]
        for label, value in answers.items()
    ]
    return Table([title, "Headline", "GEV (95 % interval)", "Gumbel (95 % interval)"], rows)


def _quantity(result: Extremes) -> str:
    is_as_written = result.maxima.reading == "depth"
    return (is_as_written and result.maxima.column) or _label(result, "Depth")


def _label(result: Extremes, name: str) -> str:
    return f"{name} ({result.maxima.unit.symbol})" if result.maxima.unit else name


def _depth(result: Extremes, value: float) -> str:
    return f"{words.figure(value)} {result.maxima.unit.symbol}" if result.maxima.unit else words.figure(value)

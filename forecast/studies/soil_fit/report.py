"""The results of `forecast fit`: the model file, its out-of-fold predictions and a report."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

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
from forecast.output.files import staged, write_csv, write_json
from forecast.output.html import render_html
from forecast.output.wording import BLANK, Show, Shown, number, percent
from forecast.soil.fitting.estimate import A0, K0, T0, Coefficient
from forecast.soil.fitting.fit import LawFit
from forecast.soil.fitting.log_form import HELD_PERCENT
from forecast.soil.variables import K_INPUTS, LABELS, UNITS
from forecast.studies.soil_fit import figures
from forecast.studies.soil_fit.study import FittedModel, form_name

_INFLUENTIAL = 5
_METHODS = {
    "anchored": (
        "The published model for all soils, with the level of k fitted to these rows. Each slope, and α, "
        "moves from its published value only as far as the rows demand, and no slope changes its sign."
    ),
    "published": (
        "Depth = k (age − t0)^α in mm, with k and α linear in any inputs. Fitted to ln(depth) by lmfit, "
        "with a soft-L1 loss so that outliers count less."
    ),
    "log": (
        "Depth = k (age − t0)^α in mm, with ln k and α linear in the inputs. Each measured input is held "
        f"between its percentiles {HELD_PERCENT:g} and {100 - HELD_PERCENT:g}. Fitted to ln(depth) by "
        "statsmodels' ordinary least squares. t0 is 0 unless the data rule that out."
    ),
}


def write_fit(result: FittedModel, out: Path) -> None:
    with staged(out, inputs=[result.excavations.path]) as folder:
        write_json(result.model.model_dump(), folder / "model.json")
        write_csv(_rows(result), folder / "residuals.csv")
        (folder / "report.html").write_text(render_html(fit_report(result)), encoding="utf-8")


def fit_lines(result: FittedModel) -> list[str]:
    """A summary for the terminal."""
    fit = result.fit
    lines = [f"{len(result.used):,} rows, scored on {fit.folds.max() + 1} folds of related rows:"]
    for form, predictions in fit.out_of_fold.items():
        scores, saved = predictions.scores(), " (saved)" if form == result.form else ""
        lines.append(
            f"  {form_name(fit, form)}{saved}: R² {scores['r2']:.2f} on depth and {scores['r2_log']:.2f} on "
            f"its logarithm; the 90 % interval holds {percent(scores['coverage_90'])}"
        )
    length, rows = Show(result.excavations.units).length, _rows(result)
    lines.append(
        f"Check on its own rows: a median of {length(rows['fitted_median_mm'].median(), 1)}, "
        f"against {length(rows['observed_mm'].median(), 1)} measured."
    )
    if not fit.inputs:
        found = fit.fits[result.form].coefficients
        for name, label in ((K0, "k"), (A0, "alpha"), (T0, "t0 (yr)")):
            lines.append(f"  {label} = {found[name].value:.4g}, 95 % interval {_interval(found[name])}")
    return lines


def fit_report(result: FittedModel) -> Document:
    length = Show(result.excavations.units).length
    chapters = [_summary(result, length), _coefficients(result), _diagnostics(result, length), _basis(result)]
    return Document("Fit of the pit growth model", result.model.title, chapters)


def _rows(result: FittedModel) -> pd.DataFrame:
    chosen, predictions = result.fit.fits[result.form], result.fit.out_of_fold[result.form]
    return pd.DataFrame(
        {
            "site": result.excavations.site[result.used],
            "row": result.excavations.row[result.used],
            "fold": result.fit.folds + 1,
            "age_yr": result.pits.age_yr,
            "observed_mm": predictions.observed_mm,
            "fitted_median_mm": predictions.observed_mm / np.exp(chosen.log_residuals),
            "out_of_fold_median_mm": predictions.median_mm,
            "out_of_fold_mean_mm": predictions.mean_mm,
            "leverage": chosen.leverage,
            "cooks_distance": chosen.cooks_distance,
        }
    )


def _summary(result: FittedModel, length: Shown) -> Chapter:
    fit = result.fit
    scores = {form: predictions.scores() for form, predictions in fit.out_of_fold.items()}
    why = "validates best" if result.form == fit.best_form else "as asked; another validates better"
    tiles = [
        Tile("Saved", form_name(fit, result.form).capitalize(), why if len(scores) > 1 else ""),
        Tile("R² out of fold", number(scores[result.form]["r2"], 2), "on depth"),
        Tile(
            "The 90 % interval holds", percent(scores[result.form]["coverage_90"]), "of the pits out of fold"
        ),
    ]
    rows = [
        [
            form_name(fit, form),
            number(score["r2"], 2),
            number(score["r2_log"], 2),
            length.bare(score["rmse_mm"], 1),
            percent(score["coverage_90"]),
        ]
        for form, score in scores.items()
    ]
    groups, folds = fit.groups.max() + 1, fit.folds.max() + 1
    caption = f"{len(result.used):,} rows in {groups:,} groups and {folds} folds. {fit.grouping}"
    if len(scores) > 1:
        caption += " R² on ln(depth) on these same folds picks the form, which flatters it slightly."
    return Chapter(
        "How well it predicts",
        [
            Tiles(tiles),
            *(Callout(str(note), "warning") for note in result.notes if note.warning),
            Table(
                ["Form", "R² on depth", "R² on ln(depth)", length.label("RMSE"), "Inside 90 %"], rows, caption
            ),
            figures.out_of_fold(result, length) if fit.inputs else figures.series(result, length),
        ],
    )


def _coefficients(result: FittedModel) -> Chapter:
    blocks: list[Block] = []
    for form in sorted(result.fit.fits, key=lambda form: form != result.form):
        fit = result.fit.fits[form]
        rows = [
            [*_term(fit, name), f"{found.value:.4g}", _interval(found), _limits(fit, name)]
            for name, found in fit.coefficients.items()
        ]
        caption = (
            f"Scatter of ln(depth) at a new site: {fit.law.scatter:.3f}. Floors: k {fit.law.k_floor:.3g}, "
            f"α {fit.law.alpha_floor:.3g}. The intervals treat the rows as independent."
        )
        if fit.wrong_sign:
            caption += (
                f" Left out for an unphysical sign: {', '.join(LABELS[name] for name in fit.wrong_sign)}."
            )
        blocks += [
            Heading(form_name(result.fit, form).capitalize()),
            Paragraph(_METHODS[form]),
            Table(["Of", "Term", "Value", "95 % interval", "Input's range"], rows, caption),
        ]
    return Chapter("Coefficients", blocks)


def _diagnostics(result: FittedModel, length: Shown) -> Chapter:
    rows = [
        [
            str(row.row),
            row.site,
            length.bare(row.observed_mm, 1),
            length.bare(row.fitted_median_mm, 1),
            number(row.cooks_distance, 3),
        ]
        for row in _rows(result).nlargest(_INFLUENTIAL, "cooks_distance").itertuples()
    ]
    header = ["Row", "Site", length.label("Measured"), length.label("Fitted"), "Cook's distance"]
    return Chapter(
        "Residuals and influence",
        [
            figures.residuals(result, length),
            *([figures.residuals_by_input(result)] if result.fit.inputs else []),
            figures.influence(result),
            Table(header, rows, "The most influential rows: check these against the dig records."),
        ],
    )


def _basis(result: FittedModel) -> Chapter:
    facts = [
        ("To use the model", 'forecast site SITES --model model.json, or model = "model.json" under [soil]'),
        ("Seed of the folds", str(result.seed)),
        ("Input SHA-256", result.sha256),
    ]
    notes = [note.text for note in result.notes if not note.warning]
    return Chapter("Basis", [Facts(facts), *([Bullets(notes)] if notes else [])])


def _term(fit: LawFit, name: str) -> tuple[str, str]:
    k = "ln k" if fit.law.form == "log" else "k"
    if name in (K0, A0, T0):
        return {K0: (k, "constant"), A0: ("α", "constant"), T0: ("t0", "years")}[name]
    label = f"{LABELS[name]} in {UNITS[name]}" if UNITS[name] else LABELS[name]
    return k if name in K_INPUTS else "α", f"ln({label})" if name in fit.law.logarithmic else label


def _limits(fit: LawFit, name: str) -> str:
    span = (fit.law.ranges | fit.law.limits).get(name)
    return f"{span[0]:.4g} to {span[1]:.4g}" if span else BLANK


def _interval(coefficient: Coefficient) -> str:
    return "not fitted" if math.isnan(coefficient.low) else f"{coefficient.low:.3g} to {coefficient.high:.3g}"

"""What a reader must be told of the field records and of the tool."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from forecast.analysis.field.sizes import THICKEST_WALL_RATIO
from forecast.analysis.field.validation import FEWEST_TO_ADJUST, SAME_TIME_YR, Adjustment, Validation
from forecast.inputs.checks.dates import saved_on
from forecast.inputs.checks.digs import field_depth_notes
from forecast.notes import Effect, Note

_FAR_TOLERANCES = 2.5  # an honest tool is this far off once in 700 digs
_NAMED = 3


def _some(names: pd.Series) -> str:
    return "; ".join(names[:_NAMED]) + f"; and {len(names) - _NAMED:,} more" * (len(names) > _NAMED)


def _rows(records: pd.DataFrame) -> pd.Series:
    return (
        records["file"].map(lambda file: Path(file).name).astype("str")
        + " row "
        + records["row"].astype("str")
    )


def record_notes(records: pd.DataFrame, measured: int) -> Iterator[Note]:
    if records.empty:
        return
    yield Note(f"Field records: {len(records):,}. Defects assessed at their field depth: {measured:,}.")
    if len(lost := records[records["problem"] != ""]):
        text = f"Field records not used: {len(lost):,} ({_some(_rows(lost) + ': ' + lost['problem'])})."
        remedy = "Give each the id of its defect in the latest run, or its run_date."
        yield Note(text, True, remedy, Effect.MISSING_DIG, "field-record-unmatched")
    used = records[records["problem"] == ""]
    used = used.assign(vanished=(used["defect"] >= 0) & (used["latest"] < 0))
    if len(bare := used[used["found_mm"].isna() & (used["repair"] == "")]):
        text = f"Field records with no depth and no repair keep the tool's depth: {_some(_rows(bare))}."
        yield Note(
            text, True, "Where nothing was found, give a depth of 0.", Effect.LITTLE, "field-record-empty"
        )
    if len(absent := used[(used["found_mm"] == 0) & (used["latest"] >= 0)]):
        text = f"A dig found nothing at a listed defect: {_some(_rows(absent))}."
        remedy = "Confirm from the joint lengths and the seam that the right joint was dug."
        yield Note(text, True, remedy, Effect.MISSING_DIG, "field-nothing-found")
    if len(thick := used[used["wall_mm"] > THICKEST_WALL_RATIO * used["listed_wall_mm"]]):
        text = f"The measured wall is much thicker than the listed one, which is kept: {_some(_rows(thick))}."
        yield Note(text, True, "Check that the right joint was dug.", Effect.LITTLE, "field-wall")
    if len(gone := used[used["vanished"] & (used["found_mm"] > 0) & ~used["settles"]]):
        text = f"Measured, not repaired, and no longer reported by the latest run: {_some(_rows(gone))}."
        remedy = "Record its repair, or ask the vendor to look again."
        yield Note(text, True, remedy, Effect.MISSING_DIG, "field-defect-vanished")
    if len(partly := used[used["repairs_part"]]):
        text = f"Repaired, but now boxed with others, so the box still counts: {_some(_rows(partly))}."
        remedy = "If the repair covers the whole box, record it by the latest run's id."
        yield Note(text, True, remedy, Effect.LITTLE, "field-repair-of-part")


def surprise_notes(validation: Validation) -> Iterator[Note]:
    """One wild reading fails no test of a share, but may be a kind of defect that the tool cannot size."""
    pairs = validation.pairs.assign(deeper=lambda rows: rows["field_frac"] - rows["tool_frac"])
    pairs = pairs.sort_values("deeper", ascending=False)
    depths = zip(pairs["id"], pairs["tool_frac"], pairs["field_frac"], strict=True)
    words = pd.Series([f"{name}, listed {100 * a:.0f} %, found {100 * b:.0f} %" for name, a, b in depths])
    beyond = (pairs["deeper"] + pairs["excess_frac"]).to_numpy() / pairs["tolerance_frac"].to_numpy()
    if (deep := (beyond > _FAR_TOLERANCES) & (pairs["deeper"] > 0).to_numpy()).any():
        text = f"Far deeper than the run of {validation.run_date} read: {_some(words[deep])}."
        remedy = "Ask the vendor why, and whether other defects are like it."
        yield Note(text, True, remedy, Effect.MISSING_DIG, "field-far-deeper")


def unit_notes(validation: Validation) -> list[Note]:
    """Field depths so shallow that they may be in another unit, or of another defect."""
    pairs = validation.pairs[validation.pairs["field_frac"] > 0]
    tool_frac, wall_mm = pairs["tool_frac"] - pairs["excess_frac"], pairs["wall_mm"].to_numpy()
    tool_mm, field_mm = (depth.to_numpy() * wall_mm for depth in (tool_frac, pairs["field_frac"]))
    return field_depth_notes(pairs["id"].tolist(), tool_mm, field_mm, validation.stated_std_frac * wall_mm)


def date_notes(records: pd.DataFrame) -> Iterator[Note]:
    for file, some in records.groupby("file"):
        if (saved := saved_on(Path(file))) and len(future := some[some["date"] > pd.Timestamp(saved)]):
            text = f"Field records are dated in the future: {_some(_rows(future))}."
            remedy = "Check the dates. Record only finished work."
            yield Note(text, True, remedy, Effect.MISSING_DIG, "field-record-date")


def adjustment_words(change: Adjustment) -> str:
    way = "deeper" if change.depth_frac > 0 else "shallower"
    depth = f"{100 * abs(change.depth_frac):.1f} % of the wall {way}"
    scatter = f"with a scatter of {100 * change.std_frac:.1f} % of the wall"
    parts = [words for words, value in ((depth, change.depth_frac), (scatter, change.std_frac)) if value]
    if not parts:
        return "Defects not dug keep their listed depth and the stated tolerance."
    return f"Defects not dug are assessed {', '.join(parts)}."


def tool_notes(validation: Validation, change: Adjustment) -> Iterator[Note]:
    """Of the latest run, whose readings the plan rests on."""
    test, fitted, count = validation.deciding, validation.performance, len(validation.pairs)
    tool = f"The tool of {validation.run_date}"
    if test.outcome == "rejected":
        text = f"{tool} fails validation: {test.within} of {count} digs are within tolerance."
        few = f'Dig at least {FEWEST_TO_ADJUST} to find its bias, or set adjust = "if-worse" under [field].'
        remedy = few if count < FEWEST_TO_ADJUST and not change else "Ask the vendor to size the run again."
        yield Note(f"{text} {adjustment_words(change)}", True, remedy, Effect.LATER_DATES, "tool-rejected")
    elif change:
        yield Note(f"{tool} is adjusted to {count} digs, as the project asks. {adjustment_words(change)}")
    elif fitted and fitted.bias_frac < -validation.z * fitted.bias_std_frac:
        text = f"{tool} is not rejected, but reads {-100 * fitted.bias_frac:.0f} % of the wall shallow."
        remedy = 'Dig more, or allow for it with adjust = "if-worse" under [field].'
        yield Note(text, True, remedy, Effect.LATER_DATES, "tool-reads-shallow")
    if (delay_yr := validation.pairs["delay_yr"].median()) > SAME_TIME_YR:
        yield Note(
            f"The digs came {delay_yr:.1f} years after the run; growth since then counts against the tool."
        )

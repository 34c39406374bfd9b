"""Numbers as people write them: decimal commas, grouped thousands, typographic signs."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from forecast.arrays import Bools, Floats

EMPTY = r"(?i)^([-–—]*|#?n/?a|n\.[ad]\.?|nan|null|none|n/d|н/д)$"
ERROR = r"^(#[\p{Lu}/0 ¡¿]+[!?]|#{3,}|Err:\d+)$"  # a spreadsheet's, in any language
NOT_AVAILABLE = r"(?i)^#(n/[adv]|н/д|nv)$"  # what a failed look-up gives
# One mark before exactly three digits: 1,234 and 1.234 can each be read in two ways.
_TWO_WAYS = r"^[-+]?[1-9]\d{{0,2}}[{mark}]\d{{3}}$"
_WHOLE = r"(\d+|[1-9]\d{{0,2}}([{group}]\d\d)*([{group}]\d{{3}})+)"
_NUMBER = "^[-+]?(" + _WHOLE + r"([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?$"
SAMPLE_ROWS = 2000
OTHER_MARK = {".": ",", ",": "."}


def matches(cells: pa.Array, pattern: str) -> Bools:
    return pc.match_substring_regex(cells, pattern).to_numpy(zero_copy_only=False)


def contains(cells: pa.Array, text: str) -> bool:
    """A look at the bytes rules most columns out, far quicker than a search cell by cell."""
    if not (np.frombuffer(cells.buffers()[2] or b"", np.uint8) == text.encode()[0]).any():
        return False
    return bool(pc.match_substring(cells, text).true_count)


def plain_numbers(cells: pa.Array) -> Floats | None:
    """The quick way, for a column that holds nothing but plain numbers and empty cells."""
    if len(cells) > SAMPLE_ROWS and plain_numbers(cells[:SAMPLE_ROWS]) is None:
        return None  # failing on every cell is slow
    try:
        empty = pc.equal(cells, "")
        numbers = pc.cast(pc.if_else(empty, None, cells) if empty.true_count else cells, pa.float64())
    except pa.ArrowInvalid:
        return None
    values = numbers.to_numpy(zero_copy_only=False, writable=True)
    return None if np.isinf(values).any() else values


def tidy(cells: pa.Array) -> pa.Array:
    """Without a text-marking apostrophe, and without spaces or apostrophes between thousands."""
    cells = pc.replace_substring_regex(pc.utf8_normalize(cells, "NFKC"), r"^'?[−–]\s*", "-")
    cells = pc.replace_substring_regex(
        cells, r"^(?:\(([\d.,]+)\)|([\d.,]+)[-−])$", r"-\1\2"
    )  # as in accounts
    cells = pc.replace_substring_regex(cells, r"""^(?:'|="(.*)"$)""", r"\1")
    return pc.replace_substring_regex(cells, r"[ '’](\d{3})\b", r"\1")


def written_with(cells: pa.Array, mark: str) -> Bools:
    return matches(cells, _NUMBER.format(mark=mark, group=OTHER_MARK[mark]))


def reads_two_ways(cells: pa.Array, mark: str = ".,") -> Bools:
    return matches(cells, _TWO_WAYS.format(mark=mark))


def decimal_marks(columns: Iterable[pa.Array]) -> set[str]:
    """The marks for which some cell can be read in no other way."""
    marks = set()
    for cells in columns:
        point, comma = written_with(cells, "."), written_with(cells, ",")
        marks |= {mark for mark, only in ((".", point & ~comma), (",", comma & ~point)) if only.any()}
    return marks


def to_numbers(cells: pa.Array, mark: str) -> Floats:
    """NaN for whatever is not a number with that decimal mark."""
    digits = pc.replace_substring(pc.replace_substring(cells, OTHER_MARK[mark], ""), mark, ".")
    numbers = pc.cast(pc.if_else(written_with(cells, mark), digits, None), pa.float64())
    values = numbers.to_numpy(zero_copy_only=False)
    return np.where(np.isfinite(values), values, np.nan)

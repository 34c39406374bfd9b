"""How a check words its doubt, in the units that the project was written in."""

from collections.abc import Iterable

from forecast.notes import Effect, Note
from forecast.units import Unit

_NAMED = 5


def doubt(name: str, text: str, remedy: str, effect: Effect = Effect.WHOLE_PLAN) -> Note:
    return Note(text, True, remedy=remedy, effect=effect, name=name)


def shown(value: float, unit: Unit) -> str:
    number = float(f"{value / unit.scale:.4g}")
    return f"{number:,.10g} {unit.symbol}"


def some(names: Iterable[object]) -> str:
    """
    >>> some(range(7))
    '0, 1, 2, 3, 4 and 2 more'
    """
    names = list(names)
    rest = f" and {len(names) - _NAMED:,} more" * (len(names) > _NAMED)
    return ", ".join(str(name)[:40] for name in names[:_NAMED]) + rest

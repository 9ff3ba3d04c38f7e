"""Figures that are written as `{low, high}`."""

import math
from fractions import Fraction
from typing import Literal

from planner.readers import limits
from planner.readers.documents.entries import Entry
from planner.scenario.terms import Range
from planner.scenario.types import HOURS_PER_YEAR

_DIGITS = 15
_FIGURES: dict[str, Literal["mttf", "mttr", "unavailability", "demand_factor"]] = {
    "availability": "unavailability",
    "reliability": "unavailability",
    "unavailability": "unavailability",
    "mttf": "mttf",
    "mtbf": "mttf",
    "afr": "mttf",
    "mttr": "mttr",
    "demand_factor": "demand_factor",
}


def read_figure(entry: Entry, key: str, name: str) -> tuple[Fraction | None, tuple[Range, ...]]:
    """The figure, or its median and the guess under this `name`. The figure is None if it is absent or faulty.

    An `afr` becomes an MTTF, and an availability an unavailability.
    """
    written: Entry | Fraction | None = entry.get(key)
    if not isinstance(written, Entry):
        return HOURS_PER_YEAR / written if written and key == "afr" else written, ()
    if not written.sound:
        return None, ()
    low, high = written["low"], written["high"]
    if key == "afr":
        low, high = HOURS_PER_YEAR / high, HOURS_PER_YEAR / low
    elif key in ("availability", "reliability"):
        low, high = high, low
    if low == high:
        return low, ()
    if low > high:
        written.refuse("", "low is above high", "Swap them")
    elif not low:
        written.refuse("", "a guess cannot reach a unit that never fails", "Give that end some chance of failing")
    elif high > low * limits.RANGE_RATIO:
        written.refuse("", f"its ends differ by more than the limit of {limits.RANGE_RATIO:,} times", "Narrow it")
    else:
        figure = _FIGURES[key]
        return _square_root(low * high, upward=figure != "mttf"), (Range(name, figure, low, high),)
    return None, ()


def _square_root(square: Fraction, *, upward: bool) -> Fraction:
    """Exact where it can be. Otherwise it is rounded, in the direction that gives more downtime."""
    exact = Fraction(math.isqrt(square.numerator), math.isqrt(square.denominator))
    if exact * exact == square:
        return exact
    magnitude = math.floor((math.log10(square.numerator) - math.log10(square.denominator)) / 2)
    scale = Fraction(10) ** (_DIGITS - 1 - magnitude)
    return (math.isqrt(math.floor(square * scale * scale)) + upward) / scale

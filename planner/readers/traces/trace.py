"""A trace, whatever it was read from, and the adding up of several series."""

from collections.abc import Hashable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, TypeVar

from planner.readers.spelling.numerals import WIDE
from planner.scenario.quantities import Measurement

Time = TypeVar("Time", bound=Hashable)


class Trace(NamedTuple):
    rows: list[Decimal]
    unit: Measurement | None
    unit_from_header: bool
    step: Fraction | None
    """From its timestamps, where they are evenly spaced."""


def totals_by_time(samples: Iterable[tuple[Time, Decimal | None]]) -> dict[Time, Decimal | None]:
    """A time at which any series has a gap has no total, since the rest would understate it."""
    totals: dict[Time, Decimal | None] = {}
    for time, value in samples:
        total = totals.get(time, 0)
        totals[time] = None if value is None or total is None else WIDE.add(total, value)
    return totals

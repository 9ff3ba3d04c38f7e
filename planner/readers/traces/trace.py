"""A trace, whatever it was read from, and the adding up of several series."""

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from pathlib import Path
from statistics import median_low
from typing import NamedTuple

from planner.readers.spelling.numerals import WIDE
from planner.scenario.errors import refusal
from planner.scenario.quantities import Measurement

Samples = dict[float, Decimal | None]
"""One series, by time in seconds. None stands for a gap."""

_BUCKET = re.compile(r"""(?<!\w)le\s*[=:]\s*["']?(\+?inf)?""", re.IGNORECASE)


class Trace(NamedTuple):
    rows: list[Decimal]
    unit: Measurement | None
    unit_from_header: bool
    step: Fraction | None
    """From its timestamps, where they are evenly spaced."""


def total(values: Iterable[Decimal | None]) -> Decimal | None:
    """A gap adds nothing. To drop the whole time for it could drop the peak."""
    known = [value for value in values if value is not None]
    return reduce(WIDE.add, known) if known else None


def inner_buckets(names: Collection[str], file: str | Path) -> set[str]:
    """The series of a histogram that count only some of what its bucket `+Inf` counts."""
    buckets = {name: match[1] for name in names if (match := _BUCKET.search(name))}
    if buckets and not any(buckets.values()):
        raise refusal(file, "holds a histogram with no bucket +Inf", 'Keep le="+Inf", which counts every request')
    return {name for name, is_outer in buckets.items() if not is_outer}


def usual_gap(times: Iterable[float]) -> float:
    return median_low([later - earlier for earlier, later in pairwise(sorted(times))] or [0])


def add_up(series: Sequence[Samples], reach: float = math.inf) -> tuple[Samples, Fraction | None]:
    """The totals in order of time, and their step in hours. No sample moves by more than `reach` or half a step."""
    first, *others = sorted(series, key=len, reverse=True)
    step, grid = usual_gap(first), sorted(first)
    window = min(step / 2 or 60, reach)
    placed = [first]
    for samples in others:
        placed.append(_snapped(samples, grid, window))
        grid = sorted({*grid, *placed[-1]}) if placed[-1].keys() - first.keys() else grid
    values: dict[float, list[Decimal | None]] = {time: [] for time in grid}
    for samples in placed:
        for time, value in _held(samples, grid, step).items():
            values[time].append(value)
    hours = Fraction(round(usual_gap(grid) * 1000), 3_600_000)
    return {time: total(each) for time, each in values.items()}, hours or None


def _snapped(samples: Samples, grid: list[float], window: float) -> Samples:
    """Each sample at the nearest time of the grid, if one is near. The series' usual lag is taken off first."""

    def nearest(time: float) -> float:
        at = bisect_left(grid, time)
        return min(grid[max(at - 1, 0) : at + 1], key=lambda each: abs(each - time))

    lags = [lag for time in list(samples)[:: len(samples) // 200 + 1] if abs(lag := time - nearest(time)) <= window]
    usual = median_low(lags or [0])
    snapped: Samples = {}
    for time, value in samples.items():
        near = nearest(time - usual)
        slot = near if abs(time - usual - near) <= window else time - usual
        if (other := snapped.get(slot)) is None or (value is not None and value > other):
            snapped[slot] = value
    return snapped


def _held(samples: Samples, grid: list[float], step: float) -> Samples:
    """A series that is sampled regularly, but less often, has the higher of its two nearest values in between."""
    gaps = [later - earlier for earlier, later in pairwise(sorted(samples))]
    own = median_low(gaps or [0])
    if len(gaps) < 2 or own < 1.5 * step or sum(abs(gap - own) <= step for gap in gaps) < 0.8 * len(gaps):
        return samples
    between: dict[float, Decimal] = {}
    for time, value in samples.items():
        for slot in grid[bisect_right(grid, time - own) : bisect_left(grid, time + own)] if value else ():
            between[slot] = max(between.get(slot, Decimal(0)), value or Decimal(0))
    return {**between, **samples}

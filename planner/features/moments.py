"""Time, cut into moments in which neither the demand changes nor what any scaler has seen of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.scenario.types import ONE, ZERO, Demand


class Lookback(NamedTuple):
    """The highest, or else the lowest, demand from `near` to `far` hours ago."""

    near: Fraction
    far: Fraction
    is_highest: bool = True


PRESENT = Lookback(ZERO, ZERO)


@dataclass(frozen=True, eq=False)
class Timeline:
    """A trace's moments are in their order. A curve has one for each level, and no past."""

    time: Floats
    """Each moment's length, as a whole number of some small step, so that sums are exact."""
    seen: Mapping[Lookback, Ints]
    """For each moment, a position among the levels of the demand."""


@lru_cache(maxsize=16)
def timeline(demand: Demand, lookbacks: frozenset[Lookback]) -> Timeline:
    lookbacks |= {PRESENT}
    if not demand.trace:
        return Timeline(
            _whole(list(map(Fraction, demand.weights))), dict.fromkeys(lookbacks, np.arange(len(demand.levels)))
        )
    rank = {level: at for at, level in enumerate(demand.levels)}
    trace = np.array([rank[level] for level in demand.trace])
    # A window reaches back into one more row early in a row than late in it.
    edges = sorted({ZERO, ONE, *(hours / demand.step % 1 for each in lookbacks for hours in each[:2])})

    def seen(lookback: Lookback, start: Fraction) -> Ints:
        near, far = (min(math.ceil(hours / demand.step - start), len(trace)) for hours in lookback[:2])
        found, covered = _earlier(trace, near), 0
        while covered < far - near:
            more = min(covered + 1, far - near - covered)
            found, covered = (
                (np.maximum if lookback.is_highest else np.minimum)(found, _earlier(found, more)),
                covered + more,
            )
        return found

    return Timeline(
        np.tile(_whole([end - start for start, end in pairwise(edges)]), len(trace)),
        {each: np.column_stack([seen(each, start) for start in edges[:-1]]).ravel() for each in lookbacks},
    )


def _earlier(trace: Ints, rows: int) -> Ints:
    """Before the first row, the demand is that row's."""
    return np.concatenate([np.full(rows, trace[0]), trace[: len(trace) - rows]])


def _whole(shares: list[Fraction]) -> Floats:
    scale = min(math.lcm(*(share.denominator for share in shares)), 1 << 200)
    return np.array([float(share * scale) for share in shares])

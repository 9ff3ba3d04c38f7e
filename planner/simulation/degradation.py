"""Step functions of time: when something serves less than it does intact, for many histories at once.

A moment is one integer, with the number of the history in its high bits and the time in ticks in its low bits. The
histories therefore lie end to end on one axis, and one sort orders the events of all of them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.simulation.arrays import Flags, Floats, Ints

ROW_SHIFT = 37
TICKS = 1 << (ROW_SHIFT - 1)
"""In one history."""
_TICK_MASK = (1 << ROW_SHIFT) - 1
_NO_MOMENTS = np.zeros(0, dtype=np.int64)


@dataclass(frozen=True)
class TimeAxis:
    """Converts between hours and moments."""

    begin: float
    end: float

    @property
    def tick(self) -> float:
        """In hours."""
        return (self.end - self.begin) / TICKS

    def moments(self, row: Ints, hours: Floats) -> Ints:
        """Times outside the axis are moved to its nearer end."""
        ticks = (hours - self.begin if self.begin else hours) * (1 / self.tick)
        moments = np.clip(ticks, 0, TICKS, out=ticks).astype(np.int64)
        moments += row << ROW_SHIFT
        return moments

    def bounds(self, rows: int) -> tuple[Ints, Ints]:
        """The first and the last moment of each history."""
        first = np.arange(rows) << ROW_SHIFT
        return first, first + TICKS

    def hours(self, moments: Ints) -> Floats:
        return np.asarray(self.begin + (moments & _TICK_MASK) * self.tick)


@dataclass(frozen=True)
class Degradations:
    """The intervals in which less than the intact level is served. Where they overlap, the lowest level holds."""

    intact: float
    start: Ints
    end: Ints
    level: Floats

    @property
    def row(self) -> Ints:
        """The history of each interval."""
        return self.start >> ROW_SHIFT

    def where(self, chosen: Flags | Ints) -> "Degradations":
        return Degradations(self.intact, self.start[chosen], self.end[chosen], self.level[chosen])

    def in_rows(self, row: Ints) -> "Degradations":
        """The same intervals, each moved to another history."""
        shift = (row - self.row) << ROW_SHIFT
        return Degradations(self.intact, self.start + shift, self.end + shift, self.level)

    def disjoint(self) -> "Degradations":
        """The same function of time, as sorted intervals that do not overlap."""
        moments, index = np.unique(np.concatenate([self.start, self.end]), return_inverse=True)
        first, last = index.reshape(2, -1)
        level = np.full(len(moments), self.intact)
        for value in np.unique(self.level[self.level < self.intact])[::-1]:
            own = self.level == value
            changes = np.bincount(first[own], minlength=len(moments)) - np.bincount(last[own], minlength=len(moments))
            level[np.cumsum(changes) > 0] = value
        return from_steps(self.intact, moments, level)

    def at(self, moments: Ints) -> Floats:
        """The level at each moment. The intervals must be disjoint."""
        next_to_end = np.searchsorted(self.end, moments, side="right")
        begun = np.append(self.start, np.iinfo(np.int64).max)[next_to_end] <= moments
        return np.where(begun, np.append(self.level, self.intact)[next_to_end], self.intact)


def from_steps(intact: float, moments: Ints, level: Floats) -> Degradations:
    """From sorted moments, and the level that holds from each to the next."""
    low = np.flatnonzero(level[:-1] < intact)
    low = low[moments[low] < moments[low + 1]]
    return Degradations(intact, moments[low], moments[low + 1], level[low])


def lowest(intact: float, several: Sequence[Degradations]) -> Degradations:
    """The minimum of several functions."""
    return Degradations(
        intact,
        np.concatenate([_NO_MOMENTS, *(each.start for each in several)]),
        np.concatenate([_NO_MOMENTS, *(each.end for each in several)]),
        np.concatenate([np.zeros(0), *(each.level for each in several)]),
    )


def edges(several: Sequence[Degradations], *others: Ints) -> Ints:
    """Every moment at which one of the functions may change, with any other moments, sorted."""
    moments = np.sort(np.concatenate([*(side for each in several for side in (each.start, each.end)), *others]))
    return moments[np.diff(moments, prepend=-1) > 0]  # Many times quicker than `np.unique`, which hashes integers.

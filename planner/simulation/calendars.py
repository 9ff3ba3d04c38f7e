"""Intervals of time that repeat in a fixed cycle."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.simulation.arrays import Flags, Floats, Ints, Random, spans


class Turn(NamedTuple):
    """The calendars of one family take one cycle each, in order."""

    family: str
    number: int
    among: int


@dataclass(frozen=True)
class Calendar:
    """The windows of one cycle, in hours. They are sorted, and do not overlap."""

    cycle: float
    start: Floats
    end: Floats
    what: Ints
    """What each window is for."""
    assumption: str = ""
    """How the windows were laid out, for the report."""
    turn: Turn | None = None
    """Where it shares the time with others, its windows hold only in the cycles that are its own."""

    @cached_property
    def share(self) -> float:
        """Of the time that lies in a window."""
        return min(float((self.end - self.start).sum()) / self.cycle, 1.0)

    def draw_windows(self, random: Random, size: int) -> Ints:
        """The window at a random time that lies in one."""
        lengths = self.end - self.start
        return random.choice(len(lengths), size, p=lengths / lengths.sum())

    def draw_times(self, random: Random, in_a_window: Flags) -> Floats:
        """Random times in the cycle. Those that are flagged lie in a window, and the rest anywhere."""
        times, window = random.random(len(in_a_window)), self.draw_windows(random, len(in_a_window))
        return np.where(in_a_window, self.start[window] + times * (self.end - self.start)[window], times * self.cycle)

    def between(self, begin: Floats, end: Floats) -> tuple[Ints, Ints, Floats, Floats]:
        """Every window that overlaps one of these intervals: the interval's index, and its what, start and end."""
        count = len(self.start)
        (first_lap, first), (last_lap, last) = np.divmod(begin, self.cycle), np.divmod(end, self.cycle)
        lowest = first_lap.astype(np.int64) * count + np.searchsorted(self.end, first, side="right")
        beyond = last_lap.astype(np.int64) * count + np.searchsorted(self.start, last)
        interval, number = spans(lowest, beyond)
        lap, window = np.divmod(number, max(count, 1))
        return interval, self.what[window], lap * self.cycle + self.start[window], lap * self.cycle + self.end[window]

"""Intervals of time that repeat in a fixed cycle, and `maintenance` as such. The engines know only the calendars."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.scenario.errors import Fault, InputError
from planner.scenario.types import Scenario, Subsystem
from planner.simulation.arrays import Flags, Floats, Ints, Random, ranks, spans
from planner.simulation.degradation import ROW_SHIFT, TimeAxis

_MOST_WINDOWS = 10_000
"""In the common cycle of zones with different periods."""
_OF_UNITS = "Each shard's round of maintenance starts at a random time, and runs without a pause, even for a failure."
_OF_COPIES = (
    "Copies take equal turns for maintenance. Each shard's round starts at a random time in its turn, and what does "
    "not fit before the turn ends is done when the next one begins."
)
_OF_ZONES = "Zones are maintained in turn, evenly spaced. A zone is drained beforehand, so that causes no take-over."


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

    def cut(self, start: Ints, end: Ints, axis: TimeAxis, offset: Floats) -> tuple[Ints, Ints, Ints, Ints]:
        """The same in moments, and only for the overlaps. Each history starts at its `offset` into the cycle."""
        row = start >> ROW_SHIFT
        index, what, *times = self.between(offset[row] + axis.hours(start), offset[row] + axis.hours(end))
        row = row[index]
        first, last = (np.clip(axis.moments(row, at - offset[row]), start[index], end[index]) for at in times)
        return index, what, first, last

    def lasting(self, values: Ints) -> "Calendar":
        """Given a value for each of windows that fill the cycle: a window for each time that one value lasts."""
        first = np.flatnonzero(np.diff(values, prepend=-1))
        return Calendar(self.cycle, self.start[first], np.append(self.start[first[1:]], self.cycle), values[first])

    def only(self, chosen: Flags) -> "Calendar":
        return Calendar(self.cycle, self.start[chosen], self.end[chosen], self.what[chosen])


def round_of(
    scenario: Scenario, subsystem: Subsystem, placed: Ints, listed: Sequence[int]
) -> tuple[Calendar | None, Ints]:
    """A shard's calendar, with a window for each batch; and the batch of each unit, or −1 where there is none.

    `placed` is by [class, position], and `listed` is each class's index in the subsystem's hardware. The round takes
    the first unit of every zone, then the second, and so on. Its batches follow each other without a pause.
    """
    work, units = subsystem.maintenance, int(placed.sum())
    if work is None or not units:
        return None, np.full(units, -1)
    batches = math.ceil(units / work.at_once)
    original = subsystem.same_as or subsystem.name
    family = [each.name for each in scenario.subsystems if original in (each.name, each.same_as)]
    cycle = work.every / len(family)
    if batches * work.takes > cycle:
        share = f"the 1/{len(family)} of `every` that each copy has" if len(family) > 1 else "`every`"
        problem = f"a round for the {units:,} units of {subsystem.name} takes longer than {share}"
        raise InputError(Fault(problem, "Raise at_once, or shorten takes", "maintenance", subsystem.place))
    cell = np.repeat(np.arange(placed.size), placed.ravel())
    of_earlier_classes = np.greater.outer(listed, listed) @ placed
    turn = of_earlier_classes.ravel()[cell] + ranks(cell)
    batch = np.empty(units, dtype=np.int64)
    batch[np.lexsort((cell % placed.shape[1], turn))] = np.arange(units) // work.at_once
    times = np.minimum(np.arange(batches + 1) * float(work.takes), float(cycle))
    own = Turn(original, family.index(subsystem.name), len(family)) if len(family) > 1 else None
    return Calendar(
        float(cycle), times[:-1], times[1:], np.arange(batches), _OF_COPIES if own else _OF_UNITS, own
    ), batch


def calendar_of_zones(scenario: Scenario, zones: Iterable[int]) -> Calendar | None:
    """One calendar for all of these zones, so that no two are out together. A window's `what` is its zone."""
    works = {zone: work for zone in zones if (work := scenario.zones[zone].maintenance)}
    if not works:
        return None
    periods = [work.every for work in works.values()]
    common = Fraction(math.lcm(*(p.numerator for p in periods)), math.gcd(*(p.denominator for p in periods)))
    cycle = min(common, _MOST_WINDOWS / sum(1 / period for period in periods))
    counts = np.array([max(round(cycle / period), 1) for period in periods])
    which = np.repeat(np.arange(len(works)), counts)
    # Each zone's windows are due at equal intervals, and the zones take turns within an interval.
    due = (ranks(which) + which / len(works)) / counts[which]
    which, due = which[np.argsort(due)], np.sort(due)
    lengths = (np.array([float(work.share * cycle) for work in works.values()]) / counts)[which]
    # Laying the due dates over the free time alone keeps the windows apart, whatever their periods.
    start = due * max(float(cycle) - lengths.sum(), 0) + np.cumsum(lengths) - lengths
    return Calendar(float(cycle), start, start + lengths, np.array(list(works))[which], _OF_ZONES)

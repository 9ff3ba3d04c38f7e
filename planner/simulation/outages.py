"""When things are down, and the quick way to draw that for things that do not affect each other."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from planner.simulation.arrays import Flags, Floats, Ints, Random, matches
from planner.simulation.laws import Clock
from planner.simulation.variants import Variant

_WIDE = 300


@dataclass(frozen=True)
class Outages:
    """Stretches of time, in hours and in no order. A row is one history of one shard, zone or region."""

    row: Ints
    what: Ints
    start: Floats
    end: Floats

    def __len__(self) -> int:
        return len(self.row)

    def where(self, chosen: Flags | Ints) -> "Outages":
        return Outages(self.row[chosen], self.what[chosen], self.start[chosen], self.end[chosen])

    def covering(self, moment: Floats) -> "Outages":
        """Those that cover their row's moment."""
        return self.where((self.start <= moment[self.row]) & (moment[self.row] < self.end))

    def for_rows(self, sources: Ints) -> "Outages":
        """Renumbered, so that row i has the outages of the old row `sources[i]`. The sources must be sorted."""
        outage, row = matches(self.row, sources)
        return Outages(row, self.what[outage], self.start[outage], self.end[outage])


NO_OUTAGES = Outages(np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64), np.zeros(0), np.zeros(0))


def joined(several: Sequence[Outages]) -> Outages:
    some = [outages for outages in several if len(outages)] or [NO_OUTAGES]
    if len(some) == 1:
        return some[0]
    return Outages(
        *(np.concatenate([getattr(each, name) for each in some]) for name in ("row", "what", "start", "end"))
    )


@dataclass(frozen=True)
class Window:
    """The time that is simulated. Only the part from 0 on is judged."""

    begin: float
    end: float
    steady: bool
    """Whether it begins in the steady state, and not with everything working."""


def independent_outages(variant: Variant, rows: int, window: Window, random: Random) -> Outages:
    """Of every part, each on its own clock; `what` is the part."""
    found: list[Outages] = []
    first = 0
    for kind in variant.kinds:
        row, part = np.tile(np.arange(rows), kind.parts), np.repeat(np.arange(first, first + kind.parts), rows)
        found += _alternate(kind.clock, row, part, window, random)
        first += kind.parts
    return joined(found)


def _alternate(clock: Clock, row: Ints, part: Ints, window: Window, random: Random) -> list[Outages]:
    life, repair = clock.life, clock.repair
    if window.steady:
        fails = window.begin + life.draw_age(random, len(row))
    else:
        fails = window.begin + life.draw_beyond(random, np.full(len(row), clock.age)) - clock.age
    if clock.absent:
        fails[random.random(len(row)) < clock.absent] = window.begin
    if repair is None:
        return [Outages(row, part, fails, np.full(len(row), np.inf)).where(fails < window.end)]
    found = []
    if window.steady:
        down = np.flatnonzero(random.random(len(row)) < clock.chance)
        back = window.begin + repair.draw_age(random, len(down))
        found.append(Outages(row[down], part[down], np.full(len(down), window.begin), back))
        fails[down] = back + life.draw(random, len(down))
    while len(live := np.flatnonzero(fails < window.end)):
        row, part, fails = row[live], part[live], fails[live]
        expected = (window.end - fails.mean()) / clock.cycle
        cycles = 1 + int(expected + min(expected, 3))  # A few too many, so that few rounds are needed.
        repairs, lives = (law.draw(random, cycles * len(row)).reshape(cycles, -1) for law in (repair, life))
        starts = np.empty((cycles + 1, len(row)))
        starts[0] = fails
        np.add(repairs, lives, out=starts[1:])
        _accumulate(starts)
        inside, fails = (starts[:-1] < window.end).ravel(), starts[-1]
        rows, parts = (np.tile(each, cycles)[inside] for each in (row, part))
        start = starts[:-1].ravel()[inside]
        found.append(Outages(rows, parts, start, start + repairs.ravel()[inside]))
    return found


def _accumulate(steps: Floats) -> None:
    """Sum down the columns, in place. For a wide array, a loop is several times quicker than `cumsum`."""
    if steps.shape[1] < _WIDE:
        np.cumsum(steps, axis=0, out=steps)
    else:
        for before, after in pairwise(steps):
            after += before

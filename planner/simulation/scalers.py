"""`autoscale` as a controller that watches the demand go by. The engine knows only the counts that it leaves."""

from bisect import bisect_right
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property, partial

import numpy as np

from planner.scenario.types import PLAIN, Counts, Demand, Scenario, Subsystem
from planner.simulation.arrays import Floats, Ints, Random
from planner.simulation.calendars import Calendar

_OF_A_CURVE = "A demand curve has no order, so beside a scaler its levels come in turn within every hour."
_OF_A_TRACE = "Each scaler follows the trace, and starts every replay as if the first row had always held."
_OF_A_PILOT_LIGHT = " A pilot light has no `hold`, as it has only just woken. That errs towards more downtime."


@dataclass(frozen=True)
class Replay:
    """One pass through the demand, in stretches in which neither it nor any count changes."""

    stretches: Calendar
    demand: Floats
    counts: Mapping[int, Ints]
    """By the subsystem's index: the units of a shard that run in each stretch. They are the first to be dealt."""
    busiest: Floats
    """In each stretch, the highest utilisation of any of them."""

    def draw_places(self, random: Random, size: int) -> tuple[Floats, Floats]:
        """Shares of the way through it, and their weights. Failures tell where it is busy, so those come more often."""
        stretches, order = self.stretches, np.argsort(-self.busiest, kind="stable")
        time = (stretches.end - stretches.start)[order] / stretches.cycle
        favoured = time / np.cumsum(time)
        chance = (time + 2 * favoured / favoured.sum()) / 3
        at = random.choice(len(order), size, p=chance)
        return stretches.start[order[at]] / stretches.cycle + time[at] * random.random(size), time[at] / chance[at]


@dataclass(frozen=True)
class Fleet:
    """One subsystem's part in a replay."""

    stretches: Calendar
    counts: Ints
    enough: Floats
    """In each stretch, the level above which more makes no difference."""
    is_shown_intact: bool
    """Whether a gate must know what it serves with nothing down. In series, the workload already allows for that."""

    @cached_property
    def changes(self) -> Calendar:
        """A window for each time that one count lasts, with that count as its `what`."""
        return self.stretches.lasting(self.counts)


def replay_of(scenario: Scenario, built: Mapping[int, tuple[Subsystem, Counts]]) -> Replay | None:
    """None where no count ever changes. The counts that are given are the most that run."""
    demand = scenario.demand
    rules = {at: rule for at, (each, _) in built.items() if (rule := each.autoscale) and each.load and not each.demand}
    if not rules or demand is None or len(demand.levels) == 1:
        return None
    lags = {at: (it.delay, it.delay + (0 if it.pilot_light else it.hold)) for at, it in rules.items()}
    if demand.trace:
        rank = {level: at for at, level in enumerate(demand.levels)}
        rows = [rank[level] for level in demand.trace]
        cuts = sorted({Fraction(0), *(lag / demand.step % 1 for pair in lags.values() for lag in pair)})
        edges = np.append(np.add.outer(np.arange(len(rows)), np.array(cuts, float)), len(rows)) * float(demand.step)
        now, watch = np.repeat(rows, len(cuts)), cache(partial(_seen, rows, cuts, demand.step))
        note = _OF_A_TRACE + _OF_A_PILOT_LIGHT * any(each.pilot_light for each in rules.values())
    else:
        edges, now = np.cumsum(np.array([0, *demand.weights], float)), np.arange(len(demand.levels))
        edges, note = edges / edges[-1], _OF_A_CURVE
    counts = {at: _asked(demand, *built[at])[watch(*lags[at]) if demand.trace else now] for at in rules}
    stretches = Calendar(float(edges[-1]), edges[:-1], edges[1:], np.arange(len(now)), note)
    asked = np.array(demand.levels, float)[now]
    busiest = np.max([asked / (own * float(_served_by_one(*built[at]) or 1)) for at, own in counts.items()], axis=0)
    return Replay(stretches, asked, counts, busiest)


def _seen(rows: list[int], cuts: list[Fraction], step: Fraction, soonest: Fraction, longest: Fraction) -> Ints:
    """From each cut of each row on, the highest row that the controller remembers."""
    lags = [((cut - soonest / step) // 1, (cut - longest / step) // 1) for cut in cuts]
    memory, arrived, seen = deque([0]), 0, []
    for row in range(len(rows)):
        for newest, oldest in lags:
            while arrived < row + newest:
                arrived += 1
                while memory and rows[memory[-1]] <= rows[arrived]:
                    memory.pop()
                memory.append(arrived)
            while memory[0] < row + oldest:
                memory.popleft()
            seen.append(rows[memory[0]])
    return np.array(seen)


def _asked(demand: Demand, subsystem: Subsystem, counts: Counts) -> Ints:
    """For each level that it may see: a unit is added while those before it would be above the target."""
    rule = subsystem.autoscale
    assert rule is not None and rule.floor and rule.utilisation
    each = _served_by_one(subsystem, counts) * rule.utilisation
    held = [bisect_right(demand.levels, units * each) for units in range(rule.floor, sum(counts))]
    return rule.floor + np.searchsorted(held, np.arange(len(demand.levels)), side="right")


def _served_by_one(subsystem: Subsystem, counts: Counts) -> Fraction:
    """Of the system's demand, by one unit in each shard."""
    return subsystem.hardware[counts.index(sum(counts))].capacity[PLAIN] * int(subsystem.shards) / subsystem.load

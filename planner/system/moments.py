"""The moments of a design whose counts follow demand. Given one of their states, it is a fixed fleet."""

import copy
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np

from planner.features import meaning
from planner.features.form import Condition
from planner.features.moments import PRESENT, Lookback, Timeline, timeline
from planner.rules.cut_overs import NOW, View
from planner.rules.hosting import Fleet
from planner.scenario.deployment import Design, as_built
from planner.scenario.types import ZERO, Reliability, Scenario, Subsystem
from planner.system.arithmetic import FLOAT, Arithmetic, Array
from planner.system.service import Levels
from planner.system.workload import Workload


class Moments(Condition):
    """Moments in which the same units run are one state. Each state has a demand curve of its own."""

    def __init__(
        self, scenario: Scenario, design: Design, workload: Workload, views: Mapping[str, Sequence[View]], repeats: int
    ):
        """Only the subsystems that the structure names tell states apart. The zones have `repeats` states."""
        self.repeats = repeats
        named, built = set(scenario.structure.subsystems()), as_built(scenario, design)
        scalings = {
            (subsystem.name, view.window): scaling
            for subsystem, counts in (built[at] for at in named)
            if (scaling := meaning.scaling(scenario, subsystem, counts))
            for view in views.get(subsystem.name, (NOW,))
            if view.window >= 0
        }
        fleets = Fleet.all_of(scenario, design)
        self._longest = Lookback(ZERO, max([ZERO, *(view.window for own in views.values() for view in own)]))
        lookbacks = {key: scaling.lookback(key[1]) for key, scaling in scalings.items()}
        self._timeline = line = timeline(
            workload.demand, frozenset([self._longest, *lookbacks.values()]).union(*(each.lookbacks for each in fleets))
        )
        by_level = {key: scaling.counts(scaling.chosen) for key, scaling in scalings.items()}
        self.state = np.zeros(len(line.time), np.int64)
        """Of each moment; −1 where it is not among those that are kept."""
        for lookback in set(lookbacks.values()):
            # Counts rise with the demand that was seen, so their sum tells them apart.
            total = sum(counts for key, counts in by_level.items() if lookbacks[key] == lookback)
            rank = np.unique(total, return_inverse=True)[1][line.seen[lookback]]
            self.state = np.unique(self.state * (rank.max() + 1) + rank, return_inverse=True)[1]
        # A standby is held to the highest demand of its state's windows, so those just after a fall are set apart.
        has_fallen = line.seen[self._longest] > line.seen[PRESENT]
        self.state = np.unique(2 * self.state + has_fallen, return_inverse=True)[1] if has_fallen.any() else self.state
        hosts = {each.pool.name: each.carrying(line) for each in fleets}
        for own in hosts.values():
            self.state = np.unique(self.state * (own.max() + 1) + own, return_inverse=True)[1]
        first = np.unique(self.state, return_index=True)[1]
        self.hosts = {name: own[first] for name, own in hosts.items()}
        """By pool, its carrying hosts in each state."""
        self.counts = {key: counts[line.seen[lookbacks[key]][first]] for key, counts in by_level.items()}
        """By a subsystem's name and the window in which it is seen: its count in each state."""
        self.workload, self.time = workload, np.bincount(self.state, line.time)
        self._weight = np.ones(len(first))

    def __len__(self) -> int:
        return len(self.time)

    @property
    def members(self) -> frozenset[str]:
        """None is changed through `seen`, as it is the counts that change."""
        return frozenset()

    @cached_property
    def chances(self) -> Sequence[Reliability]:
        whole = Fraction(self._timeline.time.sum())
        return [Reliability(Fraction(time) / whole) for time in (self.time * self._weight).tolist()]

    def seen(self, subsystem: Subsystem, state: int) -> Subsystem:
        return subsystem

    def left_out(self, scenario: Scenario) -> str:
        return ""

    def part(self, states: Array, weight: Array | float = 1.0) -> Self:
        """Some of the states, each counted so many times."""
        part, number = copy.copy(self), np.full(len(self), -1)
        number[states] = np.arange(len(states))
        part.__dict__.pop("chances", None)
        part.state, part.time, part._weight = number[self.state], self.time[states], self._weight[states] * weight
        part.counts = {key: counts[states] for key, counts in self.counts.items()}
        part.hosts = {name: hosts[states] for name, hosts in self.hosts.items()}
        return part

    def sample(self, loss: Array, most: int) -> Self:
        """About so many states that stand for all, half of them drawn by their share of the loss and half by time."""
        chance = np.minimum(most * (loss / (loss.sum() or 1) + self.time / self.time.sum()) / 2, 1)
        drawn = np.flatnonzero(np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0))
        # The weights are scaled so that the design's own figure comes out exactly.
        return self.part(drawn, 1 / chance[drawn] * (loss.sum() / ((loss / chance)[drawn].sum() or 1) or 1))

    def weights(self, levels: Levels, arithmetic: Arithmetic = FLOAT) -> Array:
        """`Workload.weights` as [level, state], for each unit of the state's time."""
        found = band_weights(
            self.workload, levels, bands_of(self.workload, levels), self._timeline, self.state, len(self), arithmetic
        )
        return np.asarray(
            found * _numbers(self._timeline.time.sum(keepdims=True), arithmetic) / _numbers(self.time, arithmetic)
        )

    def highest_lately(self, levels: Levels) -> Array:
        """[level, state]: the level that meets the highest demand of a cut-over's window, if this meets today's."""
        kept, found = self.state >= 0, np.repeat(np.arange(len(levels) + 1)[:, None], len(self), axis=1)
        if not self.workload.partial_credit:
            now, lately = (
                bands_of(self.workload, levels)[self._timeline.seen[each][kept]] for each in (PRESENT, self._longest)
            )
            np.maximum.at(found, (now, self.state[kept]), lately)
        return found


def band_weights(
    workload: Workload,
    levels: Levels,
    bands: Array,
    line: Timeline,
    group: Array,
    groups: int,
    arithmetic: Arithmetic = FLOAT,
) -> Array:
    """`Workload.weights`, shared out among groups of the moments: [level, group]. Those of group −1 are left out."""
    amounts, kept = workload.amounts if arithmetic is FLOAT else _numbers(workload.levels, arithmetic), group >= 0
    weight, amount = _numbers(line.time, arithmetic), amounts[line.seen[PRESENT]]
    weight = weight * amount if workload.partial_credit and workload.measure == "requests" else weight
    weight, amount, band = (weight / weight.sum())[kept], amount[kept], bands[line.seen[PRESENT][kept]]

    def added_up(values: Array) -> Array:
        total: Array = np.zeros((len(levels) + 1) * groups, arithmetic.dtype)
        np.add.at(total, band * groups + group[kept], values)
        return total.reshape(-1, groups)

    if not workload.partial_credit:
        return added_up(weight)
    # A moment counts at its own level for what it asks beyond the level below, and at each lower one for all of it.
    edges, slope = _numbers([0, *levels], arithmetic), weight / np.where(amount > 0, amount, 1)
    found = added_up(np.where(amount > 0, slope * (amount - edges[band]), weight))
    found[:-1] += np.diff(edges)[:, None] * np.cumsum(added_up(slope)[::-1], axis=0)[-2::-1]
    return found


def bands_of(workload: Workload, levels: Levels) -> Array:
    """For each level of the demand, the first of these that meets it."""
    return np.searchsorted(
        [bisect_right(workload.levels, each) for each in levels], np.arange(len(workload.levels)), "right"
    )


def _numbers(values: Sequence[object] | Array, arithmetic: Arithmetic) -> Array:
    if arithmetic is FLOAT:
        return np.asarray(values, float)
    return np.array([arithmetic.of(Fraction(each)) for each in values], object)  # type: ignore[arg-type]

"""The chance of falling short, for many mixes of one subsystem's classes at once.

What a shard still lacks is the state of an automaton, and each working unit moves it on. The chance of never
arriving is worked out for every state together, one unit at a time, and mixes with the same leading counts share
that work.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from planner.optimise.candidates.choices import too_many
from planner.optimise.candidates.floors import LEAST_CHANCE
from planner.optimise.candidates.one_class import weakest_of
from planner.optimise.clock import Clock
from planner.scenario.types import PLAIN, Subsystem, Unit
from planner.system.arithmetic import FLOAT, Array
from planner.system.availability import System
from planner.system.pooling import carriers, follows_demand, scaled, units_to_hold
from planner.system.service import Levels
from planner.system.timing.groups import unit_failure
from planner.system.zones import ZoneStates, alive

_MOST_STATES = 200_000
_MOST_STEPS = 400_000_000
_CELLS_AT_ONCE = 4_000_000

Lack: TypeAlias = tuple[int, tuple[int, ...], tuple[bool, ...]]
"""Units still missing, capacity still missing by dimension, and which classes count at all."""

_SATISFIED: Lack = (0, (), ())


class MixedChances:
    """`counts[mix, class]` are counts of `units`, in the subsystem's order."""

    def __init__(
        self, system: System, subsystem: Subsystem, units: Sequence[Unit], counts: Array, levels: Levels, clock: Clock
    ) -> None:
        self._system, self._subsystem, self._units, self._counts = system, subsystem, units, counts
        self._clock = clock
        self._failures = [unit_failure(unit.reliability, system.scenario.mission) for unit in units]
        totals, self._total = np.unique(counts.sum(axis=1), return_inverse=True)
        needs = [max(subsystem.needed(total), 1) for total in totals.tolist()]
        if follows_demand(system.scenario, subsystem):
            demands = [{PLAIN: level * subsystem.load} for level in levels]
        else:
            demands = [dict(subsystem.demand)] * len(levels)
        demands = [scaled(demand, Fraction(1, int(subsystem.shards))) for demand in demands]
        self._scale = math.lcm(*(unit.capacity[key].denominator for unit in units for key in demands[0]))
        self._sizes = [tuple(int(unit.capacity[key] * self._scale) for key in demands[0]) for unit in units]
        self._states = {_SATISFIED: 0}
        starts = {need: [self._number(self._start(need, demand)) for demand in demands] for need in set(needs)}
        self._starts = np.array([starts[need] for need in needs])
        self._moves = self._explore(int(totals[-1]))

    def short(self) -> Array:
        """[level, mix, state], as `Listing.short`."""
        system, subsystem = self._system, self._subsystem
        short = self._in(system.states, faultless=False)
        can_fail = self._counts[:, [not failure for failure in self._failures]].sum(axis=1, keepdims=True) == 0
        if subsystem.correlation:
            worst = np.where(self._counts > 0, [FLOAT.of(failure) for failure in self._failures], 0).max(axis=1)
            together = np.maximum(self._in(system.states, faultless=True), worst[:, None])
            short = FLOAT.of(1 - subsystem.correlation) * short + FLOAT.of(subsystem.correlation) * together
            short[together == 1] = 1
        short[(short < float(LEAST_CHANCE)) & can_fail] = float(LEAST_CHANCE)
        short = weakest_of(np.minimum(short, 1), int(subsystem.shards))
        if not system.scenario.goal.survive_zones:
            return short
        return np.concatenate([short, self._in(system.outages_to_survive, faultless=True)], axis=2)

    def _start(self, need: int, demand: dict[str, Fraction]) -> Lack:
        if self._subsystem.pooling == "sum":
            amounts = tuple(math.ceil(amount * self._scale) for amount in demand.values())
            return need, amounts, (True,) * len(self._units)
        shares = (units_to_hold(unit, demand) for unit in self._units)
        return need, (), tuple(share is not None and share <= carriers(self._subsystem, need) for share in shares)

    def _number(self, lack: Lack) -> int:
        return self._states.setdefault(lack if lack[0] or any(lack[1]) else _SATISFIED, len(self._states))

    def _explore(self, most_units: int) -> Array:
        """[class, state]: where one working unit leads. States that no mix gets as far as leaving lead nowhere."""
        moves = [[0] * len(self._units)]
        for _ in range(most_units):
            self._clock.check()
            newest = list(self._states)[len(moves) :]
            if not newest:
                break
            for units, amounts, counted in newest:
                less = [tuple(max(a - b, 0) for a, b in zip(amounts, sizes, strict=False)) for sizes in self._sizes]
                after = zip(less, counted, strict=True)
                moves.append([self._number((max(units - counts, 0), left, counted)) for left, counts in after])
            if len(self._states) > _MOST_STATES:
                raise too_many(self._subsystem, f"more than {_MOST_STATES:,} different sums of capacities")
        moves += ([state] * len(self._units) for state in range(len(moves), len(self._states)))
        return np.array(moves).T

    def _in(self, states: ZoneStates, *, faultless: bool) -> Array:
        standing = alive(self._subsystem, self._counts, states).transpose(0, 2, 1).reshape(-1, len(self._units))
        starts = self._starts[np.repeat(self._total, len(states))]
        order = np.lexsort(standing.T[::-1])
        standing, starts = standing[order], starts[order]
        begins = np.logical_or.accumulate(np.diff(standing, axis=0, prepend=-1) != 0, axis=1)
        distinct = np.flatnonzero(begins[:, -1])
        if len(distinct) * len(self._states) > _MOST_STEPS:
            raise too_many(self._subsystem, f"more than {_MOST_STEPS:,} steps to evaluate its mixes")
        short = np.empty(starts.shape)
        edges = [*distinct[:: max(_CELLS_AT_ONCE // len(self._states), 1)].tolist(), len(order)]
        for rows in map(slice, edges, edges[1:]):
            begins[rows.start] = True
            never = self._never_satisfied(standing[rows], begins[rows], faultless=faultless)
            short[order[rows]] = never[np.cumsum(begins[rows, -1])[:, None] - 1, starts[rows]]
        return short.reshape(len(self._counts), len(states), -1).transpose(2, 0, 1)

    def _never_satisfied(self, standing: Array, begins: Array, *, faultless: bool) -> Array:
        """[distinct row, state] for sorted rows. `begins[row, class]`: its counts up to that class are new.

        Rows that agree so far keep their chances in the first one's place, so a class costs nothing where it is absent.
        """
        place = np.cumsum(begins[:, -1]) - 1
        never = np.empty((place[-1] + 1, len(self._states)))
        never[0] = np.arange(len(self._states)) > 0
        parent_of = np.zeros(len(standing), dtype=np.int64)
        for column in np.flatnonzero(standing.any(axis=0)).tolist():
            unit, failure = self._units[column], FLOAT.of(self._failures[column])
            rows = np.flatnonzero(begins[:, column] & (standing[:, column] > 0))
            places, parents = np.unique(parent_of[rows], return_inverse=True)
            before, counts = never[places], standing[rows, column]
            apart = self._with_units(before, parents, counts, column, 0.0 if faultless else failure)
            if unit.correlation and not faultless:
                all_up = self._with_units(before, parents, counts, column, 0.0)
                apart += FLOAT.of(unit.correlation) * (all_up + failure * (before[parents] - all_up) - apart)
            never[place[rows]] = apart
            parent_of = np.maximum.accumulate(place * begins[:, column])
        return never

    def _with_units(self, never: Array, parents: Array, counts: Array, column: int, failure: float) -> Array:
        """Each parent's row of `never`, after so many more independent units of one class."""
        most = np.zeros(len(never), dtype=np.int64)
        np.maximum.at(most, parents, counts)
        by_most = np.argsort(-most, kind="stable")
        rank, current = np.argsort(by_most), never[by_most]
        still_needed = np.searchsorted(-most[by_most], -np.arange(1, most.max() + 2), side="right").tolist()
        by_count = np.argsort(counts, kind="stable")
        edges = np.searchsorted(counts[by_count], np.arange(most.max() + 2)).tolist()
        source, after = rank[parents[by_count]], np.empty((len(parents), never.shape[1]))
        for count, remaining in enumerate(still_needed):
            self._clock.check()
            rows = slice(edges[count], edges[count + 1])
            after[by_count[rows]] = current[source[rows]]
            working = current[:remaining, self._moves[column]]
            current = working + failure * (current[:remaining] - working)
        return after

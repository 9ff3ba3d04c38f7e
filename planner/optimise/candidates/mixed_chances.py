"""The chance of falling short, for many mixes of one subsystem's classes at once.

The chance of never making good what a shard lacks is worked out for every such lack together, one unit at a time, and
mixes with the same leading counts share that work.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from planner.optimise.candidates.choices import too_many
from planner.optimise.candidates.floors import LEAST_CHANCE
from planner.optimise.candidates.lacks import Lack, automaton
from planner.optimise.candidates.one_class import weakest_of
from planner.rules.groups import unit_failure
from planner.rules.pooling import carriers, follows_demand, scaled, units_to_hold
from planner.run import Run
from planner.scenario.types import PLAIN, Subsystem, Unit
from planner.system.arithmetic import FLOAT, Array
from planner.system.availability import System
from planner.system.service import Levels
from planner.system.zones import ZoneStates, alive

_MOST_STATES = 200_000
_MOST_MOVES = 20_000_000
_MOST_STEPS = 400_000_000
_CELLS_AT_ONCE = 1_000_000


class MixedChances:
    """`counts[mix, class]` are counts of `units`, in the subsystem's order."""

    def __init__(
        self, system: System, subsystem: Subsystem, units: Sequence[Unit], counts: Array, levels: Levels, clock: Run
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
        summed = demands[0] if subsystem.pooling == "sum" else {}
        sizes = [tuple(int(unit.capacity[key] * self._scale) for key in summed) for unit in units]
        distinct, which = np.unique(needs, return_inverse=True)
        starts = [self._start(need, demand) for need in distinct.tolist() for demand in demands]
        most_states = min(_MOST_STATES, _MOST_MOVES // len(units))
        if (found := automaton(starts, sizes, int(totals[-1]), most_states, clock)) is None:
            raise too_many(subsystem, f"more than {most_states:,} different sums of capacities")
        self._starts = np.array(found.starts).reshape(len(distinct), -1)[which]
        self._moves, self._state_count = found.moves, found.moves.shape[1]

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
            return Lack((need, *amounts), (True,) * len(self._units))
        shares = (units_to_hold(unit, demand) for unit in self._units)
        most = carriers(self._subsystem, need)
        return Lack((need,), tuple(share is not None and share <= most for share in shares))

    def _in(self, states: ZoneStates, *, faultless: bool) -> Array:
        standing = alive(self._subsystem, self._counts, states).transpose(0, 2, 1).reshape(-1, len(self._units))
        starts = self._starts[np.repeat(self._total, len(states))]
        order = np.lexsort(standing.T[::-1])
        standing, starts = standing[order], starts[order]
        begins = np.logical_or.accumulate(np.diff(standing, axis=0, prepend=-1) != 0, axis=1)
        distinct = np.flatnonzero(begins[:, -1])
        if len(distinct) * self._state_count > _MOST_STEPS:
            raise too_many(self._subsystem, f"more than {_MOST_STEPS:,} steps to evaluate its mixes")
        short = np.empty(starts.shape)
        edges = [*distinct[:: max(_CELLS_AT_ONCE // self._state_count, 1)].tolist(), len(order)]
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
        never = np.empty((place[-1] + 1, self._state_count))
        never[0] = np.arange(self._state_count) > 0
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
            working = current[:remaining].take(self._moves[column], axis=1)
            current = working + failure * (current[:remaining] - working)
        return after

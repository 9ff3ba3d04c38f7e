"""The undominated combinations of a core's candidates, built block by block."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from planner.arrays import Amounts, Bools, Floats, Ints
from planner.run import Run
from planner.search.core import Core
from planner.search.dominance import undominated
from planner.search.query import Pick, Query


class TooManyCombinationsError(Exception):
    """An exact search cannot go on, and another method must."""


@dataclass(frozen=True, slots=True)
class Sieve:
    """Rules out a part of a plan by one sum, before the dearer work on its hazards."""

    values: Floats
    """For each candidate."""
    order: Sequence[int]
    """Of the blocks."""
    most: float | Callable[[int, Amounts], Floats]
    """What the values may add up to: always, or after a step of that order in parts of these costs."""

    @staticmethod
    def of_gap(core: Core, reduced: Floats, gap: float) -> "Sieve":
        """A sieve by reduced costs. The blocks least in doubt go first, which keeps the early lists short."""
        doubt = [np.partition(reduced[own], 1)[1] for own in core.members]
        return Sieve(reduced, np.argsort(np.negative(doubt), kind="stable").tolist(), gap)

    def passes(self, core: Core, step: int, cost: Amounts, spent: Floats) -> Bools:
        """[candidate of this step's block, part], for parts with these costs and sums."""
        own = core.members[self.order[step]]
        most = self.most(step, core.cost[own, None] + cost) if callable(self.most) else self.most
        return np.asarray(self.values[own, None] + spent <= most)

    def lets_few_through(self, core: Core, most: int) -> bool:
        """An estimate, which takes parts of the same cost and sum for one."""
        cost, spent = np.zeros(1, core.cost.dtype), np.zeros(1)
        for step, block in enumerate(self.order):
            position, before = np.nonzero(self.passes(core, step, cost, spent))
            position += core.members[block].start
            cost, spent = core.cost[position] + cost[before], self.values[position] + spent[before]
            distinct = np.unique(cost.astype(float) + 1j * spent.astype(np.float32), return_index=True)[1]
            if len(distinct) > most:
                return False
            cost, spent = cost[distinct], spent[distinct]
        return True


@dataclass(frozen=True, slots=True)
class Combinations:
    """Whole plans that no other beats in both cost and risk, by rising cost."""

    cost: Amounts
    risk: Floats
    passed: Bools
    """For each candidate, whether any part of a plan with it got through the sieve."""
    _last: Ints
    _steps: list[tuple[Amounts, Amounts]]

    def best(self, core: Core, query: Query) -> Pick | None:
        """The cheapest or the safest, whichever the query asks for."""
        if not len(self.cost):
            return None
        return core.pick(self.positions(np.array([0 if query.minimise == "cost" else -1]))[0])

    def positions(self, plans: Ints) -> Ints:
        """[plan, block]: the positions in the core of these plans' candidates."""
        positions = np.empty((len(plans), len(self._steps)), dtype=np.int64)
        at = self._last[plans]
        for column, (before, position) in enumerate(reversed(self._steps)):
            positions[:, column], at = position[at], before[at]
        return positions


def combinations(
    core: Core, query: Query, run: Run, most_cells: int, sieve: Sieve | None = None
) -> Combinations | None:
    """Those within the query's bounds. None where one step would take more than `most_cells` numbers."""
    sieve = sieve or Sieve(np.zeros(len(core.rows)), range(len(core.starts)), 0.0)
    order, passed = sieve.order, np.zeros(len(core.rows), bool)
    cost, uses = np.zeros(1, core.cost.dtype), np.zeros((1, core.uses.shape[1]), core.uses.dtype)
    hazard, spent = np.zeros((1, len(core.low))), np.zeros(1)
    # Rounding can tie a plan that a cut rules out with one that it lets through, so unmet cuts count as amounts.
    cuts = [cut[core.rows] for cut in query.cuts if not cut[core.settled].any()]
    misses, unmet = ~np.array(cuts, bool).reshape(len(cuts), len(core.rows)).T, np.ones((1, len(cuts)), bool)
    width = 1 + core.goals.work + len(core.binding) + len(cuts) // 8
    steps: list[tuple[Amounts, Amounts]] = []
    for step, block in enumerate(order):
        run.check()
        own = core.members[block]
        if len(cost) * (own.stop - own.start) > 4 * most_cells:
            return None
        position, before = np.nonzero(sieve.passes(core, step, cost, spent))
        if len(before) * width > most_cells:
            return None
        position += own.start
        cost, uses = cost[before] + core.cost[position], uses[before] + core.uses[position]
        hazard, unmet = hazard[before] + core.hazard[position], unmet[before] & misses[position]
        keep = np.flatnonzero(core.fits(cost, uses, hazard, query))
        passed[position[keep]] = True
        if block != order[-1]:
            amounts = [cost[keep], *uses[keep][:, core.binding].T, *unmet[keep].T]
            keep = keep[undominated(amounts, hazard[keep], run)]
        before, position, cost, uses, hazard = before[keep], position[keep], cost[keep], uses[keep], hazard[keep]
        spent, unmet = spent[before] + sieve.values[position], unmet[keep]
        steps.append((before.astype(np.int32), position.astype(np.int32)))
    cost, risk = core.total(cost, uses), core.goals.risk(hazard)
    last = np.flatnonzero(~unmet.any(axis=1))
    last = last[undominated([cost[last]], risk[last, None], run)]
    return Combinations(cost[last], risk[last], passed, last, steps)

"""The undominated combinations of a series' candidates, built block by block."""

import math
from dataclasses import dataclass

import numpy as np

from planner.optimise.dominance import undominated
from planner.optimise.query import Pick, Query
from planner.optimise.series.problem import Series
from planner.run import Run
from planner.system.arithmetic import Array


@dataclass(frozen=True, slots=True)
class Combinations:
    """Whole plans that no other beats in both cost and risk, by rising cost."""

    cost: Array
    risk: Array
    _last: Array
    _steps: list[tuple[Array, Array]]

    def best(self, series: Series, query: Query) -> Pick | None:
        """The cheapest or the safest, whichever the query asks for."""
        if not len(self.cost):
            return None
        return series.pick(self.positions(np.array([0 if query.minimise == "cost" else -1]))[0])

    def positions(self, plans: Array) -> Array:
        """[plan, block]: the positions in the series of these plans' candidates."""
        positions = np.empty((len(plans), len(self._steps)), dtype=np.int32)
        at = self._last[plans]
        for column, (before, position) in enumerate(reversed(self._steps)):
            positions[:, column], at = position[at], before[at]
        return positions


def combinations(
    series: Series, query: Query, clock: Run, most_cells: int, reduced: Array | None = None, gap: float = math.inf
) -> Combinations | None:
    """Those within the query's bounds whose `reduced` amounts add up to at most the gap.

    None where one step would take more than `most_cells` numbers.
    """
    reduced = np.zeros(len(series.rows)) if reduced is None else reduced
    cost, uses = np.zeros(1, series.cost.dtype), np.zeros((1, series.uses.shape[1]), series.uses.dtype)
    hazard, spent = np.zeros((1, len(series.weights))), np.zeros(1)
    # Rounding can tie a plan that a cut rules out with one that it lets through, so unmet cuts count as amounts.
    cuts = [cut[series.rows] for cut in query.cuts if not cut[series.settled].any()]
    misses, unmet = ~np.array(cuts, bool).reshape(len(cuts), len(series.rows)).T, np.ones((1, len(cuts)), bool)
    width = 1 + len(series.weights) + len(series.binding) + len(cuts) // 8
    steps = []
    # The blocks least in doubt go first, which keeps the early lists short.
    doubt = [np.partition(reduced[own], 1)[1] for own in series.members]
    order = np.argsort(np.negative(doubt), kind="stable").tolist()
    for block in order:
        clock.check()
        own = series.members[block]
        if len(cost) * (own.stop - own.start) > 4 * most_cells:
            return None
        position, before = np.nonzero(reduced[own, None] + spent <= gap)
        if len(before) * width > most_cells:
            return None
        position += own.start
        cost, uses = cost[before] + series.cost[position], uses[before] + series.uses[position]
        hazard, unmet = hazard[before] + series.hazard[position], unmet[before] & misses[position]
        keep = np.flatnonzero(series.fits(cost, uses, hazard, query))
        if block != order[-1] and len(keep):
            amounts = [cost[keep], *uses[keep][:, series.binding].T, *unmet[keep].T]
            keep = keep[undominated(amounts, hazard[keep], clock=clock)]
        before, position, cost, uses, hazard = before[keep], position[keep], cost[keep], uses[keep], hazard[keep]
        spent, unmet = spent[before] + reduced[position], unmet[keep]
        steps.append((before.astype(np.int32), position.astype(np.int32)))
    cost, risk = series.ledger.total(cost + series.base_cost, uses + series.base_uses), series.risk(hazard)
    last = np.flatnonzero(~unmet.any(axis=1))
    last = last[undominated([cost[last]], risk[last, None])] if len(last) else last
    return Combinations(cost[last], risk[last], last, steps)

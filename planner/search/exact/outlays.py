"""A bound for a network, from what each of its branches can do with a given outlay.

Where branches cover for each other, no candidate is ruled out by itself, so chords say little until a case is narrow.
But a branch that costs at most so much has, in each condition, at least the hazard that a Lagrangian gives. So ranges
of the branches' outlays are halved, and those are dropped in which even the top of each range is too risky.
"""

import heapq
from collections.abc import Iterator
from itertools import count

import numpy as np

from planner.arrays import Floats, Ints
from planner.run import Run
from planner.search.core import Core
from planner.search.problem import Blocks
from planner.search.query import Query

_ROUNDING = 1e-12
_MOST_BRANCHES = 4
_MOST_HALVINGS = 400
_NARROW = 0.01
"""A range that is this share of the whole cost is not halved."""
_PRICES = 3.0 ** -np.arange(-7, 26)
"""Of a branch's whole range of outlay, in hazard."""


class Outlays:
    def __init__(self, core: Core, branch: Ints, query: Query, run: Run) -> None:
        """`branch` is that of each block."""
        self._core, self._query, self._run = core, query, run
        cost = core.cost.astype(float)
        self._base = core.base_cost - _ROUNDING * (abs(core.base_cost) + float(core.most(cost).sum()))
        self._most = np.minimum(np.bincount(branch, core.most(cost)), max(query.max_cost - self._base, 0))
        self._lines = []
        for number, most in enumerate(self._most.tolist()):
            rows = branch[core.block] == number
            blocks, own = Blocks(core.block[rows]), np.flatnonzero(core.hazard[rows].any(axis=0))
            hazard, prices, heights = core.hazard[rows][:, own], _PRICES / (most or 1), []
            for price in prices:
                run.check()
                heights.append(blocks.least(hazard + price * cost[rows, None]).sum(axis=0))
            self._lines.append((own, prices[:, None], np.array(heights)))

    @staticmethod
    def of(core: Core, query: Query, run: Run) -> "Outlays | None":
        """None for a series, for coupled costs and for too many branches. Parts that share a block are one branch."""
        if core.goals.are_series or core.problem.coupling:
            return None
        touched, parts, branch = core.most(core.hazard) > 0, core.goals.parts, np.arange(len(core.starts))
        for part in np.unique(parts).tolist():
            joined = np.isin(branch, branch[touched[:, parts == part].any(axis=1)])
            branch[joined] = branch[joined].min(initial=len(branch))
        names, branch = np.unique(branch, return_inverse=True)
        return Outlays(core, branch, query, run) if 0 < len(names) <= _MOST_BRANCHES else None

    def least_hazard(self, outlays: Floats) -> Floats:
        """In each condition, the least hazard of any plan whose branches cost at most so much."""
        hazard = np.zeros(len(self._core.low))
        for (own, prices, heights), outlay in zip(self._lines, outlays, strict=True):
            hazard[own] += np.maximum(heights * (1 - _ROUNDING) - prices * outlay * (1 + _ROUNDING), 0).max(axis=0)
        return hazard

    def ranges(self) -> Iterator[tuple[float, Floats]]:
        """From the lowest bound up: narrow ranges that between them hold every answer, with their least hazards."""
        query, numbers, waiting = self._query, count(), list[tuple[float, int, Floats, Floats, Floats]]()

        def add(low: Floats, high: Floats) -> None:
            cost = self._base + float(low.sum())
            high = np.minimum(high, low + max(query.max_cost - cost, 0))
            risk = float(self._core.goals.risk(hazard := self.least_hazard(high)))
            if cost <= query.max_cost and risk <= query.risk_line:
                heapq.heappush(waiting, (cost if query.minimise == "cost" else risk, next(numbers), low, high, hazard))

        add(0 * self._most, self._most)
        while waiting:
            self._run.check()
            bound, number, low, high, hazard = heapq.heappop(waiting)
            widest = np.arange(len(low)) == (high - low).argmax()
            if number > _MOST_HALVINGS or (high - low).max() <= max(_NARROW * (self._base + high.sum()), 1):
                yield bound, hazard
            else:
                add(low, np.where(widest, (low + high) / 2, high))
                add(np.where(widest, (low + high) / 2, low), high)

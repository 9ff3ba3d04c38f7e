"""The optimum where whole orders have a price, by branch and bound on the size of each order.

An order's price is straight between its breaks. Within a range of sizes, a line below that price moves it into the
candidates' own costs, which leaves a problem with no coupling. A range is split at a break until the line is true.
"""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from planner.arrays import Amounts, Ints
from planner.run import Run
from planner.search.core import Core
from planner.search.exact.combinations import TooManyCombinationsError
from planner.search.query import Pick, Query, Watcher


@dataclass(frozen=True, slots=True)
class Bracket:
    """A range of one resource's total, and a line that is nowhere above its cost there."""

    column: int
    costs: Amounts
    """Of each total that a plan can have, from 0."""
    low: int
    high: int
    price: int
    rebate: int

    @staticmethod
    def of(column: int, costs: Amounts, low: int, high: int, near: int) -> "Bracket":
        """The bracket whose line comes closest to the cost at the total `near`."""
        ends, price = np.array([low, *_breaks(costs, low, high), high]), 0
        if low < high:
            at = min(max(near, low), high - 1) + 0.5
            left, right = ends[ends < at][:, None], ends[ends > at]
            slopes = (costs[right] - costs[left]).astype(float) / (right - left)
            i, j = np.unravel_index((costs[left].astype(float) + slopes * (at - left)).argmin(), slopes.shape)
            price = int(costs[right[j]] - costs[left[i, 0]]) // int(right[j] - left[i, 0])
        return Bracket(column, costs, low, high, price, max(price * end - int(costs[end]) for end in ends.tolist()))

    def left_out(self, totals: Ints) -> Amounts:
        """How far the line is below the cost."""
        return np.asarray(self.costs[totals] - totals.astype(self.costs.dtype) * self.price + self.rebate)

    def halves(self, total: int) -> Iterator["Bracket"]:
        breaks = _breaks(self.costs, self.low, self.high)
        at = int(breaks[np.abs(breaks - total).argmin()])
        yield Bracket.of(self.column, self.costs, self.low, at, total)
        yield Bracket.of(self.column, self.costs, at + 1, self.high, total)


def _breaks(costs: Amounts, low: int, high: int) -> Ints:
    """Where the slope changes, strictly within a range."""
    return low + 1 + np.flatnonzero(np.diff(costs[low : high + 1], 2))


def first_brackets(core: Core, near: Pick | None, run: Run) -> tuple[Bracket, ...] | None:
    """None where the shared cost is no sum of such prices, or has too many breaks."""
    most = np.minimum(core.most_uses, core.problem.caps)
    if core.problem.coupling is None or (costs := core.problem.coupling.by_resource(most)) is None:
        return None
    usual = (core.base_uses + most) // 2 if near is None else core.problem.uses[near.rows].sum(axis=0)
    ranges = [(column, own, int(core.base_uses[column]), len(own) - 1) for column, own in costs.items()]
    if any(len(_breaks(*each[1:])) > run.settings.most_breaks for each in ranges):
        return None
    # A line through units that are owned would make any number of them free.
    return tuple(Bracket.of(*each, max(int(usual[each[0]]), int(np.count_nonzero(each[1] == 0)))) for each in ranges)


class Brackets:
    """One search, from the best plan known. `uncoupled` gives the optimum of a core with no coupling."""

    def __init__(
        self,
        uncoupled: Callable[[Core, Query, Watcher], Pick | None],
        whole: Core,
        query: Query,
        best: Pick | None,
        watcher: Watcher,
    ) -> None:
        self._uncoupled, self._whole, self._query, self._watcher = uncoupled, whole, query, watcher
        self.best = best

    def solve(self, first: tuple[Bracket, ...], most_cases: float) -> None:
        """Lowest bound first."""
        numbers = count()
        waiting = [(0.0, next(numbers), first)]
        while waiting and (self.best is None or waiting[0][0] < self._query.value(self.best)):
            bound, number, brackets = heapq.heappop(waiting)
            if number > most_cases:
                raise TooManyCombinationsError
            self._watcher.bounded(bound)
            watcher = Watcher(self._offer, self._watcher.bounded) if not number else Watcher(self._offer)
            pick = self._uncoupled(self._relaxed(brackets), self._query.better_than(self.best), watcher)
            if pick is None:
                continue
            self._offer(pick)
            if self._query.better_than(self.best).admits(pick):
                totals = self._whole.problem.uses[pick.rows].sum(axis=0).astype(np.int64)
                worst = max(brackets, key=lambda each: each.left_out(totals[[each.column]])[0])
                for half in worst.halves(int(totals[worst.column])):
                    case = tuple(half if each is worst else each for each in brackets)
                    heapq.heappush(waiting, (self._query.value(pick), next(numbers), case))

    def _offer(self, pick: Pick) -> None:
        """Take a plan at its true cost."""
        true = self._whole.pick(self._whole.positions(pick))
        better = self._query.better(self.best, true and replace(true, risk=pick.risk))
        if better is not None and better is not self.best:
            self.best = better
            self._watcher.found(better)

    def _relaxed(self, brackets: tuple[Bracket, ...]) -> Core:
        """A plan may leave a range on a side where the line overstates its cost. Fewer rows make a quicker search."""
        core = self._whole
        cost, base_cost, caps = core.cost.copy(), core.base_cost, core.problem.caps.copy()
        uses, base_uses, floors = [core.uses], [core.base_uses], []
        for each in brackets:
            own, base, last = core.uses[:, each.column], int(core.base_uses[each.column]), len(each.costs) - 1
            cost += own * each.price
            base_cost += base * each.price - each.rebate
            is_low = each.left_out(np.arange(last + 1)) > 0
            caps[each.column] = each.high if is_low[each.high + 1 :].any() else last
            if is_low[base : each.low].any():
                # At least so much is a cap on what the blocks stay below their most.
                most = core.most(own)
                uses.append((most[core.block] - own)[:, None])
                base_uses.append(core.base_uses[:1] * 0)
                floors.append(base + int(most.sum()) - each.low)
        problem = replace(core.problem, coupling=None, caps=np.append(caps, np.array(floors, caps.dtype)))
        return replace(
            core,
            problem=problem,
            cost=cost,
            base_cost=base_cost,
            uses=np.hstack(uses),
            base_uses=np.concatenate(base_uses),
        ).shifted()

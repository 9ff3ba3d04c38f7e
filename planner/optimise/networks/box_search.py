"""The optimum of any structure, by branch and bound over a range of candidates for each subsystem.

It serves a `sum` with too many joint designs to list. A system is never worse for a better subsystem, so the best
that each range offers within the budget bounds every plan in the box.
"""

from dataclasses import dataclass, replace

import numpy as np

from planner.optimise.candidates.table import Candidates
from planner.optimise.ledger import Ledger
from planner.optimise.query import Pick, Query, Watcher
from planner.run import Run
from planner.system.arithmetic import Array
from planner.system.availability import System
from planner.system.service import Service

_BOXES_AT_ONCE = 128
_BUDGET_GROWTH = 1.1


@dataclass(frozen=True, slots=True)
class _Shelf:
    """One subsystem's candidates by rising cost."""

    rows: Array
    cost: Array
    uses: Array
    least_uses: Array
    """Of each candidate and all dearer ones."""
    services: dict[int, Service]
    """By subsystem, copies included. The candidates come first, then for each the best of it and all cheaper ones."""
    is_record: Array
    """Whether a candidate is at least as good as all cheaper ones, in every respect."""


class BoxSearch:
    """A `Search` for candidates that have a block for each subsystem."""

    def __init__(self, system: System, candidates: Candidates, ledger: Ledger, clock: Run) -> None:
        self._system, self._candidates, self._ledger, self._clock = system, candidates, ledger, clock

    def solve(self, query: Query, start: Pick | None, watcher: Watcher) -> Pick | None:
        shelves = [self._shelf(block, query) for block in range(len(self._candidates.groups))]
        if not all(len(shelf.rows) for shelf in shelves):
            return start
        if query.minimise == "risk" or start is not None:
            return self._explore(shelves, query, start, watcher)
        # Too small a budget is ruled out quickly, and a tight one prunes best.
        budget, dearest = (sum(int(shelf.cost[end]) for shelf in shelves) for end in (0, -1))
        while (budget := int(budget * _BUDGET_GROWTH) + 1) < min(dearest, query.max_cost):
            if best := self._explore(shelves, replace(query, max_cost=budget), None, watcher):
                return best
            watcher.bounded(budget + 1)
        return self._explore(shelves, query, None, watcher)

    def _shelf(self, block: int, query: Query) -> _Shelf:
        group, rows = self._candidates.groups[block], np.flatnonzero(self._candidates.block == block)
        order = np.argsort(group.cost, kind="stable")
        order = order if query.allowed is None else order[query.allowed[rows[order]]]
        group, services = group.take(order), {}
        is_record = np.ones(len(order), dtype=bool)
        for index, service in zip(group.choices[0].copies, group.services, strict=True):
            best = np.minimum.accumulate(service.short, axis=1)
            services[index] = Service(service.levels, np.concatenate([service.short, best], axis=1))
            is_record &= (best == service.short).all(axis=(0, 2))
        least_uses = np.minimum.accumulate(group.uses[::-1])[::-1]
        return _Shelf(rows[order], group.cost, group.uses, least_uses, services, is_record)

    def _explore(self, shelves: list[_Shelf], query: Query, best: Pick | None, watcher: Watcher) -> Pick | None:
        """Depth first. A box is [lowest or highest, subsystem]: positions on the shelves."""
        waiting = np.array([[[0] * len(shelves), [len(shelf.rows) - 1 for shelf in shelves]]])
        while len(waiting):
            self._clock.check()
            waiting, boxes = waiting[:-_BOXES_AT_ONCE], waiting[-_BOXES_AT_ONCE:]
            if not len(boxes := self._affordable(shelves, boxes, query.better_than(best).max_cost)):
                continue
            low, high = boxes[:, 0], boxes[:, 1]
            # The bound is a plan's own risk where each range is one candidate, or ends with its best.
            is_plan = ((low == high) | _gathered([shelf.is_record for shelf in shelves], high)).all(axis=1)
            risk = self._risk(shelves, np.where(low == high, high, high + [len(shelf.rows) for shelf in shelves]))
            for box in np.flatnonzero(is_plan & (risk <= query.better_than(best).risk_line)):
                if (better := query.better(best, self._pick(shelves, high[box], float(risk[box])))) is not best:
                    assert better is not None
                    watcher.found(best := better)
            open_boxes = np.flatnonzero((risk <= query.better_than(best).risk_line) & (low < high).any(axis=1))
            waiting = np.concatenate([waiting, _halves(shelves, boxes[open_boxes[np.argsort(-risk[open_boxes])]])])
        return best

    def _affordable(self, shelves: list[_Shelf], boxes: Array, max_cost: int) -> Array:
        """Cut each range to what is affordable with the others at their cheapest."""
        cost = _gathered([shelf.cost for shelf in shelves], boxes[:, 0])
        uses = _gathered([shelf.least_uses for shelf in shelves], boxes[:, 0]).sum(axis=1)
        spare = max_cost - self._ledger.total(cost.sum(axis=1), uses)
        fits = (spare >= 0) & (uses <= self._ledger.caps).all(axis=1)
        boxes = boxes[fits]
        for column, shelf in enumerate(shelves):
            last = np.searchsorted(shelf.cost, cost[fits, column] + spare[fits], side="right") - 1
            boxes[:, 1, column] = np.minimum(boxes[:, 1, column], last)
        return np.asarray(boxes)

    def _risk(self, shelves: list[_Shelf], positions: Array) -> Array:
        """Infinite where an outage that must be survived is not, or a level that must be served never is."""
        system, states = self._system, len(self._system.states)
        services = {
            index: Service(service.levels, service.short[:, own])
            for shelf, own in zip(shelves, positions.T, strict=True)
            for index, service in shelf.services.items()
        }
        parts = [services[index] for index in range(len(services))]
        whole = system.combine(parts)
        weights = system.weights(whole.levels)
        risk = weights[:-1] @ (whole.short[..., :states] @ system.chances()) + weights[-1]
        fatal = whole.at((system.workload.peak,))[0, :, states:].any(axis=1)
        if (level := self._candidates.must_serve) is not None:
            faultless = [Service(part.levels, np.floor(part.short[..., :states].min(axis=2))) for part in parts]
            fatal |= system.combine(faultless).at((level,))[0] > 0
        return np.asarray(np.where(fatal, np.inf, risk))

    def _pick(self, shelves: list[_Shelf], positions: Array, risk: float) -> Pick | None:
        cost = _gathered([shelf.cost for shelf in shelves], positions[None]).sum(axis=1)
        uses = _gathered([shelf.uses for shelf in shelves], positions[None]).sum(axis=1)
        rows = _gathered([shelf.rows for shelf in shelves], positions[None])[0]
        return Pick(rows, int(self._ledger.total(cost, uses)[0]), risk) if (uses <= self._ledger.caps).all() else None


def _gathered(tables: list[Array], positions: Array) -> Array:
    """[box, subsystem, …]: each subsystem's table at its position."""
    return np.stack([table[own] for table, own in zip(tables, positions.T, strict=True)], axis=1)


def _halves(shelves: list[_Shelf], boxes: Array) -> Array:
    """Split each box in the range whose costs lie furthest apart."""
    costs = [shelf.cost for shelf in shelves]
    low, high, each = boxes[:, 0], boxes[:, 1], np.arange(len(boxes))
    widest = ((_gathered(costs, high) - _gathered(costs, low)).astype(float) + (low < high)).argmax(axis=1)
    middle = (low[each, widest] + high[each, widest]) // 2
    halves = np.stack([boxes, boxes], axis=1)
    halves[each, 0, 0, widest], halves[each, 1, 1, widest] = middle + 1, middle
    return halves.reshape(-1, *boxes.shape[1:])

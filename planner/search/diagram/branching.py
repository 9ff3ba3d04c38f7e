"""The optimum of a network with too many joint designs to list: branch and bound, many branches at a time."""

from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from planner.arrays import Amounts, Floats, Ints
from planner.run import Run
from planner.search.diagram.bounds import Layer, adaptive_bounds, layers, search_order
from planner.search.problem import ChoiceProblem, Paths
from planner.search.query import Pick, Query, Watcher, just_below

_STEPS = 1000
_CELLS_AT_ONCE = 1_000_000
_BUDGET_BISECTIONS = 8


@dataclass(frozen=True, slots=True)
class _Branches:
    """Plans of which the first blocks are decided."""

    rows: Ints
    amounts: Amounts
    """[branch, cost and then uses], counted from each block's least."""
    reached: Floats
    """[branch, node at the cut, condition]: the chance of getting there."""
    bound: Floats

    def take(self, which: Ints | slice) -> "_Branches":
        return _Branches(self.rows[which], self.amounts[which], self.reached[which], self.bound[which])


class DiagramSearch:
    """Branch and bound over the decision diagram of a problem that has `paths`."""

    def __init__(self, problem: ChoiceProblem, paths: Paths, run: Run) -> None:
        self._problem, self._paths, self._run = problem, paths, run
        self._order = search_order(paths)

    def solve(self, query: Query, start: Pick | None, watcher: Watcher) -> Pick | None:
        problem = self._problem
        usable = np.ones(len(problem.cost), dtype=bool) if query.allowed is None else query.allowed
        if not problem.most(usable).all():
            return start
        network = layers(problem, self._paths, usable, self._order)
        tree = partial(_Tree, problem, self._paths, network, self._run, watcher, query)
        # The bounds are finer once a first plan has narrowed the budget.
        return tree(start or tree(None).first_plan()).best_plan()


class _Tree:
    def __init__(
        self,
        problem: ChoiceProblem,
        paths: Paths,
        network: list[Layer],
        run: Run,
        watcher: Watcher,
        query: Query,
        best: Pick | None,
    ) -> None:
        self._problem, self._paths, self._layers = problem, paths, network
        self._query, self._run, self._watcher = query.no_worse_than(best), run, watcher
        self._best = best
        self._max_cost = self._query.max_cost
        amounts = [np.column_stack([problem.cost[layer.rows], problem.uses[layer.rows]]) for layer in network]
        self._base: Amounts = np.sum([own.min(axis=0) for own in amounts], axis=0)
        self._amounts = [own - own.min(axis=0) for own in amounts]
        self._most: Amounts = np.sum([own.max(axis=0) for own in self._amounts], axis=0)
        self._measures = self._resource_measures()
        self._bounds = []
        for measure in self._measures:
            steps = [np.floor(own.astype(float) @ measure * (1 - 1e-12)).astype(np.int64) for own in self._amounts]
            bounds = adaptive_bounds(network, steps, _STEPS)
            self._bounds.append([bound * paths.weights for bound in bounds])

    def best_plan(self) -> Pick | None:
        self._explore(self._root(), 0, None)
        return self._best

    def first_plan(self) -> Pick | None:
        """Follow only the most promising branches. For the least cost, do so at a few budgets."""
        self._explore(self._root(), 0, self._run.settings.beam)
        low = int(self._base[0])
        for _ in range(_BUDGET_BISECTIONS if self._query.minimise == "cost" else 0):
            if (before := self._best) is not None:
                self._max_cost = (low + before.cost) // 2
                self._explore(self._root(), 0, self._run.settings.beam)
                low = self._max_cost if self._best is before else low
        return self._best

    def _root(self) -> _Branches:
        conditions = len(self._paths.weights)
        return _Branches(np.zeros((1, 0), np.int64), self._base[None] * 0, np.ones((1, 1, conditions)), np.zeros(1))

    def _explore(self, branches: _Branches, depth: int, beam: int | None) -> None:
        """Best bound first, and depth first from one batch to the next, so that memory stays small."""
        if depth == len(self._layers):
            self._finish(branches)
            return
        layer = self._layers[depth]
        batch = beam or max(_CELLS_AT_ONCE // (layer.chances[0].size * layer.nodes_below), 1)
        branches = branches.take(np.argsort(branches.bound, kind="stable")[:beam])
        if depth == 1 and beam is None and self._query.minimise == "risk" and len(branches.bound):
            self._watcher.bounded(float(branches.bound[0]))
        for first in range(0, len(branches.bound), batch):
            self._run.check()
            if branches.bound[first] > self._risk_line():
                return
            self._explore(self._children(branches.take(slice(first, first + batch)), depth), depth + 1, beam)

    def _room(self) -> Amounts:
        cost = self._max_cost
        if self._query.minimise == "cost" and self._best is not None:
            cost = min(cost, self._best.cost - 1)
        return np.asarray(np.minimum(np.array([cost, *self._problem.caps], self._base.dtype) - self._base, self._most))

    def _risk_line(self) -> float:
        if self._query.minimise == "risk" and self._best is not None:
            return just_below(self._best.risk)
        return self._query.risk_line

    def _resource_measures(self) -> list[Floats]:
        """Ways to turn amounts into steps of one resource: all that bind together, then each alone."""
        room = self._room().astype(float)
        binds = room < self._most
        binds[0] |= self._query.minimise == "cost"
        alone = [np.eye(len(self._base))[column] * _STEPS / max(room[column], 1) for column in np.flatnonzero(binds)]
        if len(alone) > 1:
            return [np.mean(alone, axis=0), *alone]
        return alone or [np.zeros(len(self._base))]

    def _children(self, parents: _Branches, depth: int) -> _Branches:
        layer, own = self._layers[depth], self._amounts[depth]
        left = self._room() - parents.amounts
        fits = np.ones((len(left), len(own)), dtype=bool)
        for column in range(own.shape[1]):
            fits &= own[:, column] <= left[:, column, None]
        parent, candidate = np.nonzero(fits)
        moved = [np.einsum("bnc,nm->bmc", parents.reached, np.eye(layer.nodes_below)[to]) for to in layer.leads_to]
        outcomes = zip(moved, layer.chances, strict=True)
        reached = reduce(np.add, (part[parent] * chance[candidate, None] for part, chance in outcomes))
        bound = np.zeros(len(parent))
        for measure, bounds in zip(self._measures, self._bounds, strict=True):
            steps = (left.astype(float) @ measure)[parent] - (own.astype(float) @ measure)[candidate]
            table = bounds[depth][np.minimum(steps + 1e-6, _STEPS).astype(np.int64)]
            bound = np.maximum(bound, self._paths.constant + np.einsum("bnc,bnc->b", reached, table))
            keep = np.flatnonzero(bound <= self._risk_line())
            parent, candidate, reached, bound = parent[keep], candidate[keep], reached[keep], bound[keep]
        rows = np.column_stack([parents.rows[parent], layer.rows[candidate]])
        return _Branches(rows, parents.amounts[parent] + own[candidate], reached, bound)

    def _finish(self, plans: _Branches) -> None:
        """At the last cut the bound is the risk itself."""
        amounts = plans.amounts + self._base
        cost = self._problem.total(amounts[:, 0], amounts[:, 1:])
        answers = cost <= self._max_cost
        for cut in self._query.cuts:
            answers &= cut[plans.rows].any(axis=1)
        if answers.any():
            found = np.flatnonzero(answers)
            found = found[np.argsort(plans.bound[found], kind="stable")]
            at = found[cost[found].argmin()] if self._query.minimise == "cost" else found[0]
            self._best = self._query.better(self._best, Pick(plans.rows[at], int(cost[at]), float(plans.bound[at])))
            if self._best is not None:
                self._watcher.found(self._best)

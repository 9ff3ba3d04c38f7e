"""The level that each view of a `failover` is judged at, while a trace rises and falls within its window."""

from bisect import bisect_left, bisect_right
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.rules.cut_overs import NOW, View, demand_in_views
from planner.system.arithmetic import Array, distinct_rows
from planner.system.service import Levels
from planner.system.workload import Workload


class Rows(NamedTuple):
    """Cases, by rising level now. The shares of the cases of one such level add up to 1."""

    level: dict[View, Array]
    """An index into the levels; one past the last stands for more than any of them."""
    share: Array


class Thresholds:
    """A constant demand or a curve has one case for each level, with every view at that level."""

    def __init__(self, workload: Workload, views: list[View]) -> None:
        self.workload, self._views, self._now = workload, views, views.index(NOW)
        self._known: dict[Levels, Rows] = {}

    def rows(self, levels: Levels) -> Rows:
        if levels not in self._known:
            self._known[levels] = self._rows(levels)
        return self._known[levels]

    @cached_property
    def _trace(self) -> tuple[Array, Array]:
        return demand_in_views(self.workload.demand, self._views)

    def _rows(self, levels: Levels) -> Rows:
        workload, each = self.workload, np.arange(len(levels))
        cases, shares = np.zeros((0, len(self._views)), dtype=np.int64), np.zeros(0)
        if workload.demand.trace and len(workload.levels) > 1 and len(self._views) > 1:
            ranks, time = self._trace
            met = np.searchsorted([bisect_right(workload.levels, level) for level in levels], ranks, side="right")
            cases, shares = self._partly(levels, met) if workload.partial_credit else self._wholly(levels, met, time)
        steady = np.maximum(1 - np.bincount(cases[:, self._now], shares, len(levels)), 0)
        cases = np.concatenate([cases, np.repeat(each[:, None], len(self._views), axis=1)])
        cases, shares = _added_up(cases, np.append(shares, steady))
        order = np.argsort(cases[:, self._now], kind="stable")
        by_view = dict(zip(self._views, cases[order].T, strict=True))
        if workload.partial_credit:
            peak = np.full(len(order), bisect_left(levels, workload.peak))
            by_view |= {view: peak for view in self._views if view.understates}
        return Rows(by_view, shares[order])

    def _wholly(self, levels: Levels, met: Array, time: Array) -> tuple[Array, Array]:
        """Each moment is judged at the one level that meets its demand."""
        cases, shares = _added_up(met, time)
        now = cases[:, self._now]
        shares = shares / np.bincount(now, shares)[now]
        changes = (cases != now[:, None]).any(axis=1) & (now < len(levels))
        return cases[changes], shares[changes]

    def _partly(self, levels: Levels, met: Array) -> tuple[Array, Array]:
        """Each moment counts at every level up to its demand. A primary is short of no more than the lowest demand."""
        ranks, time = self._trace
        demand = np.array([float(level) for level in self.workload.levels])[ranks[:, self._now]]
        weight = time * demand if self.workload.measure == "requests" else time
        per_amount = np.divide(weight, demand, out=np.zeros(len(demand)), where=demand > 0)
        lowest = np.where([view.window < 0 and not view.understates for view in self._views], met, met[:, [self._now]])
        (cases, whole), (_, slope) = _added_up(lowest, weight), _added_up(lowest, per_amount)
        amounts, now = np.array([float(level) for level in levels]), cases[:, self._now]
        counts = np.maximum(np.minimum(now, len(levels) - 1) - cases.min(axis=1), 0)
        case = np.repeat(np.arange(len(cases)), counts)
        level = cases.min(axis=1)[case] + 1 + np.arange(len(case)) - np.repeat(np.cumsum(counts) - counts, counts)
        up_to = np.where(level < now[case], slope[case] * amounts[level], whole[case])
        total = np.array([float(each) for each in self.workload.weights(levels)]) * weight.sum()
        shares = np.maximum(up_to - slope[case] * amounts[level - 1], 0) / np.maximum(total[level], 1e-300)
        return np.minimum(cases[case], level[:, None]), shares


def _added_up(cases: Array, weights: Array) -> tuple[Array, Array]:
    """The distinct rows, and the total weight of each."""
    first, which = distinct_rows(cases)
    return cases[first], np.bincount(which, weights)

"""Minimal cut sets up to an order, held as a zero-suppressed diagram so that millions can be counted.

A cut set is a set of events that brings the top event about when no other event occurs. In this diagram a node stands
for a family of sets: those of its low child, and those of its high child with its own variable added.
"""

import heapq
import math
from collections.abc import Generator
from dataclasses import dataclass
from typing import TypeAlias

from planner.reliability.decision_diagram import NODE_LIMIT, Diagram, DiagramTooLargeError, NodeTable
from planner.reliability.fault_tree.tree import Compiled

_NO_SET, _EMPTY_SET = 0, 1

_Call: TypeAlias = Generator["_Call", int, int]
"""A recursive call that yields the calls it waits for, which keeps the recursion off the interpreter's stack."""


@dataclass(frozen=True, slots=True)
class CutSet:
    """Events that together cause the top event, and of which none can be left out."""

    events: tuple[str, ...]
    probability: float
    """That all of them occur."""


@dataclass(frozen=True, slots=True)
class CutSets:
    """The minimal cut sets up to some order."""

    counts: tuple[int, ...]
    """By order, from 0."""
    likeliest: tuple[CutSet, ...]


def minimal_cut_sets(compiled: Compiled, order: int, listed: int, node_limit: int = NODE_LIMIT) -> CutSets:
    """Count those of at most `order` events, and name the `listed` likeliest."""
    order = min(order, len(compiled.events))
    search = _Search(compiled.diagram, node_limit)
    family = search.table.export(_run(search.minimal(compiled.diagram.root, order)))
    counts = [[0] * (order + 1), [1] + [0] * order]
    for low, high in zip(family.low[2:], family.high[2:], strict=True):
        counts.append([without + added for without, added in zip(counts[low], [0, *counts[high]], strict=False)])
    return CutSets(tuple(counts[family.root]), _likeliest(family, compiled, listed))


def _run(call: _Call) -> int:
    stack = [call]
    value: int | None = None
    while True:
        try:
            stack.append(next(stack[-1]) if value is None else stack[-1].send(value))
            value = None
        except StopIteration as done:
            stack.pop()
            value = int(done.value)
            if not stack:
                return value


class _Search:
    def __init__(self, function: Diagram, node_limit: int) -> None:
        self.table = NodeTable(node_limit)
        self._function = function
        self._minimal: dict[tuple[int, int], int] = {}
        self._without: dict[tuple[int, int], int] = {}

    def minimal(self, node: int, order: int) -> _Call:
        """The minimal cut sets of a node of the function."""
        if order < 0 or node <= _EMPTY_SET:
            return _NO_SET if order < 0 else node
        if (node, order) not in self._minimal:
            low = yield self.minimal(self._function.low[node], order)
            high = yield self.minimal(self._function.high[node], order - 1)
            high = yield self.without(high, low)
            self._minimal[node, order] = self._node(self._function.variable[node], low, high)
        return self._minimal[node, order]

    def without(self, family: int, smaller: int) -> _Call:
        """The sets of `family` that contain no set of `smaller`, in which no set contains another."""
        variables, lows, highs = self.table.variables, self.table.lows, self.table.highs
        if family == _NO_SET or smaller in (_EMPTY_SET, family):
            return _NO_SET
        if family == _EMPTY_SET or smaller == _NO_SET:
            return family
        if (family, smaller) not in self._without:
            if variables[smaller] < variables[family]:
                result = yield self.without(family, lows[smaller])
            else:
                shared = variables[smaller] == variables[family]
                rest = lows[smaller] if shared else smaller
                high = yield self.without(highs[family], rest)
                if shared:
                    high = yield self.without(high, highs[smaller])
                result = self._node(variables[family], (yield self.without(lows[family], rest)), high)
            self._without[family, smaller] = result
        return self._without[family, smaller]

    def _node(self, variable: int, low: int, high: int) -> int:
        if len(self._minimal) + len(self._without) > self.table.node_limit:
            raise DiagramTooLargeError(self.table.node_limit)
        return low if high == _NO_SET else self.table.node(variable, low, high)


def _likeliest(family: Diagram, compiled: Compiled, listed: int) -> tuple[CutSet, ...]:
    """Follow the best path from a node, and queue each turn not taken under the best that it can still give."""
    chances = [float(chance) for chance in compiled.chances]
    best = [-1.0, 1.0]
    for variable, low, high in zip(family.variable[2:], family.low[2:], family.high[2:], strict=True):
        best.append(max(best[low], chances[variable] * best[high]))
    found: list[CutSet] = []
    queue: list[tuple[float, tuple[int, ...], int]] = [] if family.root == _NO_SET else [(0.0, (), family.root)]
    while queue and len(found) < listed:
        _, chosen, node = heapq.heappop(queue)
        so_far = math.prod(chances[variable] for variable in chosen)
        while node != _EMPTY_SET:
            variable, low, high = family.variable[node], family.low[node], family.high[node]
            if best[low] > chances[variable] * best[high]:
                heapq.heappush(queue, (-so_far * chances[variable] * best[high], (*chosen, variable), high))
                node = low
            else:
                if low != _NO_SET:
                    heapq.heappush(queue, (-so_far * best[low], chosen, low))
                chosen, so_far, node = (*chosen, variable), so_far * chances[variable], high
        together = math.prod(compiled.chances[variable] for variable in chosen)
        found.append(CutSet(tuple(sorted(compiled.events[variable] for variable in chosen)), float(together)))
    return tuple(sorted(found, key=lambda cut: (-cut.probability, len(cut.events), cut.events)))

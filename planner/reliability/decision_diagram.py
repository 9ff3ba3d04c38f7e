"""Reduced ordered binary decision diagrams: exact probabilities of Boolean functions with repeated variables.

Nothing here recurses, so the number of variables is not bound by the interpreter's stack.
"""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

FALSE, TRUE = 0, 1
TERMINAL = sys.maxsize
"""The variable of the two terminals, which sorts after every real one."""

NODE_LIMIT = 2_000_000
_STEPS_PER_NODE = 10
_AND, _OR, _XOR = range(3)
_EXPAND = -1

Number = TypeVar("Number")


class DiagramTooLargeError(Exception):
    """Building the function takes more nodes, or more work, than the limit allows."""

    def __init__(self, node_limit: int) -> None:
        super().__init__(node_limit)
        self.node_limit = node_limit


@dataclass(frozen=True, slots=True)
class Diagram:
    """One function. Node n goes to `high[n]` where `variable[n]` is true, else to `low[n]`.

    Nodes 0 and 1 are the terminals. Children come before their parents, and the root reaches every inner node.
    """

    variable: tuple[int, ...]
    low: tuple[int, ...]
    high: tuple[int, ...]
    root: int


def node_probabilities(
    diagram: Diagram, true: Sequence[Number], false: Sequence[Number], *, outcome: bool = True
) -> list[Number]:
    """For each node, the chance that its function has the value `outcome`."""
    values: list[Any] = [0, 1] if outcome else [1, 0]
    for variable, low, high in zip(diagram.variable[2:], diagram.low[2:], diagram.high[2:], strict=True):
        values.append(true[variable] * values[high] + false[variable] * values[low])
    return values


def probability(
    diagram: Diagram, true: Sequence[Number], false: Sequence[Number] | None = None, *, outcome: bool = True
) -> Number:
    """The chance that the function has the value `outcome`, given each independent variable's chance of being true.

    Only sums and products are taken, so a tiny result keeps its digits, and floats, fractions and arrays all work.
    Give `false`, the complements, where they are known better than `1 - true`. A constant function gives an `int`.
    """
    if false is None:
        chances: Sequence[Any] = true
        false = [1 - chance for chance in chances]
    return node_probabilities(diagram, true, false, outcome=outcome)[diagram.root]


class NodeTable:
    """Nodes that are stored once each, so that equal functions have equal numbers."""

    def __init__(self, node_limit: int = NODE_LIMIT) -> None:
        self.node_limit = node_limit
        self.variables = [TERMINAL, TERMINAL]
        self.lows = [FALSE, TRUE]
        self.highs = [FALSE, TRUE]
        self._numbers: dict[tuple[int, int, int], int] = {}

    def node(self, variable: int, low: int, high: int) -> int:
        key = (variable, low, high)
        number = self._numbers.get(key)
        if number is None:
            number = self._numbers[key] = len(self.variables)
            if number >= self.node_limit:
                raise DiagramTooLargeError(self.node_limit)
            self.variables.append(variable)
            self.lows.append(low)
            self.highs.append(high)
        return number

    def export(self, root: int) -> Diagram:
        """The nodes that `root` reaches, numbered afresh."""
        reached = {FALSE, TRUE}
        pending = [root]
        while pending:
            node = pending.pop()
            if node not in reached:
                reached.add(node)
                pending += (self.lows[node], self.highs[node])
        nodes = sorted(reached)
        renumbered = {node: number for number, node in enumerate(nodes)}
        return Diagram(
            variable=tuple(self.variables[node] for node in nodes),
            low=tuple(renumbered[self.lows[node]] for node in nodes),
            high=tuple(renumbered[self.highs[node]] for node in nodes),
            root=renumbered[root],
        )


class Builder:
    """Builds functions of the variables 0, 1, 2, …, which are tested in that order. A function is a node's number."""

    def __init__(self, node_limit: int = NODE_LIMIT) -> None:
        self._table = NodeTable(node_limit)
        self._known: tuple[dict[tuple[int, int], int], ...] = ({}, {}, {})
        self._steps_left = node_limit * _STEPS_PER_NODE

    def variable(self, index: int) -> int:
        return self._table.node(index, FALSE, TRUE)

    def negate(self, function: int) -> int:
        return self._apply(_XOR, function, TRUE)

    def all_of(self, functions: Iterable[int]) -> int:
        return self._fold(_AND, TRUE, functions)

    def any_of(self, functions: Iterable[int]) -> int:
        return self._fold(_OR, FALSE, functions)

    def xor(self, functions: Iterable[int]) -> int:
        """True where an odd number of the functions are."""
        return self._fold(_XOR, FALSE, functions)

    def at_least(self, count: int, functions: Iterable[int]) -> int:
        """True where `count` or more of the functions are. One that is listed twice counts twice."""
        ordered = self._deepest_first(functions)
        if not 0 < count <= len(ordered):
            return TRUE if count <= 0 else FALSE
        reaches = [TRUE] + [FALSE] * count
        for seen, function in enumerate(ordered, start=1):
            # Totals that the remaining functions cannot lift to `count` are of no use.
            fewest = max(1, count - (len(ordered) - seen))
            for total in range(min(seen, count), fewest - 1, -1):
                reaches[total] = self._apply(_OR, reaches[total], self._apply(_AND, function, reaches[total - 1]))
        return reaches[count]

    def export(self, function: int) -> Diagram:
        return self._table.export(function)

    def _deepest_first(self, functions: Iterable[int]) -> list[int]:
        """In this order each operand goes on top of the result so far, which then need not be copied."""
        return sorted(functions, key=self._table.variables.__getitem__, reverse=True)

    def _fold(self, operator: int, result: int, functions: Iterable[int]) -> int:
        for function in self._deepest_first(functions):
            result = self._apply(operator, function, result)
        return result

    def _apply(self, operator: int, first: int, second: int) -> int:
        table, known = self._table, self._known[operator]
        variables, lows, highs = table.variables, table.lows, table.highs
        if len(known) > table.node_limit:
            known.clear()
        results: list[int] = []
        pending = [(first, second, _EXPAND)]
        while pending:
            left, right, top = pending.pop()
            if top != _EXPAND:
                high, low = results.pop(), results.pop()
                known[left, right] = node = low if low == high else table.node(top, low, high)
                results.append(node)
                self._steps_left -= 1
                if self._steps_left < 0 or len(known) > 2 * table.node_limit:
                    raise DiagramTooLargeError(table.node_limit)
                continue
            if left > right:
                left, right = right, left
            if left == right:
                results.append(FALSE if operator == _XOR else left)
            elif left == FALSE:
                results.append(FALSE if operator == _AND else right)
            elif left == TRUE and operator != _XOR:
                results.append(right if operator == _AND else TRUE)
            elif (found := known.get((left, right))) is not None:
                results.append(found)
            else:
                top = min(variables[left], variables[right])
                left_low, left_high = (lows[left], highs[left]) if variables[left] == top else (left, left)
                right_low, right_high = (lows[right], highs[right]) if variables[right] == top else (right, right)
                pending += ((left, right, top), (left_high, right_high, _EXPAND), (left_low, right_low, _EXPAND))
        return results[0]

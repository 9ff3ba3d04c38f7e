"""A fault tree as frozen values, and its decision diagram."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from graphlib import TopologicalSorter
from typing import Literal, TypeAlias

from planner.reliability.decision_diagram import NODE_LIMIT, Builder, Diagram, DiagramTooLargeError

Kind: TypeAlias = Literal["and", "or", "not", "xor", "at_least"]

_TRIAL = 16
"""Each order of the events is first tried with one part in so many of the node limit."""


@dataclass(frozen=True, slots=True)
class Gate:
    """Inputs name gates or events. With none, `and` is always true and `or` never."""

    kind: Kind
    inputs: tuple[str, ...]
    at_least: int = 0


@dataclass(frozen=True, slots=True)
class FaultTree:
    """No gate depends on itself, and no name is both a gate and an event."""

    top: str
    gates: Mapping[str, Gate]
    events: Mapping[str, Decimal]
    """The chance of each basic event. They are independent."""

    @property
    def coherent(self) -> bool:
        """Whether the gates are all of kinds for which one more event never undoes the top event."""
        return not any(gate.kind in ("not", "xor") for gate in self.gates.values())


@dataclass(frozen=True, slots=True)
class Compiled:
    """The top event as a function of the events that lie below it."""

    diagram: Diagram
    events: tuple[str, ...]
    """By variable."""
    chances: tuple[Decimal, ...]


def below(top: str, inputs: Mapping[str, Sequence[str]]) -> list[str]:
    """`top` and every name that it depends on, depth first."""
    seen: dict[str, None] = {}
    pending = [top]
    while pending:
        name = pending.pop()
        if name not in seen:
            seen[name] = None
            pending += reversed(inputs.get(name, ()))
    return list(seen)


def compile_tree(tree: FaultTree, node_limit: int = NODE_LIMIT) -> Compiled:
    """The size of a diagram hangs on the order of its variables, so several are tried before the limit is final."""
    inputs = {name: gate.inputs for name, gate in tree.gates.items()}
    needed = {name: inputs[name] for name in below(tree.top, inputs) if name in inputs}
    gates = [name for name in TopologicalSorter(needed).static_order() if name in needed]
    weights = dict.fromkeys(tree.events, 1.0)
    for name in gates:
        weights[name] = sum(weights[member] for member in inputs[name])
    orders = []
    for direction in (1, -1, 0):  # Small branches first, large ones first, and as written.
        arranged = {name: sorted(inputs[name], key=lambda member: direction * weights[member]) for name in gates}
        orders.append(tuple(name for name in below(tree.top, arranged) if name in tree.events))
    for events in dict.fromkeys(orders):
        with suppress(DiagramTooLargeError):
            return _build(tree, gates, events, node_limit // _TRIAL)
    return _build(tree, gates, orders[1], node_limit)


def _build(tree: FaultTree, gates: Sequence[str], events: tuple[str, ...], node_limit: int) -> Compiled:
    builder = Builder(node_limit)
    functions = {name: builder.variable(index) for index, name in enumerate(events)}
    for name in gates:
        gate = tree.gates[name]
        members = [functions[member] for member in gate.inputs]
        match gate.kind:
            case "and":
                functions[name] = builder.all_of(members)
            case "or":
                functions[name] = builder.any_of(members)
            case "not":
                functions[name] = builder.negate(members[0])
            case "xor":
                functions[name] = builder.xor(members)
            case "at_least":
                functions[name] = builder.at_least(gate.at_least, members)
    return Compiled(builder.export(functions[tree.top]), events, tuple(tree.events[name] for name in events))

"""A structure split into modules that fail independently, given the zones."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

from planner.reliability.decision_diagram import Diagram
from planner.rules.gates import failure_diagram
from planner.scenario.types import Gate

_MERGED = ("all", "any", "sum")
"""The kinds of gate whose members may be grouped at will."""

Module: TypeAlias = "int | Network"
"""A subsystem, by its index, or a network of modules."""


@dataclass(frozen=True)
class Network:
    """A gate over modules that fail independently, given the zones. The gate's leaves are positions in `members`."""

    gate: Gate
    members: tuple[Module, ...]

    @cached_property
    def repeated(self) -> list[int]:
        """The members that the gate names more than once."""
        return [member for member, count in Counter(self.gate.subsystems()).items() if count > 1]

    @cached_property
    def diagram(self) -> Diagram:
        return failure_diagram(self.gate, range(len(self.members)))


def series_modules(gate: Gate, original: Sequence[int]) -> list[Module]:
    """The smallest modules that are all required and have nothing in common, not even their counts.

    `original` is from `originals`. A `failover` keeps its two members, in their order, and its other fields.
    """
    whole = _module(gate, original)
    if isinstance(whole, Network) and whole.gate.kind == "all" and is_plain(whole, original):
        return list(whole.members)
    return [whole]


def module_of(part: Gate | int) -> Module:
    """A part of a structure as one module. Copies count as subsystems of their own."""
    return part if isinstance(part, int) else _module(part, range(max(part.subsystems()) + 1))


def subsystems_of(module: Module) -> Iterator[int]:
    """Each subsystem in a module, once."""
    if isinstance(module, int):
        yield module
    else:
        for member in module.members:
            yield from subsystems_of(member)


def is_plain(network: Network, original: Sequence[int]) -> bool:
    """Whether it is one gate over members that are each named once and share no counts."""
    if network.gate.members != tuple(range(len(network.members))):
        return False
    leaves = [original[member] for member in network.members if isinstance(member, int)]
    return len(set(leaves)) == len(leaves)


def _module(part: Gate | int, original: Sequence[int]) -> Module:
    if isinstance(part, int):
        return part
    gate = _flattened(part)
    if len(gate.members) == 1:
        return _module(gate.members[0], original)
    groups = _connected(gate.members, original)
    if len(groups) == len(gate.members) or (len(groups) > 1 and gate.kind != "at_least"):
        parts = (group[0] if len(group) == 1 else Gate(gate.kind, group, 1) for group in groups)
        members = tuple(_module(part, original) for part in parts)
        return Network(replace(gate, members=tuple(range(len(members)))), members)
    return _tangled(gate, original)


def _tangled(gate: Gate, original: Sequence[int]) -> Network:
    """A network whose branches overlap. Parts of it that nothing outside them mentions stay modules."""
    named = Counter(original[subsystem] for subsystem in gate.subsystems())
    members: dict[Module, int] = {}

    def is_private(part: Gate | int) -> bool:
        return all(named[key] == count for key, count in Counter(_keys(part, original)).items())

    def position(part: Gate | int) -> int:
        return members.setdefault(_module(part, original), len(members))

    def rewritten(part: Gate) -> Gate:
        private = [member for member in part.members if is_private(member)] if part.kind in _MERGED else []
        parts: list[Gate | int] = [position(Gate(part.kind, tuple(private), 1))] if private else []
        for member in part.members:
            if member not in private:
                parts.append(position(member) if isinstance(member, int) or is_private(member) else rewritten(member))
        return replace(part, members=tuple(parts))

    return Network(rewritten(gate), tuple(members))


def _flattened(gate: Gate) -> Gate:
    """Merge nested gates of one kind, and write `at_least` one or all as what they are."""
    kind = gate.kind
    if kind == "at_least" and gate.at_least in (1, len(gate.members)):
        kind = "any" if gate.at_least == 1 else "all"
    members: list[Gate | int] = []
    for member in gate.members:
        inner = member if isinstance(member, int) else _flattened(member)
        if isinstance(inner, Gate) and (len(inner.members) == 1 or (inner.kind == kind and kind in _MERGED)):
            members.extend(inner.members)
        else:
            members.append(inner)
    return replace(gate, kind=kind, members=tuple(members))


def _keys(part: Gate | int, original: Sequence[int]) -> list[int]:
    return [original[part]] if isinstance(part, int) else [original[subsystem] for subsystem in part.subsystems()]


def _connected(parts: Sequence[Gate | int], original: Sequence[int]) -> list[tuple[Gate | int, ...]]:
    """Group the parts that share a subsystem or its counts, in order of first mention."""
    parent = list(range(len(parts)))

    def root(position: int) -> int:
        while parent[position] != position:
            position = parent[position]
        return position

    first_mention: dict[int, int] = {}
    for position, part in enumerate(parts):
        for key in _keys(part, original):
            parent[root(position)] = root(first_mention.setdefault(key, position))
    groups: dict[int, list[Gate | int]] = {}
    for position, part in enumerate(parts):
        groups.setdefault(root(position), []).append(part)
    return [tuple(group) for group in groups.values()]

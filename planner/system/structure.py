"""A structure split into independent modules, and what it serves given what its subsystems do."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial, reduce
from itertools import product
from typing import TypeAlias

import numpy as np

from planner.reliability.decision_diagram import Builder, Diagram, DiagramTooLargeError, probability
from planner.scenario.errors import Fault, UnsupportedError
from planner.scenario.types import Gate, Scenario
from planner.system.service import Service, common_levels, fold, kth_most, least, most, total

MOST_DIAGRAM_NODES = 200_000
MOST_PIVOTS = 20_000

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
        return [member for member, mentions in Counter(self.gate.subsystems()).items() if mentions > 1]

    @cached_property
    def diagram(self) -> Diagram:
        return failure_diagram(self.gate, range(len(self.members)))

    def combine(self, members: Sequence[Service], peak: Fraction) -> Service:
        """What the network serves."""
        if not self.repeated:
            return independent(self.gate, members, peak)
        if has_sum(self.gate):
            return self._pivoted(members, peak)
        levels = common_levels(members)
        return Service(levels, probability(self.diagram, [member.at(levels) for member in members]))

    def _pivoted(self, members: Sequence[Service], peak: Fraction) -> Service:
        """Fix what each repeated member serves, which leaves the branches independent, and average over the cases."""
        cases = [range(len(members[member].levels) + 1) for member in self.repeated]
        if math.prod(map(len, cases)) > MOST_PIVOTS:
            problem = f"the subsystems that the branches of a `sum` share have more than {MOST_PIVOTS:,} joint states"
            remedy = "Move what every branch needs out of the `sum`, or run `planner simulate`."
            raise UnsupportedError(Fault(problem, remedy, "structure"))
        chances = [members[member].chances() for member in self.repeated]
        short = 0
        for case in product(*cases):
            fixed = list(members)
            for member, levels_met in zip(self.repeated, case, strict=True):
                certain = np.ones_like(members[member].short)
                certain[:levels_met] = 0
                fixed[member] = Service(members[member].levels, certain)
            given = independent(self.gate, fixed, peak)
            short = short + math.prod(chance[met] for chance, met in zip(chances, case, strict=True)) * given.short
        return Service(given.levels, np.asarray(short))


def independent(gate: Gate, members: Sequence[Service], peak: Fraction) -> Service:
    """What a gate serves if each mention of a member fails by itself."""
    services = [members[part] if isinstance(part, int) else independent(part, members, peak) for part in gate.members]
    if gate.kind == "at_least":
        return kth_most(services, gate.at_least)
    if gate.kind == "sum":
        return reduce(partial(total, peak=peak), services)
    return fold(least if gate.kind == "all" else most, services)


def serve(module: Module, subsystems: Sequence[Service] | Mapping[int, Service], peak: Fraction) -> Service:
    """What a module serves."""
    if isinstance(module, int):
        return subsystems[module]
    return module.combine([serve(member, subsystems, peak) for member in module.members], peak)


def subsystems_of(module: Module) -> Iterator[int]:
    """Each subsystem in a module, once."""
    if isinstance(module, int):
        yield module
    else:
        for member in module.members:
            yield from subsystems_of(member)


def has_sum(gate: Gate) -> bool:
    """Whether amounts are added anywhere below, so that being short is not a matter of and and or."""
    return gate.kind == "sum" or any(isinstance(member, Gate) and has_sum(member) for member in gate.members)


def failure_diagram(gate: Gate, variables: Sequence[int]) -> Diagram:
    """For a gate with no `sum`: whether it is short, given whether each member is. Member m is `variables[m]`."""
    builder = Builder(MOST_DIAGRAM_NODES)

    def short(part: Gate | int) -> int:
        if isinstance(part, int):
            return builder.variable(variables[part])
        required = {"all": len(part.members), "any": 1}.get(part.kind, part.at_least)
        return builder.at_least(len(part.members) - required + 1, map(short, part.members))

    try:
        return builder.export(short(gate))
    except DiagramTooLargeError:
        problem = f"its branches overlap too much to be solved in {MOST_DIAGRAM_NODES:,} decision nodes"
        raise UnsupportedError(Fault(problem, "Simplify it, or run `planner simulate`.", "structure")) from None


def originals(scenario: Scenario) -> list[int]:
    """For each subsystem, the one whose counts it takes: the one that it is the `same_as`, or else itself."""
    index = {subsystem.name: number for number, subsystem in enumerate(scenario.subsystems)}
    return [index[subsystem.same_as or subsystem.name] for subsystem in scenario.subsystems]


def series_blocks(scenario: Scenario) -> list[Module]:
    """The smallest modules that are all required and have nothing in common, not even their counts."""
    original = originals(scenario)
    whole = _module(scenario.structure, original)
    if isinstance(whole, Network) and whole.gate.kind == "all" and is_plain(whole, original):
        return list(whole.members)
    return [whole]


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
        members = tuple(_module(Gate(gate.kind, group, 1), original) for group in groups)
        return Network(Gate(gate.kind, tuple(range(len(members))), gate.at_least), members)
    return _tangled(gate, original)


def _tangled(gate: Gate, original: Sequence[int]) -> Network:
    """A network whose branches overlap. Parts of it that nothing outside them mentions stay modules."""
    mentions = Counter(original[subsystem] for subsystem in gate.subsystems())
    members: dict[Module, int] = {}

    def is_private(part: Gate | int) -> bool:
        return all(mentions[key] == count for key, count in Counter(_keys(part, original)).items())

    def position(part: Gate | int) -> int:
        return members.setdefault(_module(part, original), len(members))

    def rewritten(part: Gate) -> Gate:
        private = [member for member in part.members if is_private(member)] if part.kind != "at_least" else []
        parts: list[Gate | int] = [position(Gate(part.kind, tuple(private), 1))] if private else []
        for member in part.members:
            if member not in private:
                parts.append(position(member) if isinstance(member, int) or is_private(member) else rewritten(member))
        return Gate(part.kind, tuple(parts), part.at_least)

    return Network(rewritten(gate), tuple(members))


def _flattened(gate: Gate) -> Gate:
    """Merge nested gates of one kind, and write `at_least` one or all as what they are."""
    kind = gate.kind
    if kind == "at_least" and gate.at_least in (1, len(gate.members)):
        kind = "any" if gate.at_least == 1 else "all"
    members: list[Gate | int] = []
    for member in gate.members:
        inner = member if isinstance(member, int) else _flattened(member)
        if isinstance(inner, Gate) and (len(inner.members) == 1 or inner.kind == kind != "at_least"):
            members.extend(inner.members)
        else:
            members.append(inner)
    return Gate(kind, tuple(members), gate.at_least)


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

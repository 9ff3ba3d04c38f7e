"""From the structure's modules to their options, as far as these can be listed."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Literal

import numpy as np

from planner.optimise.candidates.choices import Choice
from planner.optimise.candidates.listing import Listing
from planner.optimise.candidates.mixes import Mixes
from planner.optimise.candidates.one_class import OneClass
from planner.optimise.candidates.options import Options, joined, joint_rows
from planner.optimise.candidates.thresholds import possible_levels
from planner.optimise.ledger import Ledger
from planner.rules.gates import has_sum, originals
from planner.rules.modules import Module, Network, is_plain
from planner.rules.pooling import follows_demand
from planner.run import Run
from planner.scenario.types import Gate
from planner.system.availability import System
from planner.system.service import Levels, Service
from planner.system.structure import combine

MOST_COMBINATIONS = 4_000_000
LISTED_RATHER_THAN_SEARCHED = 20_000
SUMMED_WORK = 50_000_000
_FEW_BLOCKS = 5
_FEW_LEVELS = 64


class UnlistedSumError(Exception):
    """A `sum` has too many joint designs to list."""


@dataclass(frozen=True, slots=True)
class Unlisted:
    """A module with too many joint designs to list. The gate's leaves number the groups' services, in order."""

    gate: Gate
    groups: tuple[Options, ...]


class Modules:
    """Lists each subsystem's designs as far as `growth` says, and joins them."""

    def __init__(self, system: System, ledger: Ledger, choices: Sequence[Choice], clock: Run) -> None:
        self._system, self._ledger, self.clock = system, ledger, clock
        self.original = originals(system.scenario)
        self.choices = {choice.index: choice for choice in choices}
        self.growth: dict[int, int] = {}
        self.careful = False
        self._few_blocks = len(system.blocks) <= _FEW_BLOCKS
        self._leaves: dict[tuple[int, int, bool, bool], Options] = {}
        self.demand_levels = _few_demand_levels(system)

    def options(self, module: Module, *, summed: bool = False) -> Options | Unlisted:
        """`summed`: below a `sum`, where every amount counts and not only whether demand is met."""
        if isinstance(module, int):
            return self._leaf(self.original[module], summed=summed)
        summed = summed or has_sum(module.gate)
        parts, leaves = self._parts(module, summed=summed)
        listed = [part for part in parts if isinstance(part, Options)]
        if len(listed) == len(parts):
            if is_plain(module, self.original) and module.gate.kind != "at_least":
                return self.in_pairs(module.gate.kind, listed, summed=summed)
            most = LISTED_RATHER_THAN_SEARCHED if self._few_blocks else MOST_COMBINATIONS // 4
            rows = joint_rows(listed, self._ledger, self._most_summed(listed) if summed else most)
            if rows is not None:
                combine = partial(_combined, module, leaves, self._system)
                return joined(listed, rows, combine, self.clock, careful=self.careful)
        return _unlisted(_renumbered(module.gate, leaves), parts, summed=summed)

    def in_pairs(
        self, kind: Literal["all", "any", "sum", "failover"], groups: Sequence[Options], *, summed: bool = False
    ) -> Options | Unlisted:
        """Independent members under one gate, joined one at a time."""
        pair = Network(Gate(kind, (0, 1)), (0, 1))
        whole = groups[0]
        for done, group in enumerate(groups[1:], 1):
            rows = joint_rows(
                [whole, group], self._ledger, self._most_summed([whole, group]) if summed else MOST_COMBINATIONS
            )
            if rows is None:
                rest = [whole, *groups[done:]]
                return _unlisted(Gate(pair.gate.kind, tuple(range(len(rest)))), rest, summed=summed)
            combine = partial(_combined, pair, [0, 1], self._system)
            whole = joined([whole, group], rows, combine, self.clock, careful=self.careful)
        return whole

    def _parts(self, network: Network, *, summed: bool) -> tuple[list[Options | Unlisted], list[int]]:
        """The members' options, with copies in one; and for each member the number of its service among them."""
        parts: list[Options | Unlisted] = []
        first: dict[Module, int] = {}
        leaves, services = [], 0
        for member in network.members:
            key = self.original[member] if isinstance(member, int) else member
            copies = self.choices[key].copies if isinstance(key, int) else (member,)
            if key not in first:
                first[key] = services
                services += len(copies)
                parts.append(self.options(member, summed=summed))
            leaves.append(first[key] + copies.index(member))
        return parts, leaves

    def _leaf(self, index: int, *, summed: bool) -> Options:
        key = (index, self.growth.get(index, 0), self.careful, summed)
        if key not in self._leaves:
            self.clock.check()
            system, choice = self._system, self.choices[index]
            listing: Listing
            if choice.mixes:
                listing = Mixes(system, self._ledger, choice, key[1], self.clock)
            else:
                listing = OneClass(system, self._ledger, [choice], self.growth, self.clock, in_series=False)
            levels = (None if summed else self.demand_levels) or tuple(sorted(possible_levels(system.scenario, choice)))
            copies = (system.scenario.subsystems[copy] for copy in choice.copies)
            services = tuple(Service(levels, listing.short(levels, copy)) for copy in copies)
            rows = np.arange(len(listing.cost))[:, None]
            options = Options((choice,), (listing,), rows, listing.cost, listing.uses, listing.open, services)
            self._leaves[key] = options.undominated(self.clock, careful=self.careful)
        return self._leaves[key]

    def _most_summed(self, groups: Sequence[Options]) -> int:
        """How many joint designs are worth listing below a `sum`, where each costs levels × levels × states."""
        services = [service for group in groups for service in group.services]
        work = sum(len(service.levels) for service in services) ** 2 * services[0].short.shape[2]
        return min((SUMMED_WORK if self._few_blocks else 100 * SUMMED_WORK) // work, MOST_COMBINATIONS // 4)


def _unlisted(gate: Gate, parts: Sequence[Options | Unlisted], *, summed: bool) -> Unlisted:
    if summed:
        raise UnlistedSumError
    return flattened(gate, parts)


def flattened(gate: Gate, parts: Sequence[Options | Unlisted]) -> Unlisted:
    """One gate over all groups. The given gate's leaves number the parts' services; an `Unlisted` has one."""
    groups: list[Options] = []
    leaves: list[Gate | int] = []
    services = 0
    for part in parts:
        own = [part] if isinstance(part, Options) else part.groups
        numbers = range(services, services + sum(len(group.services) for group in own))
        leaves += numbers if isinstance(part, Options) else [_renumbered(part.gate, numbers)]
        groups += own
        services = numbers.stop
    return Unlisted(_renumbered(gate, leaves), tuple(groups))


def _renumbered(gate: Gate, leaves: Sequence[Gate | int]) -> Gate:
    members = (leaves[member] if isinstance(member, int) else _renumbered(member, leaves) for member in gate.members)
    return Gate(gate.kind, tuple(members), gate.at_least)


def _combined(network: Network, leaves: Sequence[int], system: System, services: list[Service]) -> Service:
    return combine(network, [services[leaf] for leaf in leaves], system.workload.peak)


def _few_demand_levels(system: System) -> Levels | None:
    """The only thresholds that matter outside a `sum`, where they are few. Otherwise capacities supply them."""
    workload, scenario = system.workload, system.scenario
    if not any(follows_demand(scenario, subsystem) for subsystem in scenario.subsystems):
        return (workload.peak,)
    if workload.partial_credit or len(workload.levels) > _FEW_LEVELS:
        return None
    return tuple(map(Fraction, workload.levels))

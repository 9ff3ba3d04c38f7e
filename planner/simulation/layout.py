"""A design in the form that the engines work on."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from planner.scenario.deployment import Design, as_built
from planner.scenario.types import PLAIN, Counts, Gate, Region, Scenario, Subsystem, Zone
from planner.scenario.unbuilt import NEW_KEYS, refuse_unbuilt
from planner.simulation.arrays import Flags, Floats, Ints
from planner.simulation.groups import DOWN, Group, deal
from planner.simulation.laws import Clock, clock_of

Value = TypeVar("Value")

_SLOW = 1000
"""A zone with a plain probability is taken to stay down this many unit lives, so that it causes no take-overs."""


@dataclass(frozen=True)
class Domain:
    """A zone or region that holds units."""

    source: Zone | Region
    clock: Clock
    zones: tuple[int, ...]
    """The zones that it takes down."""

    @property
    def name(self) -> str:
        """With its kind, unless the name says that already."""
        kind, name = "zone" if isinstance(self.source, Zone) else "region", self.source.name
        return name if name.casefold().startswith(kind) else f"{kind} {name}"


@dataclass(frozen=True)
class Layout:
    scenario: Scenario
    groups: tuple[Group, ...]
    domains: tuple[Domain, ...]
    ceiling: float

    @property
    def mission(self) -> float | None:
        return None if self.scenario.mission is None else float(self.scenario.mission)

    @property
    def clocks(self) -> list[Clock]:
        return [clock for group in self.groups for clock in group.clocks] + [domain.clock for domain in self.domains]

    @property
    def intact(self) -> float:
        """What the system serves with nothing down."""
        return float(self.level([np.array([group.intact]) for group in self.groups])[0])

    def level(self, levels: Sequence[Floats]) -> Floats:
        """What the system serves, from what each subsystem does."""
        return self.fold(levels, self.join)

    def fold(self, leaves: Sequence[Value], join: Callable[[Gate, list[Value]], Value]) -> Value:
        """Carry one value for each subsystem up through the structure."""

        def value(member: Gate | int) -> Value:
            return join(member, [*map(value, member.members)]) if isinstance(member, Gate) else leaves[member]

        return value(self.scenario.structure)

    def join(self, gate: Gate, members: list[Floats]) -> Floats:
        """What a gate serves, from what its members do."""
        levels = np.array(members)
        match gate.kind:
            case "all":
                return np.asarray(levels.min(axis=0))
            case "any":
                return np.asarray(levels.max(axis=0))
            case "at_least":
                return np.asarray(np.sort(levels, axis=0)[-gate.at_least])
            case _:
                together = np.minimum(np.maximum(levels, 0).sum(axis=0), self.ceiling)
                return np.where(levels.max(axis=0) == DOWN, DOWN, together)


def lay_out(scenario: Scenario, design: Design, shards: Sequence[int], *, capped: bool = True) -> Layout:
    """Levels are capped at peak demand, since more makes no difference to availability, unless `capped` is off."""
    refuse_unbuilt(scenario, "simulate", NEW_KEYS)
    mission = None if scenario.mission is None else float(scenario.mission)
    ceiling = float(scenario.demand.peak if scenario.demand else 0) if capped else math.inf
    rated = [unit.reliability for unit in scenario.hardware.values()]
    repair = min((float(unit.mttr) for unit in rated if unit.mttr), default=1.0)
    life = max((float(unit.mttf) for unit in rated if unit.mttf), default=1.0)

    def group(subsystem: Subsystem, counts: Counts, copies: int) -> Group:
        units = subsystem.hardware
        used = sorted(np.flatnonzero(counts).tolist(), key=lambda index: -_size(subsystem, index))
        follows = scenario.demand is not None and subsystem.load > 0 and PLAIN in units[0].capacity
        clocks = tuple(clock_of(units[index].reliability, mission, repair) for index in used)
        placed = deal(counts, len(subsystem.spread) or 1)[used]
        return Group(subsystem, copies, tuple(units[index] for index in used), clocks, placed, ceiling, follows)

    groups = tuple(group(*part, copies) for part, copies in zip(as_built(scenario, design), shards, strict=True))
    zones = sorted({zone for each in groups if each.units for zone in each.subsystem.spread})
    covers: list[tuple[Zone | Region, tuple[int, ...]]] = [(scenario.zones[zone], (zone,)) for zone in zones]
    for index, region in enumerate(scenario.regions):
        covers.append((region, tuple(zone for zone in zones if scenario.zones[zone].region == index)))
    domains = (Domain(it, clock_of(it.reliability, mission, _SLOW * life), held) for it, held in covers if held)
    return Layout(scenario, groups, tuple(domains), ceiling)


def in_live_zones(group: Group, zone_down: Flags) -> Ints:
    """One shard's units outside the zones that are down, by [class, case], from `zone_down[zone, case]`."""
    alive = np.repeat(group.counts[:, None], zone_down.shape[1], axis=1)
    for position, zone in enumerate(group.subsystem.spread):
        alive -= group.placed[:, position, None] * zone_down[zone]
    return alive


def _size(subsystem: Subsystem, index: int) -> float:
    """A class's capacity; against a demand of the subsystem's own, the share that it holds in its worst dimension."""
    capacity = subsystem.hardware[index].capacity
    shares = (capacity[name] / amount for name, amount in subsystem.demand.items() if amount)
    return float(min(shares, default=capacity.get(PLAIN, 0)))

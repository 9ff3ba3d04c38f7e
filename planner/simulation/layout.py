"""A design in the form that the engines work on."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from planner.rules import hosting
from planner.rules.gates import gates_in, has_sum
from planner.scenario.deployment import Deployment, Design, as_built
from planner.scenario.types import ZERO, Counts, Gate, Region, Scenario, Subsystem, Unit, Zone
from planner.simulation.arrays import Flags, Floats
from planner.simulation.calendars import Calendar, calendar_of_zones
from planner.simulation.groups import DOWN, Group, group_of
from planner.simulation.hosts import Site, sites_of
from planner.simulation.laws import Clock, clock_of
from planner.simulation.placement import OUTSIDE
from planner.simulation.scalers import Fleet, Replay, replay_of
from planner.simulation.stocks import Stock, stocks_of

Value = TypeVar("Value")

_SLOW = 1000
"""What has a plain probability should start no take-overs or cut-overs. So such a zone stays down for this many lives
of a unit, and such a unit for this many cut-overs."""


@dataclass(frozen=True)
class Domain:
    """A zone or region that holds units."""

    source: Zone | Region
    clock: Clock
    zones: tuple[int, ...]
    """The zones that it takes down."""

    @property
    def has_rates(self) -> bool:
        return self.source.reliability.mttf is not None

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
    calendar: Calendar | None
    """Of the zones' planned outages."""
    ceiling: float
    replay: Replay | None = None
    """Where some counts follow the demand."""
    sites: tuple[Site, ...] = ()

    @property
    def mission(self) -> float | None:
        return None if self.scenario.mission is None else float(self.scenario.mission)

    @property
    def clocks(self) -> list[Clock]:
        shared: list[Domain | Site] = [*self.domains, *self.sites]
        return [clock for group in self.groups for clock in group.clocks] + [each.clock for each in shared]

    @property
    def calendars(self) -> list[Calendar]:
        return [each for each in (self.calendar, *(group.calendar for group in self.groups)) if each]

    @cached_property
    def cut_overs(self) -> tuple[Gate, ...]:
        """The `failover` gates whose cut-overs take time or can fail. The others are plain `any` gates."""
        return tuple(dict.fromkeys(_cut_overs(self.scenario.structure)))

    @cached_property
    def lead_in(self) -> float:
        """The hours before a run that are simulated but not judged, so that cut-overs can be under way at its start."""
        return float(sum(gate.time for gate in self.cut_overs)) if self.mission is None else 0.0

    @cached_property
    def intact(self) -> float:
        """What the system serves with nothing down."""
        return float(self.level([np.array([group.intact]) for group in self.groups])[0])

    def level(self, levels: Sequence[Floats]) -> Floats:
        """What the system serves, from what each subsystem does."""
        return fold(self.scenario.structure, levels.__getitem__, self.join)

    def no_zone_down(self, cases: int) -> Flags:
        """By [zone, case], with a last row for `OUTSIDE`."""
        return np.zeros((len(self.scenario.zones) + 1, cases), dtype=bool)

    def join(self, gate: Gate, members: list[Floats]) -> Floats:
        """What a gate serves, from what its members do, once any cut-over is done."""
        levels = np.array(members)
        match gate.kind:
            case "all":
                return np.asarray(levels.min(axis=0))
            case "any" | "failover":
                return np.asarray(levels.max(axis=0))
            case "at_least":
                return np.asarray(np.sort(levels, axis=0)[-gate.at_least])
            case _:
                together = np.minimum(np.maximum(levels, 0).sum(axis=0), self.ceiling)
                return np.where(levels.max(axis=0) == DOWN, DOWN, together)


def fold(member: Gate | int, leaf: Callable[[int], Value], join: Callable[[Gate, list[Value]], Value]) -> Value:
    """Carry a value for each subsystem up through the gates."""
    return join(member, [fold(it, leaf, join) for it in member.members]) if isinstance(member, Gate) else leaf(member)


def lay_out(
    scenario: Scenario,
    design: Design,
    shards: Sequence[int],
    *,
    capped: bool = True,
    stock_of: Callable[[Unit], Stock | None] | None = None,
) -> Layout:
    """Levels are capped at peak demand, since more makes no difference to availability.

    That is turned off to inject faults, which has no use for `outages` either. Those are further groups at the end.

    A subsystem that the structure does not name gets no units. `stock_of` is for a part of a larger design.
    """
    if capped:
        scenario, design, shards = _with_outages(scenario, design, shards)
    mission = None if scenario.mission is None else float(scenario.mission)
    ceiling = float(scenario.demand.peak if scenario.demand else 0) if capped else math.inf
    built, named = as_built(scenario, design), set(scenario.structure.subsystems())
    rated = [unit.reliability for subsystem, _ in built for unit in subsystem.hardware]
    repair = min((float(unit.mttr) for unit in rated if unit.mttr), default=1.0)
    repair = max([repair, *(_SLOW * float(gate.time) for gate in _cut_overs(scenario.structure))])
    life = max((float(unit.mttf) for unit in rated if unit.mttf), default=1.0)

    stocked = stock_of or stocks_of(scenario, design)

    def clock(unit: Unit) -> Clock:
        return clock_of(unit.reliability, mission, repair, stocked(unit))

    def group(index: int, subsystem: Subsystem, counts: Counts) -> Group:
        if index not in named:
            subsystem, counts = replace(subsystem, placed=None), (0,) * len(counts)
        return group_of(scenario, subsystem, counts, shards[index], ceiling, clock)

    groups = tuple(group(index, *part) for index, part in enumerate(built))
    spreads = ((*each.subsystem.spread, *each.placement.zones[0].tolist()) for each in groups if each.units)
    zones = sorted({zone for spread in spreads for zone in spread} - {OUTSIDE})
    covers: list[tuple[Zone | Region, tuple[int, ...]]] = [(scenario.zones[zone], (zone,)) for zone in zones]
    for index, region in enumerate(scenario.regions):
        covers.append((region, tuple(zone for zone in zones if scenario.zones[zone].region == index)))
    slow = max(_SLOW * life, repair)
    domains = tuple(Domain(it, clock_of(it.reliability, mission, slow), held) for it, held in covers if held)
    # Units that play no part still take room on their hosts, and so decide how many of those run.
    in_use = {at: own for at, own in enumerate(built) if groups[at].units or (own[0].runs_on and any(own[1]))}
    if replay := replay_of(scenario, in_use):
        is_summed, is_series = has_sum(scenario.structure), scenario.structure.is_series
        enough = np.full(len(replay.demand), ceiling) if is_summed else replay.demand
        fleets = {at: Fleet(replay.stretches, counts, enough, not is_series) for at, counts in replay.counts.items()}
        groups = tuple(replace(each, fleet=fleets.get(at)) if each.units else each for at, each in enumerate(groups))
    pools = hosting.Fleet.all_of(scenario, design)
    sites = (
        it
        for pool in pools
        for it in sites_of(pool, groups, replay, lambda host: clock_of(host.reliability, mission, slow))
    )
    return Layout(scenario, groups, domains, calendar_of_zones(scenario, zones), ceiling, replay, tuple(sites))


def _with_outages(scenario: Scenario, design: Design, shards: Sequence[int]) -> tuple[Scenario, Design, list[int]]:
    """A subsystem's `outages` are one more part that it needs, wherever the structure names it."""
    subsystems, needs = list(scenario.subsystems), dict[int, Gate]()
    for index, each in enumerate(scenario.subsystems):
        if each.outages:
            name, needs[index] = f"{each.name} outages", Gate("all", (index, len(subsystems)))
            subsystems.append(Subsystem(name, (Unit(name, ZERO, each.outages),), external=True))

    def rewritten(gate: Gate) -> Gate:
        members = (rewritten(it) if isinstance(it, Gate) else needs.get(it, it) for it in gate.members)
        return replace(gate, members=tuple(members))

    scenario = replace(scenario, subsystems=tuple(subsystems), structure=rewritten(scenario.structure))
    return scenario, (*design, *[Deployment((1,))] * len(needs)), [*shards, *[1] * len(needs)]


def _cut_overs(structure: Gate) -> list[Gate]:
    return [gate for gate in gates_in(structure) if gate.kind == "failover" and (gate.time or gate.failure)]

"""One subsystem as it is built: where its units stand, what they serve, and how they depend on each other."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.scenario.types import PLAIN, Counts, Scenario, Subsystem, Unit
from planner.simulation.arrays import Flags, Floats, Ints, matches, ranks
from planner.simulation.calendars import Calendar, round_of
from planner.simulation.laws import Clock
from planner.simulation.placement import Placement, place
from planner.simulation.scalers import Fleet

DOWN = -1.0
"""The level of what is down. Any other level is an amount of the system's demand."""

_TOLERANCE = 1 + 1e-13
"""Allows for rounding, so that seven units of 0.3 hold 2.1."""


@dataclass(frozen=True)
class Group:
    """The shards of one subsystem. Classes with no units are left out, and the largest come first.

    A witness is one more class with one unit, in a position of its own, and comes last among both. It has a vote but
    holds no data, so it neither serves nor waits for a crew. Units are numbered by class, and then by position.
    """

    subsystem: Subsystem
    shards: int
    classes: tuple[Unit, ...]
    clocks: tuple[Clock, ...]
    placed: Ints
    """Units of one shard by [class, position]."""
    placement: Placement
    calendar: Calendar | None
    """Of a shard's planned outages. The `what` of a window is the batch of units that is out."""
    batch_of_unit: Ints
    ceiling: float
    """Levels are capped at this, which is usually peak demand."""
    follows_demand: bool
    fleet: Fleet | None = None
    """Where only some of the units run at a time. The others go on failing, unless they share crews or wait cold."""

    @cached_property
    def counts(self) -> Ints:
        return np.asarray(self.placed.sum(axis=1))

    @cached_property
    def units(self) -> int:
        return int(self.counts.sum())

    @property
    def has_witness(self) -> bool:
        return self.subsystem.witness is not None and self.units > 0

    @property
    def data_classes(self) -> tuple[Unit, ...]:
        return self.classes[: len(self.classes) - self.has_witness]

    @property
    def data_units(self) -> int:
        return self.units - self.has_witness

    @property
    def data_zones(self) -> Ints:
        """[cohort, position], for the positions of the units that hold data."""
        return self.placement.zones[:, : self.placed.shape[1] - self.has_witness]

    @cached_property
    def holds_data(self) -> Flags:
        """For each unit."""
        return np.arange(self.units) < self.data_units

    @property
    def least_need(self) -> int:
        """How many of the units that hold data must work while any witness is up."""
        return self.subsystem.needed(self.data_units) - self.has_witness

    @property
    def class_names(self) -> list[str]:
        """As faults are named."""
        return [unit.name for unit in self.data_classes] + ["witness"] * self.has_witness

    @property
    def fan_out(self) -> int:
        """How many shards one request needs."""
        return min(self.subsystem.fan_out or self.shards, self.shards)

    @cached_property
    def class_of_unit(self) -> Ints:
        return np.repeat(np.arange(len(self.counts)), self.counts)

    @cached_property
    def positions(self) -> Ints:
        """For each unit, its position."""
        return np.repeat(np.indices(self.placed.shape)[1].ravel(), self.placed.ravel())

    @cached_property
    def slots(self) -> Ints:
        """Under a scaler: for each unit, how many run before it does."""
        return np.asarray(ranks(self.positions) * self.placed.shape[1] + self.positions)

    def running_in(self, position: Ints, count: Ints) -> Ints:
        """Under a scaler: how many of so many units that run stand there."""
        return np.asarray(-((position - count) // self.placed.shape[1]))

    @cached_property
    def short_intact(self) -> Calendar:
        """Under a scaler: the stretches in which the gates must see that it serves too little with nothing down."""
        fleet = self.fleet
        assert fleet is not None
        return fleet.stretches.only((self.level(fleet.counts[None]) < fleet.enough) & fleet.is_shown_intact)

    @cached_property
    def intact(self) -> float:
        """The level with nothing down."""
        return float(self.level(self.counts[:, None])[0])

    @cached_property
    def fewest_serving(self) -> int:
        """How many units, the largest first, serve as much as all of them while any witness is up."""
        if self.intact == DOWN:
            return self.data_units
        before = np.cumsum(self.counts) - self.counts
        first = np.clip(np.arange(self.data_units + 1) - before[:, None], 0, self.counts[:, None])
        first[len(self.data_classes) :] = 1
        return int(np.argmax(self.level(first) >= self.intact))

    @property
    def crews(self) -> int | None:
        """None where nothing ever waits for repair."""
        crews = self.subsystem.repair_crews
        repaired = any(clock.repair for clock in self.clocks)
        return crews if crews is not None and crews < self.data_units and repaired else None

    @property
    def longest_repair(self) -> float:
        """The longest mean among the classes that hold data. That is how long a failed take-over can last."""
        return max(clock.repair.mean if clock.repair else math.inf for clock in self.clocks[: len(self.data_classes)])

    @property
    def has_roles(self) -> bool:
        """Whether it matters which units serve and which wait."""
        subsystem = self.subsystem
        special = subsystem.standby != 1 or subsystem.switch_failure > 0 or subsystem.failover_time > 0
        if self.fleet and (self.crews or subsystem.standby != 1):
            return True
        if subsystem.leader:
            return special and subsystem.needed(self.data_units) < self.units
        return special and self.fewest_serving < self.data_units

    @property
    def coupled(self) -> bool:
        """Whether one unit's history depends on another's."""
        return self.has_roles or self.crews is not None or self.is_stocked

    @property
    def is_stocked(self) -> bool:
        return any(clock.stock for clock in self.clocks)

    def units_of_batches(self, batch: Ints) -> tuple[Ints, Ints]:
        """Every (i, unit) such that the unit is in `batch[i]`."""
        order = np.argsort(self.batch_of_unit, kind="stable")
        index, found = matches(batch, self.batch_of_unit[order])
        return index, order[found]

    def in_live_zones(self, zone_down: Flags) -> Ints:
        """A shard's units outside the zones that are down, by [cohort, class, case], from `zone_down[zone, case]`."""
        alive = np.tile(self.counts[:, None], (self.placement.cohorts, 1, zone_down.shape[1]))
        for position, zones in enumerate(self.placement.zones.T if self.placement.in_zones else ()):
            alive -= self.placed[:, position, None] * zone_down[zones, None]
        return alive

    def level(self, working: Ints) -> Floats:
        """What the subsystem serves if its weakest shard has these working units, by [class, case]."""
        if len(self.classes) == 1 and working.shape[1] > self.units + 1:
            return np.asarray(self._levels_by_count[working[0]])
        need = self.subsystem.needed(self.data_units)
        if self.has_witness:
            return np.where(working[-1] > 0, self._serves(working[:-1], need - 1), self._serves(working[:-1], need))
        return self._serves(working, need)

    def _serves(self, working: Ints, need: int) -> Floats:
        up = working.sum(axis=0) >= max(need, 1)
        served: Floats | float = self.ceiling
        if self.subsystem.demand:
            up &= self._holds_own_demand(working, need)
        elif self.follows_demand:
            pooled = self._pooled(working, need, PLAIN) * (self.shards / float(self.subsystem.load) * _TOLERANCE)
            served = np.minimum(pooled, self.ceiling)
        return np.where(up, served, DOWN)

    @cached_property
    def _levels_by_count(self) -> Floats:
        return self.level(np.arange(self.units + 1)[None, :])

    def _pooled(self, working: Ints, need: int, dimension: str) -> Floats:
        sizes = np.array([float(unit.capacity[dimension]) for unit in self.data_classes])
        if self.subsystem.pooling == "sum":
            return np.asarray((working * sizes[:, None]).sum(axis=0))
        weakest_needed = (np.cumsum(working, axis=0) < need).sum(axis=0)
        return np.asarray(np.append(sizes, 0.0)[weakest_needed] * self._carriers(need))

    def _holds_own_demand(self, working: Ints, need: int) -> Flags:
        demand = self.subsystem.demand
        if self.subsystem.pooling == "sum":
            room = self.shards * _TOLERANCE
            held = [self._pooled(working, need, name) * room >= float(amount) for name, amount in demand.items()]
            return np.asarray(np.all(held, axis=0))
        copies = self.shards * self._carriers(need)
        large = [
            all(unit.capacity[name] * copies >= amount for name, amount in demand.items()) for unit in self.data_classes
        ]
        return np.asarray(working[np.array(large, dtype=bool)].sum(axis=0) >= need)

    def _carriers(self, need: int) -> int:
        return need if self.subsystem.pooling == "needed" else 1

    @cached_property
    def warm_up(self) -> float:
        """The hours that a coupled shard takes to reach its steady state, from a start with independent units."""
        if not self.coupled:
            return 0.0
        repair = max(clock.repair.mean if clock.repair else 0.0 for clock in self.clocks)
        lives = [clock.life.mean for clock in self.clocks if clock.chance] or [repair]
        hours = 12 * repair + float(self.subsystem.failover_time)
        if self.crews is not None:
            slack = 1 - math.sqrt(self.units * repair / (self.crews * min(lives)))
            queue = repair / (self.crews * slack**2) if slack > 0 else math.inf
            hours += 3 * self.units * repair / self.crews + 6 * min(queue, max(lives))
        hours += max((clock.stock.warm_up(clock.life.mean) for clock in self.clocks if clock.stock), default=0.0)
        ageing = any(unit.reliability.life is not None for unit in self.classes)
        if self.has_roles and (ageing or len(self.data_classes) > 1):
            hours += 5 * min(max(lives), 100 * min(lives))
        return hours


def group_of(
    scenario: Scenario,
    subsystem: Subsystem,
    counts: Counts,
    shards: int,
    ceiling: float,
    clock: Callable[[Unit], Clock],
) -> Group:
    used = sorted(np.flatnonzero(counts).tolist(), key=lambda index: -_size(subsystem, index))
    classes = tuple(subsystem.hardware[at] for at in used)
    placed, placement = place(subsystem, counts, shards)
    placed = placed[used]
    calendar, batches = round_of(scenario, subsystem, placed, used)
    if (witness := subsystem.witness) and used:
        classes, placed, batches = (*classes, witness.unit), np.pad(placed, (0, 1)), np.append(batches, -1)
        placed[-1, -1] = 1
        placement = replace(placement, zones=np.pad(placement.zones, ((0, 0), (0, 1)), constant_values=witness.zone))
    follows = scenario.demand is not None and subsystem.load > 0 and PLAIN in subsystem.hardware[0].capacity
    clocks = tuple(map(clock, classes))
    return Group(subsystem, shards, classes, clocks, placed, placement, calendar, batches, ceiling, follows)


def _size(subsystem: Subsystem, index: int) -> float:
    """A class's capacity; against a demand of the subsystem's own, the share that it holds in its worst dimension."""
    capacity = subsystem.hardware[index].capacity
    shares = (capacity[name] / amount for name, amount in subsystem.demand.items() if amount)
    return float(min(shares, default=capacity.get(PLAIN, 0)))

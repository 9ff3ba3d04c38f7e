"""One subsystem as it is built: where its units stand, what they serve, and how they depend on each other."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.scenario.types import PLAIN, Subsystem, Unit
from planner.simulation.arrays import Flags, Floats, Ints
from planner.simulation.laws import Clock

DOWN = -1.0
"""The level of what is down. Any other level is an amount of the system's demand."""

_TOLERANCE = 1 + 1e-13
"""Allows for rounding, so that seven units of 0.3 hold 2.1."""


@dataclass(frozen=True)
class Group:
    """The shards of one subsystem, which are all alike. Classes with no units are left out; the largest come first."""

    subsystem: Subsystem
    shards: int
    classes: tuple[Unit, ...]
    clocks: tuple[Clock, ...]
    placed: Ints
    """Units of one shard by [class, position in the subsystem's spread]. Outside every zone there is one position."""
    ceiling: float
    """Levels are capped at this, which is usually peak demand."""
    follows_demand: bool

    @cached_property
    def counts(self) -> Ints:
        return np.asarray(self.placed.sum(axis=1))

    @cached_property
    def units(self) -> int:
        return int(self.counts.sum())

    @cached_property
    def cells(self) -> Ints:
        """For each unit, class by class, its index into the flattened `placed`."""
        return np.repeat(np.arange(self.placed.size), self.placed.ravel())

    @cached_property
    def positions(self) -> Ints:
        """For each unit, its position in the spread."""
        return np.asarray(self.cells % self.placed.shape[1])

    @cached_property
    def intact(self) -> float:
        """The level with nothing down."""
        return float(self.level(self.counts[:, None])[0])

    @cached_property
    def fewest_serving(self) -> int:
        """How many units, the largest first, serve as much as all of them."""
        if self.intact == DOWN:
            return self.units
        return int(np.argmax(self.level(self.first_units(np.arange(self.units + 1))) >= self.intact))

    @property
    def crews(self) -> int | None:
        """None where nothing ever waits for repair."""
        crews = self.subsystem.repair_crews
        repaired = any(clock.repair for clock in self.clocks)
        return crews if crews is not None and crews < self.units and repaired else None

    @property
    def has_roles(self) -> bool:
        """Whether it matters which units serve and which wait."""
        subsystem = self.subsystem
        special = subsystem.standby != 1 or subsystem.switch_failure > 0 or subsystem.failover_time > 0
        return special and self.fewest_serving < self.units

    @property
    def coupled(self) -> bool:
        """Whether one unit's history depends on another's."""
        return self.has_roles or self.crews is not None

    def first_units(self, totals: Ints) -> Ints:
        """So many units, the largest first, by [class, total]."""
        before = np.cumsum(self.counts) - self.counts
        return np.asarray(np.clip(totals - before[:, None], 0, self.counts[:, None]))

    def level(self, working: Ints) -> Floats:
        """What the subsystem serves if its weakest shard has these working units, by [class, case]."""
        if len(self.classes) == 1 and working.shape[1] > self.units + 1:
            return np.asarray(self._levels_by_count[working[0]])
        need = self.subsystem.needed(self.units)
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
        sizes = np.array([float(unit.capacity[dimension]) for unit in self.classes])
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
            all(unit.capacity[name] * copies >= amount for name, amount in demand.items()) for unit in self.classes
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
        ageing = any(unit.reliability.life is not None for unit in self.classes)
        if self.has_roles and (ageing or len(self.classes) > 1):
            hours += 5 * min(max(lives), 100 * min(lives))
        return hours


def deal(counts: tuple[int, ...], positions: int) -> Ints:
    """Units by [class, position], dealt out in turn and going on from one class to the next."""
    placed = np.zeros((len(counts), positions), dtype=np.int64)
    turn = 0
    for row, count in zip(placed, counts, strict=True):
        row += count // positions
        row[(turn + np.arange(count % positions)) % positions] += 1
        turn += count
    return placed

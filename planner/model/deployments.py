"""Many deployments in arrays, and the shards that they are made of."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.model.conditions import Conditions
from planner.rules.groups import unit_failure
from planner.rules.pooling import follows_demand, units_to_hold
from planner.scenario.types import PLAIN, Scenario, Subsystem, Unit

NEVER = 2**40
"""More units than there can be."""

LEAST_CHANCE = Fraction(1, 10**290)
"""What can fail is taken to fail at least this often, so that a bound is approached but never met."""


class Group(NamedTuple):
    """A subsystem with every choice made but its counts, and the classes that those are counts of."""

    subsystem: Subsystem
    units: tuple[Unit, ...]

    @property
    def narrowed(self) -> Subsystem:
        """The subsystem with no other classes."""
        return replace(self.subsystem, hardware=self.units)

    @staticmethod
    def of(subsystem: Subsystem) -> "Group":
        return Group(subsystem, subsystem.hardware)


class Groups:
    """Groups that can be evaluated together: they have one class each or are one group, and differ only in numbers.

    `subsystem` speaks for all of them on zones, cases, dependencies and conditions.
    """

    def __init__(self, scenario: Scenario, each: Sequence[Group]) -> None:
        self.scenario, self.each, self.subsystem = scenario, each, each[0].subsystem
        self._shares: tuple[tuple[tuple[Fraction, ...], Fraction], Ints] | None = None

    @cached_property
    def failure(self) -> Floats:
        """[group, class]: the chance that one unit is down."""
        mission = self.scenario.mission
        chances = (unit_failure(unit.reliability, mission) for group in self.each for unit in group.units)
        return np.array([chance.numerator / chance.denominator for chance in chances]).reshape(len(self.each), -1)

    @cached_property
    def correlation(self) -> tuple[Floats, Floats]:
        """By group, the chance that a shard's units are up or down as one, and the chance that they are not."""
        together, apart = np.zeros(len(self.each)), np.ones(len(self.each))
        for at, (subsystem, units) in enumerate(self.each):
            # In a mix, the group model deals with each class's own correlation.
            own = units[0].correlation if len(units) == 1 else 0
            if own or subsystem.correlation:
                exact = (1 - own) * (1 - subsystem.correlation)
                together[at], apart[at] = 1 - exact, exact
        return together, apart

    def need(self, group: Ints, units: Ints) -> Ints:
        """`Subsystem.least_working`, for shards of so many units."""
        a, b, c = self._rules[group].T
        return np.asarray(np.maximum((a * units + b) // c, 1))

    def needed(self, group: Ints, need: Ints, shards: Ints, conditions: Conditions) -> Ints:
        """[row, level]: the working units that it takes a shard of one class to reach each threshold."""
        need, share = need[:, None], self.shares(conditions)
        if not share.any():
            return np.broadcast_to(need, (len(need), share.shape[1]))
        share = np.where(share[group] < NEVER, -(-share[group] // shards[:, None]), NEVER)
        pooling = np.array([each.subsystem.pooling for each in self.each])[group, None]
        carried = share <= np.where(pooling == "needed", need, 1)
        return np.where(pooling == "sum", np.maximum(need, share), np.where(carried, need, NEVER))

    def shares(self, conditions: Conditions) -> Ints:
        """[group, level]: `units_for` the first class of each group."""
        key = (conditions.thresholds, conditions.utilisation)
        if self._shares is None or self._shares[0] != key:
            ratios, shares = _ratios(*key), np.zeros((len(self.each), len(key[0])), dtype=np.int64)
            for at, (subsystem, units) in enumerate(self.each):
                if units[0].capacity:
                    shares[at] = units_for(self.scenario, subsystem, units[0], ratios, key[1])
            self._shares = key, shares
        return self._shares[1]

    @cached_property
    def _rules(self) -> Ints:
        return np.array([each.subsystem.need_rule for each in self.each], dtype=np.int64)


def _ratios(thresholds: Sequence[Fraction], utilisation: Fraction) -> tuple[tuple[int, int], ...]:
    return tuple((each if utilisation == 1 else each / utilisation).as_integer_ratio() for each in thresholds)


def units_for(
    scenario: Scenario, subsystem: Subsystem, unit: Unit, ratios: tuple[tuple[int, int], ...], utilisation: Fraction
) -> Sequence[int]:
    """For each threshold, how many units of one class it amounts to over all shards, rounded up."""
    if not follows_demand(scenario, subsystem):
        share = units_to_hold(unit, subsystem.demand)
        return (NEVER if share is None else min(math.ceil(share / utilisation), NEVER),) * len(ratios)
    return _units_for(unit.capacity[PLAIN] / subsystem.load, ratios)


@lru_cache(maxsize=256)
def _units_for(step: Fraction, ratios: tuple[tuple[int, int], ...]) -> Sequence[int]:
    down, up = step.as_integer_ratio()
    return [min(-(-amount * up // (parts * down)), NEVER) if down else NEVER * bool(amount) for amount, parts in ratios]


@dataclass(frozen=True)
class Deployments:
    """Many deployments, with one row of each array for each."""

    groups: Groups
    group: Ints
    counts: Ints
    """[row, class]: in one shard."""
    shards: Ints
    placed: Ints | None = None
    """[row, zone of the spread, class], where the units are not dealt out."""

    def __len__(self) -> int:
        return len(self.group)

    def __getitem__(self, rows: Ints | Bools | slice) -> "Deployments":
        placed = None if self.placed is None else self.placed[rows]
        return Deployments(self.groups, self.group[rows], self.counts[rows], self.shards[rows], placed)

    def layouts(self) -> tuple[Ints, Ints, Ints]:
        """Each way in which a row's shards stand: the row, how many shards stand so, and [layout, zone, class]."""
        zones, rows = len(self.groups.subsystem.spread) or 1, np.arange(len(self))
        if self.placed is not None or zones == 1:
            return rows, self.shards, self.counts[:, None] if self.placed is None else self.placed
        copies, first = self.shards, 0 * rows
        if self.groups.subsystem.placement == "staggered":
            units = self.counts.sum(axis=1)
            period = zones // np.gcd(units, zones)
            rows, turn = np.nonzero(np.arange(zones) < np.minimum(period, self.shards)[:, None])
            copies, first = (self.shards[rows] - turn - 1) // period[rows] + 1, turn * units[rows]
        counts = self.counts[rows, None]
        dealt = np.cumsum(counts, axis=2) + (first[:, None] + np.arange(zones - 1, -1, -1))[:, :, None]
        return rows, copies, dealt // zones - (dealt - counts) // zones

    def by_zone(self) -> Ints:
        """[row, zone of the spread, class]: over all shards."""
        rows, copies, placed = self.layouts()
        return np.add.reduceat(placed * copies[:, None, None], np.flatnonzero(np.diff(rows, prepend=-1)))


@dataclass(frozen=True)
class Shards:
    """What a group model is asked about: single shards, each as one of `shards` that split the demand."""

    groups: Groups
    group: Ints
    shards: Ints
    need: Ints
    placed: Ints
    """[row, zone of the spread, class]"""
    present: Ints
    """The same without the units that are out in this case."""

    def __getitem__(self, rows: Ints) -> "Shards":
        own = {name: getattr(self, name)[rows] for name in ("group", "shards", "need", "placed", "present")}
        return replace(self, **own)

    def standing(self, conditions: Conditions) -> Ints:
        """[row, state, class]: the units that are present in zones that are up."""
        lost = conditions.zones.lost(self.groups.subsystem.spread, self.present)
        return np.asarray(self.present.sum(axis=1, keepdims=True) - lost)

    def needed(self, conditions: Conditions) -> Ints:
        return self.groups.needed(self.group, self.need, self.shards, conditions)

"""Which of a shard's units serve, lead or wait, for many histories at once."""

import math

import numpy as np

from planner.simulation.arrays import Flags, Floats, Ints, Random
from planner.simulation.groups import DOWN, Group
from planner.simulation.variants import Variant

NO_LEADER = -1


class Roles:
    """As many units serve as `need` and peak demand take, with any witness up.

    The largest spare is called on first, and among like spares any one with equal chance. Flags are by [history, unit].
    """

    def __init__(self, group: Group, variant: Variant, random: Random) -> None:
        self._group, self._random = group, random
        self._switch_failure = float(group.subsystem.switch_failure)
        self._first_unit = variant.first_unit
        self._always_ages = variant.tied | ~group.holds_data[variant.first_unit]
        self._parts_are_units = not variant.tied.any()
        self.standby = float(group.subsystem.standby)
        self.failover_hours = float(group.subsystem.failover_time)
        repairs = [kind.clock.repair.mean if kind.clock.repair else math.inf for kind in variant.kinds]
        self.recovery: Floats = np.array(repairs)[variant.kind_of_part]
        """For each part, the outage when the take-over from it fails."""
        self.longest_recovery = group.longest_repair

    def assign(self, serving: Flags, leader: Ints, usable: Flags) -> Ints:
        """Update `serving` and `leader`. Returns the number of take-overs in each history, if its shard can go on."""
        group = self._group
        eligible = usable & group.holds_data
        before = np.count_nonzero(serving, axis=1)
        serving &= usable
        kept = np.count_nonzero(serving, axis=1)
        deposed = self._elect(serving, leader, eligible) if group.subsystem.leader else None
        missing = group.fewest_serving - (kept if deposed is None else np.count_nonzero(serving, axis=1))
        short = np.flatnonzero(missing > 0)
        serving[short] |= self._first(eligible[short] & ~serving[short], missing[short, None])
        if len(group.data_classes) > 1:
            self._make_up_for_small_units(serving, eligible)
        taken = np.where(kept < before, np.count_nonzero(serving, axis=1) - kept, 0) if deposed is None else deposed
        some = np.flatnonzero(taken)
        taken[some] *= group.level(self._by_class(usable[some])) != DOWN
        return taken

    def causing_take_overs(self, serving: Flags, leader: Ints) -> Flags:
        """By [history, part], whether its failure would be a take-over."""
        return self._by_part(
            np.arange(serving.shape[1]) == leader[:, None] if self._group.subsystem.leader else serving
        )

    def held_by(self, what: Ints) -> Flags:
        """The units that each outage takes. It is that of a position, a batch or one unit, numbered in that order."""
        group, positions = self._group, self._group.placed.shape[1]
        in_batch = (group.batch_of_unit + positions == what[:, None]) & (group.batch_of_unit >= 0)
        itself = np.arange(group.units) + positions + group.units == what[:, None]
        return np.asarray((group.positions == what[:, None]) | in_batch | itself)

    def pace(self, serving: Flags) -> Floats:
        """How fast each working part ages. A witness, and units that fail together, do so like a unit in service."""
        return np.where(self._by_part(serving) | self._always_ages, 1.0, self.standby)

    def chance_of_failing(self, take_overs: Ints) -> Floats:
        """That at least one of so many take-overs fails."""
        if self._switch_failure == 1:
            return np.where(take_overs > 0, 1.0, 0.0)
        return np.asarray(-np.expm1(take_overs * math.log1p(-self._switch_failure)))

    def _by_part(self, units: Flags) -> Flags:
        return units if self._parts_are_units else np.logical_or.reduceat(units, self._first_unit, axis=1)

    def _by_class(self, units: Flags) -> Ints:
        first_of_class = np.cumsum(self._group.counts) - self._group.counts
        return np.add.reduceat(units, first_of_class, axis=1, dtype=np.int64).T

    def _first(self, spare: Flags, wanted: Ints | int) -> Flags:
        """The spares that are called on, so many in each history."""
        group = self._group
        if group.placed.shape[1] == 1 and not (group.calendar or group.subsystem.runs_on):  # Like spares are alike.
            return np.asarray(spare & (np.cumsum(spare, axis=1) <= wanted))
        order = np.argsort(group.class_of_unit + self._random.random(spare.shape), axis=1)
        place_in_line = np.empty_like(order)
        np.put_along_axis(place_in_line, order, np.cumsum(np.take_along_axis(spare, order, axis=1), axis=1), axis=1)
        return np.asarray(spare & (place_in_line <= wanted))

    def _elect(self, serving: Flags, leader: Ints, eligible: Flags) -> Ints:
        """Where the leader is gone, any working unit takes its place. Returns 1 where a leader was lost."""
        lost = (leader != NO_LEADER) & ~eligible[np.arange(len(leader)), leader]
        leader[lost] = NO_LEADER
        at = np.flatnonzero((leader == NO_LEADER) & eligible.any(axis=1))
        leader[at] = np.where(eligible[at], self._random.random((len(at), eligible.shape[1])), -1).argmax(axis=1)
        serving[at, leader[at]] = True
        return np.where(lost, 1, 0)

    def _make_up_for_small_units(self, serving: Flags, eligible: Flags) -> None:
        group, short = self._group, np.arange(len(serving))
        while len(short):
            spare = eligible[short] & ~serving[short]
            wanting = group.level(self._by_class(serving[short] | ~group.holds_data)) < group.intact
            wanting &= spare.any(axis=1)
            short = short[wanting]
            serving[short] |= self._first(spare[wanting], 1)

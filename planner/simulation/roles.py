"""Which of a shard's units serve and which wait, for many histories at once."""

import math

import numpy as np

from planner.simulation.arrays import Flags, Floats, Ints
from planner.simulation.groups import Group
from planner.simulation.variants import Variant


class Roles:
    """As many units serve as `need` and peak demand take. The largest spare is called on first."""

    def __init__(self, group: Group, variant: Variant) -> None:
        self._group = group
        self._switch_failure = float(group.subsystem.switch_failure)
        self._first_unit = variant.first_unit
        self._tied = variant.tied
        self.standby = float(group.subsystem.standby)
        self.failover_hours = float(group.subsystem.failover_time)
        self.position = group.positions
        repairs = [kind.clock.repair.mean if kind.clock.repair else math.inf for kind in variant.kinds]
        self.recovery: Floats = np.array(repairs)[variant.kind_of_part]
        """For each part, the outage when the take-over from it fails."""

    def assign(self, serving: Flags, usable: Flags) -> Ints:
        """Update `serving[history, unit]`. Returns how many spares took over from a unit that was lost."""
        group = self._group
        before = np.count_nonzero(serving, axis=1)
        serving &= usable
        kept = np.count_nonzero(serving, axis=1)
        short = np.flatnonzero(kept < group.fewest_serving)
        spare = usable[short] & ~serving[short]
        serving[short] |= spare & (np.cumsum(spare, axis=1) <= group.fewest_serving - kept[short, None])
        if len(group.classes) > 1:
            self._make_up_for_small_units(serving, usable)
        return np.where(kept < before, np.count_nonzero(serving, axis=1) - kept, 0)

    def by_part(self, serving: Flags) -> Flags:
        """Whether any of each part's units serves."""
        return np.logical_or.reduceat(serving, self._first_unit, axis=1) if self._tied.any() else serving

    def pace(self, serving: Flags) -> Floats:
        """How fast each working part ages. Units that fail together do so like one unit in service."""
        return np.where(self.by_part(serving) | self._tied, 1.0, self.standby)

    def chance_of_failing(self, take_overs: Ints) -> Floats:
        """That at least one of so many take-overs fails."""
        if self._switch_failure == 1:
            return np.where(take_overs > 0, 1.0, 0.0)
        return np.asarray(-np.expm1(take_overs * math.log1p(-self._switch_failure)))

    def _make_up_for_small_units(self, serving: Flags, usable: Flags) -> None:
        group = self._group
        first_of_class = np.cumsum(group.counts) - group.counts
        short = np.arange(len(serving))
        while len(short):
            spare = usable[short] & ~serving[short]
            working = np.add.reduceat(serving[short], first_of_class, axis=1, dtype=np.int64).T
            wanting = (group.level(working) < group.intact) & spare.any(axis=1)
            short = short[wanting]
            serving[short, spare[wanting].argmax(axis=1)] = True

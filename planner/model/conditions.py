"""Conditions: the states of what subsystems share, given which they fail independently."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from planner.arrays import Bools, Ints, distinct_rows
from planner.features.form import Condition
from planner.scenario.types import ONE, Subsystem


@dataclass(frozen=True)
class ZoneStates:
    """How many zones of each group are down. A state does not say which, so it counts as the mildest that fits.

    That is exact where a group has one zone, or where its zones hold the same units.
    """

    groups: tuple[tuple[int, ...], ...]
    down: Ints
    """[state, group]"""
    shared: tuple[tuple[Condition, Ints], ...] = ()
    """What else the subsystems share, each with its own state in every one of these."""

    def __len__(self) -> int:
        return len(self.down)

    def __getitem__(self, states: Ints) -> "ZoneStates":
        return ZoneStates(self.groups, self.down[states], tuple((each, own[states]) for each, own in self.shared))

    def under(self, condition: Condition) -> "ZoneStates":
        """Pair each of these states with each state of one more shared condition."""
        states, own = np.divmod(np.arange(len(self) * len(condition.chances)), len(condition.chances))
        repeated = self[states]
        return replace(repeated, shared=(*repeated.shared, (condition, own)))

    def lost(self, spread: Sequence[int], placed: Ints) -> Ints:
        """[row, state, class]: the fewest of `placed[row, zone of the spread, class]` whose zones are down."""
        lost = np.zeros((len(placed), len(self), placed.shape[2]), dtype=np.int64)
        for own, down in self._within(spread):
            if len(own) == 1:
                lost += placed[:, own] * down[:, None]
            else:
                smallest = np.cumsum(np.sort(placed[:, own], axis=1), axis=1)
                lost += np.concatenate([0 * smallest[:, :1], smallest], axis=1)[:, down]
        return lost

    def up(self, spread: Sequence[int], units: Ints | None = None) -> Bools:
        """[state, zone of the spread]. Of a group, those with the fewest `units` are down: by default the last."""
        up = np.ones((len(self), len(spread)), dtype=bool)
        for own, down in self._within(spread):
            fullest_first = own if units is None else sorted(own, key=lambda at: -units[at])
            up[:, fullest_first] = np.arange(len(own), 0, -1) > down[:, None]
        return up

    def patterns(self, zones: Collection[int]) -> tuple[Ints, Ints]:
        """One state for each way in which these zones can be down, and for every state the number of its way."""
        return distinct_rows(self.down[:, [at for at, group in enumerate(self.groups) if group[0] in zones]])

    def _within(self, spread: Sequence[int]) -> list[tuple[list[int], Ints]]:
        """Each group's positions in the spread, and how many of it are down. No group lies partly outside."""
        position = {zone: at for at, zone in enumerate(spread)}
        inside = (at for at, group in enumerate(self.groups) if group[0] in position)
        return [(sorted(position[zone] for zone in self.groups[at]), self.down[:, at]) for at in inside]


@dataclass(frozen=True)
class Conditions:
    """Each is a state of the zones with a threshold. To be down, or to serve less than that, is to fall short."""

    zones: ZoneStates
    thresholds: tuple[Fraction, ...]
    """Rising, in units of the system's demand."""
    state: Ints
    level: Ints
    """By condition, its state and the position of its threshold."""
    units_down: Ints | None = None
    """For a policy, by state: no unit fails by chance, but so many are down, whichever is worst."""
    utilisation: Fraction = ONE
    """The share of each capacity that counts."""

    @staticmethod
    def every(zones: ZoneStates, thresholds: Sequence[Fraction]) -> "Conditions":
        """Every state with every threshold, state by state."""
        state, level = np.divmod(np.arange(len(zones) * len(thresholds)), len(thresholds))
        return Conditions(zones, tuple(thresholds), state, level)

    def __len__(self) -> int:
        return len(self.state)

    def seen_from(self, subsystem: Subsystem) -> tuple["Conditions", Ints]:
        """The conditions that differ for a subsystem, and which of them each of the present ones is."""
        shared = tuple(pair for pair in self.zones.shared if subsystem.name in pair[0].members)
        others = [own for _, own in shared] + ([] if self.units_down is None else [self.units_down])
        states, pattern = distinct_rows(np.column_stack([self.zones.patterns(subsystem.zones)[1], *others]))
        keys, where = np.unique(pattern[self.state] * len(self.thresholds) + self.level, return_inverse=True)
        state, level = np.divmod(keys, len(self.thresholds))
        own, units_down = (
            replace(self.zones, shared=shared)[states],
            None if self.units_down is None else self.units_down[states],
        )
        return replace(self, zones=own, state=state, level=level, units_down=units_down), where

    def where(self, states: Bools) -> "Conditions":
        """Keep the conditions that are in these states, and forget what else the subsystems share."""
        own, zones = states[self.state], ZoneStates(self.zones.groups, self.zones.down[states])
        return replace(self, zones=zones, state=(np.cumsum(states) - 1)[self.state[own]], level=self.level[own])

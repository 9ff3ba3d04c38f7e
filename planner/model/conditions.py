"""Conditions: the states of what subsystems share, given which they fail independently."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from planner.arrays import Bools, Ints, distinct_rows
from planner.scenario.types import ONE


@dataclass(frozen=True)
class ZoneStates:
    """How many zones of each group are down. A state does not say which, so it counts as the mildest that fits.

    That is exact where a group has one zone, or where its zones hold the same units.
    """

    groups: tuple[tuple[int, ...], ...]
    down: Ints
    """[state, group]"""

    def __len__(self) -> int:
        return len(self.down)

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

    def seen_from(self, zones: Collection[int]) -> tuple["Conditions", Ints]:
        """The conditions that differ for something in these zones, and which of them each of the present ones is."""
        pattern = self.zones.patterns(zones)[1]
        if self.units_down is not None:
            pattern = pattern * (self.units_down.max() + 1) + self.units_down
        _, states, pattern = np.unique(pattern, return_index=True, return_inverse=True)
        keys, where = np.unique(pattern[self.state] * len(self.thresholds) + self.level, return_inverse=True)
        state, level = np.divmod(keys, len(self.thresholds))
        own = replace(self.zones, down=self.zones.down[states])
        units_down = None if self.units_down is None else self.units_down[states]
        return replace(self, zones=own, state=state, level=level, units_down=units_down), where

"""The ways in which `correlation` can tie a shard's units together."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from planner.simulation.arrays import Flags, Ints
from planner.simulation.calendars import Calendar
from planner.simulation.groups import Group
from planner.simulation.laws import Clock


@dataclass(frozen=True)
class Kind:
    """Parts that fail alike. A part is one unit, or several that are up or down together."""

    clock: Clock
    parts: int
    takes: tuple[int, ...]
    """The units of each class in one part."""


@dataclass(frozen=True)
class Variant:
    """A shard as parts that share no failures. Parts and units are both numbered class by class."""

    chance: float
    kinds: tuple[Kind, ...]
    calendar: Calendar | None = None
    """Of planned outages, which come on top of the failures. All variants of a shard have the same."""

    @cached_property
    def kind_of_part(self) -> Ints:
        return np.repeat(np.arange(len(self.kinds)), np.array([kind.parts for kind in self.kinds], dtype=np.int64))

    @cached_property
    def part_of_unit(self) -> Ints:
        sizes = np.array([sum(kind.takes) for kind in self.kinds], dtype=np.int64)[self.kind_of_part]
        return np.repeat(np.arange(len(sizes)), sizes)

    @cached_property
    def tied(self) -> Flags:
        """For each part, whether it is several units."""
        return np.bincount(self.part_of_unit) > 1

    @cached_property
    def first_unit(self) -> Ints:
        """Of each part."""
        return np.searchsorted(self.part_of_unit, np.arange(len(self.kind_of_part)))


def single(clock: Clock, parts: int = 1) -> tuple[Variant, ...]:
    """A zone or region; or so many hosts."""
    return (Variant(1.0, (Kind(clock, parts, (1,)),)),)


def variants_of(group: Group) -> tuple[Variant, ...]:
    """Every variant that can occur."""
    shared = float(group.subsystem.correlation) if group.data_units > 1 else 0.0
    options = [_class_options(group, index) for index in range(len(group.classes))]
    variants = [
        Variant(
            (1 - shared) * math.prod(chance for chance, _ in chosen), tuple(kind for _, kind in chosen), group.calendar
        )
        for chosen in product(*options)
    ]
    if shared:
        data = len(group.data_classes)
        weakest = max(group.clocks[:data], key=lambda clock: clock.chance)
        takes = tuple(count * (index < data) for index, count in enumerate(group.counts.tolist()))
        variants.append(Variant(shared, (Kind(weakest, 1, takes), *variants[0].kinds[data:]), group.calendar))
    return tuple(variant for variant in variants if variant.chance)


def _class_options(group: Group, index: int) -> list[tuple[float, Kind]]:
    count, clock = int(group.counts[index]), group.clocks[index]
    tied = float(group.classes[index].correlation) if count > 1 else 0.0
    one = tuple(int(other == index) for other in range(len(group.classes)))
    options = [(1 - tied, Kind(clock, count, one)), (tied, Kind(clock, 1, tuple(count * each for each in one)))]
    return [option for option in options if option[0]]

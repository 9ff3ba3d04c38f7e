"""The states that one shard, zone or region can be in at one moment, by how many parts of each kind are down."""

import math
from dataclasses import dataclass

import numpy as np

from planner.simulation.arrays import Flags, Floats, Ints
from planner.simulation.groups import DOWN, Group
from planner.simulation.variants import Variant

_MOST_STRATA = 50_000
_MOST_PAIRS = 2_000_000
_LEAST_CHANCE = 1e-280


@dataclass(frozen=True)
class Strata:
    """The first stratum always has nothing down."""

    variant: Ints
    failed: Ints
    """Parts that are down, by [stratum, kind]. A last column is 1 where a planned outage is under way."""
    units_failed: Ints
    """By [class, stratum]."""
    chance: Floats
    level: Floats
    """Roughly what is then served, by [case, stratum]: with every zone up, and then with some of them down."""
    neglected: float
    """The chance of the states that were too many to list."""

    @property
    def is_planned(self) -> Flags:
        return self.failed[:, -1] > 0


def strata_of(variants: tuple[Variant, ...], group: Group | None, exposure: float = 1.0) -> Strata:
    """With no group, for a zone or region. `exposure` scales every chance of failure, to allow roughly for standby."""
    width = len(group.classes) if group else 1
    indices, failures, units, chances, neglected = [], [], [], [], 0.0
    for index, variant in enumerate(variants):
        failed, chance, dropped = _states(variant, exposure, _MOST_STRATA // len(variants) + 100)
        takes = np.array([kind.takes for kind in variant.kinds], dtype=np.int64).reshape(len(variant.kinds), width)
        indices.append(np.full(len(chance), index))
        failures.append(np.pad(failed, ((0, 0), (0, width - len(variant.kinds)))))
        units.append(failed @ takes)
        chances.append(chance * variant.chance)
        neglected += dropped * variant.chance
    calendar = variants[0].calendar
    shares = [1 - calendar.share, calendar.share] if calendar else [1.0]
    chance = np.outer(shares, np.concatenate(chances)).ravel()
    planned = np.repeat(np.arange(len(shares)), len(chance) // len(shares))
    which, failed, units_failed = (np.concatenate(each * len(shares)) for each in (indices, failures, units))
    if group:
        first_batch = np.bincount(group.class_of_unit[group.batch_of_unit == 0], minlength=width)
        level = _levels(group, units_failed.T + first_batch[:, None] * planned)
    else:
        level = np.where(units_failed.T + planned, DOWN, 0.0)
    return Strata(which, np.column_stack([failed, planned]), units_failed.T, chance, level, neglected)


def _levels(group: Group, units_failed: Ints) -> Floats:
    zones = group.placed.shape[1]
    outages = [
        np.arange(first, first + size) % zones for size in range(min(zones, 4)) for first in range(min(zones, 4))
    ]
    alive = dict.fromkeys(tuple(group.counts - group.placed[:, down].sum(axis=1)) for down in outages)
    return np.array(
        [group.level(np.maximum(np.array(units, dtype=np.int64)[:, None] - units_failed, 0)) for units in alive]
    )


def _states(variant: Variant, exposure: float, most: int) -> tuple[Ints, Floats, float]:
    failed, chance, neglected = np.zeros((1, 0), dtype=np.int64), np.ones(1), 0.0
    for kind in variant.kinds:
        own = _binomial(kind.parts, kind.clock.chance * exposure)
        counts, _ = _likeliest(own, len(own))
        kept, dropped = _likeliest(chance, _MOST_PAIRS // len(counts))
        joint = np.outer(chance[kept], own[counts]).ravel()
        pairs, also_dropped = _likeliest(joint, most)
        failed = np.column_stack([failed[kept[pairs // len(counts)]], counts[pairs % len(counts)]])
        chance, neglected = joint[pairs], neglected + dropped + also_dropped
    return failed, chance, neglected


def _likeliest(chances: Floats, most: int) -> tuple[Ints, float]:
    """The first index and those of the largest chances, in order; and the sum of those that there is no room for."""
    possible = 1 + np.flatnonzero(chances[1:] > _LEAST_CHANCE)
    ranked = possible[np.argsort(-chances[possible], kind="stable")]
    return np.append(0, np.sort(ranked[:most])), float(chances[ranked[most:]].sum())


def log_factorials(most: int) -> Floats:
    return np.cumsum(np.log(np.maximum(np.arange(most + 1), 1)))


def _binomial(parts: int, chance: float) -> Floats:
    down = np.arange(parts + 1)
    if chance in (0, 1):
        return np.where(down == parts * chance, 1.0, 0.0)
    logs = log_factorials(parts)
    log_ways = logs[-1] - logs - logs[::-1]
    return np.asarray(np.exp(log_ways + down * math.log(chance) + (parts - down) * math.log1p(-chance)))

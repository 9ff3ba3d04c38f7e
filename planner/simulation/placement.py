"""Which zones hold the units of each shard."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.scenario.types import Counts, Subsystem
from planner.simulation.arrays import Ints, Random, matches

OUTSIDE = -1
"""The zone of what stands outside every zone."""


@dataclass(frozen=True)
class Placement:
    """Every shard has the same units in each of its positions. Staggered shards differ in the zones of the positions.

    Shards with the same zones form a cohort. Shard s is in cohort s modulo their number.
    """

    zones: Ints
    """By [cohort, position]."""
    shards: Ints
    """In each cohort."""

    @property
    def cohorts(self) -> int:
        return len(self.shards)

    @cached_property
    def in_zones(self) -> bool:
        return bool((self.zones != OUTSIDE).any())

    def positions_in(self, zone: Ints, cohort: Ints) -> tuple[Ints, Ints]:
        """Every (i, position) such that shards of `cohort[i]` have that position in `zone[i]`."""
        keys = (self.zones * self.cohorts + np.arange(self.cohorts)[:, None]).ravel()
        order = np.argsort(keys)
        index, found = matches(zone * self.cohorts + cohort, keys[order])
        return index, order[found] % self.zones.shape[1]


def place(subsystem: Subsystem, counts: Counts, shards: int) -> tuple[Ints, Placement]:
    """A shard's units by [class, position], with no empty position."""
    spread, units = np.array(subsystem.spread or [OUTSIDE]), sum(counts)
    placed = np.array(subsystem.placed).T if subsystem.placed else _deal(counts, len(spread))
    staggered = subsystem.placement == "staggered" and not subsystem.placed
    cohorts = np.arange(min(len(spread) // math.gcd(units, len(spread)), shards) if staggered else 1)
    used = np.flatnonzero(placed.any(axis=0)) if units else cohorts[:1]
    placed, zones = placed[:, used], spread[(used + units * cohorts[:, None]) % len(spread)]
    return placed, Placement(zones, shards // len(cohorts) + (cohorts < shards % len(cohorts)))


def draw_shards(among: Ints, wanted: Ints, random: Random) -> Ints:
    """Draw `wanted[sample]` shards without replacement. `among` and the result are counts by [cohort, sample]."""
    drawn, others, wanted = np.empty_like(among), among.sum(axis=0), wanted.copy()
    if (wanted == others).all():
        return among
    for cohort, own in enumerate(among[:-1]):
        others -= own
        drawn[cohort] = random.hypergeometric(own, others, wanted)
        wanted -= drawn[cohort]
    drawn[-1] = wanted
    return drawn


def cohorts_of(drawn: Ints) -> Ints:
    """The cohort of each shard in `drawn[cohort, sample]`, sample by sample."""
    return np.repeat(np.tile(np.arange(len(drawn)), drawn.shape[1]), drawn.T.ravel())


def _deal(counts: Counts, zones: int) -> Ints:
    """Units by [class, zone], dealt out in turn and going on from one class to the next."""
    placed = np.zeros((len(counts), zones), dtype=np.int64)
    turn = 0
    for row, count in zip(placed, counts, strict=True):
        row += count // zones
        row[(turn + np.arange(count % zones)) % zones] += 1
        turn += count
    return placed

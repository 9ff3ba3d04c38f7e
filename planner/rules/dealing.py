"""How the units of a shard are dealt out over its zones."""

import math
from itertools import compress
from typing import NamedTuple

from planner.scenario.types import Counts, Placed, Subsystem


class Layout(NamedTuple):
    """Shards whose units stand alike."""

    placed: Placed
    """Outside every zone there is one entry, for all the units."""
    shards: int
    start: int = 0
    """The position in the spread at which the dealing began."""


def layouts(subsystem: Subsystem, counts: Counts, shards: int) -> list[Layout]:
    """Each way in which its shards stand, the first shard's first. `placed` holds only for its own counts."""
    zones = len(subsystem.spread)
    if not zones:
        return [Layout((counts,), shards)]
    if subsystem.placed is not None and totals(subsystem.placed) == counts:
        return [Layout(subsystem.placed, shards)]
    period = zones // math.gcd(sum(counts), zones) if subsystem.placement == "staggered" else 1
    starts = [shard * sum(counts) % zones for shard in range(min(period, shards))]
    return [Layout(dealt(counts, zones, at), len(range(shard, shards, period)), at) for shard, at in enumerate(starts)]


def dealt(counts: Counts, zones: int, start: int = 0) -> Placed:
    """The units dealt out in turn over so many zones, one class after another."""
    placed = [[0] * len(counts) for _ in range(zones)]
    for at in compress(range(len(counts)), counts):  # Nearly all of a long catalogue's counts are zero.
        each, extra = divmod(counts[at], zones)
        for zone, held in enumerate(placed):
            held[at] = each + ((zone - start) % zones < extra)
        start += counts[at]
    return tuple(map(tuple, placed))


def totals(placed: Placed) -> Counts:
    """The units of each class, over all the zones."""
    return tuple(map(sum, zip(*placed, strict=True)))

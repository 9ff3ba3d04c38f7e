"""Where the units of a subsystem's shards stand."""

import math
from fractions import Fraction
from typing import NamedTuple

from planner.scenario.types import Counts, Placed, Reliability, Scenario, Subsystem


class Layout(NamedTuple):
    """Shards whose units stand alike."""

    placed: Placed
    """Outside every zone there is one entry, for all the units."""
    shards: int
    start: int = 0
    """The position in the spread at which the dealing began."""


class Domain(NamedTuple):
    """A zone or a region."""

    name: str
    """With its kind, as in "zone a"."""
    reliability: Reliability
    zones: frozenset[int]

    @property
    def rate(self) -> Fraction:
        """Failures an hour while it is up; zero where it has only a probability."""
        return Fraction(0) if self.reliability.mttf is None else 1 / self.reliability.mttf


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
    by_class = []
    for count in counts:
        each, extra = divmod(count, zones)
        by_class.append([each + ((zone - start) % zones < extra) for zone in range(zones)] if count else [0] * zones)
        start += count
    return tuple(zip(*by_class, strict=True))


def totals(placed: Placed) -> Counts:
    """The units of each class, over all the zones."""
    return tuple(map(sum, zip(*placed, strict=True)))


def zones_of(subsystem: Subsystem) -> tuple[int, ...]:
    """The zones in which it may have a unit or a witness."""
    witness = subsystem.witness
    return (
        subsystem.spread if witness is None or witness.zone in subsystem.spread else (*subsystem.spread, witness.zone)
    )


def zones_in_use(scenario: Scenario) -> list[int]:
    """The zones in which some subsystem may have a unit or a witness."""
    return sorted({zone for subsystem in scenario.subsystems for zone in zones_of(subsystem)}) if scenario.zones else []


def domains_over(scenario: Scenario, zones: list[int] | tuple[int, ...]) -> tuple[list[Domain], list[Domain]]:
    """These zones, and their regions as far as these zones go."""
    within: dict[int, set[int]] = {}
    for zone in zones:
        if (region := scenario.zones[zone].region) is not None:
            within.setdefault(region, set()).add(zone)
    return (
        [Domain(called("zone", scenario.zones[z].name), scenario.zones[z].reliability, frozenset([z])) for z in zones],
        [
            Domain(called("region", scenario.regions[at].name), scenario.regions[at].reliability, frozenset(within[at]))
            for at in sorted(within)
        ],
    )


def called(kind: str, name: str) -> str:
    """A zone or region in a sentence: "zone a", but "zone-1"."""
    return name if name.lower().startswith(kind) else f"{kind} {name}"

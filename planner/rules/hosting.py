"""Whether a design's units fit its hosts, and how many hosts run where their number follows the units'."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from planner.arrays import Floats, Ints
from planner.features import meaning
from planner.features.hosts import room_in
from planner.features.moments import PRESENT, Lookback, Timeline, timeline
from planner.packing import Kind, spread_over
from planner.rules.dealing import layouts
from planner.rules.pooling import shard_count
from planner.scenario.deployment import Design, as_built
from planner.scenario.types import ZERO, Counts, Demand, Pool, Scenario, Subsystem

Site: TypeAlias = int | None
_NEEDED: dict[tuple[object, ...], Ints] = {}
"""The hosts that a few designs need in each moment, which take long to pack and are the same for every floor."""


class Tenants(NamedTuple):
    """So many shards of a subsystem, which each have these units of each class in one site."""

    subsystem: str
    shards: int
    units: Counts
    sizes: tuple[tuple[int, ...], ...]
    """Of each class, in whole steps of each resource."""


class Fleet:
    """One pool in one design."""

    def __init__(self, scenario: Scenario, pool: Pool, members: Sequence[tuple[Subsystem, Counts]]) -> None:
        self.scenario, self.pool, self.members = scenario, pool, members
        units = [unit for each, counts in members for unit, count in zip(each.hardware, counts, strict=True) if count]
        self.room = room_in(pool, pool.hardware[0], units)
        self._steps = {
            name: math.lcm(room.denominator, *(unit.uses.get(name, ZERO).denominator for unit in units))
            for name, room in self.room.items()
        }
        self._whole_room = tuple(int(room * self._steps[name]) for name, room in self.room.items())
        self._scalings = [meaning.scaling(scenario, *pair) for pair in members]
        self._by_level = [own.counts(own.chosen) if own else None for own in self._scalings]
        self._held: dict[tuple[int, Counts], list[tuple[Site, Tenants]]] = {}

    @staticmethod
    def all_of(scenario: Scenario, design: Design) -> list["Fleet"]:
        """Those that carry anything."""
        return Fleet.among(scenario, as_built(scenario, design)) if scenario.pools else []

    @staticmethod
    def among(scenario: Scenario, built: Sequence[tuple[Subsystem, Counts]]) -> list["Fleet"]:
        members: dict[str, list[tuple[Subsystem, Counts]]] = {}
        for subsystem, counts in built:
            if subsystem.runs_on and any(counts):
                members.setdefault(subsystem.runs_on.name, []).append((subsystem, counts))
        return [Fleet(scenario, pool, own) for own in members.values() if (pool := own[0][0].runs_on)]

    @property
    def lookbacks(self) -> frozenset[Lookback]:
        return frozenset(own.lookback() for own in self._scalings if own and self.pool.scales)

    @cached_property
    def sites(self) -> dict[Site, list[Tenants]]:
        """What stands in each while the most units run."""
        return self._sites([counts for _, counts in self.members])

    def carrying(self, line: Timeline) -> Ints:
        """The hosts in each site, in each moment."""
        if not self.lookbacks:
            return np.full(len(line.time), self.size_for([counts for _, counts in self.members]))
        counts = [own if own is None else own.tobytes() for own in self._by_level]
        seen = [own.lookback() if own else None for own in self._scalings]
        held = [(site, *own) for site, own in self.sites.items()]
        key = (
            line,
            self._whole_room,
            tuple(counts),
            tuple(seen),
            tuple(held),
            tuple(each.spread for each, _ in self.members),
        )
        if key not in _NEEDED:
            if len(_NEEDED) >= 32:
                _NEEDED.clear()
            _NEEDED[key] = self._needed(line)
        return np.asarray(np.clip(_NEEDED[key], self.pool.count or 1, self.pool.max))

    def _needed(self, line: Timeline) -> Ints:
        scaled = zip(self._scalings, self._by_level, strict=True)
        counts = np.column_stack(
            [
                0 * line.seen[PRESENT] if own is None or each is None else each[line.seen[own.lookback()]]
                for own, each in scaled
            ]
        )
        distinct, which = np.unique(counts, axis=0, return_inverse=True)
        fleets = (
            [
                tuple(units * bool(n) for n in own) if units else own
                for units, (_, own) in zip(row, self.members, strict=True)
            ]
            for row in distinct.tolist()
        )
        return np.array([self.fewest(each) or 1 for each in fleets])[which.ravel()]

    @cached_property
    def running(self) -> Floats:
        """For a site's first carrying host, its second and so on: the share of time in which it runs."""
        line = timeline(self.scenario.demand or Demand.constant(), self.lookbacks)
        time = np.bincount(self.carrying(line), line.time)
        return np.asarray(np.cumsum(time[::-1])[-2::-1] / time.sum())

    def size_for(self, counts: Sequence[Counts]) -> int:
        """The carrying hosts while its subsystems have these counts."""
        least = self.pool.count or 1
        return min(max(self.fewest(counts) or 1, least), self.pool.max or 1 << 40) if self.pool.scales else least

    def fewest(self, counts: Sequence[Counts]) -> int | None:
        """The fewest hosts that they fit, or None where a unit fits no host. What fits some hosts fits more."""
        first, *others = self._sites(counts).values()
        fullest = [first, *(own for own in others if not _is_within(own, first))]
        return _fewest(
            self._whole_room, frozenset(tuple(each._replace(subsystem="") for each in own) for own in fullest)
        )

    def arrangement(self, site: Site) -> list[dict[tuple[str, int], int]] | None:
        """For each carrying host, its units by subsystem and class. None where no way to fit them is found."""
        tenants, hosts = self.sites[site], len(self.running)
        found = _arranged(self._whole_room, tuple(each._replace(subsystem="") for each in tenants), hosts)
        if found is None:
            return None
        held = [Counter[tuple[str, int]]() for _ in range(hosts)]
        for (at, kind), row in found.items():
            for own, units in zip(held, row, strict=True):
                own[tenants[at].subsystem, kind] += units
        return [dict(+own) for own in held]

    def _sites(self, counts: Sequence[Counts]) -> dict[Site, list[Tenants]]:
        found: dict[Site, list[Tenants]] = {}
        for key in enumerate(counts):
            if key not in self._held:
                self._held[key] = list(self._tenants(self.members[key[0]][0], key[1]))
            for site, tenants in self._held[key]:
                found.setdefault(site, []).append(tenants)
        return found

    def _tenants(self, subsystem: Subsystem, counts: Counts) -> Iterator[tuple[Site, Tenants]]:
        sizes = tuple(
            tuple(int(unit.uses.get(name, 0) * step) for name, step in self._steps.items()) if count else ()
            for unit, count in zip(subsystem.hardware, counts, strict=True)
        )
        shards: Counter[tuple[Site, Counts]] = Counter()
        for layout in layouts(subsystem, counts, shard_count(self.scenario, subsystem, counts)):
            shards.update(
                {
                    pair: layout.shards
                    for pair in zip(subsystem.spread or [None], layout.placed, strict=True)
                    if any(pair[1])
                }
            )
        return ((site, Tenants(subsystem.name, copies, units, sizes)) for (site, units), copies in shards.items())


def misfits(scenario: Scenario, design: Design) -> Iterator[str]:
    for fleet in Fleet.all_of(scenario, design):
        pool, hosts, fewest = fleet.pool, len(fleet.running), fleet.fewest([counts for _, counts in fleet.members])
        if fewest is None or fewest > hosts:
            remedy = f"It takes {fewest:,}." if fewest else "Some are larger than a host."
            where = " in each zone" * (None not in fleet.sites)
            yield f"The units on {pool.name} do not fit {hosts:,} × {pool.hardware[0].name}{where}. {remedy}"


def _is_within(tenants: Sequence[Tenants], others: Sequence[Tenants]) -> bool:
    """Whether they would fit wherever the others do."""
    more = {(each.subsystem, each.shards): each.units for each in others}
    keys = [(each.subsystem, each.shards) for each in tenants]
    pairs = zip(keys, tenants, strict=True)
    return len(set(keys)) == len(keys) and all(
        key in more and all(map(int.__le__, own.units, more[key])) for key, own in pairs
    )


@lru_cache(maxsize=1 << 15)
def _fewest(room: tuple[int, ...], sites: frozenset[tuple[Tenants, ...]]) -> int | None:
    def totals(tenants: tuple[Tenants, ...]) -> Iterator[Fraction]:
        for at, each in enumerate(room):
            yield Fraction(
                sum(
                    own.shards * units * size[at]
                    for own in tenants
                    for units, size in zip(own.units, own.sizes, strict=True)
                    if units
                ),
                each or 1,
            )

    sizes = {size for tenants in sites for own in tenants for size in own.sizes}
    if any(any(map(int.__gt__, size, room)) for size in sizes):
        return None
    start = max(1, *(math.ceil(share) for tenants in sites for share in totals(tenants)))
    return next(
        hosts for hosts in range(start, 1 << 40) if all(_arranged(room, own, hosts) is not None for own in sites)
    )


@lru_cache(maxsize=1 << 12)
def _arranged(
    room: tuple[int, ...], tenants: tuple[Tenants, ...], hosts: int
) -> dict[tuple[int, int], list[int]] | None:
    """By tenant and class, the units on each host. Each shard has as many on all, and then one more on some."""
    keys = [(at, kind) for at, own in enumerate(tenants) for kind, units in enumerate(own.units) if units]
    kinds = [Kind(tenants[at].sizes[kind], tenants[at].shards * tenants[at].units[kind], at) for at, kind in keys]
    bounds = [(own.shards * (sum(own.units) // hosts), own.shards * -(-sum(own.units) // hosts)) for own in tenants]
    found = spread_over(hosts, room, kinds, bounds)
    return None if found is None else dict(zip(keys, found, strict=True))

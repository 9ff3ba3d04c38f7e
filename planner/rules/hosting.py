"""Whether a design's units fit its hosts, and how many hosts run where their number follows the units'."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import count
from typing import NamedTuple, TypeAlias

import numpy as np

from planner.arrays import Floats, Ints
from planner.features import meaning
from planner.features.hosts import room_in
from planner.features.moments import PRESENT, Lookback, Timeline, timeline
from planner.packing import Kind, Spread, spread_over
from planner.rules.dealing import layouts
from planner.rules.pooling import shard_count
from planner.scenario.deployment import Design, as_built
from planner.scenario.types import ZERO, Counts, Demand, Pool, Scenario, Subsystem

Site: TypeAlias = int | None
"""A zone, or None for outside them all."""
_NEEDED: dict[tuple[object, ...], Ints] = {}
"""The hosts that a few designs need in each moment, which take long to pack and are the same for every floor."""


class Tenants(NamedTuple):
    """So many shards of a subsystem, which each have these units of each class in one site."""

    subsystem: str
    shards: int
    units: Counts
    sizes: tuple[tuple[int, ...], ...]
    """Of each class, in whole steps of each resource."""

    @property
    def is_mixed(self) -> bool:
        return max(self.units) < sum(self.units)


class Fleet:
    """One pool in one design. A method that takes `counts` asks about other counts for its members."""

    def __init__(self, scenario: Scenario, pool: Pool, members: Sequence[tuple[Subsystem, Counts]]) -> None:
        self.scenario, self.pool, self.members = scenario, pool, members
        self.counts = [counts for _, counts in members]
        """The most that run."""
        units = [unit for each, counts in members for unit, own in zip(each.hardware, counts, strict=True) if own]
        room = room_in(pool, pool.hardware[0], units)
        self._steps = {
            name: math.lcm(own.denominator, *(unit.uses.get(name, ZERO).denominator for unit in units))
            for name, own in room.items()
        }
        self._room = tuple(int(own * self._steps[name]) for name, own in room.items())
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
        """Those of its members' scalers, where the number of hosts follows them."""
        return frozenset(own.lookback() for own in self._scalings if own and self.pool.scales)

    @cached_property
    def sites(self) -> dict[Site, list[Tenants]]:
        """What stands in each while the most units run."""
        return self._sites(self.counts)

    @cached_property
    def running(self) -> Floats:
        """For a site's first carrying host, its second and so on: the share of time in which it runs.

        Pilot lights wait at their floors, and are awake together for as long as any is.
        """
        line = timeline(self.scenario.demand or Demand.constant(), self.lookbacks)
        time = np.bincount(self.carrying(line), line.time)
        shares = np.cumsum(time[::-1])[-2::-1] / time.sum()
        lights = [each.pilot_light for each, _ in self.members]
        if self.lookbacks and (awake := float(max(filter(None, lights), default=0))):
            asleep = [
                (replace(each, autoscale=None), tuple(scaling.chosen.floor * bool(own) for own in counts))
                if light and scaling
                else (each, counts)
                for (each, counts), light, scaling in zip(self.members, lights, self._scalings, strict=True)
            ]
            waiting = Fleet(self.scenario, self.pool, asleep).running[: len(shares)]
            shares -= (1 - awake) * (shares - np.pad(waiting, (0, len(shares) - len(waiting))))
        return np.asarray(shares)

    def carrying(self, line: Timeline) -> Ints:
        """The hosts in each site, in each moment."""
        if not self.lookbacks:
            return np.full(len(line.time), self.size_for(self.counts))
        scalers = [
            (each.spread, own and own.lookback(), counts is not None and counts.tobytes())
            for (each, _), own, counts in zip(self.members, self._scalings, self._by_level, strict=True)
        ]
        key = (line, self._room, *scalers, *((site, *own) for site, own in self.sites.items()))
        if key not in _NEEDED:
            if len(_NEEDED) >= 32:
                _NEEDED.clear()
            _NEEDED[key] = self._needed(line)
        return np.asarray(np.clip(_NEEDED[key], self.pool.count or 1, self.pool.max))

    def _needed(self, line: Timeline) -> Ints:
        units = [
            0 * line.seen[PRESENT] if own is None or counts is None else counts[line.seen[own.lookback()]]
            for own, counts in zip(self._scalings, self._by_level, strict=True)
        ]
        which = 0 * line.seen[PRESENT]
        for lookback in self.lookbacks:
            # Counts rise with the demand that was seen, so their sum tells them apart, and sorts far faster than rows.
            total = sum(
                each for each, own in zip(units, self._scalings, strict=True) if own and own.lookback() == lookback
            )
            _, first, which = np.unique(which * (np.max(total) + 1) + total, return_index=True, return_inverse=True)
        distinct = np.column_stack([each[first] for each in units])
        return np.array([self.fewest(self.with_running(row)) or 1 for row in distinct.tolist()])[which]

    def with_running(self, units: Sequence[int]) -> list[Counts]:
        """The counts while each member that scales runs so many units. The others are given as 0."""
        pairs = zip(units, self.counts, strict=True)
        return [tuple(running * bool(each) for each in own) if running else own for running, own in pairs]

    def size_for(self, counts: Sequence[Counts]) -> int:
        """The carrying hosts in each site."""
        least = self.pool.count or 1
        return min(max(self.fewest(counts) or 1, least), self.pool.max or 1 << 40) if self.pool.scales else least

    def fewest(self, counts: Sequence[Counts]) -> int | None:
        """The fewest hosts that they are found to fit, or None where a unit fits no host."""
        first, *others = self._sites(counts).values()
        fullest = [first, *(own for own in others if not _is_within(own, first))]
        return _fewest(self._room, frozenset(map(_unnamed, fullest)))

    def fits(self) -> bool | None:
        """None where a short search neither finds a way nor shows that there is none."""
        hosts, fewest = len(self.running), self.fewest(self.counts)
        is_mixed = any(each.is_mixed for own in self.sites.values() for each in own)
        # With one class to a shard, what fits some hosts fits more: a new one takes no more than any other holds.
        if fewest is None or (fewest <= hosts and not is_mixed):
            return fewest is not None
        found = [_spread(self._room, _unnamed(own), hosts) for own in self.sites.values()]
        if any(each.held is None and each.is_settled for each in found):
            return False
        return all(each.held for each in found) or None

    def arrangement(self, counts: Sequence[Counts], hosts: int) -> dict[Site, dict[Tenants, Ints]]:
        """The units by [class, host]. Those that do not fit are spread evenly all the same."""

        def in_site(tenants: list[Tenants]) -> dict[Tenants, Ints]:
            spread = _spread(self._room, _unnamed(tenants), hosts).held
            rows, dealt = iter(spread or ()), 0
            found = {each: np.zeros((len(each.units), hosts), np.int64) for each in tenants}
            for each, held in found.items():
                for kind in np.flatnonzero(each.units):
                    even, extra = divmod(each.shards * each.units[kind], hosts)
                    held[kind] = next(rows) if spread else even + ((np.arange(hosts) - dealt) % hosts < extra)
                    dealt += extra
            return found

        return {site: in_site(tenants) for site, tenants in self._sites(counts).items()}

    def _sites(self, counts: Sequence[Counts]) -> dict[Site, list[Tenants]]:
        found: dict[Site, list[Tenants]] = {}
        for key in enumerate(counts):
            if key not in self._held:
                self._held[key] = self._tenants(self.members[key[0]][0], key[1])
            for site, tenants in self._held[key]:
                found.setdefault(site, []).append(tenants)
        return found

    def _tenants(self, subsystem: Subsystem, counts: Counts) -> list[tuple[Site, Tenants]]:
        sizes = tuple(
            tuple(int(unit.uses.get(name, 0) * step) for name, step in self._steps.items()) if own else ()
            for unit, own in zip(subsystem.hardware, counts, strict=True)
        )
        shards: Counter[tuple[Site, Counts]] = Counter()
        for layout in layouts(subsystem, counts, shard_count(self.scenario, subsystem, counts)):
            shards.update(dict.fromkeys(zip(subsystem.spread or [None], layout.placed, strict=True), layout.shards))
        return [(site, Tenants(subsystem.name, n, units, sizes)) for (site, units), n in shards.items() if any(units)]


def host_name(scenario: Scenario, pool: Pool, site: Site, host: int) -> str:
    """As reports and `--fail` have it: nodes#2@a."""
    return f"{pool.name}#{host + 1}" + ("" if site is None else f"@{scenario.zones[site].name}")


def misfits(scenario: Scenario, design: Design) -> Iterator[str]:
    for fleet in Fleet.all_of(scenario, design):
        if not (fits := fleet.fits()):
            pool, fewest = fleet.pool, fleet.fewest(fleet.counts)
            hosts = f"{len(fleet.running):,} × {pool.hardware[0].name}{' in each zone' * (None not in fleet.sites)}"
            verdict = "could not be shown to fit" if fits is None else "do not fit"
            remedy = f"They fit {fewest:,}." if fewest else "Some are larger than a host."
            yield f"The units on {pool.name} {verdict} {hosts}. {remedy}"


def _unnamed(tenants: Sequence[Tenants]) -> tuple[Tenants, ...]:
    """So that what is remembered of one site serves for all that are like it."""
    return tuple(each._replace(subsystem="") for each in tenants)


def _is_within(tenants: Sequence[Tenants], others: Sequence[Tenants]) -> bool:
    """Whether they would fit wherever the others do. A unit less of a mix could leave the rest uneven."""
    more = {(each.subsystem, each.shards): each for each in others}
    pairs = [(each, more.pop((each.subsystem, each.shards), None)) for each in tenants]
    return all(
        other and (own == other or (not other.is_mixed and all(map(int.__le__, own.units, other.units))))
        for own, other in pairs
    )


def _kinds(tenants: Sequence[Tenants]) -> list[Kind]:
    return [
        Kind(size, each.shards * units, at)
        for at, each in enumerate(tenants)
        for units, size in zip(each.units, each.sizes, strict=True)
        if units
    ]


@lru_cache(maxsize=1 << 15)
def _fewest(room: tuple[int, ...], sites: frozenset[tuple[Tenants, ...]]) -> int | None:
    kinds = list(map(_kinds, sites))
    if any(any(map(int.__gt__, kind.size, room)) for own in kinds for kind in own):
        return None
    by_totals = (
        -(-sum(kind.items * kind.size[at] for kind in own) // (each or 1))
        for own in kinds
        for at, each in enumerate(room)
    )
    return next(hosts for hosts in count(max(1, *by_totals)) if all(_spread(room, own, hosts).held for own in sites))


@lru_cache(maxsize=1 << 12)
def _spread(room: tuple[int, ...], tenants: tuple[Tenants, ...], hosts: int) -> Spread:
    """Each shard has as many units on every host, and then one more on some."""
    bounds = [(own.shards * (sum(own.units) // hosts), own.shards * -(-sum(own.units) // hosts)) for own in tenants]
    return spread_over(hosts, room, _kinds(tenants), bounds)

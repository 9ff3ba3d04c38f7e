"""Hosts through time: which unit stands on which, and how the units of one that fails move to a spare.

A berth is the place of one carrying host in the arrangement. A spare that takes a host's units takes its berth.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from planner.packing import equal_parts
from planner.rules.hosting import Fleet, Tenants
from planner.scenario.errors import Fault, InputError, Place
from planner.scenario.types import Pool, Unit
from planner.simulation.arrays import Floats, Ints, Random, matches, ranks
from planner.simulation.calendars import Calendar
from planner.simulation.groups import Group
from planner.simulation.laws import Clock
from planner.simulation.outages import Outages, joined
from planner.simulation.placement import OUTSIDE
from planner.simulation.scalers import Replay

_MOST_PLACES = 10_000_000
"""Units times arrangements."""


class Places(NamedTuple):
    """Where the units of one subsystem stand in a site, by rising `berth`."""

    berth: Ints
    """The number of the arrangement times the most berths, plus the berth's own."""
    shard: Ints
    unit: Ints


@dataclass(frozen=True)
class Site:
    """The hosts of one pool in one zone. The first arrangement is the one that reports show."""

    pool: Pool
    zone: int | None
    clock: Clock
    sizes: Ints
    """The berths in each arrangement."""
    arrangement: Ints
    """In each stretch of the replay."""
    changes: Calendar | None
    """A window for each time that one arrangement lasts."""
    places: Mapping[int, Places]
    """By the index of the subsystem."""

    @property
    def berths(self) -> int:
        return int(self.sizes[0])

    @property
    def hosts(self) -> int:
        return self.berths + (self.pool.spares or 0)

    @property
    def restart(self) -> float:
        return float(self.pool.restart or 0) if self.pool.spares else 0.0

    def out(self, failed: Outages, offset: Floats, end: float, random: Random) -> tuple[Outages, Outages]:
        """The outages of berths, from those of hosts: those that a failure starts, and those that units are moved into.

        At each size the pool fails as if it had always had that size. Each run starts at its `offset` into the replay.
        """
        lost, entered = [], []
        for size in np.unique(self.sizes).tolist():
            own = failed.where(failed.what < size + self.hosts - self.berths)
            own = self._with_spares(own, size, len(offset), random) if self.pool.spares else own
            if self.changes is None:
                return own, joined([])
            shift, windows = offset[own.row], self.changes.only(self.sizes[self.changes.what] == size)
            at, arrangement, first, last = windows.between(shift + own.start, shift + np.minimum(own.end, end))
            own, first, last = own.where(at), first - shift[at], last - shift[at]
            berth = arrangement * self.berths + own.what
            pieces = Outages(own.row, berth, np.maximum(own.start, first), np.minimum(own.end, last))
            lost.append(pieces.where(first <= own.start))
            entered.append(pieces.where(first > own.start))
        return joined(lost), joined(entered)

    def _with_spares(self, failed: Outages, size: int, runs: int, random: Random) -> Outages:
        """A berth is out until a working host is free for it, and for at least `restart`. Berths wait in line."""
        time = np.append(failed.start, failed.end)
        events = np.lexsort((time, np.tile(failed.row, 2)))
        events = events[time[events] < np.inf]
        turn = ranks(failed.row[events % max(len(failed), 1)])
        holds = random.permuted(np.tile(np.arange(size), (runs, 1)), axis=1)
        holds = np.pad(holds, ((0, 0), (0, self.hosts - self.berths)), constant_values=-1)
        is_up, waits_since, found = np.ones(holds.shape, dtype=bool), np.full((runs, size), np.inf), []
        for due in np.split(events[np.argsort(turn, kind="stable")], np.cumsum(np.bincount(turn))[:-1]):
            is_repair, outage = np.divmod(due, max(len(failed), 1))
            run, host, now = failed.row[outage], failed.what[outage], time[due]
            is_up[run, host] = is_repair
            hit = np.flatnonzero(holds[run, host] >= 0)
            waits_since[run[hit], holds[run[hit], host[hit]]], holds[run, host] = now[hit], -1
            free, berth = is_up[run] & (holds[run] < 0), waits_since[run].argmin(axis=1)
            since = waits_since[run, berth]
            goes = free.any(axis=1) & (since < np.inf)
            found.append(Outages(run, berth, since, np.maximum(now, since + self.restart)).where(goes))
            holds[run[goes], free[goes].argmax(axis=1)], waits_since[run[goes], berth[goes]] = berth[goes], np.inf
        run, berth = np.nonzero(waits_since < np.inf)
        return joined([*found, Outages(run, berth, waits_since[run, berth], np.full(len(run), np.inf))])


def of_units(out: Outages, places: Places, row_of: Ints) -> Outages:
    """The outages of berths as those of units. `row_of[run, shard]` is -1 for a shard that is not simulated."""
    at, place = matches(out.what, places.berth)
    row = row_of[out.row[at], places.shard[place]]
    return replace(out.where(at), row=row, what=places.unit[place]).where(row >= 0)


def sites_of(
    fleet: Fleet, groups: Sequence[Group], replay: Replay | None, clock: Callable[[Unit], Clock]
) -> Iterator[Site]:
    """Those in which any of these groups has a unit."""
    indices = {group.subsystem.name: at for at, group in enumerate(groups)}
    members = [indices[each.name] for each, _ in fleet.members]
    running, sizes, arrangement = _arrangements(fleet, members, replay)
    if len(sizes) * sum(groups[at].units * groups[at].shards for at in members) > _MOST_PLACES:
        problem = f"more than {_MOST_PLACES:,} units would have to be followed on their hosts"
        raise InputError(
            Fault(problem, "Simulate fewer shards.", f"hosts.{fleet.pool.name}", Place(fleet.scenario.file))
        )
    found: dict[int | None, dict[int, list[Ints]]] = {}
    for number, (units, size) in enumerate(zip(running, sizes.tolist(), strict=True)):
        for zone, tenants in fleet.arrangement(fleet.with_running(units), size).items():
            for name, own in groupby(tenants, lambda each: each.subsystem):
                if (group := groups[at := indices[name]]).units:
                    places = _places(group, zone, {each: tenants[each] for each in own}, units[members.index(at)])
                    places[0] += number * sizes[0]
                    found.setdefault(zone, {}).setdefault(at, []).append(places)
    changes = replay.stretches.lasting(arrangement) if replay and len(sizes) > 1 else None
    for zone, by_group in found.items():
        every = {at: np.hstack(own) for at, own in by_group.items()}
        by_berth = {at: Places(*own[:, np.argsort(own[0], kind="stable")]) for at, own in every.items()}
        yield Site(fleet.pool, zone, clock(fleet.pool.hardware[0]), sizes, arrangement, changes, by_berth)


def _arrangements(fleet: Fleet, members: list[int], replay: Replay | None) -> tuple[list[list[int]], Ints, Ints]:
    """For each, the units of the members that scale and the berths; and which of them holds in each stretch.

    While the number of hosts stays the same no unit moves, provided that all those which then run fit at once.
    """
    pool, counts = fleet.pool, replay.counts if replay else {}
    none = np.zeros(len(replay.demand) if replay else 1, np.int64)
    running = np.column_stack([counts.get(at, none) for at in members])
    most = [sum(own) * (at in counts) for at, own in zip(members, fleet.counts, strict=True)]
    distinct, which = np.unique(np.vstack([most, running]), axis=0, return_inverse=True)

    def size(units: Ints) -> int:
        fewest = fleet.fewest(fleet.with_running(units.tolist())) if pool.scales else None
        return min(max(fewest or 1, pool.count or 1), pool.max or 1 << 40)

    sizes = np.array(list(map(size, distinct)))
    for each in np.unique(sizes):
        if size(together := distinct[sizes == each].max(axis=0)) == each:
            distinct[sizes == each] = together
    # The most units sort last, so the order is reversed.
    kept, first, number = np.unique(-distinct, axis=0, return_index=True, return_inverse=True)
    return (-kept).tolist(), sizes[first], number.ravel()[which.ravel()[1:]]


def _places(group: Group, zone: int | None, tenants: Mapping[Tenants, Ints], running: int) -> Ints:
    """As the fields of `Places`. A scaler's units are in the order in which they start, so the first are even too."""
    classes, found = [group.subsystem.hardware.index(unit) for unit in group.data_classes], []
    cohort = np.arange(group.shards) % group.placement.cohorts
    zones = group.data_zones
    by_counts: dict[tuple[int, ...], list[tuple[int, Ints]]] = {}
    for at, position in np.argwhere(zones == (OUTSIDE if zone is None else zone)).tolist():
        units = np.flatnonzero((group.positions == position) & (group.slots < running if running else True))
        counts = np.bincount(group.class_of_unit[units], minlength=len(classes))
        by_counts.setdefault(tuple(counts.tolist()), []).extend(
            (shard, units) for shard in np.flatnonzero(cohort == at).tolist()
        )
    for each, held in tenants.items():
        shards = by_counts[tuple(each.units[at] for at in classes)]
        for (shard, units), part in zip(shards, equal_parts(held[classes], each.shards), strict=True):
            berths = [np.repeat(np.arange(len(own)), own) for own in part]
            in_turn = np.concatenate([own[np.argsort(ranks(own), kind="stable")] for own in berths])
            found.append(np.array([in_turn, np.full(len(units), shard), units]))
    return np.hstack(found)

"""What a system serves with chosen units, zones and regions down, and everything else working."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import TypeAlias

import numpy as np

from planner.results.injection import Verdict
from planner.scenario.types import Gate
from planner.simulation import fan_out
from planner.simulation.arrays import Flags, Floats, Ints, matches, totals
from planner.simulation.groups import DOWN, Group
from planner.simulation.layout import Layout, fold
from planner.simulation.scalers import Replay
from planner.simulation.workload import Curve, Replayed


@dataclass(frozen=True, order=True)
class UnitFault:
    """The failure of one unit of a class in a position of a shard. Such units are interchangeable."""

    group: int
    kind: int
    position: int
    shard: int = 0
    """The first of a cohort stands for any one of it, and the second for any other."""

    @property
    def cohort(self) -> tuple[int, int]:
        """Of a fault from `unit_faults`."""
        return self.group, self.shard


@dataclass(frozen=True)
class HostFault:
    site: int
    berth: int


AnyFault: TypeAlias = UnitFault | HostFault | int
"""A number is the index of a domain."""
Case: TypeAlias = tuple[AnyFault, ...]


@dataclass(frozen=True)
class Judged:
    """By case."""

    verdicts: list[Verdict]
    capacity: Floats
    """The mean over the requests."""
    loss: Floats
    """The share of the work that is not served."""
    journeys: dict[str, Floats]
    """The loss of each."""


@dataclass(frozen=True)
class _Shards:
    """The shards of one subsystem in each case. A row stands for so many that are alike."""

    group: Group
    case: Ints
    count: Ints
    working: Ints
    """By [class, row]."""

    def weakest(self, cases: int, without: int | None = None) -> Floats:
        """By case; `without` takes one more unit of that class from whichever shard that hurts most."""
        working = np.maximum(self.working - (np.arange(len(self.working)) == without)[:, None], 0)
        level = np.full(cases, np.inf)
        np.minimum.at(level, self.case, self.group.level(working))
        return level


def unit_faults(layout: Layout) -> Iterator[UnitFault]:
    """Those of the first shard of each cohort."""
    for index, group in enumerate(layout.groups):
        for shard in range(group.placement.cohorts):
            for kind, position in np.argwhere(group.placed).tolist():
                yield UnitFault(index, kind, position, shard)


def host_faults(layout: Layout) -> list[HostFault]:
    """Those of the hosts that carry the most units come first."""
    held = {
        HostFault(at, berth): sum(np.count_nonzero(each.berth == berth) for each in site.places.values())
        for at, site in enumerate(layout.sites)
        for berth in range(site.berths)
    }
    return sorted(held, key=lambda fault: -held[fault])


def zone_of(layout: Layout, fault: UnitFault) -> int:
    placement = layout.groups[fault.group].placement
    return int(placement.zones[fault.shard % placement.cohorts, fault.position])


def judge(layout: Layout, cases: Sequence[Case]) -> Judged:
    """The first case must be the one without faults."""
    scenario, curve = layout.scenario, Curve(layout.scenario)
    peak = float(scenario.demand.peak) if scenario.demand else 0.0
    subsystems = _shards(layout, cases)
    shares = {
        index: fan_out.of_subsystem(it.group, len(cases), it.case, it.group.level(it.working), it.count)
        for index, it in enumerate(subsystems)
    }

    def mean(structure: Gate) -> tuple[Floats, Floats, Flags]:
        seen = fan_out.of_system(layout, structure, shares)
        figures = (np.maximum(seen.level, 0), curve.loss(np.minimum(seen.level, peak)), seen.level != DOWN)
        capacity, loss, up = (totals(seen.case, seen.share * each, len(cases)) for each in figures)
        if layout.replay:
            loss = _losses_while_scaling(layout, layout.replay, structure, cases)
        return capacity, loss, (up == 0) | (loss >= 1 - 1e-12)

    capacity, loss, outage = mean(scenario.structure)
    weak = (loss > loss[0]) | _has_no_spare(layout, subsystems, curve, peak, len(cases))
    verdicts: list[Verdict] = [
        "propagated" if is_out else "detected" if is_weak else "masked"
        for is_out, is_weak in zip(outage, weak, strict=True)
    ]
    return Judged(verdicts, capacity, loss, {journey.name: mean(journey.needs)[1] for journey in scenario.journeys})


def _losses_while_scaling(layout: Layout, replay: Replay, structure: Gate, cases: Sequence[Case]) -> Floats:
    """A unit that is failed is one that runs, whenever any does in its zone."""
    layout = replace(layout, scenario=replace(layout.scenario, structure=structure))
    workload, every = Replayed(layout, replay), replay.stretches.what

    @cache
    def states_of(index: int) -> tuple[Ints, Ints]:
        """Each arrangement and count that a hosted subsystem has, and which of those it has in each stretch."""
        group, site = layout.groups[index], next(each for each in layout.sites if index in each.places)
        counts = group.fleet.counts if group.fleet else 0 * every
        states, which = np.unique([site.arrangement, counts], axis=1, return_inverse=True)
        return states, which.ravel()

    @lru_cache(8 * len(layout.groups))
    def seen(index: int, faults: Case) -> fan_out.Shares:
        group, own = layout.groups[index], _shards(layout, [faults])[index]
        working, count = np.repeat(own.working, len(every), axis=1), own.count
        if any(isinstance(fault, HostFault) for fault in faults):
            states, which = states_of(index)
            working = _left_on_hosts(layout, index, faults, *states)[:, :, which].reshape(len(working), -1)
            count = np.ones(group.shards, np.int64)
        elif group.fleet:
            zones = {zone for fault in faults if isinstance(fault, int) for zone in layout.domains[fault].zones}
            units = [fault for fault in faults if isinstance(fault, UnitFault)]
            failed = np.zeros((len(own.count), group.placed.shape[1], 1), np.int64)
            failed[:, np.isin(group.placement.zones[0], list(zones))] = group.units
            for fault in units:
                failed[list(dict.fromkeys(each.shard for each in units)).index(fault.shard), fault.position] += 1
            running = group.running_in(np.arange(failed.shape[1])[:, None], group.fleet.counts)
            working = np.maximum(running - failed, 0).sum(axis=1).reshape(1, -1)
        level = group.level(working)
        if group.fan_out == group.shards:
            return fan_out.alike(level.reshape(-1, len(every)).min(axis=0))
        return fan_out.of_subsystem(group, len(every), np.tile(every, len(count)), level, np.repeat(count, len(every)))

    def loss(case: Case) -> float:
        members = {at: seen(at, _bearing_on(layout, at, case)) for at in set(structure.subsystems())}
        if all(len(each.case) == len(every) for each in members.values()):
            return workload.mean_loss(fold(structure, lambda at: members[at].level, layout.join), every, 1.0)
        system = fan_out.of_system(layout, structure, members)
        return workload.mean_loss(system.level, system.case, system.share)

    return np.array(list(map(loss, cases)))


def _has_no_spare(layout: Layout, subsystems: Sequence[_Shards], curve: Curve, peak: float, cases: int) -> Flags:
    """Whether one more unit would cost service. It counts only if the faults hit its subsystem, or made it matter."""
    levels = [shards.weakest(cases) for shards in subsystems]
    loss, exposed = curve.loss(np.minimum(layout.level(levels), peak)), np.zeros(cases, dtype=bool)
    for index, shards in enumerate(subsystems):
        hit = np.isin(np.arange(cases), shards.case[shards.working.sum(axis=0) < shards.group.units])
        for kind in range(len(shards.working)):
            after = layout.level([*levels[:index], shards.weakest(cases, kind), *levels[index + 1 :]])
            matters = curve.loss(np.minimum(after, peak)) > loss
            exposed |= matters & (hit | ~matters[0])
    return exposed


def _shards(layout: Layout, cases: Sequence[Case]) -> list[_Shards]:
    zone_down = layout.no_zone_down(len(cases))
    failed: list[Counter[tuple[int, int, int]]] = [Counter() for _ in layout.groups]
    for index, case in enumerate(cases):
        for domain in (fault for fault in case if isinstance(fault, int)):
            zone_down[list(layout.domains[domain].zones), index] = True
        for unit in (fault for fault in case if isinstance(fault, UnitFault)):
            failed[unit.group][index, unit.shard, unit.kind] += not zone_down[zone_of(layout, unit), index]
    found = [_of_group(group, zone_down, own) for group, own in zip(layout.groups, failed, strict=True)]
    return [_with_hosts_down(layout, *pair, cases) for pair in enumerate(found)] if layout.sites else found


def _bearing_on(layout: Layout, index: int, case: Case) -> Case:
    def bears(fault: AnyFault) -> bool:
        if isinstance(fault, HostFault):
            return index in layout.sites[fault.site].places
        return isinstance(fault, int) or fault.group == index

    return tuple(filter(bears, case))


def _with_hosts_down(layout: Layout, index: int, shards: _Shards, cases: Sequence[Case]) -> _Shards:
    """With other rows for each case in which one of its hosts is down."""

    @cache
    def rows(faults: Case) -> tuple[Ints, Ints]:
        left = _left_on_hosts(layout, index, faults, *np.zeros((2, 1), np.int64))
        return np.unique(left[:, :, 0], axis=1, return_counts=True)

    own = enumerate(_bearing_on(layout, index, case) for case in cases)
    hit = {at: rows(faults) for at, faults in own if any(isinstance(each, HostFault) for each in faults)}
    kept = ~np.isin(shards.case, list(hit))
    case = np.concatenate([shards.case[kept], *(np.full(len(count), at) for at, (_, count) in hit.items())])
    count = np.concatenate([shards.count[kept], *(count for _, count in hit.values())])
    return _Shards(shards.group, case, count, np.hstack([shards.working[:, kept], *(each for each, _ in hit.values())]))


def _left_on_hosts(layout: Layout, index: int, faults: Case, arrangement: Ints, running: Ints) -> Ints:
    """The working units by [class, shard, state]. In each state so many units run, or with 0 all of them."""
    group = layout.groups[index]
    cohort = np.arange(group.shards) % group.placement.cohorts
    down = [zone for fault in faults if isinstance(fault, int) for zone in layout.domains[fault].zones]
    stands = ~np.isin(group.placement.zones[cohort][:, group.positions], down).T
    is_up = stands[:, :, None] & ((group.slots[:, None] < running) | (running == 0))[:, None]
    for fault in (each for each in faults if isinstance(each, HostFault)):
        places = (site := layout.sites[fault.site]).places[index]
        state, at = matches(arrangement * site.berths + fault.berth, places.berth)
        is_up[places.unit[at], places.shard[at], state] = False
    weakest = np.argsort(is_up.sum(axis=(0, 2)), kind="stable")
    for unit in (each for each in faults if isinstance(each, UnitFault)):
        rank, own = divmod(unit.shard, group.placement.cohorts)
        like = np.flatnonzero((group.class_of_unit == unit.kind) & (group.positions == unit.position))
        shard = weakest[cohort[weakest] == own][rank]
        is_up[like[is_up[like, shard].argmax(axis=0)], shard, np.arange(len(running))] = False
    return np.add.reduceat(is_up, np.cumsum(group.counts) - group.counts, dtype=np.int64)


def _of_group(group: Group, zone_down: Flags, failed: Counter[tuple[int, int, int]]) -> _Shards:
    """`failed` counts the units that have failed in zones that are up, by (case, shard, class)."""
    alive, cohorts, cases = group.in_live_zones(zone_down), group.placement.cohorts, zone_down.shape[1]
    rows = {key: row for row, key in enumerate(dict.fromkeys((case, shard) for case, shard, _ in failed))}
    case, shard = np.array(list(rows), dtype=np.int64).reshape(-1, 2).T
    damaged = alive[shard % cohorts, :, case].T
    for (*key, kind), units in failed.items():
        damaged[kind, rows[key[0], key[1]]] -= units
    whole = np.tile(group.placement.shards[:, None], cases)
    np.subtract.at(whole, (shard % cohorts, case), 1)
    cohort, whole_case = np.nonzero(whole)
    count = np.append(np.ones_like(case), whole[cohort, whole_case])
    return _Shards(group, np.append(case, whole_case), count, np.hstack([damaged, alive[cohort, :, whole_case].T]))

"""The states of a design's hosts, and what they do to the subsystems that stand on them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from planner.features.hosts import lost_chances, moving, out_chances
from planner.rules.groups import unit_failure
from planner.rules.hosting import Fleet, Site
from planner.scenario.types import ONE, Gate, Pool, Scenario, Subsystem
from planner.system.arithmetic import FLOAT, Arithmetic, Array, Number, either
from planner.system.service import Service, common_levels
from planner.system.zone_states import Chance, ZoneStates, chance_in


class Standing(NamedTuple):
    """One pool, as far as its states depend on it."""

    pool: Pool
    hosts: int
    """Carrying ones in each site. Where they scale it is no fewer than ever run."""
    sites: tuple[Site, ...]

    @staticmethod
    def of(fleet: Fleet) -> "Standing":
        """Where hosts scale their number is rounded up, so that many designs share the same states."""
        hosts = len(fleet.running)
        hosts = 1 << (hosts - 1).bit_length() if fleet.lookbacks else hosts
        return Standing(fleet.pool, hosts, tuple(sorted(fleet.sites, key=lambda site: -1 if site is None else site)))

    @property
    def key(self) -> tuple[object, ...]:
        return self.pool.name, self.pool.hardware[0].name, self.pool.hardware[0].level, self.pool.spares, *self[1:]

    def chances(self, most: int, chance: Chance, hosts: int | None = None) -> list[Number]:
        down, on_the_move = chance(self.pool.hardware[0].reliability), chance(moving(self.pool))
        return out_chances(hosts or self.hosts, self.pool.spares or 0, down, on_the_move, most)


class Out(NamedTuple):
    """What one subsystem sees of its pool."""

    hosts: int
    by_zone: Array
    """[state, position in its spread]"""
    is_any: Array
    """By state: whether any of the pool's hosts is out."""
    at_worst: bool
    """Whether the hosts that are out are taken to be its fullest."""

    def losses(self, held: Sequence[int], up: Array, arithmetic: Arithmetic) -> tuple[Array, Array, Array]:
        """Each way for a shard with these units by zone to lose some: the state, its chance there, and the loss."""
        state, lost = np.arange(len(up)), np.zeros((len(up), len(held)), np.int64)
        chance: Array = np.full(len(up), arithmetic.of(ONE), arithmetic.dtype)
        out = self.by_zone * up.astype(np.int64)
        for zone in np.flatnonzero(out.any(axis=0) & (np.array(held) > 0)).tolist():
            ways = [lost_chances(held[zone], self.hosts, each) for each in range(out[:, zone].max() + 1)]
            ways = [{max(own): ONE} for own in ways] if self.at_worst else ways
            hosts, units, shares = zip(
                *((at, *pair) for at, own in enumerate(ways) for pair in own.items()), strict=True
            )
            rows, way = np.nonzero(out[state, zone][:, None] == np.array(hosts))
            state, lost, chance = (
                state[rows],
                lost[rows],
                chance[rows] * np.array(list(map(arithmetic.of, shares)))[way],
            )
            lost[:, zone] = np.array(units)[way]
        return state, chance, lost


def best_first(scenario: Scenario, subsystem: Subsystem, used: list[int]) -> Iterator[tuple[int, bool]]:
    """These classes, each with whether a shard would surely rather lose one of it than one of the class before."""
    classes = subsystem.hardware

    def down(at: int) -> Fraction:
        return unit_failure(classes[at].reliability, scenario.mission)

    order = sorted(used, key=lambda at: (-sum(classes[at].capacity.values()), down(at))) if used[1:] else used
    yield from ((at, False) for at in order[:1])
    for before, at in pairwise(order):
        better, unit = classes[before], classes[at]
        is_known = better.reliability == unit.reliability or not (
            better.reliability.unknowns or unit.reliability.unknowns
        )
        is_smaller = all(amount <= better.capacity.get(name, 0) for name, amount in unit.capacity.items())
        yield at, is_known and is_smaller and down(before) <= down(at) and not (better.correlation or unit.correlation)


def with_hosts_out(
    scenario: Scenario, states: ZoneStates, pools: Sequence[Standing], least: float, most: int
) -> ZoneStates:
    """Each state once for each number of hosts that is out in each site, without those less likely than `least`."""
    for standing in pools:
        chance = chance_in(scenario, FLOAT)
        rough = np.array(standing.chances(min(standing.hosts, 200), chance))
        highest = int(np.flatnonzero(rough >= min(least / 100, rough.max()))[-1])
        beyond = (
            float(rough[highest + 1 :].sum())
            if standing.hosts <= 200 or rough[-1] < least / 100
            else 1 - float(rough[: highest + 1].sum())
        )
        for site in standing.sites:
            states = states.with_outcomes(
                (standing.pool.name, site), partial(standing.chances, highest), chance, least, most
            )
            states = replace(
                states, dropped=states.dropped + beyond, is_complete=states.is_complete and highest == standing.hosts
            )
    return states


def by_moment(
    scenario: Scenario,
    states: ZoneStates,
    pools: Sequence[Standing],
    hosts: Mapping[str, Array],
    arithmetic: Arithmetic,
) -> Array | int:
    """[state, moment]: how much likelier the hosts that are out are among those that then run."""
    found: Array | int = 1
    for standing in (each for each in pools if each.pool.name in hosts):
        outs = [states.outcomes[standing.pool.name, site] for site in standing.sites]
        counts, which = np.unique(hosts[standing.pool.name], return_inverse=True)
        chances = partial(standing.chances, int(np.max(outs)), chance_in(scenario, arithmetic))
        usual = np.array(chances())
        ratio = (np.array([chances(count) for count in counts.tolist()]) / np.where(usual > 0, usual, 1)).T[:, which]
        for out in outs:
            found = found * ratio[out]
    return found


class Sharing:
    """Which hosted subsystems have their chances added up. That bound holds for a series, however they are arranged.

    Subsystems that share hosts but are in no series together are each taken to lose all that they could.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._subsystems, self.groups = scenario.subsystems, list[list[int]]()
        top, *others = _series_in(scenario.structure)
        named = list(scenario.structure.subsystems())
        for name in scenario.pools:
            taken: set[Site] = set()
            for series in (top, *sorted(others, key=len, reverse=True)):
                members = [
                    at
                    for at in dict.fromkeys(series)
                    if _pool_of(self._subsystems[at]) == name and (series is top or named.count(at) == 1)
                ]
                sites = {site for at in members for site in self._subsystems[at].spread or [None]}
                if members and not sites & taken:
                    self.groups.append(members)
                    taken |= sites
        self._at_worst = {self._subsystems[at].name for at in set(named).difference(*self.groups)}

    def seen_by(self, subsystem: Subsystem, states: ZoneStates, hosts: int) -> Out | None:
        if (pool := subsystem.runs_on) is None or (is_any := _is_any(states, pool.name)) is None:
            return None
        by_zone = [states.outcomes.get((pool.name, site), 0 * is_any) for site in subsystem.spread or [None]]
        return Out(hosts or pool.count or 1, np.column_stack(by_zone), is_any, subsystem.name in self._at_worst)

    def added_up(self, services: Sequence[Service], states: ZoneStates) -> list[Service]:
        """With each group's chances in its first member. Arrays may hold the states once for each of some views."""
        found = list(services)
        for first, *others in self.groups:
            if others and (is_any := _is_any(states, _pool_of(self._subsystems[first]))) is not None:
                levels = common_levels([services[at] for at in (first, *others)])
                apart = together = services[first].at(levels)
                for at in others:
                    short = services[at].at(levels)
                    apart, together = either(apart, short), together + short
                    found[at] = Service(levels[-1:], 0 * short[:1])
                is_any = np.resize(is_any, apart.shape[1]).reshape(-1, *[1] * (apart.ndim - 2))
                found[first] = Service(levels, np.where(is_any, np.minimum(together, 1), apart))
        return found


def _pool_of(subsystem: Subsystem) -> str:
    return subsystem.runs_on.name if subsystem.runs_on else ""


def _is_any(states: ZoneStates, pool: str) -> Array | None:
    outs = [own for (name, _), own in states.outcomes.items() if name == pool]
    return np.asarray(np.any(outs, axis=0)) if outs else None


def _series_in(gate: Gate | int) -> Iterator[list[int]]:
    """The subsystems that it requires; and then likewise for each branch that others can cover for."""
    required, branches, waiting = [], list[Gate | int](), [gate]
    while waiting:
        if isinstance(part := waiting.pop(), int):
            required.append(part)
        else:
            (waiting if part.kind == "all" or len(part.members) in (1, part.at_least) else branches).extend(
                part.members
            )
    yield required[::-1]
    for branch in branches:
        yield from _series_in(branch)

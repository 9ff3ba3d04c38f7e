"""The candidates of all subsystems, on hosts that are chosen already. They must fit, and hosts take them down."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.features import meaning
from planner.features.hosts import is_on, lost_chances, members_of, room_in, without_hosts
from planner.model import conditions
from planner.model.deployments import Deployments, Shards
from planner.model.limits import too_many
from planner.model.shortfall import weakest_of
from planner.optimise.candidates.listing import Listing
from planner.optimise.criteria import can_be_left_out
from planner.optimise.exact_check import ExactCheck
from planner.optimise.goals import Goal
from planner.optimise.pools import Option, on
from planner.optimise.resolution import Resolution
from planner.optimise.scaling.candidates import Fleets, Rows, fleets_of
from planner.optimise.scaling.cells import Cells
from planner.optimise.scaling.table import Candidates
from planner.prices.accounts import MOST_UNITS, Accounts
from planner.reliability.binomial import too_few_work
from planner.rules.exactness import is_timed
from planner.rules.hosting import Site
from planner.run import Run
from planner.scenario.changes import with_goal
from planner.scenario.deployment import Design
from planner.scenario.types import ZERO, Pool, Unit
from planner.system.arithmetic import distinct_rows
from planner.system.availability import System
from planner.system.policies import WorstCase
from planner.system.pools import Standing

Case = Mapping[str, Option]
_MOST_CHANCES = 3_000_000
_SIZES_COUNTED = 4
_MOST_SETS_OF_SITES = 64


class OnHosts(Candidates):
    """The lists are those of units on no hosts, so they serve for every case."""

    has_hosts = True
    _is_taken = False

    def __init__(self, check: ExactCheck, scope: Goal, run: Run) -> None:
        self._check, self._true, self._case = check, check.criteria.scenario, dict[str, Option]()
        self._pools = {each.name: each.runs_on for each in self._true.subsystems}
        self._goals = len(check.criteria.goals)
        self.most_units = 1 << 40
        """On all the pools together."""
        # With a limit on each resource, however high, no list takes a class that uses more for one that uses less.
        limits = {name: Fraction(10**30) for pool in self._true.pools.values() for name in pool.resources}
        scenario = with_goal(without_hosts(self._true), limits=limits | dict(self._true.goal.limits))
        subsystems = tuple(
            replace(each, max=MOST_UNITS) if self._pools[each.name] and each.max is None else each
            for each in scenario.subsystems
        )
        scenario = meaning.relaxed(replace(scenario, subsystems=subsystems))
        accounts = Accounts(scenario)
        self._step = float(accounts.money(1) / check.accounts.money(1))
        super().__init__(scenario, accounts, replace(scope, budget=None), run)

    @property
    def least_cost(self) -> float:
        return float(sum(min(rows.amounts[:, 0].min() for rows in own) for own in self.by_block())) * self._step

    @property
    def has_free_units(self) -> bool:
        """Whether a plan costs what its hosts do."""
        units = (level for each in self._true.subsystems for unit in each.classes for level in unit.levels)
        return not (self._charges or self._true.resource_costs or any(each.cost or each.running_cost for each in units))

    def least_uses(self, pool: Pool) -> dict[tuple[Site, ...], Floats]:
        """For each set of sites that the pool may have: of each resource, the least that its fullest site holds."""
        sites, sets, blocks = self._sites(pool), {frozenset[int]()}, []
        for own in self.by_block():
            if is_on(self._true.subsystems[index := int(own[0].choice[0])], pool.name):
                measures = [partial(measured, name, None, None) for name in pool.resources]
                uses = np.concatenate([held_by_site(rows.fleets, len(rows.choice), sites, measures) for rows in own])
                risks = np.concatenate(
                    [(rows.risks.adding + rows.risks.overlapping.sum(axis=2))[:, : self._goals] for rows in own]
                )
                blocks.append(uses := uses[risks.max(axis=1) <= self._scope.most_risk * (1 + 1e-9)])
                used = {frozenset(np.flatnonzero(row).tolist()) for row in uses.any(axis=2)}
                if any(rows.is_bound.any() for rows in own):
                    spread = list(map(sites.index, self._true.subsystems[index].spread or [None]))
                    used |= {frozenset(spread[: size + 1]) for size in range(len(spread))} | {
                        frozenset(range(len(sites)))
                    }
                used -= set() if can_be_left_out(self._true, index) else {frozenset()}
                if len(sets := {first | second for first in sets for second in used}) > _MOST_SETS_OF_SITES:
                    raise too_many(self._true.subsystems[index], "too many ways to leave zones without hosts")
        found = {}
        for chosen in sets:
            within = [uses[~np.delete(uses, list(chosen), axis=1).any(axis=(1, 2))] for uses in blocks]
            if all(map(len, within)):
                own_sites = sorted((sites[at] for at in chosen), key=lambda site: -1 if site is None else site)
                found[tuple(own_sites)] = np.sum([uses.min(axis=0) for uses in within], axis=0).max(axis=0)
        return found

    def take(self, case: Case | None) -> None:
        """With no case, hosts play no part."""
        self._is_taken, case = case is not None, case or {}
        self._case, self.offset = (
            dict(case),
            self._check.accounts.whole(sum((each.cost for each in case.values()), ZERO)),
        )
        self.tabulate()

    def design(self, rows: Ints) -> Design:
        return on(self._true, super().design(rows), {name: each.hosting for name, each in self._case.items()})

    def cells(self, resolution: Resolution, fleets: Sequence[Deployments], blocks: int) -> Cells:
        if not self._is_taken:
            return super().cells(resolution, fleets, blocks)
        built = {name: each.hosting.built(self._true.pools[name]) for name, each in self._case.items()}
        standing = [Standing(built[name], each.hosting.hosts, each.sites) for name, each in self._case.items()]
        return _Cells(resolution, fleets, blocks, self._system.on_hosts(standing), self._pools)

    @cached_property
    def _system(self) -> System:
        """With no cut-overs, which the bound leaves out."""
        relaxed = self._resolution.criteria.scenario
        subsystems = tuple(replace(each, runs_on=self._pools[each.name]) for each in relaxed.subsystems)
        return System(replace(relaxed, subsystems=subsystems), workload=self._check.criteria.workload)

    def worth_listing(self, listing: Listing) -> Listing:
        """Those that fit by themselves, and that keep to their own policies with hosts down."""
        if not self._is_taken:
            return listing
        uses, limits = self._room(fleets_of(listing, self._run), len(listing), listing.choice)
        keep, policies = np.asarray((uses <= limits * (1 + 1e-9)).all(axis=1)), self._check.criteria.own_policies
        for row in (
            np.flatnonzero(keep & ~listing.is_bound).tolist()
            if any(each.hosts for own in policies.values() for each in own)
            else ()
        ):
            entry = listing.entry(row)
            for index, own in entry.items() if isinstance(entry, dict) else ():
                alone = replace(self._true, subsystems=self._true.subsystems[index : index + 1])
                design = on(alone, (own,), {name: each.hosting for name, each in self._case.items()})
                keep[row] &= not any(own.counts) or not any(
                    map(WorstCase(alone, design).breach, policies.get(index, ()))
                )
        return listing[keep]

    def further(self, parts: Sequence[Rows], cost: Floats) -> tuple[Floats, Floats, Floats]:
        if not self._is_taken:
            return super().further(parts, cost)
        pairs = [self._room(rows.fleets, len(rows.choice), rows.choice) for rows in parts]
        uses, limits = np.concatenate([own for own, _ in pairs]), pairs[0][1]
        # Less than half a step in all, so that it rules nothing out. It leads the search to the fewest units.
        guide = uses[:, -1] / (4 * len(parts) * uses[:, -1].max(initial=1))
        return cost * self._step + guide, uses, limits

    def _room(self, fleets: Fleets, rows: int, choice: Ints) -> tuple[Floats, Floats]:
        """What each row takes of each site's room, and last its hosted units; and the limits on those."""
        uses, limits, units = [], [], np.zeros(rows)
        for name, pool in self._true.pools.items():
            own, sites = self._case.get(name), self._sites(pool)
            host = own.hosting.built(pool).hardware[0] if own else pool.hardware[0]
            is_member = np.array([is_on(self._true.subsystems[at], name) for at in choice.tolist()], bool)
            measures = self._measures(pool, host)
            held = (
                held_by_site(fleets, rows, sites, [*(each for each, _ in measures), lambda _unit: 1.0])
                * is_member[:, None, None]
            )
            hosts = [own.hosting.hosts * (site in own.sites) if own else 0 for site in sites]
            uses.append(held[:, :, :-1].reshape(rows, -1))
            limits.append(np.outer(hosts, [room for _, room in measures]).ravel())
            units += held[:, :, -1].sum(axis=1)
        return np.column_stack([*uses, units]), np.concatenate([*limits, [self.most_units]])

    def _measures(self, pool: Pool, host: Unit) -> list[tuple[Callable[[Unit], float], float]]:
        """Each resource; and each again in whole multiples of the largest sizes, of which a host holds only so many."""
        units = [unit for each in members_of(self._true, pool.name) for unit in each.hardware]
        found: list[tuple[Callable[[Unit], float], float]] = []
        for name, room in room_in(pool, host, units).items():
            found.append((partial(measured, name, room, None), float(room)))
            sizes = sorted(
                {size for unit in units if 0 < (size := unit.uses.get(name, ZERO)) <= room and room % size},
                reverse=True,
            )
            found += [
                (partial(measured, name, room, size), float(room // size))
                for size in sizes[:_SIZES_COUNTED]
                if 8 * size > room
            ]
        return found

    def _sites(self, pool: Pool) -> list[Site]:
        members = members_of(self._true, pool.name)
        return list(dict.fromkeys(site for each in members for site in each.spread or [None]))


def measured(resource: str, room: Fraction | None, step: Fraction | None, unit: Unit) -> float:
    size = unit.uses.get(resource, ZERO)
    return 1e18 if room is not None and size > room else float(size // step if step else size)


def held_by_site(
    fleets: Fleets, rows: int, sites: Sequence[Site], measures: Sequence[Callable[[Unit], float]]
) -> Floats:
    """[row, site, measure]"""
    found = np.zeros((rows, len(sites), len(measures)))
    for where, own in fleets:
        sizes = np.array([[[each(unit) for each in measures] for unit in group.units] for group in own.groups.each])[
            own.group
        ]
        for site, units in zip(own.groups.subsystem.spread or [None], own.by_zone().swapaxes(0, 1), strict=True):
            if site in sites:
                found[where, sites.index(site)] += np.einsum("rc,rcm->rm", units, sizes)
    return found


class _Cells(Cells):
    """The states are those of the zones and of the hosts that are out in each."""

    def __init__(
        self,
        resolution: Resolution,
        fleets: Sequence[Deployments],
        blocks: int,
        system: System,
        pools: Mapping[str, Pool | None],
    ) -> None:
        states, chances = system.states, system.chances()
        zones = sorted(states.told_apart)
        whole = conditions.ZoneStates(
            tuple((zone,) for zone in zones), 1 - states.up[:, zones].astype(np.int64), states.shared
        )
        super().__init__(resolution, fleets, blocks, (whole, chances), _MOST_CHANCES)
        self._outs = {key: own[self.likely] for key, own in states.outcomes.items()}
        self._hosts = {each.pool.name: each.hosts for each in system.pools}
        self._pools, self._is_series = pools, all(each.written.is_series for each in resolution.criteria.goals)

    def with_all_else(self, deployments: Deployments, short: Floats) -> Floats:
        """Whatever else a subsystem has only adds to what hosts take from a plain shard of one class."""
        groups, asked = deployments.groups, self.conditions
        subsystem, pool = (
            groups.subsystem,
            self._pools[groups.each[deployments.group[0]].subsystem.name] if len(deployments) else None,
        )
        if (
            pool is None
            or pool.name not in self._hosts
            or deployments.counts.shape[1] > 1
            or (subsystem.fan_out and not self._is_series)
        ):
            return short
        (rows, copies, placed), up = (
            deployments.layouts(),
            asked.zones.up(subsystem.spread) if subsystem.spread else np.ones((len(asked.zones), 1), bool),
        )
        is_any = np.any([own for (name, _), own in self._outs.items() if name == pool.name], axis=0)
        out = (
            np.column_stack([self._outs.get((pool.name, site), 0 * is_any) for site in subsystem.spread or [None]]) * up
        )
        alive, further = _losses(placed[:, :, 0], up, out, self._hosts[pool.name])
        group = deployments.group[rows]
        shards = Shards(
            groups, group, deployments.shards[rows], groups.need(group, deployments.counts[rows, 0]), placed, placed
        )
        needed, failure = shards.needed(asked), groups.failure[group] * (not is_timed(groups.scenario, subsystem))
        left = np.maximum(alive[:, :, None] - np.arange(further.shape[2]), 0)
        row = np.broadcast_to(np.arange(len(rows))[:, None, None], left.shape).ravel()
        first, which = distinct_rows(np.column_stack([row, left.ravel()]))
        row, standing = row[first], left.ravel()[first, None]
        each = too_few_work(needed[row], standing - needed[row], failure[row])
        each = np.where(standing < needed[row], 1.0, each * groups.correlation[1][group[row], None])
        one = sum(
            further[:, :, at, None] * each[own] for at, own in enumerate(np.moveaxis(which.reshape(left.shape), 2, 0))
        )
        one, starts = np.minimum(one, 1).reshape(len(rows), -1), np.flatnonzero(np.diff(rows, prepend=-1))
        if self._is_series:
            drawn = np.minimum(subsystem.fan_out or shards.shards, shards.shards) * copies / shards.shards
            every = np.minimum(np.add.reduceat(one * drawn[:, None], starts), 1)
        else:
            every = np.maximum.reduceat(weakest_of(one, copies[:, None]), starts)
        return np.asarray(np.maximum(short, every * is_any[asked.state]))


def _losses(placed: Ints, up: Bools, out: Ints, hosts: int) -> tuple[Ints, Floats]:
    """[row, state]: the units left if no host that is out is a fuller one; and the chances that 0, 1, … are."""
    out = np.minimum(out, hosts)
    further = np.zeros((len(placed), len(up), out.sum(axis=1).max() + 1))
    further[:, :, 0] = 1
    for zone in np.flatnonzero(out.any(axis=0)).tolist():
        states, most = np.flatnonzero(out[:, zone]), int(out[:, zone].max())
        fuller, kind = np.unique(placed[:, zone] % hosts, return_inverse=True)
        table = np.array(
            [
                [
                    [float(lost_chances(units, hosts, each).get(hit, 0)) for hit in range(most + 1)]
                    for each in range(most + 1)
                ]
                for units in fuller.tolist()
            ]
        )
        chances, before = table[kind][:, out[states, zone]], further[:, states]
        further[:, states] = 0
        for hit in range(most + 1):
            further[:, states, hit:] += chances[:, :, hit, None] * before[:, :, : further.shape[2] - hit]
    return placed @ up.T - placed // hosts @ out.T, further

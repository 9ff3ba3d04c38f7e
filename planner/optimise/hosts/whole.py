"""A bound on the cost of hosts that scale, which knows that they come whole.

In no moment does a plan run fewer units than the fewest that any candidate does, nor fewer hosts than those fill.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial

import numpy as np

from planner.arrays import Floats, Ints
from planner.features import meaning
from planner.features.form import Lot
from planner.features.hosts import is_on, members_of, room_in
from planner.features.moments import Timeline, timeline
from planner.optimise.exact_check import ExactCheck
from planner.optimise.goals import Goal
from planner.optimise.hosts.case import held_by_site, measured
from planner.optimise.scaling.candidates import Rows, Scalers
from planner.optimise.scaling.table import Candidates
from planner.prices.bill import SMALLEST_COIN, purchase_of
from planner.rules.hosting import Site
from planner.rules.placement import paid_shares
from planner.run import Run
from planner.scenario.types import ZERO, Demand, Pool, Unit


class OnScalingHosts(Candidates):
    """Each candidate pays for its part of a host, and the `floor` is the price of whole ones."""

    def __init__(self, check: ExactCheck, scope: Goal, run: Run) -> None:
        self._true = check.criteria.scenario
        super().__init__(check.relaxed, check.accounts, scope, run)

    def tabulate(self) -> None:
        super().tabulate()
        if self.tree is not None:
            hosts = sum(map(self._least_cost, self._true.pools.values()), ZERO)
            rest = sum(min(rows.amounts[:, 0].min() for rows in own) for own in self._blocks_on(None))
            # The price of each lot of a scaler is rounded, so it may be billed a little less than its candidate says.
            lots = sum(len(it.spread) or 1 for it in self._true.subsystems if meaning.scales(it) and not it.runs_on)
            self.floor = self._accounts.whole(hosts - lots * SMALLEST_COIN) + math.ceil(rest * (1 - 1e-13))

    def _blocks_on(self, pool: str | None) -> list[list[Rows]]:
        return [own for own in self.by_block() if is_on(self._true.subsystems[own[0].choice[0]], pool)]

    def _least_cost(self, pool: Pool) -> Fraction:
        members = members_of(self._true, pool.name)
        sites: list[Site] = list(dict.fromkeys(site for each in members for site in each.spread or [None]))
        line = timeline(
            self._true.demand or Demand.constant(), frozenset(each.scaling.lookback() for each in self._scalers)
        )
        uses = np.zeros((len(line.time), len(sites), len(pool.resources)))
        for own in self._blocks_on(pool.name):
            uses += self._least_uses(own, pool, sites, line)
        in_use = [site for at, site in enumerate(sites) if uses[:, at].any()]
        fullest, which = np.unique(uses.max(axis=1), axis=0, return_inverse=True)
        time, units = np.bincount(which.ravel(), line.time), [unit for each in members for unit in each.hardware]
        costs = []
        for host in (level for unit in pool.hardware for level in unit.levels) if in_use else ():
            room = np.array(list(room_in(pool, host, units).values()), float)
            if not fullest[:, room == 0].any():
                needed = np.ceil(fullest / np.where(room, room, 1) - 1e-9).max(axis=1).astype(np.int64)
                hosts = np.maximum(needed if pool.scales else 0 * needed + needed.max(), pool.count or 1)
                costs.append(self._cost(pool, host, in_use, np.bincount(hosts + (pool.spares or 0), time)))
        return min(costs, default=ZERO)

    def _cost(self, pool: Pool, host: Unit, sites: Sequence[Site], time: Floats | Ints) -> Fraction:
        """Given how long each number of hosts runs. The price of a pooled order depends on the rest of the plan."""
        shares = np.cumsum(time[::-1])[-2::-1] / time.sum()
        running = shares.sum(), paid_shares(host, shares).sum()
        bought = purchase_of(self._true, [Lot(pool.name, host, site, len(shares), running) for site in sites])
        return bought.running_cost + (ZERO if host.is_pooled else bought.total)

    def _least_uses(self, block: Sequence[Rows], pool: Pool, sites: Sequence[Site], line: Timeline) -> Floats | float:
        """[moment, site, resource], or what stands for each moment alike."""
        index = int(block[0].choice[0])
        if scalers := [each for each in self._scalers if each.option.choice.index == index]:
            if scalers[0].option.choice.optional:
                return 0.0
            return np.asarray(np.min([_dealt(it, pool, sites, line) for it in scalers if it.least is not None], axis=0))
        if self._true.subsystems[index].hardware[1:]:  # Its list may lack a dearer class that takes less room.
            return 0.0
        measures = [partial(measured, name, None, None) for name in pool.resources]
        held = [held_by_site(rows.fleets, len(rows.choice), sites, measures) for rows in block]
        return np.asarray(np.concatenate(held).min(axis=0))


def _dealt(scalers: Scalers, pool: Pool, sites: Sequence[Site], line: Timeline) -> Floats:
    """What the fewest units of one class use, as [moment, site, resource]. The first zones get the odd ones."""
    assert scalers.least is not None
    counts, units = scalers.least[line.seen[scalers.scaling.lookback()]], np.zeros((len(line.time), len(sites)))
    for each in scalers.option.choice.subsystems:
        spread, own = each.spread or [None], scalers.scaling.floors[0] if each.pilot_light else counts
        for at, site in enumerate(spread):
            units[:, sites.index(site)] += int(each.shards) * ((own + len(spread) - 1 - at) // len(spread))
    (unit,) = scalers.option.group.units
    return np.multiply.outer(units, [float(unit.uses.get(name, ZERO)) for name in pool.resources])

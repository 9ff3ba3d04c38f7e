"""The ways to choose a pool's class, size and spares."""

import heapq
import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from planner.features.form import Lot
from planner.features.hosts import is_on, least_out, members_of, out_chances
from planner.optimise.criteria import Criteria
from planner.prices.bill import purchase_of
from planner.prices.orders import most_deployable
from planner.rules.groups import unit_failure
from planner.rules.hosting import Fleet, Site
from planner.rules.placement import hosts_of
from planner.scenario.deployment import Design, Hosting
from planner.scenario.nearest import listing
from planner.scenario.types import Pool, Scenario, Subsystem, Unit

_CLASSES_TRIED = 3
_FEW_HOSTS = 6
"""With more in a zone, one more changes little."""


class Option(NamedTuple):
    cost: Fraction
    hosting: Hosting
    sites: tuple[Site, ...]


def on(scenario: Scenario, design: Design, hostings: Mapping[str, Hosting]) -> Design:
    """The same design, with these choices for its pools."""
    return tuple(
        own._replace(hosting=hostings.get(each.runs_on.name) if any(own.counts) else None) if each.runs_on else own
        for each, own in zip(scenario.subsystems, design, strict=True)
    )


def most_hosts(criteria: Criteria, pool: Pool, allowance: Fraction) -> int | None:
    """The most hosts that a site can use. Once each unit could have a host to itself, more only fail more often."""
    members = members_of(criteria.scenario, pool.name)
    sizes = (math.inf if it.shards == "auto" else it.shards * (it.pinned_units or it.max or math.inf) for it in members)
    most = min(pool.count or min(pool.max or math.inf, sum(sizes)), _without_a_spare(criteria, pool, allowance)[1])
    return None if most == math.inf else int(most)


def _without_a_spare(criteria: Criteria, pool: Pool, allowance: Fraction) -> tuple[list[str], float]:
    """The subsystems whose every unit is needed, and the most hosts that they can be spread over within the target."""
    scenario, out = criteria.scenario, least_out(pool)
    if scenario.mission is not None or scenario.journeys or not 0 < out < 1 or allowance >= 1:
        return [], math.inf
    tight = [each for each, spare, _ in _required(criteria, pool) if not spare]
    most = math.log1p(-allowance) / math.log1p(-out) * (1 + 1e-9)
    return [each.name for each in tight], most if sum(each.least_working(1) for each in tight) > most else math.inf


def _required(criteria: Criteria, pool: Pool) -> Iterator[tuple[Subsystem, int, float]]:
    """Those in series whose count is capped, each with the most units that it could spare, and its risk's scale."""
    subsystems = criteria.scenario.subsystems
    for each, scale in ((subsystems[at], own) for at, own in criteria.scale_in_series.items() if at < len(subsystems)):
        if is_on(each, pool.name) and (most := each.pinned_units or each.max):
            yield each, max(most - each.least_working(1), 0), scale


def by_cost(
    scenario: Scenario, pool: Pool, host: Unit, sites: tuple[Site, ...], sizes: range, negligible: float
) -> Iterator[Option]:
    """Each of these sizes, with each number of spares until they run out with a negligible chance."""
    down = float(unit_failure(host.reliability, scenario.mission))

    def option(hosts: int, spares: int) -> Option:
        bought = purchase_of(scenario, [Lot(pool.name, host, site, hosts + spares) for site in sites])
        return Option(bought.total + bought.running_cost, Hosting(host.name, host.level, hosts, spares), sites)

    stock = most_deployable(host)
    waiting = [option(pool.count or sizes.start, pool.spares or 0)]
    while waiting:
        _, _, hosts, spares = (found := heapq.heappop(waiting)).hosting
        if hosts not in sizes or (stock is not None and (hosts + spares) * len(sites) > stock):
            continue
        yield found
        if spares == (pool.spares or 0):
            heapq.heappush(waiting, option(hosts + 1, spares))
        if pool.spares is None and sum(out_chances(hosts, spares, down, 0.0, min(hosts, 30))[1:]) > negligible:
            heapq.heappush(waiting, option(hosts, spares + 1))


def completions(scenario: Scenario, design: Design) -> Iterator[Design]:
    """A design on the cheapest hosts that it fits, and then on a few dearer ones, in case those fail too often."""
    if not scenario.pools or any(own.hosting for own in design):
        yield design
        return
    in_use = (it.runs_on for it, own in zip(scenario.subsystems, design, strict=True) if it.runs_on and any(own.counts))
    each = {name: _likely(scenario, design, pool) for name, pool in {pool.name: pool for pool in in_use}.items()}
    for step in range(max(map(len, each.values()), default=1) if all(each.values()) else 0):
        yield on(scenario, design, {name: own[min(step, len(own) - 1)] for name, own in each.items()})


def fitting_classes(scenario: Scenario, design: Design, pool: Pool) -> list[Hosting]:
    """Each class with the fewest hosts that the design's units fit, from the cheapest up."""
    found = []
    for host in (level for unit in pool.hardware for level in unit.levels if most_deployable(level) != 0):
        fleet = _fleet(scenario, design, pool, Hosting(host.name, host.level, 1, 0))
        most = pool.max if pool.scales else pool.count or pool.max
        if fleet and (fewest := fleet.fewest(fleet.counts)) and fewest <= (most or fewest):
            cost = fewest * (host.cost + host.running_cost * (scenario.horizon or 0))
            found.append((cost, fewest, Hosting(host.name, host.level, fewest, 0)))
    return [hosting for *_, hosting in sorted(found)]


def _fleet(scenario: Scenario, design: Design, pool: Pool, hosting: Hosting) -> Fleet | None:
    pairs = (pair for pair in zip(scenario.subsystems, design, strict=True) if is_on(pair[0], pool.name))
    members = [(own._replace(hosting=hosting).built(each), own.counts) for each, own in pairs]
    return next(iter(Fleet.among(scenario, members)), None)


def _likely(scenario: Scenario, design: Design, pool: Pool) -> list[Hosting]:
    """A few choices that the design's units fit, by rising cost."""
    found: list[tuple[Fraction, int, Hosting]] = []
    spare_counts = (0, 1) if pool.spares is None else (pool.spares,)
    for name, level, fewest, _ in fitting_classes(scenario, design, pool)[:_CLASSES_TRIED]:
        counts = range(1 if pool.scales else fewest, min(fewest + 2, pool.max or fewest + 2) + 1)
        for hosts, spares in product([pool.count] if pool.count else counts, spare_counts):
            if fleet := _fleet(scenario, design, pool, hosting := Hosting(name, level, hosts, spares)):
                bought = purchase_of(scenario, hosts_of(fleet))
                found.append((bought.total + bought.running_cost, -hosts, hosting))
    # Of floors that cost the same, the highest is the safest.
    by_cost: dict[tuple[Fraction, str, int], Hosting] = {}
    for cost, _, hosting in sorted(found):
        by_cost.setdefault((cost, hosting.hardware, hosting.spares), hosting)
    distinct = list(by_cost.values())
    return distinct[: 8 if distinct and distinct[0].hosts < _FEW_HOSTS else 2]


def out_of_reach(criteria: Criteria, allowance: Fraction) -> str:
    """Why no hosts will do, where those under one subsystem's last few units are out too often. Otherwise nothing."""
    for pool in criteria.scenario.pools.values() if criteria.scenario.mission is None else ():
        for subsystem, spare, scale in _required(criteria, pool):
            if (least := float(least_out(pool)) ** (spare + 1)) * scale > allowance * (1 + 1e-9):
                remedy = "more units" if pool.restart is not None else "more units, or the pool a `restart`"
                return (
                    f"No hosts reach the target. {subsystem.name} is down whenever those that carry it are, which is "
                    f"at least {least:.3g} of the time. Allow it {remedy}."
                )
    return ""


def crowding(criteria: Criteria, allowance: Fraction) -> Iterator[str]:
    """What may stand in the way of a goal that has no plan."""
    for pool in criteria.scenario.pools.values():
        names, most = _without_a_spare(criteria, pool, allowance)
        if most < math.inf:
            limit = f"the target allows {pool.name} a `count` of at most {int(most):,}"
            yield f"Every unit of {listing(names)} is needed, so {limit}."

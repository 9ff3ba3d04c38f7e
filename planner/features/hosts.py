"""`hosts`: units that stand on hosts which fail, and which are what is bought."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from planner.features.form import Dependency, Feature, OpenChoice
from planner.scenario.changes import with_units
from planner.scenario.deployment import Deployment, Hosting
from planner.scenario.errors import Hopeful
from planner.scenario.nearest import listing
from planner.scenario.types import ONE, PLAIN, ZERO, Pool, Reliability, Scenario, Subsystem, Unit, Zone

_LEAST_WEIGHT = Fraction(1, 100)
"""Of a zone that is not the fullest. With none at all, nothing would bound the number of its units."""
_COIN = Fraction(1, 10**7)
"""A unit's part of a host's price is rounded down to this."""
_MOST_HOSTS = 10_000
"""The accounts must have room for the price of so many."""


class Hosts(Feature):
    cause = "host failures"
    cause_rule = "Host failures are what would go away if no host failed, so they include the overlaps with the rest."

    def as_given(self, subsystem: Subsystem, deployment: Deployment) -> Deployment | OpenChoice:
        if (pool := subsystem.runs_on) is None or not any(deployment.counts):
            return deployment
        key, classes = f"hosts.{pool.name}", [level for unit in pool.hardware for level in unit.levels]
        if len(classes) > 1:
            return OpenChoice(
                f"{key}.hardware", f"runs on {pool.name}, whose class is left to the plan", classes[0].name
            )
        if pool.count is None:
            return OpenChoice(
                f"{key}.{'autoscale.floor' if pool.scales else 'count'}",
                f"runs on {pool.name}, whose size is left to the plan",
                3,
            )
        return deployment._replace(hosting=Hosting(classes[0].name, classes[0].level, pool.count, pool.spares or 0))

    def dependencies(self, subsystem: Subsystem) -> Sequence[Dependency]:
        """The take-overs that hosts' failures start; and for a standby, a failure while the cut-over goes on."""
        pool = subsystem.runs_on
        if pool is None or not (mttf := pool.hardware[0].reliability.mttf):
            return ()
        repair = max(unit.reliability.mttr or ZERO for unit in subsystem.hardware)
        hours = subsystem.failover_time + subsystem.switch_failure * repair
        hosts = (pool.most or pool.count or 1) * (len(subsystem.spread) or 1)
        takes_one = subsystem.leader or (subsystem.need == 1 and not subsystem.hardware[0].capacity)
        serving = (
            min(hosts, subsystem.fan_out or subsystem.shards) if takes_one and subsystem.shards != "auto" else hosts
        )
        parts = [(serving, hours), (hosts, pool.window)]
        return [Dependency(pool.name, Reliability(None, mttf / count, length)) for count, length in parts if length]

    def watched(self, subsystem: Subsystem, window: Fraction) -> Subsystem:
        pool = subsystem.runs_on
        return replace(subsystem, runs_on=replace(pool, window=window)) if pool and window > 0 else subsystem

    def without(self, subsystem: Subsystem) -> Subsystem:
        return replace(subsystem, runs_on=None) if subsystem.runs_on else subsystem

    def relaxed(self, scenario: Scenario) -> Scenario:
        """Hosts never fail, and each unit pays for just the part of one that it takes."""
        if not scenario.pools:
            return scenario
        shares: dict[str, list[tuple[Fraction, Fraction, Fraction | None]]] = {}
        for pool in (None, *scenario.pools.values()):
            for name, share in _shares(scenario, pool, members_of(scenario, pool.name if pool else None)):
                shares.setdefault(name, []).append(share)

        def paying(unit: Unit) -> Unit:
            once, hourly, premiums = zip(*shares[unit.name], strict=True)
            cost, running = (min(each) / unit.order_factor // _COIN * _COIN for each in (once, hourly))
            premium = min(
                (each for each in (*premiums, *[unit.hourly_premium] * bool(unit.running_cost)) if each), default=None
            )
            breaks = tuple((quantity, price + cost) for quantity, price in unit.price_breaks)
            return replace(
                unit,
                cost=unit.cost + cost,
                price_breaks=breaks,
                running_cost=unit.running_cost + running,
                hourly_premium=premium if running else unit.hourly_premium,
            )

        return replace(
            with_units(without_hosts(scenario), paying),
            zones=by_the_fullest(scenario) if _fills_its_zones(scenario) else scenario.zones,
        )

    def notes(self, scenario: Scenario) -> Iterator[str]:
        if names := [name for name, pool in scenario.pools.items() if pool.scales]:
            yield Hopeful(
                f"As the hosts of {listing(names)} scale, their units are taken to be spread evenly again with no "
                "outage. The cluster must move them for that, by spread constraints and a descheduler or the like."
            )
        for name in scenario.pools:
            yield (
                f"While a host of {name} is out, the chances that its shards fall short are added up, so that the "
                "figures hold however the units are arranged. That errs towards more downtime."
            )
            if any(each.mix for each in members_of(scenario, name)):
                yield f"Of a mix, the hosts of {name} that are out are taken to hold the units that it would miss most."
            if scenario.mission is not None:
                yield f"No host of {name} is taken to be repaired during the mission, which errs towards more risk."


def is_on(subsystem: Subsystem, pool: str | None) -> bool:
    """Whether it runs on that pool; or with None, on no hosts."""
    return (subsystem.runs_on and subsystem.runs_on.name) == pool


def members_of(scenario: Scenario, pool: str | None) -> list[Subsystem]:
    return [each for each in scenario.subsystems if is_on(each, pool)]


def without_hosts(scenario: Scenario) -> Scenario:
    """Every price stays among those that a plan's cost is made of, also where a relaxation goes on to change it."""
    classes = [level for unit in scenario.hardware.values() for level in unit.levels]
    factors, hours = (
        {scenario.price_factor(zone) for zone in (None, *range(len(scenario.zones)))},
        scenario.horizon or 0,
    )
    prices = {price for unit in classes for _, price in unit.prices} | {unit.running_cost * hours for unit in classes}
    used = {each * unit.uses.get(name, 0) * hours for unit in classes for name, each in scenario.resource_costs.items()}
    coins = (*(price * factor for price in prices for factor in factors), *used, max(prices) * _MOST_HOSTS)
    return replace(scenario, subsystems=tuple(replace(each, runs_on=None) for each in scenario.subsystems), coins=coins)


def room_in(pool: Pool, host: Unit, units: Iterable[Unit] = ()) -> dict[str, Fraction]:
    """What is left of a host for units; of that, what these could ever fill."""
    room = {name: max(host.capacity.get(name, ZERO) - pool.overhead.get(name, ZERO), ZERO) for name in pool.resources}
    for name in room if (units := list(units)) else ():
        sizes = [unit.uses.get(name, ZERO) for unit in units]
        if step := Fraction(
            math.gcd(*(each.numerator for each in sizes)), math.lcm(*(each.denominator for each in sizes))
        ):
            room[name] = room[name] // step * step
    return room


def takes(pool: Pool, host: Unit, unit: Unit) -> bool:
    return all(unit.uses.get(name, ZERO) <= room for name, room in room_in(pool, host).items())


def moving(pool: Pool) -> Reliability:
    """How a carrying host of a pool as built is out while its units move to a spare."""
    host = pool.hardware[0].reliability
    if not (pool.spares and pool.restart and host.mttf):
        return Reliability(ZERO)
    guesses = tuple(each for each in host.unknowns if getattr(each, "figure", "mttf") == "mttf")
    return Reliability(None, max(host.mttf - pool.restart, pool.restart / 1000), pool.restart, unknowns=guesses)


def out_chances(count: int, spares: int, down: Any, on_the_move: Any, most: int) -> list[Any]:
    """That 0, 1, … `most` of a zone's carrying hosts are out. The chances may be arrays, or numbers of any kind."""

    def binomial(tries: int, hits: int, chance: Any) -> Any:
        found = chance * 0 + 1
        for step in range(hits):
            found = found * chance * (tries - step) / (step + 1)
        return found * (1 - chance) ** (tries - hits) if tries > hits else found

    hosts = count + spares
    unreplaced = [sum(binomial(hosts, each, down) for each in range(spares + 1))]
    unreplaced += [binomial(hosts, spares + each, down) for each in range(1, min(most, count) + 1)]
    return [
        sum(unreplaced[each] * binomial(count - each, out - each, on_the_move) for each in range(out + 1))
        if out <= count
        else 0 * down
        for out in range(most + 1)
    ]


def lost_chances(units: int, hosts: int, out: int) -> dict[int, Fraction]:
    """How many of a shard's units in one zone stand on so many hosts, picked at random. Some hosts have one more."""
    (each, fuller), out = divmod(units, hosts), min(out, hosts)
    hits = range(max(out + fuller - hosts, 0), min(out, fuller) + 1)
    ways = {each * out + hit: math.comb(fuller, hit) * math.comb(hosts - fuller, out - hit) for hit in hits}
    return {lost: Fraction(count, math.comb(hosts, out)) for lost, count in ways.items()}


def _shares(
    scenario: Scenario, pool: Pool | None, members: Sequence[Subsystem]
) -> Iterator[tuple[str, tuple[Fraction, Fraction, Fraction | None]]]:
    """For each class: the least that its part of a host costs once and per hour, and the premium by the hour."""
    units = [unit for each in members for unit in each.hardware]
    yield from (
        (unit.name, (ZERO, ZERO, None)) for each in members for unit in each.classes[len(each.hardware) * bool(pool) :]
    )
    if pool is None:
        return
    hosts = [(level, room_in(pool, level, units)) for host in pool.hardware for level in host.levels]
    asked = _roughly_used(scenario, members)
    tightest = [max(room, key=lambda name: asked[name] / (room[name] or math.inf)) for _, room in hosts]
    # What is committed to for all together costs what it would for each alone, if all rise and fall at once.
    in_step = (
        len(
            {
                (each.autoscale.delay, each.autoscale.hold, each.autoscale.pilot_light)
                for each in members
                if each.autoscale
            }
        )
        <= 1
    )
    premium = min((host.hourly_premium for host, _ in hosts if host.hourly_premium), default=None) if in_step else ONE
    for unit in units:
        parts = [
            (host, unit.uses.get(name, ZERO) / (room[name] or 1))
            for (host, room), name in zip(hosts, tightest, strict=True)
            if takes(pool, host, unit)
        ]
        once = min(
            (
                part * min(price for _, price in host.prices) / host.order_factor * (not host.owned)
                for host, part in parts
            ),
            default=ZERO,
        )
        hourly = min((part * host.running_cost for host, part in parts), default=ZERO)
        yield unit.name, (once, hourly, premium if pool.scales else None)


def by_the_fullest(scenario: Scenario) -> tuple[Zone, ...]:
    """All zones have as many hosts as the first of a spread, which is dealt the most. So it pays for nearly all."""
    weights: dict[int, Fraction] = {}
    for spread in (each.spread for each in scenario.subsystems if each.runs_on and each.spread):
        first = {spread[0]: len(spread) - _LEAST_WEIGHT * (len(spread) - 1)}
        weights = weights if weights.keys() & spread else weights | dict.fromkeys(spread, _LEAST_WEIGHT) | first
    return tuple(
        replace(zone, price_factor=zone.price_factor * weights.get(at, 1)) for at, zone in enumerate(scenario.zones)
    )


def _fills_its_zones(scenario: Scenario) -> bool:
    """Whether each zone in use is sure to have hosts, at one price, and nothing but hosts is paid for in them."""
    zoned = [each for each in scenario.subsystems if each.zones]
    spread, peak = zoned[0].spread if zoned else (), scenario.demand.peak if scenario.demand else ZERO
    pools = {each.runs_on and each.runs_on.name for each in zoned}
    is_alike = len(pools) == 1 and all(
        each.runs_on and each.zones == spread and each.placement == "even" for each in zoned
    )
    is_free = not any(
        level.cost or level.running_cost for each in zoned for unit in each.classes for level in unit.levels
    )

    def fills(subsystem: Subsystem) -> bool:
        largest = max(unit.capacity.get(PLAIN, ZERO) for unit in subsystem.hardware) * (len(spread) - 1)
        is_busy = (
            subsystem.autoscale
            and not subsystem.demand
            and subsystem.shards == 1
            and peak * subsystem.load > largest > 0
        )
        return bool(is_busy and subsystem.min and (subsystem.max or len(spread)) >= len(spread))

    has_one_price = len(set(map(scenario.price_factor, spread))) == 1
    return is_alike and is_free and has_one_price and any(map(fills, zoned)) and not any(each.placed for each in zoned)


def least_out(pool: Pool) -> Fraction:
    """The chance that a carrying host is out, with the best class and however many spares."""
    rates = [level.reliability for unit in pool.hardware for level in unit.levels]
    moves = [pool.restart / each.mttf for each in rates if each.mttf and pool.restart is not None and pool.spares != 0]
    return min([*(each.unavailability for each in rates), *moves])


def _roughly_used(scenario: Scenario, members: Sequence[Subsystem]) -> Counter[str]:
    used: Counter[str] = Counter()
    for each in members:
        unit, peak = each.hardware[0], scenario.demand.peak * each.load if scenario.demand else ZERO
        count = max(each.pinned_units or 2, math.ceil(peak / unit.capacity[PLAIN]) if unit.capacity.get(PLAIN) else 0)
        used.update({name: math.ceil(amount * count * 1000) for name, amount in unit.uses.items()})
    return used

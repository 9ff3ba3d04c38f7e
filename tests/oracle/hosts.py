"""`hosts`: every arrangement that fits with its own figure, the figure that must hold for all, and every plan."""

import math
import random
from collections import Counter
from fractions import Fraction
from functools import cache, partial, reduce
from itertools import combinations, count, product

from planner.scenario.deployment import Hosting
from tests.oracle.availability import blend, combine, mentions, mixture
from tests.oracle.chances import failure, fraction, mp, real
from tests.oracle.parts import DOWN
from tests.oracle.policies import served
from tests.oracle.prices import zone_factor
from tests.oracle.search import BruteForce

MOST_SPARES = 3


def even_ways(kinds, hosts):
    """Each way to give every one of these units a host, such that no host has two more than another."""
    ways = {tuple(sorted(zip(kinds, way, strict=True))) for way in product(range(hosts), repeat=len(kinds))}
    loads = ((way, [sum(host == at for _, host in way) for at in range(hosts)]) for way in sorted(ways))
    return [way for way, load in loads if max(load) - min(load) <= 1]


@cache
def fitting(shards, hosts, room):
    """Each shard is its units, as (class, size). Hosts are alike, so ways that differ only in their order are one."""
    found = {((),) * hosts}
    for at, units in enumerate(shards):
        added = (
            [(*own, *((at, unit) for unit, on in way if on == host)) for host, own in enumerate(before)]
            for before, way in product(found, even_ways(units, hosts))
        )
        found = {
            tuple(sorted(each))
            for each in added
            if all(sum(size[d] for _, (_, size) in own) <= most for own in each for d, most in enumerate(room))
        }
    return sorted(found)


class OnHosts(BruteForce):
    """A shard is (its subsystem's index, its number), and a site is (a pool's name, a zone or None)."""

    def __init__(self, scenario):
        super().__init__(scenario)
        self._out, self._sites = cache(self._out), cache(self._sites)

    def _pools(self, design):
        """Each that carries anything, with its class of host and its numbers."""
        pairs = ((each.runs_on, own.hosting) for each, own in zip(self.subsystems, design, strict=True) if own.hosting)
        return {
            pool.name: (pool, next(unit for unit in pool.hardware if unit.name == own.hardware), own)
            for pool, own in pairs
        }

    def _sites(self, design):
        """For each site, its shards with their units there."""
        found = {}
        for index, part in enumerate(self.parts(design)):
            if pool := part.subsystem.runs_on:
                sizes = [tuple(unit.uses.get(name, 0) for name in pool.resources) for unit in part.classes]
                for number, shard in enumerate(part.shards):
                    for kind, zone in shard:
                        own = found.setdefault((pool.name, zone), {})
                        own[index, number] = (*own.get((index, number), ()), (kind, sizes[kind]))
        return found

    def _ways(self, design, site, hosts):
        pool, host, _ = self._pools(design)[site[0]]
        room = tuple(host.capacity.get(name, 0) - pool.overhead.get(name, 0) for name in pool.resources)
        return fitting(tuple(self._sites(design)[site].values()), hosts, room)

    def carrying(self, design, name):
        """In each site, for a design whose counts are fixed."""
        pool, _, own = self._pools(design)[name]
        sites = [site for site in self._sites(design) if site[0] == name]
        most = pool.max or sum(len(units) for site in sites for units in self._sites(design)[site].values())
        sizes = count(own.hosts)
        return next(n for n in sizes if not pool.scales or n >= most or all(self._ways(design, s, n) for s in sites))

    def arrangements(self, design):
        """Each has, for every site and host, the (shard, class) of its units."""
        sites = self._sites(design)
        for ways in product(*(self._ways(design, site, self.carrying(design, site[0])) for site in sites)):
            yield {
                site: [[(list(shards)[at], kind) for at, (kind, _) in host] for host in way]
                for (site, shards), way in zip(sites.items(), ways, strict=True)
            }

    def _out(self, design, site):
        """How many of its carrying hosts are out."""
        (pool, host, own), hosts = self._pools(design)[site[0]], self.carrying(design, site[0])
        down, moving = failure(host.reliability, self.scenario.mission), 0
        if own.spares and self.scenario.mission:
            moving = fraction(-mp.expm1(-real(self.scenario.mission / (host.reliability.mttf - pool.restart))))
        elif own.spares:
            moving = pool.restart / host.reliability.mttf

        def among(tries, chance):
            return {k: math.comb(tries, k) * chance**k * (1 - chance) ** (tries - k) for k in range(tries + 1)}

        unreplaced = mixture((max(j - own.spares, 0), p) for j, p in among(hosts + own.spares, down).items())
        return mixture((j + k, p * q) for j, p in unreplaced.items() for k, q in among(hosts - j, moving).items())

    def _one_shard(self, part, number, zones_down, lost):
        """`lost` counts its units on hosts that are out, by (class, zone). A batch takes any units of their kind."""
        shard, stands = part.shards[number], bool(part.witness) and part.witness.zone not in zones_down
        outcomes = []
        for ready, share in part.rounds(shard):
            ways = product(*(combinations(range(shard.count(unit)), n) for unit, n in lost.items()))
            taken = [
                Counter({u: sum(at < ready.count(u) for at in own) for u, own in zip(lost, way, strict=True)})
                for way in ways
            ]
            left = (part.by_class((Counter(ready) - each).elements(), zones_down) for each in taken)
            outcomes += [(self._shard(part, each, stands, ()), share / Fraction(len(taken))) for each in left]
        return blend(outcomes)

    def arranged(self, design, arrangement):
        """The unavailability with the units standing so."""
        structure, parts = self.scenario.structure, self.parts(design)

        def lost(site, hosts):
            return mixture(
                (tuple(sorted((*unit, site[1]) for host in out for unit in host)), p / math.comb(len(hosts), k))
                for k, p in self._out(design, site).items()
                for out in combinations(hosts, k)
            )

        @cache
        def seen(index, zones_down, units):
            part = parts[index]
            by_shard = (Counter(unit[1:] for unit in units if unit[0][1] == at) for at in range(len(part.shards)))
            shards = [self._one_shard(part, at, zones_down, own) for at, own in enumerate(by_shard)]
            draws = list(combinations(shards, min(part.subsystem.fan_out or len(shards), len(shards))))
            own = blend((reduce(partial(combine, min), drawn), Fraction(1, len(draws))) for drawn in draws)
            return frozenset(own.items())

        def loss(zones_down, *out):
            own = {at: tuple(unit for each in out for unit in each if unit[0][0] == at) for at in mentions(structure)}
            return self._loss(structure, tuple((at, seen(at, zones_down, own[at])) for at in own), self._levels)

        losses = combine(loss, self.zone_states, *(lost(*pair) for pair in arrangement.items()))
        return sum(each * chance for each, chance in losses.items())

    def _fixed(self, design, structure, levels, conditions):
        """For a series of subsystems that each have one class: while a pool has a host out, its chances add up."""
        parts, sites = self.parts(design), list(self._sites(design))

        @cache
        def shard(index, number, zones_down, out):
            part, pool = parts[index], parts[index].subsystem.runs_on
            by_zone = []
            for (name, zone), k in zip(sites, out, strict=True):
                if pool and name == pool.name and k:
                    units, hosts = [u for u in part.shards[number] if u[1] == zone], self.carrying(design, name)
                    sets = list(combinations(range(hosts), k))
                    hit = (tuple(u for at, u in enumerate(units) if at % hosts in each) for each in sets)
                    by_zone.append(mixture((each, Fraction(1, len(sets))) for each in hit))
            losses = combine(lambda *each: sum(each, ()), *by_zone)
            return blend((self._one_shard(part, number, zones_down, Counter(each)), p) for each, p in losses.items())

        def loss(zones_down, *out):
            hit, groups = {name for (name, _), k in zip(sites, out, strict=True) if k}, {}
            for index in set(mentions(structure)):
                pool = parts[index].subsystem.runs_on
                for number in range(len(parts[index].shards)):
                    key = pool.name if pool and pool.name in hit else (index, number)
                    groups.setdefault(key, []).append(shard(index, number, zones_down, out))
            whole = reduce(partial(combine, min), map(_added_up, groups.values()))
            return self._loss(0, ((0, frozenset(whole.items())),), levels)

        losses = combine(loss, self.zone_states, *(self._out(design, site) for site in sites))
        return sum(each * chance for each, chance in losses.items())

    def hosted(self, design):
        return sum(len(units) for shards in self._sites(design).values() for units in shards.values())

    def cost(self, design):
        """With each number of hosts to commit to. Their classes have plain prices."""
        total, moments = super().cost(design), [(0, 1, design)]
        if any(each.scaler for each in design):
            moments = self.moments(design)
        for name, (_, host, own) in self._pools(design).items():
            sizes = mixture(
                (own.spares + (self.carrying(fleet, name) if name in self._pools(fleet) else 0), share)
                for _, share, fleet in moments
            )
            premium, most = host.hourly_premium or 0, max(sizes)
            paid = min(
                kept + sum(share * max(size - kept, 0) * premium for size, share in sizes.items())
                for kept in (range(most + 1) if premium else [most])
            )
            each = most * host.cost + paid * host.running_cost * (self.scenario.horizon or 0)
            total += each * sum(zone_factor(self.scenario, zone) for pool, zone in self._sites(design) if pool == name)
        return total

    def keeps_rules(self, design):
        """`survive` may count hosts only, here, and holds for the worst hosts of every even spread."""
        if not (super().keeps_rules(design) and any(True for _ in self.arrangements(design))):
            return False
        down = self.scenario.goal.survive.hosts if self.scenario.goal.survive else 0

        def least(part):
            if not (down and part.subsystem.runs_on):
                return part.serves(part.counts, bool(part.witness))
            hosts, found = self.carrying(design, part.subsystem.runs_on.name), []
            for shard in part.shards:
                on = [(zone, shard[:at].count((kind, zone)) % hosts) for at, (kind, zone) in enumerate(shard)]
                lost = sum(sorted(Counter(on).values())[-down:])
                found.append(part.serves(tuple(max(n - lost, 0) for n in part.counts), bool(part.witness)))
            return min(found)

        return not down or served(self.scenario.structure, dict(enumerate(map(least, self.parts(design))))) >= self.peak

    def designs(self, most=None):
        options = [
            [
                Hosting(unit.name, "", hosts, spares)
                for unit in pool.hardware
                for hosts in ([pool.count] if pool.count else range(1, pool.max + 1))
                for spares in (range(MOST_SPARES + 1) if pool.spares is None else [pool.spares])
            ]
            for pool in self.scenario.pools.values()
        ]
        return [
            tuple(
                own._replace(hosting=dict(zip(self.scenario.pools, chosen, strict=True))[each.runs_on.name])
                if each.runs_on and any(own.counts)
                else own
                for each, own in zip(self.subsystems, design, strict=True)
            )
            for design, chosen in product(super().designs(most), product(*options))
        ]


def a_design(oracle, seed, *, is_mixed=False):
    """One that fits and can serve, with few spares."""
    designs = [each for each in oracle.designs() if each[0].hosting.spares < 2 and all(each[0].counts) >= is_mixed]
    random.Random(seed).shuffle(designs)
    fitting = (each for each in designs if any(True for _ in oracle.arrangements(each)))
    return next(each for each in fitting if oracle.arranged(each, next(oracle.arrangements(each))) < 0.9)


def _added_up(shards):
    """What is served if, at each level, their chances of serving no more than it add up."""
    levels = sorted({DOWN, *(level for each in shards for level in each)})
    below = [min(sum(p for each in shards for own, p in each.items() if own <= level), 1) for level in levels]
    return mixture(zip(levels, map(Fraction.__sub__, map(Fraction, below), map(Fraction, [0, *below])), strict=False))


def cluster(seed, *features, trace=None):
    """Two small subsystems on a pool. Features are named as the keys that they add."""
    rng = random.Random(f"{features} {seed}")
    mttf, zones = rng.choice(["100 h", "30 d"]), rng.choice([0, 0, 2]) or 2 * ("witness" in features)
    hosts = {
        f"h{size}": {"capacity": {"vcpu": size, "memory": 4 * size}, "cost": size * rng.randint(90, 120)}
        | {"mttf": mttf, "mttr": f"{rng.choice([1, 5])} h"}
        for size in (5, 9)
    }
    pool = {"hardware": list(hosts), "max": 2 if zones else 3, "overhead": {"vcpu": rng.choice([0, 1])}}
    data = {"demand": 200, "measure": rng.choice(["uptime", "requests"]), "hardware": hosts, "hosts": {"p": pool}}
    first, second = data["subsystems"] = [
        {"name": name, "runs_on": "p", "max": rng.randint(3, 4), "mttf": mttf, "mttr": f"{rng.choice([2, 100])} min"}
        | {"uses": {"vcpu": rng.randint(1, 3), "memory": rng.choice([2, 9])}, "cost": rng.choice([0, 0, 70])}
        | {"capacity": rng.choice([100, 150, 300])}
        for name in "ab"
    ]
    if zones:
        rates = {"mttf": "1 year", "mttr": "3 h"}
        data["zones"] = [{"name": f"z{at}", "price_factor": rng.choice([1, 1.2]), **rates} for at in range(zones)]
    if "witness" in features or (rng.random() < 0.4 and "sum" not in features):
        del second["capacity"]
        second["need"] = "majority"
    for feature in features:
        match feature:
            case "restart":
                pool["restart"] = "20 min"
            case "shards":
                first |= {"shards": 2, "max": 3, "placement": "staggered" if zones and not trace else "even"}
            case "fan_out":
                first |= {"shards": 3, "fan_out": 2, "max": 2, "uses": {"vcpu": 1}}
                data["measure"] = "requests"
            case "any" | "sum" | "failover":
                data["structure"] = {feature: ["a", "b"]} | ({"time": "10 min"} if feature == "failover" else {})
            case "branches":
                data["subsystems"].append(second | {"name": "c", "max": 2, "uses": {"vcpu": 1}})
                data["structure"] = {"all": ["c", {"any": ["a", "b"]}]}
            case "maintenance":
                first["maintenance"] = {"every": "50 h", "takes": "1 h"}
            case "correlation":
                first["correlation"] = 0.05
            case "take-overs":
                second |= {"failover_time": "6 min", "leader": "need" in second}
            case "witness":
                second["witness"] = {"zone": "z1", "cost": 30, "mttf": mttf, "mttr": "1 h"}
            case "mix":
                own = {key: first.pop(key) for key in ("uses", "cost", "capacity", "mttf", "mttr")}
                other = {"capacity": 100, "mttr": rng.choice(["1 min", "10 h"]), "uses": {"vcpu": 1}}
                hosts |= {"large": own, "small": own | other}
                first |= {"hardware": ["large", "small"], "mix": True, "max": 3}
            case "mission":
                data |= {"mission": "10 h", "measure": "uptime"}
                for each in (*hosts.values(), *data.get("zones", ()), first, second):
                    each.pop("mttr")
            case "two pools":
                data["hosts"]["q"], second["runs_on"] = pool | {"hardware": ["h5"], "max": 2}, "q"
            case "survive":
                data["goal"] = {"survive": {"hosts": 1}}
            case "autoscale" | "both scale":
                data |= {"demand": {"file": str(trace), "step": "1 h"}, "horizon": "1 year"}
                first |= {"capacity": 100, "autoscale": {"delay": "10 min", "utilisation": "85%"}}
                pool |= {"autoscale": {"delay": "20 min"}} if feature == "both scale" else {}
                for each in hosts.values():
                    each |= {"running_cost": f"{each['cost'] / 2000}/h", "committed": f"{each.pop('cost') / 4000}/h"}
            case _:
                raise ValueError(feature)
    return data

"""The unavailability of one design, by listing every state in exact fractions."""

import math
from collections import defaultdict
from fractions import Fraction
from functools import cache, reduce
from itertools import combinations, cycle, product

DOWN = -1
"""What something serves when it is down: less than even a demand of zero."""
ANY_DEMAND = math.inf


def mixture(outcomes):
    """A distribution, from (value, chance) pairs in which values may repeat."""
    chances = defaultdict(Fraction)
    for value, chance in outcomes:
        if chance:
            chances[value] += chance
    return chances


def combine(rule, *distributions):
    """The distribution of rule(values), for independent values."""
    return mixture(
        (rule(*(value for value, _ in pairs)), math.prod(chance for _, chance in pairs))
        for pairs in product(*(distribution.items() for distribution in distributions))
    )


def added(first, second):
    return DOWN if first == second == DOWN else max(first, 0) + max(second, 0)


def needed(subsystem, units):
    return {"majority": units // 2 + 1, "byzantine": units - (units - 1) // 3}.get(subsystem.need, subsystem.need)


def pooled(subsystem, capacities, need):
    if subsystem.pooling == "sum":
        return sum(capacities)
    return sorted(capacities)[-need] * (need if subsystem.pooling == "needed" else 1)


def holds(subsystem, units, need, demand):
    """Whether these working units hold a demand in several dimensions."""
    if subsystem.pooling == "sum":
        return all(sum(unit.capacity[name] for unit in units) >= amount for name, amount in demand.items())
    parts = need if subsystem.pooling == "needed" else 1
    return sum(all(unit.capacity[name] * parts >= amount for name, amount in demand.items()) for unit in units) >= need


def listed(subsystem, counts):
    return [unit for unit, count in zip(subsystem.hardware, counts, strict=True) for _ in range(count)]


class Model:
    """One scenario. `zones_up` is always a frozenset of indices."""

    def __init__(self, scenario):
        self.scenario = scenario
        self.subsystems = scenario.subsystems
        self.peak = scenario.demand.peak if scenario.demand else 0
        self.all_zones = frozenset(range(len(scenario.zones)))
        self.zone_states = self._zone_states()
        self.shards, self.serves, self._subsystem = cache(self.shards), cache(self.serves), cache(self._subsystem)

    def shards(self, index, counts):
        subsystem = self.subsystems[index]
        if subsystem.shards != "auto":
            return subsystem.shards
        units, need = listed(subsystem, counts), needed(subsystem, sum(counts))
        if len(units) < max(need, 1):
            return 1
        shards, usable = 1, self.scenario.goal.max_utilisation or 1
        while not holds(subsystem, units, need, {k: v / usable / shards for k, v in subsystem.demand.items()}):
            shards += 1
        return shards

    def serves(self, index, counts, working, usable=1):
        """The system demand that a subsystem serves when each shard has these working units of each class."""
        subsystem = self.subsystems[index]
        units, need = listed(subsystem, working), needed(subsystem, sum(counts))
        if not units or len(units) < need:
            return DOWN
        shards = self.shards(index, counts)
        if subsystem.demand:
            share = {name: amount / usable / shards for name, amount in subsystem.demand.items()}
            return ANY_DEMAND if holds(subsystem, units, need, share) else DOWN
        if not (self.scenario.demand and subsystem.load and units[0].capacity):
            return ANY_DEMAND
        capacities = [capacity for unit in units for capacity in unit.capacity.values()]
        return usable * shards * pooled(subsystem, capacities, need) / subsystem.load

    def reachable(self, index, counts, zones_up):
        """A shard's units of each class that are in no failed zone."""
        spread = self.subsystems[index].spread
        if not spread:
            return counts
        turn = cycle(spread)
        return tuple(sum(next(turn) in zones_up for _ in range(count)) for count in counts)

    def unavailability(self, design, structure=None):
        structure = self.scenario.structure if structure is None else structure
        served = mixture(
            (capacity, weight * chance)
            for zones_up, weight in self.zone_states.items()
            for capacity, chance in self._system(structure, design, zones_up).items()
        )
        demand, measure = self.scenario.demand, self.scenario.measure
        if demand is None:
            return served[DOWN]
        levels = [(Fraction(d), Fraction(s)) for d, s in zip(demand.levels, demand.weights, strict=True)]
        if measure == "requests":
            levels = [(level, share * level) for level, share in levels]

        def lost(capacity, level):
            if capacity >= level:
                return 0
            return 1 if measure == "uptime" or capacity == DOWN else 1 - capacity / level

        total = sum(share * p * lost(capacity, level) for level, share in levels for capacity, p in served.items())
        return total / sum(share for _, share in levels)

    def survives(self, design, zones_lost):
        """Whether peak demand is served with any so many zones down and every other unit working."""
        for lost in combinations(self.all_zones, zones_lost):
            up = self.all_zones.difference(lost)
            members = {i: {self.serves(i, c, self.reachable(i, c, up)): 1} for i, (c, *_) in enumerate(design)}
            if min(self._gate(self.scenario.structure, members)) < self.peak:
                return False
        return True

    def _zone_states(self):
        zones, regions = self.scenario.zones, self.scenario.regions

        def zones_up(*up):
            return frozenset(
                i for i, zone in enumerate(zones) if up[i] and (zone.region is None or up[len(zones) + zone.region])
            )

        failures = [domain.reliability.unavailability for domain in (*zones, *regions)]
        return combine(zones_up, *({True: 1 - u, False: u} for u in failures))

    def _subsystem(self, index, counts, reachable):
        subsystem = self.subsystems[index]
        if not any(counts):
            return {DOWN: 1}
        classes = []
        for unit, n in zip(subsystem.hardware, reachable, strict=True):
            u, rho = unit.reliability.unavailability, unit.correlation
            alone = [(k, (1 - rho) * math.comb(n, k) * (1 - u) ** k * u ** (n - k)) for k in range(n + 1)]
            classes.append(mixture([*alone, (n, rho * (1 - u)), (0, rho * u)]))
        worst, rho = max(unit.reliability.unavailability for unit in listed(subsystem, counts)), subsystem.correlation
        states = [(working, (1 - rho) * p) for working, p in combine(lambda *working: working, *classes).items()]
        states += [(reachable, rho * (1 - worst)), ((0,) * len(counts), rho * worst)]
        # No gate or measure tells one capacity above the peak from another.
        shard = mixture((min(self.serves(index, counts, working), self.peak), p) for working, p in states)
        return reduce(lambda a, b: combine(min, a, b), [shard] * self.shards(index, counts))

    def _system(self, structure, design, zones_up):
        """Fix the state of each subsystem that is named twice; the branches are then independent."""
        mentions = [structure] if isinstance(structure, int) else list(structure.subsystems())
        members = {
            i: self._subsystem(i, design[i].counts, self.reachable(i, design[i].counts, zones_up))
            for i in set(mentions)
        }
        shared = [i for i in members if mentions.count(i) > 1]
        return mixture(
            (capacity, weight * chance)
            for values, weight in combine(lambda *values: values, *(members[i] for i in shared)).items()
            for capacity, chance in self._gate(
                structure, members | {i: {value: 1} for i, value in zip(shared, values, strict=True)}
            ).items()
        )

    def _gate(self, gate, members):
        if isinstance(gate, int):
            return members[gate]
        parts = [self._gate(member, members) for member in gate.members]
        if gate.kind == "at_least":
            return combine(lambda *values: sorted(values)[-gate.at_least], *parts)
        rule = {"all": min, "any": max, "sum": added}[gate.kind]
        return reduce(lambda a, b: combine(rule, a, b), parts)

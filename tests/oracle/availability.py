"""The unavailability of one design, by listing every state in exact fractions."""

import math
from collections import defaultdict
from fractions import Fraction
from functools import cache, cached_property, partial, reduce
from itertools import combinations, product

from tests.oracle import linked, scalers
from tests.oracle.chances import data_loss, failure
from tests.oracle.parts import DOWN, Part
from tests.oracle.shelves import shelf_waits


def mixture(outcomes):
    """A distribution, from (value, chance) pairs in which values may repeat."""
    chances = defaultdict(Fraction)
    for value, chance in outcomes:
        if chance:
            chances[value] = chances[value] + chance if value in chances else Fraction(chance)
    return chances


def combine(rule, *distributions):
    """The distribution of rule(values), for independent values."""
    return mixture(
        (rule(*(value for value, _ in pairs)), math.prod(chance for _, chance in pairs))
        for pairs in product(*(distribution.items() for distribution in distributions))
    )


def blend(weighted):
    """One distribution out of (distribution, weight) pairs."""
    return mixture((value, weight * chance) for each, weight in weighted for value, chance in each.items())


def added(first, second):
    return DOWN if first == second == DOWN else max(first, 0) + max(second, 0)


def through(gate, members):
    """The distribution of what a gate serves, from those of independent members. A cut-over takes no time here."""
    if isinstance(gate, int):
        return members[gate]
    parts = [through(member, members) for member in gate.members]
    if gate.kind == "at_least":
        return combine(lambda *values: sorted(values)[-gate.at_least], *parts)
    rule = {"all": min, "any": max, "failover": max, "sum": added}[gate.kind]
    return reduce(partial(combine, rule), parts)


def mentions(gate):
    return [gate] if isinstance(gate, int) else list(gate.subsystems())


class Model:
    """One scenario. `zones_down` is always a frozenset of indices."""

    def __init__(self, scenario):
        self.scenario = scenario
        self.subsystems = scenario.subsystems
        self.peak = scenario.demand.peak if scenario.demand else 0
        self.part, self.moments = cache(partial(Part, scenario)), cache(partial(scalers.moments, scenario))
        self.zone_states = self._zone_states()
        self._subsystem, self._shard = cache(self._subsystem), cache(self._shard)
        self._loss, self._first_like = cache(self._loss), cache(lambda outcomes: outcomes)

    def parts(self, design):
        return [self.part(*pair) for pair in (design.items() if isinstance(design, dict) else enumerate(design))]

    def unavailability(self, design, structure=None):
        """Of the system; or of a journey's gate, or of the subsystem with this index."""
        structure = self.scenario.structure if structure is None else structure
        if not any(each.autoscale for each in self.subsystems):
            return self._fixed(design, structure, self._levels, self._shared(design))
        shared = self._shared(design)  # A shelf is drawn on as by the most units that run.
        return sum(
            self._fixed(fleet, structure, levels, shared) for fleet, levels in self._fleets(tuple(design)).items()
        )

    @cached_property
    def _levels(self):
        """(demand, weight), with weights that add up to 1."""
        demand = self.scenario.demand
        return demand and self._weighed(zip(map(Fraction, demand.levels), map(Fraction, demand.weights), strict=True))

    def _weighed(self, levels):
        """Each is a demand and its share of the time, and then anything else."""
        is_by_request = self.scenario.measure == "requests"
        levels = [(level, share * (level if is_by_request else 1), *rest) for level, share, *rest in levels]
        return tuple((level, share / sum(each[1] for each in levels), *rest) for level, share, *rest in levels)

    def _fleets(self, design):
        """Each fixed design that it is at some time, with the demands that it then meets."""
        found = defaultdict(tuple)
        for level, weight, fleet in self._weighed(self.moments(design)):
            found[fleet] += ((level, weight),)
        return found

    def _fixed(self, design, structure, levels, conditions):
        parts = [(index, self.part(index, design[index])) for index in sorted(set(mentions(structure)))]
        return sum(
            chance
            * sum(
                weight
                * self._loss(structure, tuple((i, self._subsystem(part, down, shared)) for i, part in parts), levels)
                for down, weight in self.zone_states.items()
            )
            for shared, chance in conditions.items()
        )

    def _loss(self, structure, members, levels):
        """From the distributions of independent subsystems. Many designs share them, so the result is kept."""
        served = self._system(structure, {index: dict(outcomes) for index, outcomes in members})
        if levels is None:
            return served[DOWN]

        def lost(capacity, level):
            if capacity >= level:
                return 0
            return 1 if self.scenario.measure == "uptime" or capacity == DOWN else 1 - capacity / level

        return sum(share * p * lost(capacity, level) for level, share in levels for capacity, p in served.items())

    def journeys(self, design):
        """The unavailability of each, by name."""
        return {journey.name: self.unavailability(design, journey.needs) for journey in self.scenario.journeys}

    def loss_per_year(self, index, deployment):
        """The chance that any shard of a store of one class loses data."""
        part = self.part(index, deployment)
        if part.serves(part.counts, bool(part.witness)) == DOWN:
            return Fraction(1)
        (unit,) = (unit for unit, count in zip(part.classes, part.counts, strict=True) if count)
        errors = (
            part.need
            * (unit.stored_bytes or 0)
            * 8
            * (Fraction(1, 10**15) if unit.read_errors is None else unit.read_errors)
        )
        one = data_loss(part.size, part.need, unit.reliability.mttf, unit.reliability.mttr, errors)
        return 1 - (1 - one) ** part.shard_count

    def _shared(self, design):
        """The joint states of the shelves' waits, and of whose turn it is for maintenance."""
        each = [{(key, wait): p for wait, p in own.items()} for key, own in shelf_waits(self.parts(design)).items()]
        for original in (each for each in self.subsystems if each.maintenance and not each.same_as):
            names = [other.name for other in self.subsystems if original.name in (other.name, other.same_as)]
            each.append({(original.name, (name, len(names))): Fraction(1, len(names)) for name in names})
        return combine(lambda *states: frozenset(states), *each)

    def _failure(self, thing, shared=()):
        down = failure(thing.reliability, self.scenario.mission)
        if wait := getattr(thing, "shelf", None) and dict(shared)[thing.name, thing.shelf.level]:
            return Fraction(float(down) - float(1 - down) * math.expm1(-wait / thing.reliability.mttf))
        return down

    def _zone_states(self):
        zones, regions = self.scenario.zones, self.scenario.regions

        def zones_down(worked_on, *down):
            return frozenset(
                i
                for i, zone in enumerate(zones)
                if i == worked_on or down[i] or (zone.region is not None and down[len(zones) + zone.region])
            )

        work = {i: zone.maintenance.takes / zone.maintenance.every for i, zone in enumerate(zones) if zone.maintenance}
        failures = map(self._failure, (*zones, *regions))
        return combine(zones_down, work | {None: 1 - sum(work.values())}, *({False: 1 - u, True: u} for u in failures))

    def _shard(self, part, standing, witness_stands, waits):
        """What a shard serves, with so many units of each class that no zone or maintenance has taken."""
        votes = 1 - self._failure(part.witness.unit, waits) if witness_stands else 0
        return blend((self._served(part, standing, up, waits), p) for up, p in [(True, votes), (False, 1 - votes)] if p)

    def _served(self, part, standing, witness_up, waits):
        classes = []
        for unit, n in zip(part.classes, standing, strict=True):
            u, rho = self._failure(unit, waits) if n else 0, unit.correlation
            alone = [(k, (1 - rho) * math.comb(n, k) * (1 - u) ** k * u ** (n - k)) for k in range(n + 1)]
            if n and linked.is_linked(part):
                alone = [(k, (1 - rho) * p) for k, p in linked.working(part, unit, n, witness_up)]
            classes.append(mixture([*alone, (n, rho * (1 - u)), (0, rho * u)]))
        worst = max(self._failure(unit, waits) for unit, count in zip(part.classes, part.counts, strict=True) if count)
        rho = part.subsystem.correlation
        states = [(working, (1 - rho) * p) for working, p in combine(lambda *working: working, *classes).items()]
        states += [(standing, rho * (1 - worst)), ((0,) * len(standing), rho * worst)]
        # No gate or measure tells one capacity above the peak from another.
        return mixture((min(part.serves(working, witness_up), self.peak), p) for working, p in states)

    def _subsystem(self, part, zones_down, shared):
        """What one request sees, as (value, chance) pairs. Equal ones are one object, which is quick to look up."""
        if not part.size:
            return frozenset({(DOWN, 1)})
        stands = bool(part.witness) and part.witness.zone not in zones_down
        name, turns = dict(shared).get(part.subsystem.same_as or part.subsystem.name, (None, 0))
        pace = turns * (name == part.subsystem.name)
        waits = frozenset(each for each in shared if isinstance(each[0], tuple))
        shards = [
            blend(
                (self._shard(part, part.by_class(units, zones_down), stands, waits), p)
                for units, p in part.rounds(shard, pace)
            )
            for shard in part.shards
        ]
        draws = list(combinations(shards, min(part.subsystem.fan_out or len(shards), len(shards))))
        served = blend((reduce(partial(combine, min), drawn), Fraction(1, len(draws))) for drawn in draws)
        out = failure(part.subsystem.outages, self.scenario.mission) if part.subsystem.outages else 0
        return self._first_like(frozenset(blend([(served, 1 - out), ({DOWN: 1}, out)]).items()))

    def _system(self, structure, members):
        """Fix the state of each subsystem that is named twice; the branches are then independent."""
        named = mentions(structure)
        twice = [i for i in members if named.count(i) > 1]
        return blend(
            (through(structure, members | {i: {value: 1} for i, value in zip(twice, values, strict=True)}), weight)
            for values, weight in combine(lambda *values: values, *(members[i] for i in twice)).items()
        )

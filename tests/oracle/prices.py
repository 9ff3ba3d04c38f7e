"""What a design needs, and what that costs."""

from collections import Counter, defaultdict
from fractions import Fraction
from functools import cache
from operator import add

from tests.oracle.shelves import shelves


def order_price(unit, quantity):
    return quantity * [unit.cost, *(price for least, price in unit.price_breaks if quantity >= least)][-1]


def is_sold(unit, quantity):
    return quantity % unit.pack == 0 and not 0 < quantity < unit.min_order


def is_pooled(unit):
    return unit.owned or unit.pack > 1 or unit.min_order > 1 or unit.price_breaks


def orders(unit, short):
    """The quantities of at least `short` that can be bought, and could be worth it."""
    most = max([short, unit.min_order, *(quantity for quantity, _ in unit.price_breaks)]) + unit.pack
    most = most if unit.stock is None else min(most, unit.stock)
    return [quantity for quantity in range(short, most + 1) if is_sold(unit, quantity)]


def zone_factor(scenario, index):
    if index is None:
        return 1
    zone = scenario.zones[index]
    return zone.price_factor * (1 if zone.region is None else scenario.regions[zone.region].price_factor)


def order_factor(scenario, unit):
    """A pooled order is priced as in the dearest zone where the class may stand."""
    if not (is_pooled(unit) or scenario.schedule):
        return 1
    users = [each for each in scenario.subsystems if unit.name in [own.name for own in each.hardware]]
    zones = [zone for each in users for zone in each.spread or [None]]
    zones += [each.witness.zone for each in scenario.subsystems if each.witness and each.witness.unit.name == unit.name]
    return max(zone_factor(scenario, zone) for zone in zones)


@cache
def fewest_bins(items):
    """By trying every set of items that can share a bin with the last. Each item is its share of each dimension."""
    if not any(map(any, items)):
        return 0
    *rest, last = items
    ways = {((), last)}
    for item in rest:
        fitting = ((left, tuple(map(add, load, item))) for left, load in ways)
        ways = {((*left, item), load) for left, load in ways} | {way for way in fitting if max(way[1]) <= 1}
    full = (left for left, load in ways if all(max(map(add, load, item)) > 1 for item in left))
    return 1 + min(map(fewest_bins, full))


def _saved(scenario, most, fleets):
    """In an hour, against running every unit all the time. Each number of units to commit to is tried."""
    (unit,) = {most.classes[kind].name: most.classes[kind] for kind, _ in most.shards[0]}.values()
    repairs = unit.repair_cost and unit.repair_cost / unit.reliability.mttf
    committed, floor = unit.running_cost - repairs, most.floor
    used = sum(price * unit.uses.get(name, 0) for name, price in scenario.resource_costs.items())
    factors = [zone_factor(scenario, zone) for _, zone in most.shards[0]]
    awake = most.subsystem.autoscale.pilot_light or 1

    def hourly(size, reserved):
        rent = committed * (sum(factors[:reserved]) + (unit.hourly_premium or 0) * sum(factors[reserved:size]))
        return rent + repairs * sum(factors[:size]) + used * size

    def mean(reserved):
        following = sum(share * hourly(fleet.size, reserved) for fleet, share in fleets)
        return awake * following + (1 - awake) * hourly(floor, reserved)

    least = min(map(mean, range(most.size + 1) if unit.hourly_premium else [most.size]))
    return (hourly(most.size, most.size) - least) * most.shard_count


class Needs:
    """Of one design. Classes go by name."""

    def __init__(self, scenario, parts, fleets=()):
        """`fleets` are the parts that run, with their shares of the time, where those are not always all of them."""
        self.scenario = scenario
        self.classes, self.units, self.uses, self.zones = {}, Counter(), Counter(), set()
        self.hourly, self._surcharge = Fraction(0), Counter()
        by_site = defaultdict(list)
        for unit, zone, count in (entry for part in parts for entry in part.deployed):
            factor = zone_factor(scenario, zone)
            self.classes[unit.name] = unit
            self.units[unit.name] += count
            self.zones |= {zone} - {None}
            self.hourly += count * unit.running_cost * factor
            if not is_pooled(unit):
                self._surcharge[unit.name] += count * unit.cost * (factor - 1)
            by_site[zone] += [unit.uses] * count if scenario.enclosures else []
            for resource, amount in unit.uses.items():
                self.uses[resource] += count * amount
        for (name, _), (_, spares) in shelves(parts).items():
            self.units[name] += spares
        self.enclosures = [
            sum(
                fewest_bins(
                    tuple(sorted(tuple(uses.get(name, 0) / room for name, room in kind.holds.items()) for uses in site))
                )
                for site in by_site.values()
            )
            for kind in scenario.enclosures
        ]
        self.hourly += sum(n * kind.running_cost for n, kind in zip(self.enclosures, scenario.enclosures, strict=True))
        self.hourly += sum(self.uses[resource] * price for resource, price in scenario.resource_costs.items())
        for index, part in enumerate(parts):
            if part.subsystem.autoscale and part.size:
                self.hourly -= _saved(scenario, part, [(fleet[index], share) for fleet, share in fleets])

    def purchase_cost(self):
        """None where there are too few in stock."""
        scenario, total, vendors = self.scenario, sum(self._surcharge.values()), set()
        for name, unit in self.classes.items():
            if (short := self.units[name] - unit.owned) > 0:
                if not orders(unit, short):
                    return None
                total += min(order_price(unit, quantity) for quantity in orders(unit, short)) * order_factor(
                    scenario, unit
                )
                vendors.add(unit.vendor)
        kinds = zip(self.enclosures, scenario.enclosures, strict=True)
        total += sum(max(count - kind.owned, 0) * kind.cost for count, kind in kinds)
        total += sum(scenario.vendors.get(vendor, 0) for vendor in vendors)
        return total + sum(scenario.zones[zone].fixed_cost for zone in self.zones)

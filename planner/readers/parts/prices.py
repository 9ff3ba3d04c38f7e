"""What a plan costs beyond its units: enclosures, vendors and resources."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from fractions import Fraction

from planner.readers.documents.entries import Entry
from planner.readers.parts.units import amounts, is_priced
from planner.readers.spelling.values import plain_name
from planner.scenario.changes import classes_of, with_units
from planner.scenario.nearest import listing, nearest, quoted, suggest
from planner.scenario.quantities import Measurement, Quantity
from planner.scenario.terms import Enclosure
from planner.scenario.types import ONE, ZERO, Scenario


def read_enclosures(scenario: Entry, classes: Mapping[str, Entry]) -> tuple[Enclosure, ...]:
    """Comes after the resources are converted. `classes` are those that some subsystem may use."""
    enclosures = []
    for name, entry in scenario.get("enclosures", {}).items():
        if not entry.sound:
            continue
        if not is_priced(entry) or (entry.get("owned") and "cost" not in entry):
            entry.refuse("cost", "missing", "Give the price of one, or 0 if it is free")
        if not (holds := amounts(entry["holds"])):
            entry.refuse("holds", "names no resource", "Write it like {ru: 42, power: 12 kW}")
        is_converted = entry["holds"].sound and all(unit["uses"].sound for unit in classes.values() if "uses" in unit)
        for resource, room in holds.items():
            large = [each for each, unit in classes.items() if amounts(unit.get("uses")).get(resource, 0) > room]
            if not room:
                entry["holds"].refuse(resource, "is zero", "Give the room that one has, or leave this resource out")
            elif large and is_converted:
                problem = f"is less than one unit uses, so {listing(large)} would fit into none"
                entry["holds"].refuse(resource, problem, "Give the room that one has, or leave those classes out")
        costs = entry.get("cost", ZERO), entry.get("running_cost", ZERO)
        enclosures.append(Enclosure(plain_name(name), holds, *costs, entry.get("owned", 0)))
    return tuple(enclosures)


def read_vendors(scenario: Entry, classes: Collection[Entry]) -> dict[str, Fraction]:
    """Also gives each class's vendor one spelling, whatever its case, so it comes before the units are read."""
    listed: Entry | None = scenario.get("vendors")
    spellings: dict[str, str] = {}
    for name in listed or ():
        if listed and spellings.setdefault(plain_name(name).casefold(), plain_name(name)) != plain_name(name):
            listed.refuse(name, "is listed already", "Give each vendor once")
    selling: dict[str, None] = {}
    for entry in classes:
        if "vendor" in entry:
            entry["vendor"] = spellings.setdefault(entry["vendor"].casefold(), entry["vendor"])
            selling[entry["vendor"]] = None
    if listed is None:
        return {}
    for name in listed:
        if plain_name(name) in selling:
            continue
        # A slip in the name would drop the fee of a vendor that is in use.
        free = [each for each in selling if each not in map(plain_name, listed)]
        longer = (each for each in free if _words(name) <= _words(each) or _words(each) <= _words(name))
        if meant := next(longer, None) or nearest(name, free, 0.75):
            remedy = f"Did you mean {quoted(meant)}? If that is another vendor, list it too, with fixed_cost: 0"
            listed.refuse(name, "no class in use is from this vendor", remedy)
        else:
            remedy = suggest(name, selling) or "Give the classes their vendor"
            listed.warn(name, f"has no effect, as no class in use is from this vendor. {remedy}")
    return {plain_name(name): vendor["fixed_cost"] for name, vendor in listed.items() if vendor.sound}


def _words(name: str) -> set[str]:
    return set(name.casefold().replace(",", " ").split())


def read_resource_costs(scenario: Entry, units: Mapping[str, Measurement]) -> dict[str, Fraction]:
    """Per hour, for one of the `units` that each resource is counted in."""
    written: Entry | None = scenario.get("resource_costs")
    if written is None:
        return {}
    costs = {}
    for resource, price in written.items():
        amount, per, _ = price if isinstance(price, Quantity) else Quantity(price)
        counted = units.get(resource)
        if per and counted and per.kind == counted.kind:
            costs[resource] = amount * counted.scale / per.scale
        elif per and counted:
            problem = f"is a price per {per.label}, which cannot be compared with {counted.label}"
            written.refuse(resource, problem, f"Write it per {counted.label}")
        elif per and per.scale != 1:
            problem = f"is a price per {per.label}, and no use of {quoted(resource)} has a unit"
            written.refuse(resource, problem, "Write the units' uses with their unit")
        elif counted and amount and (counted.known or counted.scale != 1):
            problem = f"does not say for how much, and {quoted(resource)} is counted in {counted.label}"
            written.refuse(resource, problem, f"Write it like {written.nodes[resource].value} per {counted.label}")
        else:
            costs[resource] = amount
    return costs


def with_order_factors(scenario: Scenario) -> Scenario:
    """A pooled order has no one zone, so it is priced at the highest factor among those where its class may stand."""
    if all(scenario.price_factor(zone) == 1 for zone in range(len(scenario.zones))):
        return scenario
    highest: dict[str, Fraction] = {}
    for subsystem in scenario.subsystems:
        for unit, zones in subsystem.offers:
            factor = max(map(scenario.price_factor, zones), default=ONE)
            highest[unit.name] = max(highest.get(unit.name, factor), factor)
    return with_units(
        scenario,
        lambda unit: replace(unit, order_factor=highest[unit.name]) if unit.is_pooled or scenario.schedule else unit,
    )


def order_notes(scenario: Scenario) -> list[str]:
    names = [name for name, unit in classes_of(scenario).items() if unit.order_factor != 1 and unit.cost]
    if not names:
        return []
    return [f"The order for {listing(names)} is pooled, so it is priced at the highest `price_factor` of its zones."]

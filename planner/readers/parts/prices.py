"""What a plan costs beyond its units: enclosures, vendors and resources."""

from collections.abc import Collection, Mapping
from fractions import Fraction

from planner.readers.documents.entries import Entry
from planner.readers.parts.units import amounts, is_priced
from planner.readers.spelling.values import plain_name
from planner.scenario.nearest import listing, quoted, suggest
from planner.scenario.quantities import Measurement, Quantity
from planner.scenario.terms import Enclosure
from planner.scenario.types import ZERO


def read_enclosures(scenario: Entry, classes: Mapping[str, Entry]) -> tuple[Enclosure, ...]:
    """Comes after the resources are converted. `classes` are those that some subsystem may use."""
    enclosures = []
    for name, entry in scenario.get("enclosures", {}).items():
        if not entry.sound:
            continue
        if not is_priced(entry):
            entry.refuse("cost", "missing", "Give the price of one, or 0 if it is free")
        if not (holds := amounts(entry["holds"])):
            entry.refuse("holds", "names no resource", "Write it like {ru: 42, power: 12 kW}")
        for resource, room in holds.items():
            if not room:
                entry["holds"].refuse(resource, "is zero", "Give the room that one has, or leave this resource out")
            elif large := [each for each, unit in classes.items() if amounts(unit.get("uses")).get(resource, 0) > room]:
                entry["holds"].warn(
                    resource, f"is less than one unit uses, but only totals are counted: {listing(large)}"
                )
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
        if plain_name(name) not in selling:
            remedy = suggest(name, selling) or "Give the classes their vendor"
            listed.warn(name, f"has no effect, as no class in use is from this vendor. {remedy}")
    return {plain_name(name): vendor["fixed_cost"] for name, vendor in listed.items() if vendor.sound}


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

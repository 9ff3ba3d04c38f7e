"""A class of unit from its entry, with its levels of support."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from fractions import Fraction

from planner.readers import limits
from planner.readers.documents.entries import Entry
from planner.readers.keys.scalars import TOTAL
from planner.readers.keys.units import UNIT_KEYS, WORDS_OF_A_QUOTE, rivals
from planner.readers.parts.failures import FailureReader
from planner.readers.parts.scaling import with_commitment
from planner.readers.spelling.quotes import UNCONFIRMED
from planner.readers.spelling.storage import in_bytes
from planner.readers.spelling.values import plain_name
from planner.scenario.changes import hourly_repairs, priced
from planner.scenario.nearest import quoted, suggest
from planner.scenario.quantities import Quantity
from planner.scenario.terms import Quote, Shelf
from planner.scenario.types import PLAIN, ZERO, Unit

_OF_A_CLASS_ALONE = frozenset(UNIT_KEYS) - {"correlation", "support", *WORDS_OF_A_QUOTE}
_AS_WRITTEN = frozenset(
    (
        *("running_cost", "owned", "stock", "pack", "source", "vendor", "age", "service_life"),
        *("price_change", "read_errors", "min_order"),
    )
)
_NOT_FOR_STORING = ("memory", "ram", "mem", "cache", "vram")


def unit_keys_in(subsystem: Entry) -> list[str]:
    """The keys with which a subsystem describes a class of its own."""
    keys = [key for key, node in subsystem.nodes.items() if key in _OF_A_CLASS_ALONE and node.value is not None]
    return [*keys, "support"] if _written_levels(subsystem) else keys


def amounts(written: Quantity | Entry | None) -> dict[str, Fraction]:
    """A capacity, a demand or `uses`, by dimension."""
    if written is None:
        return {}
    if isinstance(written, Quantity):
        return {PLAIN: written.amount}
    return {dimension: quantity.amount for dimension, quantity in written.items()}


def is_priced(entry: Entry) -> bool:
    """What is rented or owned needs no price, but otherwise an empty cell in a column of prices is a gap."""
    if "cost" in entry or entry.written("cost") or entry.get("owned"):
        return True
    return "cost" not in entry.nodes and (entry.written("running_cost") or entry.written("committed"))


def _written_levels(entry: Entry) -> dict[str, Entry]:
    """In a subsystem, `support` may also hold the names of pinned levels."""
    support = entry.get("support")
    return (
        {name: each for name, each in support.items() if isinstance(each, Entry)} if isinstance(support, Entry) else {}
    )


def levels_of(entry: Entry) -> dict[str, Entry]:
    """The whole class at each level of support, by the level's name."""
    return {
        plain_name(name): level.over(entry, without=["support", *(each for key in level.nodes for each in rivals(key))])
        for name, level in _written_levels(entry).items()
    }


def read_units(
    classes: Mapping[str, Entry], own: Collection[str], external: Collection[str], failures: FailureReader
) -> dict[str, Unit]:
    """The sound classes. `own` are written into a subsystem, and `external` serve only as such, so need no cost."""
    units = {}
    for name, entry in classes.items():
        if name not in external and not is_priced(entry) and not entry.has_unknown_keys:
            problem = "has no value" if "cost" in entry.nodes else "missing"
            entry.refuse("cost", problem, "Give the price of one unit, or 0 if it is free")
        unit = _with_levels(name, entry, failures) if "support" in entry else _unit(name, entry, failures, {})
        if unit and entry.sound:
            # A subsystem's correlation is among all its units, and is not its class's as well.
            units[name] = _uncorrelated(unit) if name in own and unit.correlation else unit
    return units


def _uncorrelated(unit: Unit) -> Unit:
    return replace(unit, correlation=ZERO, support={name: _uncorrelated(each) for name, each in unit.support.items()})


def _with_levels(name: str, entry: Entry, failures: FailureReader) -> Unit | None:
    """A class with a choice of levels has the figures of its first."""
    if not (levels := levels_of(entry)):
        return _unit(name, entry, failures, {})
    if len(levels) > limits.SUPPORT_LEVELS:
        entry.refuse("support", f"is past the limit of {limits.SUPPORT_LEVELS} levels", "List fewer")
        return None
    if "" in levels or len(levels) < len(_written_levels(entry)):
        entry.refuse("support", "a level has no name, or that of another", "Give each a name of its own")
        return None
    for key in entry.keys() & UNIT_KEYS.keys() - {"support"}:
        if all(level.nodes.get(key) is not entry.nodes[key] for level in levels.values()):
            entry.warn(key, "has no effect, as every level of support replaces it")
    units = {}
    for (level, merged), written in zip(levels.items(), _written_levels(entry).values(), strict=True):
        if (unit := _unit(name, merged, failures, dict.fromkeys(written, f"{name} ({level})"))) is None:
            return None
        shelf = replace(unit.shelf, level=level) if unit.shelf and "shelf" in written else unit.shelf
        units[level] = replace(unit, level=level, shelf=shelf, place=entry.node.place)
    first = next(iter(units.values()))
    return first if len(units) == 1 else replace(first, level="", support=units)


def _unit(name: str, entry: Entry, failures: FailureReader, names: Mapping[str, str]) -> Unit | None:
    reliability = failures.read(entry, name, names)
    if reliability and entry.get("starts"):
        reliability = failures.with_starts(entry, reliability)
    price_breaks = _price_breaks(entry["price_breaks"]) if "price_breaks" in entry else ()
    if reliability is None or not entry.sound:
        return None
    unit = Unit(
        name,
        entry.get("cost", ZERO),
        reliability,
        capacity=amounts(entry.get("capacity")),
        uses=amounts(entry.get("uses")),
        correlation=entry.get("correlation", ZERO),
        price_breaks=price_breaks,
        shelf=_shelf(entry.get("shelf")),
        stored_bytes=_stored_bytes(entry["capacity"]) if "capacity" in entry else None,
        place=entry.node.place,
        **{key: value for key, value in entry.items() if key in _AS_WRITTEN},
    )
    unit = with_commitment(unit, entry) if "committed" in entry else unit
    # A price list writes 0 where it has no price.
    if unit.owned and not unit.cost and ("cost" not in entry or entry.nodes["cost"].origin.tabular):
        if "cost" not in entry and (unit.stock or price_breaks):
            entry.refuse("cost", "missing, though more can be bought", "Give the price of one unit")
        elif unit.stock is None:
            unit = replace(unit, stock=0)
            entry.findings.notes.append(f"No more of {name} can be bought, as it is owned and has no price.")
    unit = _on_its_terms(unit, entry)
    if price_breaks:
        _check_currency_of_breaks(entry)
    if unit.shelf:
        _check_shelf(entry, unit)
    if unit.read_errors and (unit.stored_bytes is None or reliability.mttf is None):
        entry.warn("read_errors", "has no effect without failure times and a capacity that is an amount of data")
    return unit if entry.sound else None


def _on_its_terms(unit: Unit, entry: Entry) -> Unit:
    """With what its quote says besides. A discount and the cost of repairs only change its prices."""
    if entry.get("discount"):
        unit = priced(unit, 1 - entry["discount"])
    if repair_cost := entry.get("repair_cost"):
        if unit.reliability.mttf is None:
            entry.refuse("repair_cost", "needs a rate of failure, not a probability", "Give mttf and mttr")
        running = unit.running_cost + hourly_repairs(repair_cost, unit.reliability)
        unit = replace(unit, repair_cost=repair_cost, running_cost=running)
    if entry.keys().isdisjoint((*WORDS_OF_A_QUOTE, "lead_time", "last_order")):
        return unit
    is_known = (lead_time := entry.get("lead_time", ZERO)) != UNCONFIRMED
    number, description = (plain_name(entry.get(key, "")) for key in ("quote_number", "description"))
    quote = Quote(number, description, entry.get("valid_until"), entry.get("last_order"), is_known)
    return replace(unit, lead_time=lead_time if is_known else ZERO, quote=quote)


def _check_currency_of_breaks(entry: Entry) -> None:
    """A table's row has given its price's currency to its other amounts by now. Elsewhere they must name their own."""
    exchange, currency = entry.findings.exchange, entry.nodes["cost"].currency if "cost" in entry else ""
    if (
        currency
        and exchange.rate(currency, f"{entry.path}.cost")
        and not all(each.currency for each in entry["price_breaks"].nodes.values())
    ):
        problem = f"a price with no currency may be in {exchange.home}, or in {currency} as the cost is"
        entry.refuse("price_breaks", problem, "Write the currency beside each")


def _shelf(written: Entry | Fraction | str | None) -> Shelf | None:
    if isinstance(written, Entry):
        return Shelf(count=written["count"], is_pinned=True)
    return None if written is None else Shelf(ZERO if isinstance(written, str) else written)


def _check_shelf(entry: Entry, unit: Unit) -> None:
    if unit.shelf and unit.shelf.fill_rate == 1:
        entry.refuse("shelf", "no number of spares makes it certain", "Write it like 95%")
    elif not unit.lead_time:
        entry.refuse("shelf", "covers the wait for new units, and there is none", "Add lead_time, such as 6 weeks")
    elif unit.reliability.mttf is None:
        entry.refuse("shelf", "needs a rate of failure, not a probability", "Give mttf and mttr, or remove shelf")


def _stored_bytes(capacity: Quantity | Entry) -> Fraction | None:
    """Of several dimensions, the only one that is data, memory aside."""
    if isinstance(capacity, Quantity):
        return in_bytes(capacity)
    sizes = {name.lower(): size for name, each in capacity.items() if (size := in_bytes(each)) is not None}
    stores = [size for name, size in sizes.items() if len(sizes) == 1 or name not in _NOT_FOR_STORING]
    return stores[0] if len(stores) == 1 else None


def pin_support(subsystem: Entry, hardware: tuple[Unit, ...]) -> tuple[Unit, ...]:
    """The subsystem's classes, each at the level of support that it pins, if any."""
    written: Entry | str | None = subsystem.get("support")
    if written is None:
        return hardware
    classes = {unit.name: unit for unit in hardware}
    if isinstance(written, str):
        pins = [(subsystem, "support", unit.name) for unit in hardware if unit.support or unit.level]
        if not pins:
            remedy = "List them in the class, as support: {nbd: {running_cost: 900/year, mttr: 40 h}}"
            subsystem.refuse("support", "its classes have no levels of support", remedy)
    else:
        pins = [(written, name, plain_name(name)) for name, level in written.items() if isinstance(level, str)]
    for entry, key, name in pins:
        if name not in classes:
            entry.refuse(key, "is not among this subsystem's classes", suggest(name, classes))
            continue
        levels = {each.level: each for each in classes[name].levels if each.level}
        if entry[key] in levels:
            classes[name] = levels[entry[key]]
        else:
            remedy = suggest(entry[key], levels) or "List its levels under the class's own support"
            entry.refuse(key, f"{quoted(name)} has no level of support named {quoted(entry[key])}", remedy)
    return tuple(classes.values())


def _price_breaks(written: Entry) -> tuple[tuple[int, Fraction], ...]:
    prices: dict[int, Fraction] = {}
    for text, price in written.items():
        quantity = TOTAL.read(written.nodes[text].holding(text), written.path, written.findings)
        if quantity == 0 or quantity in prices:
            written.refuse(text, "is zero or repeated", "Give each quantity once, from 1 upward")
        elif quantity:
            prices[quantity] = price
    return tuple(sorted(prices.items()))

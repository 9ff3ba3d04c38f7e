"""Subsystems that hold data: their erasure code, their capacity and their chance of losing any."""

from collections.abc import Iterator
from fractions import Fraction

from planner.features.hosts import members_of
from planner.reports import figures
from planner.reports.columns import BYTES, COUNT, HOURS, NINES, UNAVAILABILITY, Column, money_column
from planner.reports.document import Row, Section, Table
from planner.results.plan import Evaluation, Store, SubsystemResult
from planner.scenario.terms import Enclosure

_TERABYTE = 10**12


def stores_section(evaluation: Evaluation) -> Section:
    stores = list(_stores(evaluation))
    if not stores:
        return Section("Data loss and capacity", [])
    columns = [
        Column("subsystem", "Store"),
        Column("code", "Data + parity"),
        Column("shards", "Shards", COUNT),
        Column("usable_bytes", "Usable", BYTES),
        Column("raw_bytes", "Raw", BYTES),
        money_column("cost_per_usable_tb", "A usable TB", evaluation.scenario.currency),
        Column("loss_per_year", "Loss in a year", UNAVAILABILITY),
        Column("nines", "Nines", NINES),
        Column("allowed_loss", "Allowed", UNAVAILABILITY),
        Column("mttdl_hours", "MTTDL", HOURS),
    ]
    rows: list[Row] = [
        (
            *(
                part.name,
                _code(part, store),
                part.shards,
                store.usable_bytes,
                store.raw_bytes,
                terabyte_price(evaluation, part),
            ),
            *(store.loss_per_year, store.loss_per_year, store.allowed_loss, store.mttdl_hours),
        )
        for part, store in stores
    ]
    notes = [
        "The loss is the chance that any shard loses data, in a year that starts with every unit working. MTTDL is the "
        "mean time to that. A zone that is down loses no data: the destruction of a site is not counted."
    ]
    return Section("Data loss and capacity", [Table("stores", columns, rows), " ".join(notes)])


def capacity_sentences(evaluation: Evaluation) -> Iterator[str]:
    """What the money buys, for the first few stores."""
    stores, currency = list(_stores(evaluation)), evaluation.scenario.currency
    for part, store in stores[:3]:
        if store.usable_bytes and store.raw_bytes and (price := terabyte_price(evaluation, part)) is not None:
            usable, raw = figures.data_size(store.usable_bytes), figures.data_size(store.raw_bytes)
            holds = f"holds {usable} usable in {raw} raw, at {figures.money(price, currency)} a usable TB"
            whole = Fraction(evaluation.cost) * _TERABYTE / Fraction(store.usable_bytes)
            if len(stores) == 1 and whole != price:
                holds += f", or {figures.money(whole, currency)} with the rest of the plan"
            yield f"Coded as {_code(part, store)}, {part.name} {holds}."


def terabyte_price(evaluation: Evaluation, part: SubsystemResult) -> Fraction | None:
    """What a store's usable terabyte costs, with its share of the enclosures, of the hosts and of the fixed costs.

    The first two are shared by the room that each subsystem takes, and fixed costs by what each subsystem costs.
    """
    if not (part.store and part.store.usable_bytes):
        return None
    classes, kinds = evaluation.scenario.hardware, {each.name: each for each in evaluation.scenario.enclosures}

    def room(own: SubsystemResult, kind: Enclosure) -> Fraction:
        return max(
            own.shards * sum(classes[name].uses.get(resource, 0) * n for name, n in own.units.items()) / most
            for resource, most in kind.holds.items()
        )

    cost = Fraction(part.cost)
    if cost:
        fees = sum(Fraction(each.cost) for each in evaluation.fixed_costs)
        cost += fees * cost / sum(Fraction(each.cost) for each in evaluation.subsystems)
    for line in evaluation.enclosures:
        if taken := room(part, kinds[line.name]):
            cost += Fraction(line.cost) * taken / sum(room(each, kinds[line.name]) for each in evaluation.subsystems)
    for pool in evaluation.hosts:
        names = {each.name for each in members_of(evaluation.scenario, pool.name)}
        host = Enclosure(pool.name, {name: most for name, most in classes[pool.hardware].capacity.items() if most})
        rooms = {each.name: room(each, host) for each in evaluation.subsystems if each.name in names}
        cost += Fraction(pool.cost) * rooms.get(part.name, 0) / sum(rooms.values())
    return cost * _TERABYTE / Fraction(part.store.usable_bytes)


def _stores(evaluation: Evaluation) -> Iterator[tuple[SubsystemResult, Store]]:
    return ((part, part.store) for part in evaluation.subsystems if part.store and part.count)


def _code(part: SubsystemResult, store: Store) -> str:
    return f"{store.data_units:,}+{max(part.count - store.data_units, 0):,}"

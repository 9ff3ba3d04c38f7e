"""Subsystems that hold data: their erasure code, their capacity and their chance of losing any."""

from collections.abc import Iterator

from planner.reports import figures
from planner.reports.columns import BYTES, COUNT, HOURS, NINES, UNAVAILABILITY, Column, money_column
from planner.reports.document import Row, Section, Table
from planner.results.plan import Evaluation, Store, SubsystemResult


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
                store.cost_per_usable_tb,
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
    for part, store in list(_stores(evaluation))[:3]:
        if store.usable_bytes and store.raw_bytes and store.cost_per_usable_tb is not None:
            usable, raw = figures.data_size(store.usable_bytes), figures.data_size(store.raw_bytes)
            price = figures.money(store.cost_per_usable_tb, evaluation.scenario.currency)
            holds = f"holds {usable} usable in {raw} raw, at {price} a usable TB"
            if len(evaluation.subsystems) == 1 and evaluation.cost != part.cost:
                whole = figures.money(float(evaluation.cost) * 1e12 / store.usable_bytes, evaluation.scenario.currency)
                holds += f" for its units, and {whole} in all"
            yield f"Coded as {_code(part, store)}, {part.name} {holds}."


def _stores(evaluation: Evaluation) -> Iterator[tuple[SubsystemResult, Store]]:
    return ((part, part.store) for part in evaluation.subsystems if part.store and part.count)


def _code(part: SubsystemResult, store: Store) -> str:
    return f"{store.data_units:,}+{max(part.count - store.data_units, 0):,}"

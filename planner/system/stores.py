"""The figures of a subsystem that holds data."""

from collections.abc import Iterator, Sequence

from planner.reliability.lifetimes import is_memoryless
from planner.results.plan import Store, SubsystemResult
from planner.rules.durability import common_share, over_shards, shard_loss, shard_mttdl
from planner.scenario.errors import Hopeful
from planner.scenario.nearest import listing
from planner.scenario.types import HOURS_PER_YEAR, Counts, Scenario, Subsystem, Unit


def store(scenario: Scenario, subsystem: Subsystem, counts: Counts, shards: int) -> Store | None:
    """None unless the scenario speaks of the subsystem's durability, or has its drives rebuilt during a mission."""
    used = [unit for unit, count in zip(subsystem.hardware, counts, strict=True) if count]
    if len(used) != 1 or not (subsystem.durability is not None or _is_store(scenario, subsystem, used[0])):
        return None
    (unit,), units = used, sum(counts)

    data_units, size = subsystem.least_working(units), unit.stored_bytes
    usable = size and size * shards * (1 if subsystem.pooling == "each" else data_units)
    mttdl = shard_mttdl(scenario, subsystem, counts) if units >= data_units else 0.0
    return Store(
        loss_per_year=over_shards(shard_loss(scenario, subsystem, counts, HOURS_PER_YEAR), shards),
        allowed_loss=None if subsystem.durability is None else float(subsystem.durability),
        data_units=data_units,
        mttdl_hours=with_common_cause(mttdl, subsystem, unit) / shards,
        usable_bytes=float(usable) if usable else None,
        raw_bytes=float(size * shards * units) if size else None,
    )


def with_common_cause(mttdl: float, subsystem: Subsystem, unit: Unit) -> float:
    """A shard's mean time to data loss, where common causes strike at their share of one unit's rate."""
    common, mttf = common_share(subsystem, unit), unit.reliability.mttf
    if not (common and mttdl and mttf):
        return mttdl
    return 1 / ((1 - common) / mttdl + common / float(mttf))


def store_notes(built: Sequence[tuple[Subsystem, Counts]], results: Sequence[SubsystemResult]) -> Iterator[str]:
    """What is approximate about them."""
    stores = [(subsystem, result) for (subsystem, _), result in zip(built, results, strict=True) if result.store]
    if assumed := [
        subsystem.name
        for subsystem, result in stores
        if any(
            unit.stored_bytes and unit.read_errors is None for unit in subsystem.hardware if unit.name in result.units
        )
    ]:
        yield Hopeful(
            f"The units of {listing(assumed)} give no `read_errors`, so the yearly loss takes the usual 1e-15 a bit."
        )
    ageing = [
        subsystem.name
        for (subsystem, _), result in zip(built, results, strict=True)
        if result.store
        for unit in subsystem.hardware
        if unit.name in result.units
        and not (is_memoryless(unit.reliability.life) and is_memoryless(unit.reliability.repair))
    ]
    if ageing:
        yield Hopeful(
            f"The yearly loss of data in {listing(ageing)} is the long-run figure, in which lives and repairs enter "
            "through their means. It holds for units of mixed ages; with an `age`, it is that of their worst year."
        )


def _is_store(scenario: Scenario, subsystem: Subsystem, unit: Unit) -> bool:
    if unit.reliability.mttf is None or subsystem.external:
        return False
    is_rebuilt = scenario.mission is not None and unit.stored_bytes is not None and unit.reliability.mttr is not None
    return is_rebuilt or subsystem.rebuild_rate is not None or unit.read_errors is not None

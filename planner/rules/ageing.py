"""Owned units that start a mission at an `age`, beside bought ones of the same class that start it new."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from planner.reliability.lifetimes import is_memoryless
from planner.rules.placement import layouts
from planner.scenario.errors import Fault
from planner.scenario.types import ZERO, Counts, Scenario, Subsystem, Unit


def is_partly_aged(scenario: Scenario, unit: Unit) -> bool:
    """Whether the chance that a unit of this class lasts the mission depends on whether it is owned or bought."""
    rates = unit.reliability
    return bool(scenario.mission and rates.age and unit.owned and unit.stock != 0 and not is_memoryless(rates.life))


def by_age(scenario: Scenario, subsystem: Subsystem, counts: Counts) -> tuple[Subsystem, Counts]:
    """The subsystem with its bought units as a class of their own, after the owned ones, which are used first."""
    for at in reversed(range(len(counts))):
        unit = subsystem.hardware[at]
        if counts[at] > unit.owned and is_partly_aged(scenario, unit):
            new = replace(unit, reliability=replace(unit.reliability, age=ZERO), owned=0)
            placed = layouts(subsystem, counts, 1)[0].placed
            in_turn = sorted((rank, zone) for zone, held in enumerate(placed) for rank in range(held[at]))
            old = [0] * len(placed)
            for _, zone in in_turn[: unit.owned]:
                old[zone] += 1
            subsystem = replace(
                subsystem,
                hardware=(*subsystem.hardware[: at + 1], new, *subsystem.hardware[at + 1 :]),
                placed=tuple(_split(held, at, aged) for held, aged in zip(placed, old, strict=True)),
            )
            counts = _split(counts, at, unit.owned)
    return subsystem, counts


def age_faults(scenario: Scenario, timed: list[int]) -> Iterator[Fault]:
    """Where it is open which shard gets the old units, or where old and new ones would need one chain."""
    users: dict[str, list[tuple[int, Unit]]] = defaultdict(list)
    for index, subsystem in enumerate(scenario.subsystems):
        for unit in subsystem.hardware:
            if aged := [level for level in unit.levels if is_partly_aged(scenario, level)]:
                users[unit.name].append((index, aged[0]))
    for name, ((index, unit), *others) in users.items():
        if not (others or scenario.subsystems[index].shards != 1 or unit.correlation or index in timed):
            continue
        most = [_most_deployed(scenario.subsystems[user]) for user, _ in users[name]]
        if None in most or sum(filter(None, most)) > unit.owned:
            problem = (
                f"no exact method: owned units of {name} with an `age` beside new ones, in several shards or "
                "subsystems, or with standby, take-overs or the class's `correlation`"
            )
            yield Fault(
                problem, "Give it `stock: 0`, and list the new units as a class of their own", "age", unit.place
            )


def _split(counts: Counts, at: int, old: int) -> Counts:
    return (*counts[:at], old, counts[at] - old, *counts[at + 1 :])


def _most_deployed(subsystem: Subsystem) -> int | None:
    most = sum(subsystem.count) if isinstance(subsystem.count, tuple) else subsystem.count or subsystem.max
    return None if most is None or subsystem.shards == "auto" else most * subsystem.shards

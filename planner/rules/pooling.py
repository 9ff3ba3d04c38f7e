"""What a set of working units serves together. Nothing here is random."""

import math
from collections.abc import Mapping
from fractions import Fraction

from planner.scenario.types import ONE, PLAIN, Counts, Scenario, Subsystem, Unit


def follows_demand(scenario: Scenario, subsystem: Subsystem) -> bool:
    """Whether the subsystem's capacity limits how much of the system's demand is served."""
    return (
        scenario.demand is not None
        and not subsystem.demand
        and PLAIN in subsystem.hardware[0].capacity
        and subsystem.load > 0
    )


def peak_demand(scenario: Scenario, subsystem: Subsystem) -> Mapping[str, Fraction]:
    """What all shards together must hold at the peak, by dimension; empty where capacity plays no part."""
    if scenario.demand is not None and follows_demand(scenario, subsystem):
        return {PLAIN: scenario.demand.peak * subsystem.load}
    return subsystem.demand


def scaled(demand: Mapping[str, Fraction], factor: Fraction) -> dict[str, Fraction]:
    """The demand times a factor, in every dimension."""
    return {dimension: amount * factor for dimension, amount in demand.items()}


def needed_units(scenario: Scenario, subsystem: Subsystem, counts: Counts) -> int:
    """The units of a shard that `need` and the whole peak demand take, whichever fail first. Any witness is up."""
    total, demand = sum(counts), peak_demand(scenario, subsystem)
    if demand:
        demand = scaled(demand, Fraction(1, shard_count(scenario, subsystem, counts)))
    return total - failures_survived(subsystem, counts, demand, subsystem.least_working(total)) if total else 0


def carriers(subsystem: Subsystem, need: int) -> int:
    """Under `each` and `needed`, how many units share the load."""
    return need if subsystem.pooling == "needed" else 1


def units_to_hold(unit: Unit, demand: Mapping[str, Fraction]) -> Fraction | None:
    """How many units' worth of this class a demand is, in its tightest dimension. None where no number holds it."""
    if any(amount and not unit.capacity[dimension] for dimension, amount in demand.items()):
        return None
    shares = (amount / unit.capacity[dimension] for dimension, amount in demand.items() if amount)
    return max(shares, default=Fraction(0))


def units_at_peak(scenario: Scenario, subsystem: Subsystem, unit: Unit) -> int:
    """How many of this class the system's peak demand keeps busy in a shard, whatever the demand is at the moment."""
    if subsystem.pooling != "sum" or subsystem.shards == "auto" or not follows_demand(scenario, subsystem):
        return 0
    return math.ceil((units_to_hold(unit, peak_demand(scenario, subsystem)) or 0) / subsystem.shards)


def failures_survived(subsystem: Subsystem, counts: Counts, demand: Mapping[str, Fraction], need: int) -> int:
    """How many of these units a shard can lose, whichever they are, and still hold a demand. Negative: too few."""
    units = sum(counts)
    if not demand:
        return units - need
    classes = [(unit, count) for unit, count in zip(subsystem.hardware, counts, strict=True) if count]
    if subsystem.pooling != "sum":
        shares = ((units_to_hold(unit, demand), count) for unit, count in classes)
        return sum(count for share, count in shares if share is not None and share <= carriers(subsystem, need)) - need
    survived = units - need
    for dimension, amount in demand.items():
        sizes = sorted((unit.capacity[dimension], count) for unit, count in classes)
        survived = min(survived, units - _smallest_units_to_hold(sizes, amount))
    return survived


def shard_count(scenario: Scenario, subsystem: Subsystem, counts: Counts) -> int:
    """The number of shards; for `auto`, the fewest that hold the demand within any `max_utilisation`."""
    if subsystem.shards != "auto":
        return subsystem.shards
    demand = scaled(subsystem.demand, 1 / (scenario.goal.max_utilisation or ONE))
    classes = [(unit, count) for unit, count in zip(subsystem.hardware, counts, strict=True) if count]
    if subsystem.pooling == "sum":
        room = {dimension: sum(unit.capacity[dimension] * count for unit, count in classes) for dimension in demand}
        return max([1, *(math.ceil(demand[dimension] / room[dimension]) for dimension in demand if room[dimension])])
    need = missing = subsystem.least_working(sum(counts))
    shares = ((units_to_hold(unit, demand), count) for unit, count in classes)
    for share, count in sorted((share, count) for share, count in shares if share is not None):
        missing -= count
        if missing <= 0:
            return max(1, math.ceil(share / carriers(subsystem, need)))
    return 1


def _smallest_units_to_hold(sizes: list[tuple[Fraction, int]], amount: Fraction) -> int:
    """How many units hold the amount when the smallest go first; more than there are where all do not."""
    taken = 0
    for size, count in sizes:
        if amount <= size * count:
            return taken + (math.ceil(amount / size) if amount else 0)
        taken, amount = taken + count, amount - size * count
    largest = sizes[-1][0] if sizes else 0
    return taken + (math.ceil(amount / largest) if largest else 1)

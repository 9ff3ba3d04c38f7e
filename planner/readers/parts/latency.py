"""`latency`: a unit is full when it gets too slow, so its capacity is lowered."""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from planner.readers import limits
from planner.readers.documents.entries import Entry
from planner.readers.spelling.quantities import COUNTED_RATES
from planner.reliability.queueing import highest_load
from planner.scenario.nearest import quoted
from planner.scenario.quantities import Quantity
from planner.scenario.terms import Latency, Queue, Quota
from planner.scenario.types import ONE, PLAIN, ZERO, Subsystem, Unit

_NAMES_OF_RATES = ("rps", "qps", "tps", "requests", "queries")


def with_latency(entry: Entry, scenario: Entry, subsystem: Subsystem, classes: Mapping[str, Entry]) -> Subsystem:
    """`classes` are the entries of its hardware, with their capacities converted."""
    written: Entry = entry["latency"]
    objective = Latency(written["service_time"], written["within"], written["share"])
    if not subsystem.hardware[0].capacity or not (subsystem.demand or (subsystem.load and scenario.written("demand"))):
        entry.refuse("latency", "has no requests to answer", "Give the scenario a demand, and the units a capacity")
        return subsystem
    seconds, within = objective.service_time * 3600, float(objective.within / objective.service_time)

    def lowered(unit: Unit) -> Unit:
        rates = _rates(entry, subsystem, classes[unit.name])
        if len(rates) != 1:
            problem = f"needs one capacity in requests a second, and {quoted(unit.name)} has {len(rates) or 'none'}"
            entry.refuse("latency", problem, "Write it like 400 rps, or give a load with units, as 0.004 vcpu/rps")
            return unit
        ((dimension, scale),) = rates.items()
        offered = unit.capacity[dimension] * scale * seconds
        if (workers := max(math.floor(offered), 1)) > limits.WORKERS:
            problem = f"gives {quoted(unit.name)} more than {limits.WORKERS:,} workers"
            written.refuse("service_time", problem, "Check its unit, and that of the capacity")
            return unit
        share = min(highest_load(workers, within, float(objective.late)) / offered, ONE) if offered else ZERO
        return replace(
            unit,
            capacity={**unit.capacity, dimension: unit.capacity[dimension] * share},
            queue=Queue(workers, unit.capacity, offered / seconds, share),
            support={level: lowered(each) for level, each in unit.support.items()},
        )

    hardware = tuple(lowered(unit) if entry.sound and written.sound else unit for unit in subsystem.hardware)
    subsystem = replace(subsystem, hardware=hardware, latency=objective)
    if objective.late and math.exp(-within) < objective.late:
        return subsystem
    reason = (
        f"The `latency` of {subsystem.name} cannot be met at any load: even with no waiting, a share of "
        f"{math.exp(-within):.3g} of its requests takes too long, where {float(objective.late):g} is allowed."
    )
    barred = Quota(frozenset(unit.name for unit in hardware), ZERO, reason=reason)
    return replace(subsystem, quotas=(barred,))


def _rates(entry: Entry, subsystem: Subsystem, unit: Entry) -> dict[str, Fraction]:
    """Each dimension of the capacity that counts requests, and how many a second one of it is."""
    load, capacity = entry.get("load"), unit["capacity"]
    sizes: Mapping[str, Quantity] = capacity if isinstance(capacity, Entry) else {PLAIN: capacity}
    if isinstance(load, Entry):
        sizes = {PLAIN: load["per"]}
    return {
        name: size.unit.scale if size.unit else ONE
        for name, size in sizes.items()
        if name in (subsystem.demand or [PLAIN])
        and (
            size.unit.kind in COUNTED_RATES or (size.unit.kind.endswith("/s") and not size.unit.known)
            if size.unit
            else name.lower() in (PLAIN, *_NAMES_OF_RATES)
        )
    }

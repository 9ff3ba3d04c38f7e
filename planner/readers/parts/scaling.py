"""Counts that follow demand, and prices that depend on how long a unit runs."""

from dataclasses import replace

from planner.readers.documents.entries import Entry
from planner.scenario.terms import Autoscale
from planner.scenario.types import ONE, Scenario, Subsystem, Unit


def with_commitment(unit: Unit, entry: Entry) -> Unit:
    """The running cost becomes that of a unit which always runs. A price list writes 0 where it has no price."""
    hourly, committed = (
        entry[key] if key in entry and (entry[key] or not entry.nodes[key].origin.tabular) else None
        for key in ("running_cost", "committed")
    )
    if committed is None or (hourly is not None and committed >= hourly):
        return unit
    if hourly is None:
        return replace(unit, running_cost=committed, hourly_premium=None)
    return replace(unit, running_cost=committed, hourly_premium=unit.running_cost / committed if committed else None)


def with_scaling(entry: Entry, scenario: Entry, subsystem: Subsystem) -> Subsystem:
    written: Entry = entry["autoscale"]
    clashes = {
        "a quorum, whose members are fixed": not isinstance(subsystem.need, int),
        "a store, whose data does not shrink with demand": subsystem.shards == "auto"
        or any(key in entry for key in ("durability", "rebuild_rate"))
        or subsystem.most_need,
        "mix, as a scaler adds units of one class": subsystem.mix,
        "an external service": subsystem.external,
        "a count that is pinned": subsystem.count is not None,
        "a mission, in which nothing is replaced": scenario.written("mission"),
        "a placement, as its units are dealt evenly": entry.get("placement", "even") != "even",
    }
    if clash := next((name for name, applies in clashes.items() if applies), None):
        entry.refuse(
            "autoscale",
            f"cannot be combined with {clash}",
            "Remove one of the two. To pin a scaler, give its floor and utilisation",
        )
        return subsystem
    rule, least = Autoscale(**written), max(subsystem.min, subsystem.least_working(1))
    if rule.floor is not None and not least <= rule.floor <= (subsystem.max or rule.floor):
        bound = f"below min or need, which is {least}" if rule.floor < least else f"above max, which is {subsystem.max}"
        written.refuse("floor", f"{rule.floor} is {bound}", "Change one of them")
    if not subsystem.hardware[0].capacity or not (subsystem.demand or (subsystem.load and scenario.written("demand"))):
        entry.refuse("autoscale", "has no demand to follow", "Give the scenario a demand, and the units a capacity")
    return replace(subsystem, autoscale=rule, placement="even")


def settle_scaling(entries: dict[str, Entry], scenario: Scenario) -> Scenario:
    """What needs the demand and the structure."""
    if not any(each.autoscale for each in scenario.subsystems):
        return scenario
    from planner.features.autoscale import with_waking  # Loads numpy, which reading needs for little else.

    demand, (scenario, waking) = scenario.demand, with_waking(scenario, ONE)
    for at, each in enumerate(scenario.subsystems):
        if each.autoscale is None:
            continue
        written = entries[each.same_as or each.name]["autoscale"]
        if each.autoscale.delay and demand and not demand.trace and len(demand.levels) > 1 and not each.demand:
            problem = "a curve does not say how fast demand rises"
            written.refuse("delay", problem, "Give the demand as a trace, as {file: traffic.csv}, or write delay: 0 s")
        if each.pilot_light and at not in waking:
            written.refuse(
                "pilot_light", f"{each.name} is not in the standby of a failover", "Put it there, or remove this"
            )
    return scenario

"""Warnings about where units stand, from a scenario that has no faults."""

from collections.abc import Mapping, Sequence

from planner.readers.documents.entries import Entry
from planner.rules.pooling import peak_demand
from planner.scenario.types import Scenario, Subsystem


def warn_about_sites(written: Entry, entries: Mapping[str, Entry], scenario: Scenario) -> None:
    """`written` is the top level, and `entries` are the subsystems by name."""
    for subsystem in scenario.subsystems:
        if "survive" in (entry := entries[subsystem.name]):
            _idle_survive(entry["survive"], [subsystem], scenario)
        _idle_placement(entry, [subsystem])
    if "survive" in written.get("goal", ()):
        _idle_survive(written["goal"]["survive"], scenario.subsystems, scenario)
    heirs = [each for each in scenario.subsystems if "placement" not in entries[each.same_as or each.name]]
    _idle_placement(written, heirs)


def _idle_survive(policy: Entry, covered: Sequence[Subsystem], scenario: Scenario) -> None:
    if "utilisation" in policy and not any(peak_demand(scenario, each) for each in covered):
        policy.warn("utilisation", "has no effect without a demand and a capacity")
    if policy.get("zones") and not any(each.spread for each in covered):
        policy.warn("zones", "has no effect on units that stand outside every zone")


def _idle_placement(entry: Entry, covered: Sequence[Subsystem]) -> None:
    placement = entry.get("placement", "even")
    dealt = [each for each in covered if len(each.spread) > 1 and each.placed is None]
    if placement != "even" and not dealt:
        entry.warn("placement", "has no effect, as it applies to no units that have a choice of zones")
    elif placement == "staggered" and all(each.shards == 1 for each in dealt):
        entry.warn("placement", "staggered has no effect on a single shard")

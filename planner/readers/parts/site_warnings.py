"""Warnings about where units stand, from a scenario that has no faults."""

from collections import Counter
from collections.abc import Mapping, Sequence

from planner.readers.documents.entries import Entry
from planner.rules.pooling import peak_demand
from planner.scenario.nearest import listing
from planner.scenario.types import ONE, Scenario, Subsystem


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
    if scenario.zones:
        _pooled_prices(written, scenario)
        _dealt_region_by_region(written, scenario)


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


def _pooled_prices(written: Entry, scenario: Scenario) -> None:
    """An order that is counted over the whole plan has no one zone whose factor could apply."""
    factors = [
        zone.price_factor * (ONE if zone.region is None else scenario.regions[zone.region].price_factor)
        for zone in scenario.zones
    ]
    if all(factor == 1 for factor in factors):
        return
    standing = [(each.hardware, each.spread) for each in scenario.subsystems]
    standing += [((each.witness.unit,), (each.witness.zone,)) for each in scenario.subsystems if each.witness]
    scaled = (unit for units, zones in standing if any(factors[zone] != 1 for zone in zones) for unit in units)
    if scenario.schedule:
        text = "price_factor applies only to running costs in a schedule, where units move freely between zones"
        written.warn("zones", text)
    elif pooled := dict.fromkeys(unit.name for unit in scaled if unit.owned or unit.pack > 1 or unit.price_breaks):
        which = f"classes with owned, pack or price_breaks: {listing(pooled)}"
        written.warn("zones", f"price_factor applies only to the running cost, not to the price, of {which}")


def _dealt_region_by_region(written: Entry, scenario: Scenario) -> None:
    """Dealing in turn puts a second unit into one region while another region still has none."""
    names: dict[tuple[int, ...], list[str]] = {}
    for each in scenario.subsystems:
        if each.placement != "best" and each.placed is None:
            names.setdefault(each.spread, []).append(each.name)
    for spread, dealt in names.items():
        seen: Counter[int | None] = Counter()
        turns = {}
        for zone in (scenario.zones[index] for index in spread):
            turns[zone.name] = seen[zone.region]
            seen[zone.region] += 1
        if len(seen.keys() - {None}) > 1 and (alternating := sorted(turns, key=turns.__getitem__)) != list(turns):
            problem = f"units are dealt out in the order of the zones, filling one region first: {listing(dealt)}"
            remedy = f"Set placement: best, or give a spread that takes the regions in turn: {listing(alternating)}"
            written.warn("zones", f"{problem}. That can cost far more. {remedy}")

"""Checks between the parts of a scenario, so that no key is accepted and then ignored."""

from collections.abc import Collection, Mapping
from itertools import chain, product

from planner.readers.documents.entries import Entry
from planner.readers.parts.conversion import room_for_resources
from planner.readers.parts.units import levels_of
from planner.scenario.nearest import listing, nearest, quoted, suggest
from planner.scenario.types import PLAIN, Region, Scenario, Subsystem, Zone


def check_demand(scenario: Entry, entries: Mapping[str, Entry], subsystems: Collection[Subsystem]) -> None:
    sized = [each for each in subsystems if each.hardware[0].capacity and each.load and not each.demand]
    warnings, goal = scenario.findings.warnings, scenario.get("goal", {})
    if scenario.written("demand"):
        for subsystem in sized:
            if subsystem.same_as is None and any(PLAIN not in unit.capacity for unit in subsystem.hardware):
                problem = "its capacity has named dimensions, but the system's demand is one number"
                entries[subsystem.name].refuse(
                    "",
                    problem,
                    "Give it a load with units, as 0.004 vcpu/rps, or a demand of its own in those dimensions",
                )
        if not sized:
            warnings.append("The demand plays no part, as no subsystem has a capacity that serves it.")
    elif sized:
        names = listing([subsystem.name for subsystem in sized])
        warnings.append(f"There is no demand, so capacity plays no part in: {names}. Give a demand.")
    if "max_utilisation" in goal and not (sized and "demand" in scenario) and not any(s.demand for s in subsystems):
        warnings.append(f"{goal.where('max_utilisation')}: has no effect without a demand and a capacity.")


def check_resources(scenario: Entry, classes: Mapping[str, Entry], external: Collection[str]) -> None:
    """`classes` are those that some subsystem may use, if only as an `external` service."""
    limits, costs = scenario.get("goal", {}).get("limits"), scenario.get("resource_costs")
    if not (mappings := room_for_resources(scenario) + ([costs] if costs else [])):
        return
    used = dict.fromkeys(resource for entry in classes.values() for resource in entry.get("uses", ()))
    bought = (each for name, each in classes.items() if name not in external and not each.path.endswith(".witness"))
    rows = [each for each in bought if each.node.origin.tabular]
    unread = any("capacity" in doubts for doubts in scenario.findings.doubts.values())
    for mapping in mappings:
        for resource in mapping:
            remedy = f"Give the units uses: {{{resource}: ...}}, or remove this"
            if resource in used:
                for row in [each for each in rows if resource not in each.get("uses", ()) and each.sound][:5]:
                    row.refuse("", f"lacks uses.{resource}, which others have", "Fill it in, with 0 if it uses none")
            elif mapping is limits or unread or nearest(resource, [each for each in used if each not in mapping]):
                remedy += f". Name a table's header for it as columns: {{uses.{resource}: HEADER}}" * unread
                mapping.refuse(resource, f"no unit uses {quoted(resource)}", suggest(resource, used) or remedy)
            else:
                mapping.warn(resource, f"has no effect, as no unit uses it. {suggest(resource, used) or remedy}")


def check_horizon(scenario: Entry, classes: Collection[Entry]) -> None:
    if scenario.written("horizon") or scenario.written("schedule"):
        return
    levels = (level for entry in classes for level in (entry, *levels_of(entry).values()))
    rented = product(
        chain(levels, scenario.get("enclosures", {}).values()), ("running_cost", "committed", "repair_cost")
    )
    for entry, key in chain(rented, [(scenario, "resource_costs")]):
        if entry.get(key):
            entry.refuse(key, "needs a term to be added up over", "Add a top-level horizon, such as 3 years")
            return


def check_unknowns(written: Entry, scenario: Scenario) -> None:
    """One name stands for one unknown, so a class must not take the name that a zone's or region's guess has."""
    domains: list[Zone | Region] = [*scenario.zones, *scenario.regions]
    if taken := {guess.name for each in domains for guess in each.reliability.unknowns}:
        for unit in scenario.hardware.values():
            if any(guess.name in taken for level in unit.levels for guess in level.reliability.unknowns):
                problem = f"a guess about them would have the same name as one about the class {quoted(unit.name)}"
                written.refuse("zones", problem, "Rename the class")

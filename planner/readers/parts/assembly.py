"""From a scenario's entries to the frozen `Scenario`."""

from dataclasses import replace

from planner.readers.documents.shapes import Entry, entries_by_name
from planner.readers.parts import coherence
from planner.readers.parts.conversion import convert_capacities, convert_resources
from planner.readers.parts.demand import DemandReader
from planner.readers.parts.failures import FailureReader
from planner.readers.parts.goals import read_goal, read_sla
from planner.readers.parts.hardware import Catalogue
from planner.readers.parts.site_warnings import warn_about_sites
from planner.readers.parts.structure import GateReader
from planner.readers.parts.subsystems import add_witnesses, choose_classes, read_subsystems
from planner.readers.parts.zones import Zones
from planner.scenario.types import Scenario


def assemble(scenario: Entry, file: str) -> Scenario:
    """Each step passes over what an earlier one refused, so that every fault is reported, and only once."""
    findings = scenario.findings
    failures = FailureReader(scenario)
    catalogue = Catalogue(scenario, failures)
    entries = entries_by_name(scenario.get("subsystems", []))
    choices = choose_classes(entries, catalogue)
    bought = {each for name, chosen in choices.items() if not entries[name].get("external") for each in chosen}
    witnesses = add_witnesses(entries, catalogue)
    bought.update(witnesses)
    used = {each: catalogue.entries[each] for chosen in (*choices.values(), witnesses) for each in chosen}

    demand = DemandReader(scenario)
    demand_unit = convert_capacities(demand.slots, entries, choices, used)
    resource_units = convert_resources(scenario.get("goal", {}).get("limits"), used.values())

    zones = Zones(scenario, failures)
    goal = read_goal(scenario, len(zones.everywhere))
    subsystems = read_subsystems(scenario, entries, choices, catalogue.units(bought, used), zones)
    structure = GateReader(list(entries), subsystems, zones, findings).structure(scenario) if entries else None
    sla = read_sla(scenario)
    currency = coherence.settle_currency(scenario)
    coherence.check_demand(scenario, entries, subsystems.values())
    coherence.check_horizon(scenario, used.values())
    if entries and len(subsystems) == len(entries):
        coherence.check_resources(scenario, used)
    if goal.confidence and not failures.names_by_key["observed"]:
        findings.warnings.append(f"{scenario['goal'].where('confidence')}: has no effect, as nothing is observed.")
    findings.check()

    system_demand = demand.demand(demand_unit)
    assert structure is not None
    assert len(subsystems) == len(entries), "a subsystem was dropped with no fault"
    result = Scenario(
        subsystems=tuple(subsystems.values()),
        structure=structure,
        goal=goal,
        demand=system_demand,
        measure=scenario.get("measure", "uptime"),
        zones=tuple(zones.zones),
        regions=tuple(zones.regions),
        horizon=scenario.get("horizon"),
        mission=scenario.get("mission"),
        sla=sla,
        name=scenario.get("name", ""),
        currency=currency,
        resource_units=resource_units,
        file=file,
        files=tuple(dict.fromkeys(findings.files)),
        notes=tuple(dict.fromkeys(findings.notes + failures.notes())),
    )
    warn_about_sites(scenario, entries, result)
    return replace(result, warnings=tuple(dict.fromkeys(findings.warnings + catalogue.warnings())))

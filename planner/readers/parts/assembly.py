"""From a scenario's entries to the frozen `Scenario`."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from planner.features.growth import demand_factor, grown
from planner.readers.documents.entries import Entry, entries_by_name
from planner.readers.parts import coherence, prices
from planner.readers.parts.ages import at_their_age, start_at_their_age
from planner.readers.parts.conversion import convert_capacities, convert_resources
from planner.readers.parts.demand import DemandReader
from planner.readers.parts.exchange import settle_currency
from planner.readers.parts.failures import FailureReader
from planner.readers.parts.goals import read_goal, read_journeys, read_sla, settle_goals
from planner.readers.parts.hardware import Catalogue
from planner.readers.parts.hosts import Pools
from planner.readers.parts.scaling import settle_scaling
from planner.readers.parts.schedule import read_schedule, warn_about_years, with_last_orders
from planner.readers.parts.site_warnings import warn_about_sites
from planner.readers.parts.structure import GateReader
from planner.readers.parts.subsystems import add_witnesses, choose_classes, notes_on_loads, read_subsystems
from planner.readers.parts.units import read_units
from planner.readers.parts.workloads import Workloads
from planner.readers.parts.zones import Zones
from planner.readers.starter import check_filled_in
from planner.scenario.types import HOURS_PER_YEAR, Scenario


def assemble(written: Entry, file: str) -> Scenario:
    """Each step passes over what an earlier one refused, so that every fault is reported, and only once."""
    findings = written.findings
    failures = FailureReader(written)
    catalogue = Catalogue(written, failures)
    entries = entries_by_name(written.get("subsystems", []))
    check_filled_in(written, entries)
    choices = choose_classes(entries, catalogue)
    witnesses = add_witnesses(entries, catalogue)
    pools = Pools(written, entries, catalogue, choices)
    used = catalogue.take(each for chosen in (*choices.values(), witnesses, *pools.choices.values()) for each in chosen)

    workloads = Workloads(written, choices, used)
    demand = DemandReader(written)
    demand_unit = convert_capacities(demand.slots, entries, choices, used)
    resource_units = convert_resources(written, used.values(), pools.rooms(used))
    vendors = prices.read_vendors(written, used.values())

    # A class that is written out is checked even if nothing uses it. A table's row is not.
    classes = {name: each for name, each in catalogue.entries.items() if name in used or not each.node.origin.tabular}
    external = _unpriced(entries, choices, "external")
    units = read_units(classes, catalogue.own_classes, _unpriced(entries, choices, "external", "runs_on"), failures)
    zones = Zones(written, failures)
    subsystems = read_subsystems(written, entries, choices, used, units, zones, failures)
    subsystems = pools.attach(workloads.attach(subsystems, zones), units)
    if written.written("mission"):
        subsystems = start_at_their_age(subsystems, used)
    gates = GateReader(list(entries), subsystems, zones, written)
    schedule = read_schedule(written)

    coherence.check_demand(written, entries, subsystems.values())
    coherence.check_horizon(written, used.values())
    if entries and len(subsystems) == len(entries):
        coherence.check_resources(written, used, external)
    scenario = Scenario(
        subsystems=tuple(subsystems.values()),
        structure=gates.structure(written),
        goal=read_goal(written, len(zones.everywhere)),
        measure=written.get("measure", "uptime"),
        zones=tuple(zones.zones),
        regions=tuple(zones.regions),
        horizon=Fraction(schedule.years * HOURS_PER_YEAR) if schedule else written.get("horizon"),
        mission=written.get("mission"),
        sla=read_sla(written),
        journeys=read_journeys(written, gates),
        enclosures=prices.read_enclosures(written, used),
        vendors=vendors,
        resource_costs=prices.read_resource_costs(written, resource_units),
        schedule=schedule,
        name=written.get("name", ""),
        currency=settle_currency(written),
        exchange_rates={name: findings.exchange.rates[name] for name in sorted(findings.exchange.used)},
        converted={name: frozenset(keys) for name, keys in findings.exchange.used.items()},
        resource_units={resource: unit.label for resource, unit in resource_units.items()},
        file=file,
        files=tuple(dict.fromkeys(findings.files)),
    )
    coherence.check_unknowns(written, scenario)
    findings.check()
    assert len(subsystems) == len(entries), "a subsystem was dropped with no fault"

    scenario = settle_goals(written, replace(scenario, demand=demand.demand(demand_unit)))
    scenario = with_last_orders(used, prices.with_order_factors(settle_scaling(entries, scenario)))
    findings.check()
    warn_about_sites(written, entries, scenario)
    if scenario.mission is None:
        scenario = at_their_age(written, used, scenario)
    if schedule:
        scenario = grown(scenario, demand_factor(schedule, schedule.periods[0]))
    warn_about_years(written, used, scenario)
    if scenario.goal.confidence and not failures.names_by_key["observed"]:
        written["goal"].warn("confidence", "has no effect, as nothing is observed")
    catalogue.report()
    return replace(
        scenario,
        notes=tuple(
            dict.fromkeys(findings.notes + notes_on_loads(entries) + prices.order_notes(scenario) + failures.notes())
        ),
        warnings=tuple(dict.fromkeys(findings.warnings)),
        remarks=frozenset(findings.remarks),
    )


def _unpriced(entries: Mapping[str, Entry], choices: Mapping[str, list[str]], *keys: str) -> set[str]:
    """The classes that only subsystems with one of these keys use."""
    bought = {each for name, chosen in choices.items() if not any(map(entries[name].get, keys)) for each in chosen}
    return {each for chosen in choices.values() for each in chosen} - bought

"""What a result rests on: the model's assumptions."""

from collections import defaultdict
from collections.abc import Iterator

from planner.features.ageing import life_of
from planner.reports import figures, wording
from planner.reports.document import Bullets, Section
from planner.reports.sections.design import is_series
from planner.rules.years import period_noun
from planner.scenario.errors import Hopeful
from planner.scenario.terms import Enclosure, Schedule
from planner.scenario.types import Demand, Gate, Scenario, Unit

_MOST_JOURNEYS = 12
_MEASURES = {
    "uptime": "Availability is the share of the time in which the system is up and serves the whole demand (uptime).",
    "requests": "Availability is the share of all requests that are served, so partial service counts (requests).",
    "intervals": "Availability is the mean success rate of equal intervals, so partial service counts (intervals).",
}
_POOLINGS = {
    "sum": "the capacities of the working units add up",
    "each": "every needed unit carries the whole load",
    "needed": "only the needed units give capacity, as in erasure coding",
}


def assumptions_section(scenario: Scenario, *, over_years: bool = False) -> Section:
    """`over_years` is for a report that follows the scenario's schedule."""
    costs = _over_years(scenario, scenario.schedule) if over_years and scenario.schedule else _at_once(scenario)
    listed = Bullets([*_assumptions(scenario), *costs, *map(wording.sentence, scenario.notes)])
    return Section("Assumptions", [listed], in_brief=[hopeful_ones(scenario)])


def hopeful_ones(scenario: Scenario) -> str:
    """Those that make the figures look better than the system may turn out."""
    told = [_independence(scenario), *(each for each in scenario.notes if isinstance(each, Hopeful))]
    if scenario.mission is None and scenario.measure != "uptime":
        told.append("Partial service counts.")
    if (demand := scenario.demand) and demand.promised is not None:
        told.append(f"Demand above the promised {wording.exact(demand.promised)} is not counted.")
    if scenario.has_ranges and scenario.schedule:
        told.append("Each range is taken at its median.")
    return " ".join(map(wording.sentence, told))


def _assumptions(scenario: Scenario) -> Iterator[str]:
    if scenario.mission is None:
        yield _MEASURES[scenario.measure] + " It is a long-run mean, and a year is 365 days."
    else:
        yield (
            f"The figure is the chance of getting through {figures.duration(scenario.mission)} without one outage, "
            "starting with all units new. It is not a share of the time, as availability is."
        )
    yield _independence(scenario)
    if scenario.has_ranges:
        yield (
            "Each range is lognormal, and independent of the others. Policies, prices and every figure that is not "
            "a chance or a range over the guesses have it at its median."
        )
    if not is_series(scenario):
        yield f"The system is up with {_structure(scenario.structure, scenario)}."
    elif len(scenario.subsystems) > 1:
        yield "Every subsystem is required" + (" for the whole system's figures." if scenario.journeys else ".")
    for journey in scenario.journeys[:_MOST_JOURNEYS]:
        yield f"The journey {journey.name} needs {_structure(journey.needs, scenario)}."
    if scenario.demand:
        grows = scenario.schedule and scenario.schedule.growth
        opening = f"At the height of the first {period_noun(scenario)}, demand" if grows else "Demand"
        yield f"{opening} {_demand(scenario.demand)}"
    by_pooling = defaultdict(list)
    for subsystem in scenario.subsystems:
        if subsystem.hardware[0].capacity and (subsystem.demand or (scenario.demand and subsystem.load)):
            by_pooling[subsystem.pooling].append(subsystem.name)
    for pooling, names in by_pooling.items():
        yield f'Pooling is "{pooling}" in {figures.listed(names)}: {_POOLINGS[pooling]}.'
    goal = scenario.goal
    if goal.max_utilisation is not None:
        yield f"Peak demand may take at most {figures.percent(goal.max_utilisation)} of each subsystem's capacity."
    if goal.survive_zones:
        yield f"Peak demand must be served with any {figures.counted(goal.survive_zones, 'zone')} down."
    if goal.survive:
        yield f"The system must serve its peak {wording.survival(goal.survive)}."


def _at_once(scenario: Scenario) -> Iterator[str]:
    running: list[Unit | Enclosure] = [
        *(level for unit in scenario.hardware.values() for level in unit.levels),
        *scenario.enclosures,
    ]
    if scenario.horizon and (scenario.resource_costs or any(each.running_cost for each in running)):
        yield f"Cost is the purchase plus running costs over {figures.duration(scenario.horizon)}, undiscounted."
    if aged := [name for name, unit in scenario.hardware.items() if unit.levels[0].reliability.wear]:
        year = "the worst year of the horizon" if scenario.horizon else "the coming year, or the long run if worse"
        yield f"The failure rate of {figures.listed(aged)} follows from the units' age. It is that of {year}."


def _over_years(scenario: Scenario, terms: Schedule) -> Iterator[str]:
    noun = period_noun(scenario)
    if terms.growth:
        yield f"From today, demand {wording.growth(terms)}. A {noun} is sized for the higher of its start and end."
    if any(unit.cost or unit.owned for unit in scenario.hardware.values()):
        yield (
            f"Units are bought at the start of a {noun}, and stay through each whole {noun} that ends within their "
            "service life. Moving one to another subsystem or zone costs nothing."
        )
    if any(unit.is_rented and unit.running_cost for unit in scenario.hardware.values()):
        yield f"A class with no purchase price is rented by the {noun}, at a rate that never changes."
    if ageing := [name for name, unit in scenario.hardware.items() if any(map(life_of, unit.levels))]:
        yield f"Each {noun}, the failure rate of {figures.listed(ageing)} is that of the worst age a unit can have."
    if terms.budgets:
        yield "A year's budget caps its purchases alone, and what is unspent does not carry over."
    if terms.discount_rate:
        yield (
            f"Payments are discounted at {figures.percent(terms.discount_rate)} a year: purchases from the start of "
            f"their {noun}, and running costs from its middle."
        )
    if terms.residual_value:
        yield "The unused share of each bought unit's service life is credited at the end, at the price paid."


def _independence(scenario: Scenario) -> str:
    shared = []
    if scenario.zones:
        shared.append("the outage of a zone")
    if scenario.regions:
        shared.append("the outage of a region")
    if scenario.pools:
        shared.append(f"the failure of a host of {figures.listed(scenario.pools)}")
    subsystems = scenario.subsystems
    if names := [s.name for s in subsystems if s.correlation or any(unit.correlation for unit in s.hardware)]:
        shared.append(f"the correlation given for {figures.listed(names)}")
    if names := [s.name for s in subsystems if s.standby != 1 or s.repair_crews is not None]:
        shared.append(f"the standby and repair crews of {figures.listed(names)}")
    if names := [s.name for s in subsystems if s.outages]:
        shared.append(f"the whole outages of {figures.listed(names)}")
    if names := [unit.name for unit in scenario.hardware.values() if any(level.keeps_spares for level in unit.levels)]:
        shared.append(f"the wait for spares of {figures.listed(names)}")
    return "Units fail independently" + (f", but for {figures.listed(shared, len(shared))}." if shared else ".")


def _structure(member: Gate | int, scenario: Scenario) -> str:
    if isinstance(member, int):
        return scenario.subsystems[member].name
    if member.kind == "failover":
        primary, standby = (_structure(inner, scenario) for inner in member.members)
        return f"{primary}, or after a cut-over of {figures.duration(member.time)}, {standby}"
    if len(member.members) == 1:
        return _structure(member.members[0], scenario)
    words = {"all": "all of", "any": "any of", "sum": "the sum of", "at_least": f"at least {member.at_least} of"}
    return f"{words[member.kind]} ({', '.join(_structure(inner, scenario) for inner in member.members)})"


def _demand(demand: Demand) -> str:
    lowest, peak = figures.number(demand.levels[0], 7), f"{figures.number(demand.peak, 7)} {demand.unit}".rstrip()
    if len(demand.levels) == 1:
        text = f"is constant at {peak}."
    elif demand.trace:
        text = f"follows a trace of {len(demand.trace):,} samples, from {lowest} to a peak of {peak}."
    else:
        text = f"has {len(demand.levels):,} levels, from {lowest} to a peak of {peak}."
    if demand.promised is not None:
        text += f" Demand above the promised {wording.exact(demand.promised)} is not counted."
    return text

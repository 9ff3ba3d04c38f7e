"""What a result rests on: the model's assumptions and the inputs as they were read."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from planner.reports import figures, wording
from planner.reports.columns import COUNT, HOURS, NUMBER, UNAVAILABILITY, Cell, Column, Kind, money_column
from planner.reports.document import Block, Bullets, Section, Table
from planner.reports.sections.design import is_series
from planner.results.plan import Evaluation
from planner.scenario.types import HOURS_PER_YEAR, Demand, Gate, Reliability, Scenario, Subsystem

_MOST_CLASSES = 30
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


def assumptions_section(scenario: Scenario) -> Section:
    return Section("Assumptions", [Bullets([*_assumptions(scenario), *map(wording.sentence, scenario.notes)])])


def _assumptions(scenario: Scenario) -> Iterator[str]:
    if scenario.mission is None:
        yield _MEASURES[scenario.measure] + " It is a long-run mean, and a year is 365 days."
    else:
        yield (
            f"The figure is the chance of getting through {figures.duration(scenario.mission)} without one outage, "
            "starting with all units new. It is not a share of the time, as availability is."
        )
    yield _independence(scenario)
    if not is_series(scenario):
        yield f"The system is up with {_structure(scenario.structure, scenario)}."
    elif len(scenario.subsystems) > 1:
        yield "Every subsystem is required."
    if scenario.demand:
        yield _demand(scenario.demand)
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
    if scenario.horizon and any(unit.running_cost for unit in scenario.hardware.values()):
        yield f"Cost is the purchase plus running costs over {figures.duration(scenario.horizon)}, undiscounted."


def _independence(scenario: Scenario) -> str:
    shared = []
    if scenario.zones:
        shared.append(f"the outage of a zone ({len(scenario.zones)} in all), which takes its units down")
    if scenario.regions:
        shared.append(f"the outage of a region ({len(scenario.regions)} in all), which takes its zones down")
    subsystems = scenario.subsystems
    if names := [s.name for s in subsystems if s.correlation or any(unit.correlation for unit in s.hardware)]:
        shared.append(f"the correlation given for {figures.listed(names)}")
    if names := [s.name for s in subsystems if s.standby != 1 or s.repair_crews is not None]:
        shared.append(f"the standby and repair crews of {figures.listed(names)}")
    return "Units fail independently of each other" + (f", but for {'; '.join(shared)}." if shared else ".")


def _structure(member: Gate | int, scenario: Scenario) -> str:
    if isinstance(member, int):
        return scenario.subsystems[member].name
    words = {"all": "all of", "any": "any of", "sum": "the sum of", "at_least": f"at least {member.at_least} of"}
    return f"{words[member.kind]} ({', '.join(_structure(inner, scenario) for inner in member.members)})"


def _demand(demand: Demand) -> str:
    lowest, peak = wording.exact(demand.levels[0]), f"{wording.exact(demand.peak)} {demand.unit}".rstrip()
    if len(demand.levels) == 1:
        text = f"Demand is constant at {peak}."
    elif demand.trace:
        text = f"Demand follows a trace of {len(demand.trace):,} samples, from {lowest} to a peak of {peak}."
    else:
        text = f"Demand has {len(demand.levels):,} levels, from {lowest} to a peak of {peak}."
    if demand.promised is not None:
        text += f" Demand above the promised {wording.exact(demand.promised)} is not counted."
    return text


def inputs_section(scenario: Scenario, evaluation: Evaluation | None = None) -> Section:
    """A long catalogue is thinned to the classes that `evaluation` uses."""
    hardware = _hardware_table(scenario)
    if evaluation is not None and len(hardware.rows) > _MOST_CLASSES:
        used = {name for part in evaluation.subsystems for name in part.units}
        hardware = replace(hardware, shown=[at for at, name in enumerate(scenario.hardware) if name in used])
    blocks: list[Block] = [hardware, _subsystems_table(scenario)]
    if scenario.zones:
        blocks.append(_zones_table(scenario))
    return Section("Inputs", blocks, on_terminal=False)


def _hardware_table(scenario: Scenario) -> Table:
    unit_name = scenario.demand.unit if scenario.demand else ""
    columns = [
        Column("hardware", "Class"),
        money_column("cost", "Price", scenario.currency),
        money_column("running_cost_per_year", "Running cost a year", scenario.currency),
        *_reliability_columns(scenario),
        Column("correlation", "Correlation", NUMBER),
        Column("capacity", f"Capacity ({unit_name})" if unit_name else "Capacity"),
        Column("uses", "Uses"),
        Column("terms", "Terms"),
        Column("source", "Source"),
    ]
    rows = []
    for unit in scenario.hardware.values():
        terms = [f"{unit.owned:,} owned"] if unit.owned else []
        terms += [] if unit.stock is None else [f"{unit.stock:,} in stock"]
        terms += [f"packs of {unit.pack:,}"] if unit.pack > 1 else []
        terms += [f"{figures.money(price)} each from {quantity:,}" for quantity, price in unit.price_breaks]
        prices = (unit.cost, unit.running_cost * HOURS_PER_YEAR or None)
        uses = ", ".join(f"{name} {wording.use(amount, name, scenario)}" for name, amount in unit.uses.items())
        texts = (wording.amounts(unit.capacity), uses, "; ".join(terms), unit.source)
        rows.append((unit.name, *prices, *_reliability(unit.reliability, scenario), unit.correlation or None, *texts))
    return Table("input_hardware", columns, rows)


def _subsystems_table(scenario: Scenario) -> Table:
    columns = [
        Column("subsystem", "Subsystem"),
        Column("hardware", "Classes"),
        Column("need", "Need", Kind(str, str, numeric=False)),
        Column("min", "Min", COUNT),
        Column("max", "Max", COUNT),
        Column("pooling", "Pooling"),
        Column("settings", "Other settings"),
    ]
    rows = [
        (
            *(subsystem.name, figures.listed(unit.name for unit in subsystem.hardware), subsystem.need),
            *(subsystem.min, subsystem.max, subsystem.pooling, "; ".join(_settings(subsystem, scenario))),
        )
        for subsystem in scenario.subsystems
    ]
    return Table("input_subsystems", columns, rows)


def _settings(subsystem: Subsystem, scenario: Scenario) -> list[str]:
    """Those that differ from their defaults."""
    zones = figures.listed(scenario.zones[at].name for at in subsystem.spread) or "none"
    settings = (
        (subsystem.external, "external"),
        (subsystem.same_as, f"same as {subsystem.same_as}"),
        (subsystem.count is not None and not subsystem.external, "count given"),
        (subsystem.mix, "classes may mix"),
        (subsystem.spares, f"spares {subsystem.spares}"),
        (subsystem.shards != 1, f"shards {subsystem.shards}"),
        (subsystem.load != 1, f"load {float(subsystem.load):g}"),
        (subsystem.demand, f"own demand {wording.amounts(subsystem.demand)}"),
        (subsystem.correlation, f"correlation {float(subsystem.correlation):g}"),
        (subsystem.spread != tuple(range(len(scenario.zones))), f"zones {zones}"),
        (subsystem.standby != 1, f"warm standby {float(subsystem.standby):g}" if subsystem.standby else "cold standby"),
        (subsystem.switch_failure, f"switch {figures.availability(subsystem.switch_failure)}"),
        (subsystem.repair_crews is not None, f"repair crews {subsystem.repair_crews}"),
        (subsystem.failover_time, f"fail-over time {figures.duration(subsystem.failover_time)}"),
    )
    return [text for applies, text in settings if applies]


def _zones_table(scenario: Scenario) -> Table:
    columns = [Column("name", "Failure domain"), Column("kind", "Kind"), Column("region", "Region")]
    rows = [(region.name, "region", "", *_reliability(region.reliability, scenario)) for region in scenario.regions]
    for zone in scenario.zones:
        region = "" if zone.region is None else scenario.regions[zone.region].name
        rows.append((zone.name, "zone", region, *_reliability(zone.reliability, scenario)))
    return Table("input_zones", [*columns, *_reliability_columns(scenario)], rows)


def _reliability_columns(scenario: Scenario) -> list[Column]:
    return [
        Column("unavailability", "Unavailability" if scenario.mission is None else "Chance of failure", UNAVAILABILITY),
        Column("mttf_hours", "MTTF", HOURS),
        Column("mttr_hours", "MTTR", HOURS),
        Column("life", "Lifetime"),
    ]


def _reliability(reliability: Reliability, scenario: Scenario) -> tuple[Cell, ...]:
    down = reliability.unavailability if scenario.mission is None else reliability.probability
    life = "" if reliability.life is None else type(reliability.life).__name__
    return down, reliability.mttf, reliability.mttr, life

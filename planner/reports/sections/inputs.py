"""The inputs as they were understood."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from planner.reports import figures, wording
from planner.reports.columns import COUNT, HOURS, NUMBER, UNAVAILABILITY, Cell, Column, Kind, money_column
from planner.reports.document import Block, Bullets, Row, Section, Table
from planner.reports.sections.scaling import scaling_settings
from planner.results.plan import Evaluation
from planner.scenario.changes import hourly_repairs
from planner.scenario.terms import Shelf, Survive
from planner.scenario.types import HOURS_PER_YEAR, Region, Reliability, Scenario, Subsystem, Unit, Zone

_MOST_CLASSES = 30


def inputs_section(scenario: Scenario, *designs: Evaluation | None) -> Section:
    """A long catalogue is thinned to the classes that the designs use."""
    hardware = _hardware_table(scenario)
    if any(designs) and len(hardware.rows) > _MOST_CLASSES:
        used = {name for design in designs if design for part in design.subsystems for name in part.costs}
        used |= {line.hardware for design in designs if design for line in design.order}
        hardware = replace(hardware, shown=[at for at, unit in enumerate(_classes(scenario)) if unit.name in used])
    blocks: list[Block] = [hardware, _subsystems_table(scenario)]
    if scenario.zones:
        blocks.append(_zones_table(scenario))
    if prices := list(_other_prices(scenario)):
        blocks.append(Bullets(prices))
    return Section("Inputs", blocks, on_terminal=False)


def _shelf(shelf: Shelf) -> str:
    if shelf.is_pinned:
        return f"{shelf.count:,} on the shelf"
    return f"shelf for at least {figures.percent(shelf.fill_rate)}" if shelf.fill_rate else "shelf as the plan chooses"


def _classes(scenario: Scenario) -> list[Unit]:
    """Each class at each level of support that some subsystem may take."""
    units = [level for each in scenario.subsystems for unit, _ in each.offers for level in unit.levels]
    return list({(unit.name, unit.level): unit for unit in units}.values())


def _other_terms(unit: Unit) -> list[str]:
    terms = (
        (unit.level, f"support {unit.level}"),
        (unit.vendor, f"from {unit.vendor}"),
        (unit.lead_time, f"lead time {figures.duration(unit.lead_time)}"),
        (not unit.quote.has_lead_time, "lead time not known"),
        (unit.min_order > 1, f"least order {unit.min_order:,}"),
        (unit.quote.last_order, f"last order {unit.quote.last_order}"),
        (unit.repair_cost, f"repairs at {figures.money(unit.repair_cost)} each are in the running cost"),
        (unit.shelf, _shelf(unit.shelf) if unit.shelf else ""),
        (unit.reliability.start_failure, f"starts {figures.availability(unit.reliability.start_failure)}"),
        (unit.age, f"{figures.duration(unit.age)} old"),
        (unit.service_life, f"service life {figures.duration(unit.service_life or 0)}"),
        (unit.price_change, f"price changes by {figures.percent(unit.price_change)} a year"),
        (unit.read_errors, f"read errors {figures.number(unit.read_errors or 0)} a bit"),
        (unit.reliability.rebuild, f"{figures.duration(unit.reliability.rebuild)} of the MTTR is the rebuild"),
    )
    return [text for applies, text in terms if applies]


def _other_prices(scenario: Scenario) -> Iterator[str]:
    def money(amount: Fraction) -> str:
        return figures.money(amount, scenario.currency)

    for pool in scenario.pools.values():
        overhead = (f"{wording.use(amount, name, scenario)} of {name}" for name, amount in pool.overhead.items())
        terms = (
            (pool.overhead, f"each keeps {figures.listed(overhead)} for itself"),
            (pool.restart is not None, f"units move to a spare in {figures.duration(pool.restart or 0)}"),
            (pool.scales, f"a new one takes {figures.duration(pool.delay or 0)}"),
            (pool.max, f"at most {pool.max} carry units in a zone"),
        )
        classes = f"The hosts of {pool.name} are of one class among {figures.listed(it.name for it in pool.hardware)}"
        yield "; ".join([classes, *(text for applies, text in terms if applies)]) + "."
    for each in scenario.enclosures:
        holds = figures.listed(f"{wording.use(most, name, scenario)} of {name}" for name, most in each.holds.items())
        running = f" and {money(each.running_cost * HOURS_PER_YEAR)} a year" if each.running_cost else ""
        yield f"Each {each.name} holds {holds}, and costs {money(each.cost)}{running}."
    for vendor, cost in scenario.vendors.items():
        if cost:
            yield f"Buying from {vendor} costs {money(cost)}, once."
    for name, cost in scenario.resource_costs.items():
        yield f"{wording.use(1, name, scenario)} of {name} costs {money(cost * HOURS_PER_YEAR)} a year."


def _hardware_table(scenario: Scenario) -> Table:
    unit_name = scenario.demand.unit if scenario.demand else ""
    commits = any(unit.hourly_premium != 1 for unit in _classes(scenario))
    columns = [
        Column("hardware", "Class"),
        money_column("cost", "Price", scenario.currency),
        money_column("running_cost_per_year", "Running cost a year", scenario.currency),
        *[money_column("committed_per_year", "Committed, a year", scenario.currency)] * commits,
        *_reliability_columns(scenario),
        Column("correlation", "Correlation", NUMBER),
        Column("capacity", f"Capacity ({unit_name})" if unit_name else "Capacity"),
        Column("uses", "Uses"),
        Column("terms", "Terms"),
        Column("source", "Source"),
    ]
    rows = []
    for unit in _classes(scenario):
        terms = [f"{unit.owned:,} owned"] if unit.owned else []
        terms += [] if unit.stock is None else [f"{unit.stock:,} in stock"]
        terms += [f"packs of {unit.pack:,}"] if unit.pack > 1 else []
        terms += [f"{figures.money(price)} each from {quantity:,}" for quantity, price in unit.price_breaks]
        terms += _other_terms(unit)
        repairs, premium = hourly_repairs(unit.repair_cost, unit.reliability), unit.hourly_premium
        rent = unit.running_cost - repairs
        hourly = [rent * (premium or 0) + repairs, *[rent * (premium != 1)] * commits]
        prices = (unit.cost, *(each * HOURS_PER_YEAR or None for each in hourly))
        uses = ", ".join(f"{name} {wording.use(amount, name, scenario)}" for name, amount in unit.uses.items())
        texts = (
            wording.amounts(unit.queue.capacity if unit.queue else unit.capacity),
            uses,
            "; ".join(terms),
            unit.source,
        )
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
            *(subsystem.name, figures.listed(unit.name for unit in subsystem.hardware), _need(subsystem)),
            *(subsystem.min, subsystem.max, subsystem.pooling, "; ".join(_settings(subsystem, scenario))),
        )
        for subsystem in scenario.subsystems
    ]
    return Table("input_subsystems", columns, rows)


def _need(subsystem: Subsystem) -> int | str:
    return f"{subsystem.need} to {subsystem.most_need}" if subsystem.most_need else subsystem.need


def _settings(subsystem: Subsystem, scenario: Scenario) -> list[str]:
    """The settings that differ from their defaults."""
    zones = figures.listed(scenario.zones[at].name for at in subsystem.spread) or "none"
    settings = (
        (subsystem.external, "external"),
        (subsystem.same_as, f"same as {subsystem.same_as}"),
        (subsystem.count is not None and not subsystem.external, "count given"),
        (subsystem.runs_on, f"runs on {subsystem.runs_on and subsystem.runs_on.name}"),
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
        (subsystem.leader, "one leader"),
        (subsystem.placement != "even", f"placement {subsystem.placement}"),
        (subsystem.placed, "zones pinned"),
        (subsystem.witness, "witness offered"),
        (subsystem.outages, _outages(subsystem.outages) if subsystem.outages else ""),
        (subsystem.survive, f"must serve {wording.survival(subsystem.survive or Survive())}"),
        (subsystem.fan_out, f"fan-out {subsystem.fan_out}"),
        (subsystem.durability is not None, f"durability {figures.availability(subsystem.durability or 0)}"),
        (subsystem.rebuild_rate, f"rebuilds at {figures.data_size((subsystem.rebuild_rate or 0) / 3600)}/s"),
    )
    return [*(text for applies, text in settings if applies), *scaling_settings(subsystem)]


def _outages(part: Reliability) -> str:
    if part.mttf is None:
        return f"down as a whole with the chance {figures.number(part.unavailability)}"
    lasting = f", for {figures.duration(part.mttr)}" if part.mttr else ""
    return f"down as a whole every {figures.duration(part.mttf)}{lasting}"


def _zones_table(scenario: Scenario) -> Table:
    columns = [Column("name", "Failure domain"), Column("kind", "Kind"), Column("region", "Region")]
    columns += [*_reliability_columns(scenario), Column("price_factor", "Price factor", NUMBER)]
    columns.append(money_column("fixed_cost", "Fixed cost", scenario.currency))

    def row(site: Region | Zone, kind: str, region: str = "", fixed_cost: Fraction | None = None) -> Row:
        factor = None if site.price_factor == 1 else site.price_factor
        return site.name, kind, region, *_reliability(site.reliability, scenario), factor, fixed_cost or None

    rows = [row(region, "region") for region in scenario.regions]
    for zone in scenario.zones:
        rows.append(
            row(zone, "zone", "" if zone.region is None else scenario.regions[zone.region].name, zone.fixed_cost)
        )
    return Table("input_zones", columns, rows)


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
    if reliability.wear:
        life = f"{type(reliability.wear.life).__name__}, in its worst year"
    return down, reliability.mttf, reliability.mttr, life

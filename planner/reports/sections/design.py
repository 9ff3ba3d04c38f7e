"""One design: what is in it, what it costs and how available it is."""

import math
from collections import defaultdict
from dataclasses import replace

from planner.reports import figures, wording
from planner.reports.columns import COUNT, PART, Column, availability_columns, money_column
from planner.reports.document import Facts, Row, Section, Table
from planner.results.explanation import Explanation
from planner.results.plan import Evaluation, Plan, SubsystemResult
from planner.scenario.types import Scenario

_HOURS_IN_30_DAYS = 720


def availability_data(unavailability: float | None) -> dict[str, float | None]:
    """The three JSON fields of one unavailability."""
    if unavailability is None:
        return dict.fromkeys(("availability", "unavailability", "nines"))
    return {
        "availability": figures.plain_availability(unavailability),
        "unavailability": unavailability,
        "nines": figures.plain_nines(unavailability),
    }


def scenario_data(scenario: Scenario) -> dict[str, object]:
    """The JSON fields that say how to read the figures."""
    return {"measure": wording.measure(scenario), "currency": scenario.currency or None}


def status_data(plan: Plan) -> dict[str, object]:
    gap = 0 if plan.status == "optimal" else plan.gap
    return {"status": plan.status, "proved_by": plan.proved_by, "gap": gap, "reason": plan.reason or None}


def design_data(evaluation: Evaluation | None) -> dict[str, object]:
    """The JSON fields of a design. Without one they are all there, and empty."""
    return {
        "cost": evaluation and evaluation.cost,
        "purchase_cost": evaluation and evaluation.purchase_cost,
        "running_cost": evaluation and evaluation.running_cost,
        **availability_data(evaluation.unavailability if evaluation else None),
        "meets_goal": evaluation is not None and evaluation.meets_goal,
        "shortfalls": evaluation.shortfalls if evaluation else (),
        "approximations": evaluation.approximations if evaluation else (),
        "uses": evaluation.uses if evaluation else {},
        "subsystems": [_subsystem_data(subsystem) for subsystem in evaluation.subsystems] if evaluation else [],
    }


def _subsystem_data(subsystem: SubsystemResult) -> dict[str, object]:
    return {
        "name": subsystem.name,
        "count": subsystem.count,
        "units": subsystem.units,
        "shards": subsystem.shards,
        "needed": subsystem.needed,
        "spares": subsystem.spares,
        "pooling": subsystem.pooling,
        "cost": subsystem.cost,
        **availability_data(subsystem.unavailability),
    }


def plan_table(scenario: Scenario, evaluation: Evaluation | None, name: str = "plan") -> Table:
    """A row for each subsystem and class, for programs; `subsystem_section` has the view for the eye."""
    columns = [
        Column("subsystem"),
        Column("hardware"),
        *(Column(key, kind=COUNT) for key in ("count", "shards", "deployed", "needed", "spares")),
        money_column("cost", "", scenario.currency),
        *(replace(column, heading="") for column in availability_columns(scenario.mission is not None)),
    ]
    if evaluation is None:
        return Table(name, columns, [])
    rows: list[Row] = []
    for part in evaluation.subsystems:
        for hardware, count in part.units.items() or [("", 0)]:
            counts = (count, part.shards, count * part.shards, part.needed, part.spares)
            rows.append((part.name, hardware, *counts, part.costs.get(hardware, 0), *[part.unavailability] * 4))
    counts_total = (sum(part.count for part in evaluation.subsystems), None, _deployed(evaluation), None, None)
    return Table(name, columns, rows, ("Total", None, *counts_total, evaluation.cost, *[evaluation.unavailability] * 4))


def subsystem_section(evaluation: Evaluation, explanation: Explanation | None, title: str = "The plan") -> Section:
    scenario, parts = evaluation.scenario, evaluation.subsystems
    mission = scenario.mission is not None
    sharded = any(part.shards > 1 for part in parts)
    names = {part.name for part in parts}
    has_classes = any(len(part.units) > 1 or not names.issuperset(part.units) for part in parts)
    availability, unavailability, nines, downtime = availability_columns(mission)
    columns = [
        Column("subsystem", "Subsystem"),
        Column("hardware", "Class" if has_classes else ""),
        Column("count", "Per shard" if sharded else "", COUNT),
        Column("shards", "Shards" if sharded else "", COUNT),
        Column("deployed", "Units", COUNT),
        Column("redundancy", "N+s"),
        money_column("cost", "Cost", scenario.currency),
        *(availability, unavailability, replace(nines, heading=""), downtime),
        Column("downtime_share", "Share of risk" if mission else "Share of downtime", PART),
    ]
    shares = _downtime_shares(evaluation, explanation)
    rows = [
        (
            *(part.name, _classes(part), part.count, part.shards, part.count * part.shards, _redundancy(part)),
            *(part.cost, *[part.unavailability] * 4, shares.get(part.name, 0.0) if shares else None),
        )
        for part in parts
    ]
    own_share = math.fsum(share for name, share in shares.items() if name) if shares else None
    figures_total = (evaluation.cost, *[evaluation.unavailability] * 4, own_share)
    total = ("Total", None, None, None, _deployed(evaluation), None, *figures_total)
    when = " at peak demand" if scenario.demand and len(scenario.demand.levels) > 1 else ""
    notes = [f"N+s: N units are needed{when} and s are spare" + (", in each shard." if sharded else ".")]
    if explanation and shares.get(""):
        shared = figures.listed(sorted({c.kind for c in explanation.causes if not c.subsystem and c.unavailability}))
        notes.append(f"The other {figures.percent(shares[''])} belongs to no one subsystem: {shared}.")
    if len(parts) > 1 and (scenario.zones or scenario.demand or not is_series(scenario)):
        notes.append(f"Each row's {wording.quantity(scenario)} is that of the subsystem on its own.")
    return Section(title, [Table("by_subsystem", columns, rows, total), " ".join(notes)])


def is_series(scenario: Scenario) -> bool:
    return scenario.structure.kind == "all" and all(isinstance(member, int) for member in scenario.structure.members)


def _deployed(evaluation: Evaluation) -> int:
    return sum(part.count * part.shards for part in evaluation.subsystems)


def _classes(part: SubsystemResult) -> str:
    return next(iter(part.units)) if len(part.units) == 1 else wording.units(part.units)


def _redundancy(part: SubsystemResult) -> str:
    if not part.count:
        return "left out"
    return f"{part.needed - part.count:,} short" if part.needed > part.count else f"{part.needed:,}+{part.spares:,}"


def _downtime_shares(evaluation: Evaluation, explanation: Explanation | None) -> dict[str, float]:
    """By subsystem; what belongs to the whole system is under the empty name."""
    shares: dict[str, float] = defaultdict(float)
    if explanation and evaluation.unavailability:
        for cause in explanation.causes:
            shares[cause.subsystem] += cause.unavailability / evaluation.unavailability
    return shares


def figures_section(evaluation: Evaluation, explanation: Explanation | None) -> Section:
    """The whole system's figures, in each of the ways in which people state them."""
    scenario, down = evaluation.scenario, evaluation.unavailability
    facts = [(wording.quantity(scenario).capitalize(), figures.availability_and_nines(down))]
    if scenario.mission is None:
        spans = f"{figures.downtime(down)} a year, {figures.downtime(down, _HOURS_IN_30_DAYS)} in 30 days"
        facts.append(("Downtime" if scenario.measure == "uptime" else "Equivalent downtime", spans))
    else:
        facts.append((f"Chance of an outage in {figures.duration(scenario.mission)}", figures.number(down, 3)))
    if explanation and explanation.if_independent is not None:
        claim = wording.level(explanation.if_independent, scenario)
        facts.append(("Independence would claim", f"{claim}, which ignores shared failures"))
    facts.append(("Cost", wording.price(evaluation)))
    if evaluation.running_cost:
        facts.append(("Purchase", figures.money(evaluation.purchase_cost, scenario.currency)))
        facts.append(("Running cost", figures.money(evaluation.running_cost, scenario.currency)))
    for resource, used in evaluation.uses.items():
        cap = scenario.goal.limits.get(resource)
        amounts = (wording.use(amount, resource, scenario) for amount in (used, cap) if amount is not None)
        facts.append((f"Use of {resource}", " of ".join(amounts)))
    if goal := wording.goal(scenario):
        facts.append(("Goal", f"{goal}: {'met' if evaluation.meets_goal else 'not met'}"))
    return Section("The whole system", [Facts(facts)])


def order_table(scenario: Scenario, evaluation: Evaluation | None) -> Table:
    currency, lines = scenario.currency, evaluation.order if evaluation else ()
    columns = [
        Column("hardware", "Class"),
        Column("deployed", "Deployed", COUNT),
        Column("owned", "Owned", COUNT),
        Column("buy", "To buy", COUNT),
        money_column("unit_price", "Unit price", currency),
        money_column("total", "Purchase", currency),
        money_column("running_cost", "Running cost" if evaluation and evaluation.running_cost else "", currency),
        Column("source", "Source" if any(line.source for line in lines) else ""),
    ]
    if evaluation is None:
        return Table("order", columns, [])
    rows = [
        (
            line.hardware,
            line.deployed,
            line.owned,
            line.buy,
            line.unit_price,
            line.total,
            line.running_cost,
            line.source,
        )
        for line in lines
    ]
    counts = (sum(line.deployed for line in lines), sum(line.owned for line in lines), sum(line.buy for line in lines))
    return Table(
        "order", columns, rows, ("Total", *counts, None, evaluation.purchase_cost, evaluation.running_cost, None)
    )


def order_section(evaluation: Evaluation) -> Section:
    """Empty where the order is no more than the plan's counts at their list prices."""
    hardware = evaluation.scenario.hardware
    tells_more = evaluation.running_cost or any(
        line.buy != line.deployed or hardware[line.hardware].price_breaks for line in evaluation.order
    )
    return Section("What to buy", [order_table(evaluation.scenario, evaluation)] if tells_more else [])

"""One design: what is in it, what it costs and how available it is."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, astuple, replace
from decimal import Decimal

from planner.reports import figures, wording
from planner.reports.columns import COUNT, PART, SHARE, Column, Kind, availability_columns, money_column
from planner.reports.document import Facts, Row, Section, Table
from planner.reports.sections.stores import terabyte_price
from planner.reports.sections.uncertainty import uncertainty_data
from planner.results.explanation import Explanation
from planner.results.outcomes import Outcome
from planner.results.plan import Evaluation, JourneyResult, SubsystemResult
from planner.rules.gates import sums_above
from planner.scenario.deployment import as_built
from planner.scenario.types import Scenario

_HOURS_IN_30_DAYS = 720
_VERDICTS = {True: "met", False: "not met", None: "not settled"}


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


def status_data(plan: Outcome) -> dict[str, object]:
    gap = 0 if plan.status == "optimal" else plan.gap
    return {"status": plan.status, "proved_by": plan.proved_by, "gap": gap, "reason": plan.reason or None}


def design_data(evaluation: Evaluation | None) -> dict[str, object]:
    """The JSON fields of a design. Without one they are all there, and empty."""
    return {
        "cost": evaluation and evaluation.cost,
        "purchase_cost": evaluation and evaluation.purchase_cost,
        "running_cost": evaluation and evaluation.running_cost,
        **availability_data(evaluation.unavailability if evaluation else None),
        **uncertainty_data(evaluation),
        "meets_goal": evaluation is not None and evaluation.meets_goal,
        "shortfalls": evaluation.shortfalls if evaluation else (),
        "approximations": evaluation.approximations if evaluation else (),
        "uses": evaluation.uses if evaluation else {},
        "subsystems": subsystems_data(evaluation) if evaluation else [],
        "journeys": [_journey_data(journey) for journey in evaluation.journeys] if evaluation else [],
        "hosts": [asdict(each) for each in evaluation.hosts] if evaluation else [],
        "enclosures": [asdict(line) for line in evaluation.enclosures] if evaluation else [],
        "fixed_costs": [asdict(each) for each in evaluation.fixed_costs] if evaluation else [],
    }


def subsystems_data(evaluation: Evaluation) -> list[dict[str, object]]:
    return [_subsystem_data(evaluation, subsystem) for subsystem in evaluation.subsystems]


def _subsystem_data(evaluation: Evaluation, subsystem: SubsystemResult) -> dict[str, object]:
    store = subsystem.store and asdict(subsystem.store) | {"cost_per_usable_tb": terabyte_price(evaluation, subsystem)}
    loss = store.pop("loss_per_year") if store else None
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
        "placed": subsystem.placed,
        "witness": subsystem.witness,
        "support": subsystem.support,
        "loss_per_year": loss,
        "store": store,
        "autoscale": subsystem.autoscale and asdict(subsystem.autoscale),
    }


def _journey_data(journey: JourneyResult) -> dict[str, object]:
    return {
        "name": journey.name,
        **availability_data(journey.unavailability),
        "allowance": journey.allowance,
        "meets_goal": journey.meets_goal,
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
    scalers, cells = _scalers(evaluation)
    columns, blanks = [*columns, *(replace(each, heading="") for each in scalers)], [None] * len(scalers)
    for part in evaluation.subsystems:
        witness = {hardware: 1 for hardware in part.costs if hardware not in part.units}
        for hardware, count in {**part.units, **witness}.items() or [("", 0)]:
            counts = (count, part.shards, count * part.shards, part.needed, part.spares)
            figures_of_it = (part.costs.get(hardware, 0), *[part.unavailability] * 4)
            rows.append(
                (part.name, hardware, *counts, *figures_of_it, *(cells[part.name] if part.autoscale else blanks))
            )
    rows += [(None, item, *[None] * 5, cost, *[None] * 4, *blanks) for item, cost in _shared_costs(evaluation)]
    per_shard = sum(part.count + part.witness for part in evaluation.subsystems)
    counts_total = (per_shard, None, _deployed(evaluation), None, None)
    total = ("Total", None, *counts_total, evaluation.cost, *[evaluation.unavailability] * 4, *blanks)
    return Table(name, columns, rows, total)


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
        Column("support", "Support"),
    ]
    scalers, cells = _scalers(evaluation)
    columns[6:6], blanks = scalers, [None] * len(scalers)
    shares = explanation.shares if explanation and evaluation.unavailability else {}
    rows: list[Row] = [
        (
            *(part.name, _classes(part), part.count, part.shards, _units(part), _redundancy(part)),
            *cells[part.name],
            part.cost,
            *(*[part.unavailability] * 4, shares.get(part.name, 0.0) if shares else None, _support(part)),
        )
        for part in parts
    ]
    rows += [(item, *[None] * 5, *blanks, cost, *[None] * 6) for item, cost in _shared_costs(evaluation)]
    figures_total = (evaluation.cost, *[evaluation.unavailability] * 4, 1.0 if shares else None, None)
    total = ("Total", None, None, None, _deployed(evaluation), None, *blanks, *figures_total)
    when = " at peak demand" if scenario.demand and len(scenario.demand.levels) > 1 else ""
    notes = [f"N+s: N units are needed{when} and s are spare" + (", in each shard." if sharded else ".")]
    if scalers:
        notes.append("A scaler's units are the most that run, and its floor the fewest.")
    if sums_above(scenario):
        notes.append("Where subsystems share a load, each one's N+s and availability take the others to be working.")
    if any(part.witness for part in parts):
        notes.append("A witness counts among the units, and N is what is needed while it is up.")
    if len(parts) > 1 and (scenario.zones or scenario.demand or not is_series(scenario)):
        own = f"Each row's {wording.quantity(scenario)} is that of the subsystem on its own"
        notes.append(
            f"{own}; its share is of the whole system's {'risk' if mission else 'downtime'}." if shares else f"{own}."
        )
    return Section(title, [Table("by_subsystem", columns, rows, total), " ".join(notes)])


def commitments(evaluation: Evaluation) -> Counter[str]:
    """The units of each class that are paid for whether or not they run."""
    found = Counter[str]()
    for part, own in committed_in_a_shard(evaluation):
        found.update({name: count * part.shards for name, count in own.items()})
    for pool in evaluation.hosts:
        found[pool.hardware] += pool.committed * (len(pool.zones) or 1)
    return +found


def committed_in_a_shard(evaluation: Evaluation) -> Iterator[tuple[SubsystemResult, dict[str, int]]]:
    """By class, the units that are paid for whether or not they run."""
    for (built, _), part in zip(as_built(evaluation.scenario, evaluation.design), evaluation.subsystems, strict=True):
        names = (unit.name for unit in built.classes if unit.hourly_premium != 1 and unit.name in part.costs)
        yield part, {name: part.autoscale.committed if part.autoscale else part.units.get(name, 1) for name in names}


def _scalers(evaluation: Evaluation) -> tuple[list[Column], dict[str, Row]]:
    """Further columns where anything scales, and each subsystem's cells in them."""
    columns = [
        Column("floor", "Floor", COUNT),
        Column("utilisation", "Utilisation", SHARE),
        Column("mean", "Mean", Kind("{:,.1f}".format)),
        Column("committed", "Committed", COUNT),
    ] * any(part.autoscale for part in evaluation.subsystems)
    return columns, {
        part.name: (astuple(part.autoscale) if part.autoscale else (None, None, None, sum(own.values()) or None))[
            : len(columns)
        ]
        for part, own in committed_in_a_shard(evaluation)
    }


def _shared_costs(evaluation: Evaluation) -> list[tuple[str, Decimal]]:
    """What belongs to no one subsystem."""
    return [
        *((f"{line.name}: {wording.units({line.hardware: line.deployed})}", line.cost) for line in evaluation.hosts),
        *((wording.units({line.name: line.count}), line.cost) for line in evaluation.enclosures if line.count),
        *((wording.fixed_cost(each), each.cost) for each in evaluation.fixed_costs),
    ]


def is_series(scenario: Scenario) -> bool:
    return scenario.structure.kind == "all" and all(isinstance(member, int) for member in scenario.structure.members)


def _deployed(evaluation: Evaluation) -> int:
    return sum(map(_units, evaluation.subsystems))


def _units(part: SubsystemResult) -> int:
    return (part.count + part.witness) * part.shards


def _support(part: SubsystemResult) -> str:
    return ", ".join(level if len(part.units) == 1 else f"{name}: {level}" for name, level in part.support.items())


def _classes(part: SubsystemResult) -> str:
    return next(iter(part.units)) if len(part.units) == 1 else wording.units(part.units)


def _redundancy(part: SubsystemResult) -> str:
    if not part.count:
        return "left out"
    text = f"{part.needed - part.count:,} short" if part.needed > part.count else f"{part.needed:,}+{part.spares:,}"
    return f"{text}, witness" if part.witness else text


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
        facts.append(("Goal", f"{goal}: {_VERDICTS[evaluation.verdict]}"))
    return Section("The whole system", [Facts(facts)])

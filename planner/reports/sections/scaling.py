"""Counts that follow demand: a week of one, what they save, what is committed to, and what `latency` leaves."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import partial

import numpy as np

from planner.features import meaning
from planner.features.hosts import is_on
from planner.features.moments import PRESENT, timeline
from planner.reports import charts, figures, wording
from planner.reports.columns import COUNT, NUMBER, SHARE, Column
from planner.reports.document import Block, Chart, Row, Section, Table
from planner.reports.sections import differences
from planner.results.plan import Evaluation, Plan
from planner.results.yardstick import minimises_cost
from planner.rules.hosting import Fleet
from planner.rules.pooling import follows_demand
from planner.scenario.deployment import as_built
from planner.scenario.types import PLAIN, Subsystem

_WEEK = 168
_MOST_STEPS = 2500
_MOST_CLASSES = 12


def scaling_section(evaluation: Evaluation, plan: Plan | None, others: Mapping[str, Plan]) -> Section:
    """`others` are the plan's, for the scenario with other scalers."""
    blocks: list[Block] = [*_week(evaluation)]
    if plan and others:
        foresight = " Perfect foresight is a scaler with no `delay` and no `hold`." * ("perfect foresight" in others)
        blocks += [others_table(plan, others), f"Each row is planned anew for the same goal.{foresight}"]
    return Section("What scaling saves" if others else "Scaling", blocks)


def others_table(plan: Plan, others: Mapping[str, Plan]) -> Table:
    scenario = plan.scenario
    columns = [
        Column("scaling", "With"),
        *differences.outcome_columns(scenario, brief=minimises_cost(scenario)),
        Column("status", "" if minimises_cost(scenario) else "Status"),
        Column("difference", "Against this plan" if minimises_cost(scenario) else ""),
    ]
    rows: list[Row] = [
        (name, *differences.outcome_cells(scenario, each.evaluation), each.status, _against(plan, each))
        for name, each in {"this plan": plan, **others}.items()
    ]
    return Table("scaling", columns, rows)


def _against(plan: Plan, other: Plan) -> str:
    """Where the plan itself is not proved, only a saving beyond its gap is the other's doing."""
    if other is plan or plan.evaluation is None:
        return ""
    if other.evaluation is None:
        return "the goal cannot be met" if other.status == "infeasible" else wording.NOT_SETTLED
    own, cost = (
        Decimal(each.total_cost or it.cost) for each, it in ((plan, plan.evaluation), (other, other.evaluation))
    )

    def amount(difference: Decimal) -> str:
        return f"{figures.money(difference, plan.scenario.currency)} ({figures.rough_percent(difference / (own or 1))})"

    if cost > own and other.status == "optimal":
        return f"{amount(cost - own)} more"
    if cost > own:
        least = _least(other, cost)
        return f"at least {amount(least - own)} more" if least > own else wording.NOT_SETTLED
    if plan.status == other.status == "optimal":
        return f"saves {amount(own - cost)}" if cost < own else "saves nothing"
    least = _least(plan, own)
    return f"saves at least {amount(least - cost)}" if least > cost else wording.NOT_SETTLED


def _least(plan: Plan, cost: Decimal) -> Decimal:
    """What its search left as a bound on the cost."""
    return Decimal(0) if plan.gap is None else cost * (1 - figures.decimal(plan.gap))


def _week(evaluation: Evaluation) -> Iterator[Chart]:
    """Of the dearest scaler that is awake, and of its hosts, around the peak. A curve is drawn from its top down."""
    scenario, demand = evaluation.scenario, evaluation.scenario.demand
    shown = [
        (part, part.autoscale, built, scaling)
        for (built, counts), part in zip(as_built(scenario, evaluation.design), evaluation.subsystems, strict=True)
        if part.autoscale and built.autoscale and not built.pilot_light and follows_demand(scenario, built)
        if (scaling := meaning.scaling(scenario, built, counts))
    ]
    if not shown or demand is None or len(demand.levels) == 1:
        return
    part, scaled, built, scaling = max(shown, key=lambda each: (each[0].cost, each[0].count))
    (unit,) = (each for each in built.hardware if each.name in part.units)
    hours = float(len(demand.trace) * demand.step)
    whole, across = (hours / 24, "Day") if hours > 48 else (hours, "Hour") if hours else (100, "Share of the time (%)")

    def draw(fleet: Fleet | None, committed: int, axes: "charts.Axes") -> None:
        line = timeline(demand, fleet.lookbacks if fleet else frozenset([scaling.lookback()]))
        order = slice(None, None, 1 if hours else -1)
        each = float(unit.capacity[PLAIN] * part.shards / built.load) or np.inf
        asked = np.array(demand.levels, float)[line.seen[PRESENT][order]] / each
        running = scaling.counts(scaling.chosen)[line.seen[scaling.lookback()][order]]
        running = fleet.carrying(line)[order] + (fleet.pool.spares or 0) if fleet else running
        edges = np.append(0, np.cumsum(line.time[order])) / line.time.sum() * whole
        start = np.clip(edges[np.argmax(asked)] // 1 - 3, 0, whole - 7) if hours > _WEEK else 0
        first, last = np.searchsorted(edges, [start, start + 7] if hours > _WEEK else [0, whole]).clip(0, len(asked))
        # Where moments share a step, it shows their highest demand and their fewest units.
        at = np.arange(first, last, (last - first) // _MOST_STEPS + 1)
        steps = np.append(edges[at], edges[last])
        demanded, units = np.maximum.reduceat(asked[:last], at), np.minimum.reduceat(running[:last], at)
        if fleet:
            label = "Hosts running"
            axes.set_ylabel("Hosts" + " in each zone" * (len(fleet.sites) > 1))
        else:
            label = "Units running"
            axes.set_ylabel(f"Units of {charts.label(unit.name)}" + " in each shard" * (part.shards > 1))
            axes.stairs(demanded, steps, fill=True, color=charts.SKY, alpha=0.5, label="Demand, in units at capacity")
        axes.stairs(units, steps, baseline=None, color=charts.BLUE, linewidth=1.2, label=label)
        if committed:
            axes.axhline(committed, color=charts.RED, linestyle="--", label=f"Committed: {committed:,}")
        axes.set(xlim=steps[[0, -1]], ylim=(0, None), xlabel=across + " of the trace" * bool(hours))
        axes.locator_params(axis="y", integer=True)
        charts.legend(axes)

    when = "in the week of the peak" if hours > _WEEK else "through the trace" if hours else "at each level of demand"
    yield Chart("scaling", f"How {charts.label(part.name)} scales {when}", partial(draw, None, scaled.committed))
    for fleet, pool in zip(Fleet.all_of(scenario, evaluation.design), evaluation.hosts, strict=True):
        if fleet.lookbacks and is_on(built, pool.name):
            title = f"How the pool {charts.label(pool.name)} scales {when}"
            yield Chart("scaling_hosts", title, partial(draw, fleet, pool.committed))


def latency_table(evaluation: Evaluation) -> Table:
    """Of a long catalogue, the eye gets the classes in use."""
    columns = [
        Column("subsystem", "Subsystem"),
        Column("hardware", "Class"),
        Column("workers", "Workers (w)", COUNT),
        Column("capacity_per_second", "Capacity, a second", NUMBER),
        Column("allowed_per_second", "Allowed", NUMBER),
        Column("utilisation", "Utilisation allowed", SHARE),
    ]
    rows, shown = list[Row](), []
    for each, part in zip(evaluation.scenario.subsystems, evaluation.subsystems, strict=True):
        for unit, queue in ((unit, unit.queue) for unit in each.hardware if unit.queue):
            shown += [len(rows)] * (len(each.hardware) <= _MOST_CLASSES or unit.name in part.units)
            rows.append((each.name, unit.name, queue.workers, queue.rate, queue.rate * unit.usable, unit.usable))
    return Table("latency", columns, rows, shown=shown)


def latency_section(evaluation: Evaluation) -> Section:
    note = (
        "Each unit is a queue of its own, with random arrivals, exponential service and w workers. The plan takes the "
        "rate that is allowed as its capacity. An objective holds for its subsystem alone, and not for a request that "
        "passes through several."
    )
    return Section("Latency", [table, note] if (table := latency_table(evaluation)).rows else [])


def scaling_settings(subsystem: Subsystem) -> Iterator[str]:
    """For the table of inputs."""
    if rule := subsystem.autoscale:
        yield f"scales after {figures.duration(rule.delay)}, and holds for {figures.duration(rule.hold)}"
        yield from [f"floor {rule.floor:,}"] if rule.floor else []
        yield from [f"utilisation {figures.percent(rule.utilisation)}"] if rule.utilisation else []
        yield from [f"a pilot light, awake for {figures.percent(rule.pilot_light)}"] if rule.pilot_light else []
    if objective := subsystem.latency:
        service, within = (f"{figures.number(each * 3_600_000)} ms" for each in objective[:2])
        yield f"answers {figures.availability(objective.late)} within {within}, at {service} each"
    yield from (f"at most {figures.percent(each.share)} {each.name}" for each in subsystem.quotas if each.name)

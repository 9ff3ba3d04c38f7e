"""Several plans in one table: their figures, and how their counts differ."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from planner.features.hosts import is_on
from planner.reports import figures, wording
from planner.reports.columns import (
    ALLOWANCE_USED,
    NINES,
    UNAVAILABILITY,
    Cell,
    Column,
    Kind,
    availability_columns,
    money_column,
)
from planner.reports.sections.cash_flow import amount_column, money
from planner.reports.sections.design import availability_data, design_data, status_data
from planner.reports.sections.schedule_data import years_data
from planner.reports.sections.uncertainty import CHANCE
from planner.results.frontier import Point
from planner.results.outcomes import Outcome, designs, purchase
from planner.results.plan import Evaluation
from planner.results.schedule import PurchaseSchedule
from planner.results.yardstick import has_target, risk, worst_loss
from planner.rules.years import period_noun
from planner.scenario.deployment import Deployment
from planner.scenario.types import Scenario

_MOST_SHOWN = 4
_SEPARATOR = "; "


def _shortened(text: str) -> str:
    parts = text.split(_SEPARATOR)
    if len(parts) > _MOST_SHOWN:
        parts[_MOST_SHOWN - 1 :] = [f"and {len(parts) - _MOST_SHOWN + 1:,} more"]
    return _SEPARATOR.join(parts)


COUNTS = Kind(_shortened, numeric=False)
"""The first few subsystems for the eye, and all of them in CSV."""


def part_text(subsystem: str, units: Mapping[str, int], chosen: Mapping[str, Any], shards: int = 1) -> str:
    """`chosen` is from `choices`."""
    return f"{subsystem}: {choices_text(wording.units(units, subsystem), chosen, shards)}"


def choices_text(units: str, chosen: Mapping[str, Any], shards: int = 1) -> str:
    texts = [units]
    if scaler := chosen.get("autoscale"):
        texts = [f"{scaler['floor']:,} to {units} at {figures.percent(scaler['utilisation'])}"]
    if "needed" in chosen:
        texts.append(f"({chosen['needed']:,} needed)")
    if chosen.get("witness"):
        texts.append("and a witness")
    if chosen.get("support"):
        texts.append(f"on {', '.join(chosen['support'].values())} support")
    if chosen.get("placed"):
        texts.append(f"({', '.join(f'{sum(each.values()):,} in {zone}' for zone, each in chosen['placed'].items())})")
    texts += [f"in each of {shards:,} shards"] * (shards > 1)
    return " ".join([*texts, *([f"({_pool_text(chosen['hosts'])})"] if "hosts" in chosen else [])])


def _pool_text(pool: Mapping[str, Any]) -> str:
    size = f"{pool['count']:,}" if "count" in pool else f"from {pool['floor']:,}"
    spares = f" + {pool['spares']:,} spare" * bool(pool["spares"])
    return f"{pool['name']}: {size} × {pool['hardware']}{spares}{' a zone' * pool['per_zone']}"


def choices(scenario: Scenario, index: int, deployment: Deployment) -> dict[str, Any]:
    """What a plan chose for a subsystem beyond its counts, by the names of JSON. Empty where there was no choice."""
    subsystem = scenario.subsystems[index]
    names, chosen = [unit.name for unit in subsystem.hardware], dict[str, Any]()
    if deployment.need is not None:
        chosen["needed"] = deployment.need
    if scaler := deployment.scaler:
        chosen["autoscale"] = {"floor": scaler.floor, "utilisation": float(scaler.utilisation)}
    if subsystem.witness:
        chosen["witness"] = deployment.witness
    if deployment.support:
        levels = zip(names, deployment.counts, deployment.support, strict=True)
        chosen["support"] = {name: level for name, count, level in levels if count and level}
    if deployment.placed and subsystem.placement == "best":
        chosen["placed"] = {
            scenario.zones[zone].name: wording.by_class(subsystem, counts)
            for zone, counts in zip(subsystem.spread, deployment.placed, strict=True)
            if any(counts)
        }
    # A pool is told once, with the first subsystem that is sure to stand on it.
    pool, own = subsystem.runs_on, deployment.hosting
    if pool and own and not any(each.min and is_on(each, pool.name) for each in scenario.subsystems[:index]):
        size = {"floor" if pool.scales else "count": own.hosts, "per_zone": len(subsystem.spread) > 1}
        chosen["hosts"] = {"name": pool.name, "hardware": own.hardware, "spares": own.spares, **size}
    return chosen


def joined(parts: Iterable[str]) -> str:
    return _SEPARATOR.join(parts)


def counts_text(evaluation: Evaluation | None, beside: Evaluation | None = None) -> str | None:
    """What each subsystem has; beside another design, only those that differ from it."""
    if evaluation is None:
        return None
    same = set(_parts(beside)) if beside else set()
    return joined(part for part in _parts(evaluation) if part not in same)


def contents_text(outcome: Outcome, beside: Outcome | None = None) -> str | None:
    """`counts_text` for a plan. For a schedule, what it buys and rents in all, or how that differs from another."""
    if not isinstance(outcome, PurchaseSchedule) or not outcome.periods:
        return counts_text(outcome.evaluation, beside.evaluation if beside else None)
    own = _taken(outcome)
    if not isinstance(beside, PurchaseSchedule) or not beside.periods:
        return joined(f"{count:,} × {name}" for name, count in own.items()) or "nothing new"
    own.subtract(_taken(beside))
    ranked = sorted(own.items(), key=lambda each: -abs(each[1]))
    texts = [f"{abs(count):,} {'more' if count > 0 else 'fewer'} {name}" for name, count in ranked if count]
    return joined(texts) or ("" if purchase(outcome) == purchase(beside) else "the same units, at other times")


def _taken(schedule: PurchaseSchedule) -> Counter[str]:
    taken = Counter[str]()
    for period in schedule.periods:
        taken += Counter({line.hardware: line.buy for line in period.order})
        taken += Counter({line.name: line.buy for line in period.enclosures})
        taken |= Counter({f"{line.hardware} rented": line.rented for line in period.order if line.running_cost})
    return taken


def outcome_text(outcome: Outcome) -> str:
    """What it costs and what it gives, to follow its name. It must have a design."""
    assert outcome.evaluation is not None
    if not isinstance(outcome, PurchaseSchedule):
        return wording.outcome(outcome.evaluation)
    gives = f"{wording.service(outcome.evaluation)} in its weakest {period_noun(outcome.scenario)}"
    return f"has a present cost of {money(outcome.evaluation.cost, outcome)} and gives {gives}"


def _parts(evaluation: Evaluation) -> list[str]:
    chosen = [choices(evaluation.scenario, *pair) for pair in enumerate(evaluation.design)]
    pools = dict.fromkeys(_pool_text(each.pop("hosts")) for each in chosen if "hosts" in each)
    parts = zip(evaluation.subsystems, chosen, strict=True)
    return [*pools, *(part_text(part.name, part.units, own, part.shards) for part, own in parts)]


def outcome_columns(scenario: Scenario, *, brief: bool = False) -> list[Column]:
    """Cost, availability, and any other figure that the goal is about. `brief` shows availability as nines alone."""
    columns = point_columns(scenario, brief=brief)
    if any(each.durability is not None for each in scenario.subsystems):
        columns += [
            Column("loss_per_year", kind=UNAVAILABILITY),
            Column("durability_nines", "Nines of durability", NINES),
        ]
    return [*columns, Column("assurance", "Assurance", CHANCE)] if _has_a_chance(scenario) else columns


def outcome_cells(scenario: Scenario, evaluation: Evaluation | None) -> list[Cell]:
    """The cells for the `outcome_columns` of that scenario."""
    cells: list[Cell] = [None] * 5 if evaluation is None else [evaluation.cost, *[evaluation.unavailability] * 4]
    if scenario.journeys:
        cells.append(risk(evaluation) if evaluation and evaluation.journeys else None)
    if any(each.durability is not None for each in scenario.subsystems):
        cells += [worst_loss(evaluation) if evaluation else None] * 2
    return [*cells, evaluation.assurance if evaluation else None] if _has_a_chance(scenario) else cells


def _has_a_chance(scenario: Scenario) -> bool:
    return has_target(scenario) and bool(scenario.unknowns)


def point_columns(scenario: Scenario, *, brief: bool = False) -> list[Column]:
    """For a frontier. Beside journeys, the whole system's availability is shown only if it has a target too."""
    shown: tuple[str, ...] = ("nines",) if brief else ("availability", "nines", "downtime_minutes_per_year")
    if scenario.journeys:
        shown = () if scenario.goal.allowance is None else ("nines",)
    columns = availability_columns(scenario.mission is not None)
    return [
        amount_column("cost", "Present value" if scenario.schedule else "Cost", scenario),
        *(column if column.key in shown else replace(column, heading="") for column in columns),
        *([Column("worst_ratio", "Worst journey, of its allowance", ALLOWANCE_USED)] if scenario.journeys else []),
    ]


def point_cells(scenario: Scenario, point: Point) -> list[Cell]:
    return [point.cost, *[point.unavailability] * 4, *([point.ratio] if scenario.journeys else [])]


def point_data(point: Point) -> dict[str, object]:
    ratio = {} if point.ratio is None else {"worst_ratio": point.ratio}
    return {"cost": point.cost, **availability_data(point.unavailability), **ratio}


def status_column(plans: Iterable[Outcome]) -> Column:
    """Shown only where some plan is not proved optimal."""
    return Column("status", "" if all(plan.status == "optimal" for plan in plans) else "Status")


def total_cost_column(scenario: Scenario) -> Column:
    heading = "With credits and downtime" if scenario.goal.minimise == "total_cost" else ""
    return money_column("total_cost", heading, scenario.currency)


def outcome_data(outcome: Outcome) -> dict[str, object]:
    """The JSON fields of one plan among several. A schedule has those of its first period, and its own over them."""
    own = years_data(outcome) if isinstance(outcome, PurchaseSchedule) else {}
    return status_data(outcome) | design_data(next(iter(designs(outcome)), None)) | own


def reasons(plans: Iterable[tuple[str, Outcome]], most: int = 10) -> list[str]:
    """Why these named plans are not proved optimal. Those with the same reason share a sentence."""
    names: dict[str, list[str]] = {}
    for name, plan in plans:
        if plan.reason:
            names.setdefault(plan.reason, []).append(name)
    sentences = [wording.sentence(f"{figures.listed(each, 5)}: {reason}") for reason, each in names.items()]
    if len(sentences) > most:
        sentences[most:] = [f"{figures.counted(len(sentences) - most, 'more reason')} in the CSV and JSON."]
    return sentences

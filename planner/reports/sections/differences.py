"""Several plans in one table: their figures, and how their counts differ."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from planner.reports import figures, wording
from planner.reports.columns import Cell, Column, Kind, availability_columns, money_column
from planner.reports.sections.design import design_data, status_data
from planner.results.plan import Evaluation, Plan
from planner.results.simulation import SlaPlan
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


def part_text(subsystem: str, units: Mapping[str, int], shards: int = 1) -> str:
    return f"{subsystem}: {wording.units(units, subsystem)}" + (f" in each of {shards:,} shards" if shards > 1 else "")


def joined(parts: Iterable[str]) -> str:
    return _SEPARATOR.join(parts)


def counts_text(evaluation: Evaluation | None, beside: Evaluation | None = None) -> str | None:
    """What each subsystem has; beside another design, only those that differ from it."""
    if evaluation is None:
        return None
    same = set(_parts(beside)) if beside else set()
    return joined(part for part in _parts(evaluation) if part not in same)


def _parts(evaluation: Evaluation) -> list[str]:
    return [part_text(part.name, part.units, part.shards) for part in evaluation.subsystems]


def outcome_columns(scenario: Scenario, *, brief: bool = False) -> list[Column]:
    """Cost and availability. `brief` shows the nines alone, to leave room for other columns."""
    shown = ("nines",) if brief else ("availability", "nines", "downtime_minutes_per_year")
    columns = availability_columns(scenario.mission is not None)
    return [
        money_column("cost", "Cost", scenario.currency),
        *(column if column.key in shown else replace(column, heading="") for column in columns),
    ]


def outcome_cells(evaluation: Evaluation | None) -> list[Cell]:
    return [None] * 5 if evaluation is None else [evaluation.cost, *[evaluation.unavailability] * 4]


def status_column(plans: Iterable[Plan]) -> Column:
    """Shown only where some plan is not proved optimal."""
    return Column("status", "" if all(plan.status == "optimal" for plan in plans) else "Status")


def total_cost_column(scenario: Scenario) -> Column:
    heading = "With credits and downtime" if scenario.goal.minimise == "total_cost" else ""
    return money_column("total_cost", heading, scenario.currency)


def total_cost(plan: Plan) -> float | None:
    return plan.total_cost if isinstance(plan, SlaPlan) and plan.evaluation else None


def outcome_data(plan: Plan) -> dict[str, object]:
    """The JSON fields of one plan among several."""
    return status_data(plan) | design_data(plan.evaluation)


def reasons(plans: Iterable[tuple[str, Plan]], most: int = 10) -> list[str]:
    """Why these named plans are not proved optimal. Those with the same reason share a sentence."""
    names: dict[str, list[str]] = {}
    for name, plan in plans:
        if plan.reason:
            names.setdefault(plan.reason, []).append(name)
    sentences = [wording.sentence(f"{figures.listed(each, 5)}: {reason}") for reason, each in names.items()]
    if len(sentences) > most:
        sentences[most:] = [f"{figures.counted(len(sentences) - most, 'more reason')} in the CSV and JSON."]
    return sentences

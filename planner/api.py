"""The public functions. Each imports its own machinery, so that none pays for another's."""

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from planner.results.plan import Evaluation, Plan
from planner.scenario.types import Scenario

if TYPE_CHECKING:
    from pandas import DataFrame

    from planner.reports.document import Report

Result: TypeAlias = Plan | Evaluation


def load(path: str | PathLike[str], overrides: Mapping[str, object] | None = None) -> Scenario:
    """Read a scenario file or a table of subsystems. Raises `InputError` with all its faults.

    Each override replaces the value at a dotted path, as `--set` does: `{"goal.target": "5 nines"}`. None clears it.
    """
    from planner.scenario.load import load

    return load(path, overrides or {})


def build(data: Mapping[str, object], *, folder: str | PathLike[str] = ".") -> Scenario:
    """Make a scenario from what its file would hold. Paths in it start from `folder`."""
    from planner.scenario.load import build

    return build(data, folder=Path(folder))


def plan(
    scenario: Scenario,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    progress: Callable[[str], None] | None = None,
) -> Plan:
    """The cheapest design that meets the target, or the most available one within the budget."""
    from planner.advice.search import plans_for_sla

    if plans_for_sla(scenario):
        from planner.advice.sla import plan_for_sla

        return plan_for_sla(scenario, solver=solver, time_limit=time_limit, progress=progress, seed=seed)
    from planner.optimise.plan import plan

    return plan(scenario, solver=solver, time_limit=time_limit, progress=progress)


def evaluate(scenario: Scenario) -> Evaluation:
    """The exact figures of the design that the scenario gives: each subsystem's `count`, or else its `current`."""
    from planner.system.evaluate import evaluate

    return evaluate(scenario)


def tables(result: Result) -> "dict[str, DataFrame]":
    """The tables that `--out` writes as CSV, by name, without their rows of totals."""
    return {name: table.frame() for name, table in report(result).tables.items()}


def report(result: Result) -> "Report":
    from planner.advice.details import details
    from planner.reports.plan import evaluation_report, plan_report

    match result:
        case Plan():
            shown = result.evaluation or result.nearest
            return plan_report(result, details(shown) if shown else None)
        case Evaluation():
            return evaluation_report(details(result))
    raise TypeError(f"a {type(result).__name__} is no result of the planner's")

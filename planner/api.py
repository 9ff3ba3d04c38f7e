"""The public functions. Each imports its own machinery, so that none pays for another's."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from planner.results.plan import Evaluation, Plan
from planner.run import Run

if TYPE_CHECKING:
    from collections.abc import Callable, Mapping
    from os import PathLike

    from pandas import DataFrame

    from planner.reports.document import Report
    from planner.results.advice import Comparison, Recommendation, TradeOff
    from planner.results.simulation import Simulation
    from planner.scenario.types import Scenario

    Result = Plan | Evaluation | TradeOff | Comparison | Recommendation | Simulation


def load(path: str | PathLike[str], overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read a scenario file or a table of subsystems. Raises `InputError` with all its faults.

    Each override replaces the value at a dotted path, as `--set` does: `{"goal.target": "5 nines"}`. None clears it.
    """
    from planner.readers.load import load

    return load(path, {key: "none" if value is None else value for key, value in (overrides or {}).items()})


def build(data: Mapping[str, object], *, folder: str | PathLike[str] = ".") -> Scenario:
    """Make a scenario from what its file would hold. Paths in it start from `folder`."""
    from planner.readers.load import build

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

    return plan(scenario, Run(solver, time_limit, seed, progress or (lambda _: None)))


def evaluate(scenario: Scenario) -> Evaluation:
    """The exact figures of the design that the scenario gives: each subsystem's `count`, or else its `current`."""
    from planner.system.evaluate import evaluate

    return evaluate(scenario)


def frontier(scenario: Scenario, *, solver: str = "auto", time_limit: float | None = None, seed: int = 0) -> TradeOff:
    """Every plan that no other beats on both cost and availability."""
    from planner.advice.search import Search
    from planner.advice.trade_off import trade_off

    return trade_off(scenario, Search(solver, time_limit, seed))


def compare(scenario: Scenario, *, solver: str = "auto", time_limit: float | None = None, seed: int = 0) -> Comparison:
    """The optimum with each class of hardware alone, beside the free choice."""
    from planner.advice.compare import compare
    from planner.advice.search import Search

    return compare(scenario, Search(solver, time_limit, seed))


def recommend(
    scenario: Scenario, *, solver: str = "auto", time_limit: float | None = None, seed: int = 0
) -> Recommendation:
    """The plan, with its neighbours, the runner-up hardware and the risks."""
    from planner.advice.recommend import recommend
    from planner.advice.search import Search

    return recommend(scenario, Search(solver, time_limit, seed))


def simulate(
    design: Scenario | Evaluation,
    *,
    engine: Literal["auto", "states", "time"] = "auto",
    precision: float = 0.02,
    samples: int | None = None,
    seed: int = 0,
) -> Simulation:
    """Simulate the design that a scenario gives, or the `evaluation` of a plan, in this process."""
    from planner.advice.simulate import simulate

    scenario, counts = (design.scenario, design.design) if isinstance(design, Evaluation) else (design, None)
    return simulate(scenario, counts, engine=engine, precision=precision, samples=samples, seed=seed)


def tables(result: Result) -> dict[str, DataFrame]:
    """The tables that `--out` writes as CSV, by name, without their rows of totals."""
    return {name: table.frame() for name, table in report(result).tables.items()}


def render(result: Result, format: Literal["text", "json", "csv", "markdown", "html"] = "text") -> str:
    """What the command prints with this `--format`."""
    from planner.reports.formats import renderer

    return renderer(format)(report(result))


def save(result: Result, folder: str | PathLike[str]) -> None:
    """Write the files of `--out`: all of them or none, and never over an input."""
    from planner.reports.folder import report_files, write_files

    write_files(report_files(report(result)), Path(folder), _scenario_of(result).files)


def report(result: Result) -> Report:
    from planner.advice.details import details, plan_details
    from planner.reports.commands.plan import evaluation_report, plan_report

    if isinstance(result, Plan):
        return plan_report(result, plan_details(result))
    if isinstance(result, Evaluation):
        return evaluation_report(details(result))
    return _advice_report(result)


def _advice_report(result: TradeOff | Comparison | Recommendation | Simulation) -> Report:
    from planner.advice.details import plan_details
    from planner.reports.commands.compare import comparison_report
    from planner.reports.commands.frontier import frontier_report
    from planner.reports.commands.recommend import recommendation_report
    from planner.reports.commands.simulate import simulation_report
    from planner.results.advice import Comparison, Recommendation, TradeOff
    from planner.results.simulation import Simulation

    match result:
        case TradeOff():
            return frontier_report(result)
        case Comparison():
            return comparison_report(result)
        case Recommendation():
            return recommendation_report(result, plan_details(result.plan))
        case Simulation():
            return simulation_report(result)
    raise TypeError(f"expected a result such as a Plan, not a {type(result).__name__}")


def _scenario_of(result: Result) -> Scenario:
    from planner.results.advice import Comparison, Recommendation, TradeOff

    if isinstance(result, Comparison):
        return result.free.scenario
    if isinstance(result, TradeOff):
        return result.frontier.scenario
    return result.plan.scenario if isinstance(result, Recommendation) else result.scenario

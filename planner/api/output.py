"""A result as tables, as text in any format, and as a folder of files."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from planner.api.calls import isolated, new_run

if TYPE_CHECKING:
    from collections.abc import Mapping
    from os import PathLike
    from threading import Event

    from pandas import DataFrame

    from planner.api.types import Report, Result
    from planner.run import Run


@isolated
def tables(result: Result) -> dict[str, DataFrame]:
    """The tables that `--out` writes as CSV, by name, without their rows of totals."""
    return {name: table.frame() for name, table in report(result).tables.items()}


def render(
    result: Result, format: Literal["text", "json", "csv", "markdown", "html"] = "text", *, full: bool = True
) -> str:
    """What the command prints with this `--format`, and with `--full` unless `full` is false. It holds the warnings."""
    return render_report(report(result), format, **{"full": full} if format == "text" else {})


def save(result: Result, folder: str | PathLike[str]) -> None:
    """Write the files of `--out`: all or none, in place of an earlier report's, and never over an input."""
    made = report(result)
    write_files(made, report_files(made), folder)


@isolated
def report(result: Result, *, cancel: Event | None = None) -> Report:
    """Its costly parts are worked out as formats ask for them. Once `cancel` is set, those still to do are left out."""
    from dataclasses import replace

    run = new_run(cancel=cancel)
    # Each step loads more, so the commonest results come first.
    for find in (_design_report, _advice_report, _schedule_report, _check_report, _model_report, _fit_report):
        if made := find(result, run):
            return replace(made, run=run)
    raise TypeError(f"expected a result such as a Plan, not a {type(result).__name__}")


@isolated
def render_report(made: Report, format: str, **layout: Any) -> str:
    """`text` takes a `width` to wrap at, `styled` for bold and colour, and `full` for the whole report."""
    from planner.reports.formats import renderer

    return renderer(format)(made, **layout)


@isolated
def report_files(made: Report) -> dict[str, bytes]:
    """The files of `--out`, by name."""
    from planner.reports.folder import report_files

    return report_files(made)


def write_files(made: Report, files: Mapping[str, bytes], folder: str | PathLike[str]) -> None:
    """All of them or none, and never over one of the report's inputs."""
    from planner.reports.folder import write_files

    write_files(files, Path(folder), made.inputs)


def _design_report(result: Result, run: Run) -> Report | None:
    from planner.results.plan import Evaluation, Plan

    if not isinstance(result, Plan | Evaluation):
        return None
    from planner.advice.details import details, plan_details
    from planner.reports.commands.plan import evaluation_report, plan_report

    if isinstance(result, Plan):
        return plan_report(result, plan_details(result, run))
    return evaluation_report(details(result, run))


def _advice_report(result: Result, run: Run) -> Report | None:
    from planner.results import advice
    from planner.results.rivals import Rivalry

    if type(result).__module__ not in (advice.__name__, Rivalry.__module__):
        return None
    from planner.advice.details import plan_details
    from planner.reports.commands import compare, frontier, recommend, rivals, sensitivity, sweep

    match result:
        case advice.TradeOff():
            return frontier.frontier_report(result, run)
        case advice.Comparison():
            return compare.comparison_report(result)
        case advice.Recommendation():
            return recommend.recommendation_report(result, plan_details(result.outcome, run))
        case advice.Sensitivity():
            return sensitivity.sensitivity_report(result)
        case Rivalry():
            return rivals.rivalry_report(result)
        case advice.Sweep():
            return sweep.sweep_report(result)
    return None


def _schedule_report(result: Result, _run: Run) -> Report | None:
    from planner.results.schedule import PurchaseSchedule

    if not isinstance(result, PurchaseSchedule):
        return None
    from planner.reports.commands.schedule import schedule_report

    return schedule_report(result)


def _check_report(result: Result, _run: Run) -> Report | None:
    from planner.results.injection import Injection
    from planner.results.running import Backtest, IncidentsResult
    from planner.results.simulation import Simulation

    if isinstance(result, Backtest | IncidentsResult):
        from planner.reports.commands.incidents import backtest_report, incidents_report

        return backtest_report(result) if isinstance(result, Backtest) else incidents_report(result)
    if not isinstance(result, Simulation | Injection):
        return None
    from planner.reports.commands import inject, simulate

    return simulate.simulation_report(result) if isinstance(result, Simulation) else inject.injection_report(result)


def _model_report(result: Result, _run: Run) -> Report | None:
    from planner.reliability.fitting.life_test import LifeTest
    from planner.reports.commands import analyse, test_plan
    from planner.results.analysis import ChainAnalysis, TreeAnalysis

    if isinstance(result, LifeTest):
        return test_plan.life_test_report(result)
    return analyse.analysis_report(result) if isinstance(result, ChainAnalysis | TreeAnalysis) else None


def _fit_report(result: Result, _run: Run) -> Report | None:
    from planner.reports.commands import fit_growth, fit_life, fit_rates
    from planner.results import fits

    match result:
        case fits.RatesResult():
            return fit_rates.rates_report(result)
        case fits.LifeResult():
            return fit_life.life_report(result)
        case fits.GrowthResult():
            return fit_growth.growth_report(result)
    return None

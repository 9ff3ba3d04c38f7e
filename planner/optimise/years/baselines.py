"""Simpler ways of buying, to show what a schedule saves. No cap on money holds them back."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Literal

from planner.model.limits import SearchLimitError
from planner.optimise.years.menu import Menu
from planner.optimise.years.offers import only, translated
from planner.optimise.years.orders import Aim
from planner.optimise.years.programme import PeriodChoices, Watcher, optimum
from planner.optimise.years.single import period_by_period
from planner.results.schedule import Baseline
from planner.rules.years import period_named
from planner.run import Run, StoppedError
from planner.scenario.changes import with_goal
from planner.scenario.numbers import to_decimal
from planner.scenario.types import Scenario
from planner.search.solvers.choice import Solver
from planner.system.ledger import Ledger

_NOT_SETTLED = "It was not settled in the time."


def all_at_once(
    scenario: Scenario, periods: Callable[[], Sequence[PeriodChoices]], menu: Menu, solver: Solver, run: Run
) -> Baseline:
    """`periods` lists their candidates, which may itself reach a limit."""
    free, aim, seconds = _without_caps(scenario), Aim(ordering_periods=1), run.settings.seconds_for_a_baseline
    with suppress(StoppedError, SearchLimitError), run.at_most(seconds):
        run.check()
        if ledger := optimum(free, periods(), solver, run, aim, Watcher(menu.offer)):
            return _baseline("all_at_once", ledger, is_proved=True)
        reason = "What can be bought at the start does not last, or does not suffice, to the end."
        return Baseline("all_at_once", "infeasible", None, reason=reason)
    if not run.is_over and (ledger := menu.best(free, run.within(seconds / 2), aim)):
        return _baseline("all_at_once", ledger, is_proved=False)
    return Baseline("all_at_once", "unknown", None, reason=_NOT_SETTLED)


def each_period_alone(scenario: Scenario, offers: Collection[str], menu: Menu, run: Run) -> Baseline:
    offered, settings = only(scenario, offers), run.settings
    with suppress(StoppedError), run.at_most(settings.seconds_to_prove_a_baseline):
        ledger, has_ended = period_by_period(offered, run, settings.seconds_for_a_baseline)
        menu.offer([translated(step.design, offered, scenario) for step in ledger.steps])
        if len(ledger.steps) == len(ledger.periods):
            return _baseline("year_by_year", ledger, is_proved=has_ended)
        if has_ended:
            reason = f"The stock runs out in {period_named(scenario, len(ledger.steps))}."
            return Baseline("year_by_year", "infeasible", None, reason=reason)
    return Baseline("year_by_year", "unknown", None, reason=_NOT_SETTLED)


def _without_caps(scenario: Scenario) -> Scenario:
    assert scenario.schedule is not None
    free = with_goal(scenario, budget=None, purchase_budget=None)
    return replace(free, schedule=replace(scenario.schedule, budgets=()))


def _baseline(kind: Literal["all_at_once", "year_by_year"], ledger: Ledger, *, is_proved: bool) -> Baseline:
    purchases = tuple(map(to_decimal, ledger.spent))
    return Baseline(kind, "optimal" if is_proved else "feasible", to_decimal(ledger.cost), purchases)

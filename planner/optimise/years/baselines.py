"""Simpler ways of buying, to show what a schedule saves. No cap on money holds them back."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Literal

from planner.model.limits import SearchLimitError
from planner.optimise.years.menu import Menu
from planner.optimise.years.orders import Aim
from planner.optimise.years.programme import ScheduleProgramme, YearChoices
from planner.optimise.years.single import year_by_year
from planner.results.schedule import Baseline
from planner.rules.years import named
from planner.run import Run, StoppedError
from planner.scenario.changes import with_goal
from planner.scenario.numbers import to_decimal
from planner.scenario.types import Scenario
from planner.search.solvers.choice import Solver
from planner.system.ledger import Ledger

_NOT_FOUND = "None was found in the time."


def all_at_once(scenario: Scenario, years: Sequence[YearChoices], menu: Menu, solver: Solver, run: Run) -> Baseline:
    """`years` is empty where their candidates could not be listed."""
    free = _without_caps(scenario)
    with suppress(StoppedError, SearchLimitError), run.at_most(run.settings.seconds_for_a_baseline):
        if years:
            met = partial(menu.offer, run=run)
            if ledger := ScheduleProgramme(free, years, solver, run, Aim(ordering_years=1), met).solve():
                return _baseline("all_at_once", ledger, is_proved=True)
            reason = "What can be bought at the start does not last, or does not suffice, to the end."
            return Baseline("all_at_once", "infeasible", None, reason=reason)
    if ledger := menu.best(free, solver, run, ordering_years=1):
        return _baseline("all_at_once", ledger, is_proved=False)
    return Baseline("all_at_once", "unknown", None, reason=_NOT_FOUND)


def each_year_alone(scenario: Scenario, menu: Menu, run: Run) -> Baseline:
    ledger, has_ended = year_by_year(scenario, run, run.settings.seconds_for_a_baseline)
    menu.offer([step.design for step in ledger.steps], run)
    if len(ledger.steps) == ledger.terms.years:
        return _baseline("year_by_year", ledger, is_proved=has_ended)
    if has_ended:
        reason = f"The stock runs out in {named(scenario, len(ledger.steps))}."
        return Baseline("year_by_year", "infeasible", None, reason=reason)
    return Baseline("year_by_year", "unknown", None, reason=_NOT_FOUND)


def _without_caps(scenario: Scenario) -> Scenario:
    assert scenario.schedule is not None
    free = with_goal(scenario, budget=None, purchase_budget=None)
    return replace(free, schedule=replace(scenario.schedule, budgets=()))


def _baseline(kind: Literal["all_at_once", "year_by_year"], ledger: Ledger, *, is_proved: bool) -> Baseline:
    purchases = tuple(to_decimal(bill.purchase_cost) for bill in ledger.bills)
    return Baseline(kind, "optimal" if is_proved else "feasible", to_decimal(ledger.cost), purchases)

"""Why there is no schedule."""

from collections.abc import Sequence
from dataclasses import replace

from planner.optimise.years.orders import Aim
from planner.optimise.years.programme import PeriodChoices, Watcher, optimum
from planner.results.schedule import Shortage
from planner.rules.years import named
from planner.run import Run
from planner.scenario.changes import with_goal
from planner.scenario.numbers import to_decimal
from planner.scenario.types import ZERO, Scenario
from planner.search.solvers.choice import Solver
from planner.system.goal import amount

NO_SCHEDULE = "No schedule meets the goal in every year within the money and the stock."


def obstacle(
    scenario: Scenario, periods: Sequence[PeriodChoices], solver: Solver, run: Run
) -> tuple[str, Shortage | None]:
    """Why there is no schedule, although each period by itself has a design."""
    assert scenario.schedule is not None
    goal, budgets = scenario.goal, scenario.schedule.budgets
    uncapped = with_goal(scenario, budget=None, purchase_budget=None)
    for at in range(scenario.schedule.years):
        aim, so_far = Aim(overrun=bool(budgets), fees_when_due=True), periods[: int((at + 1) / scenario.schedule.step)]
        if (ledger := optimum(uncapped, so_far, solver, run, aim, Watcher())) is None:
            within = ", with the years before it within their budgets" if budgets and at else ""
            remedy = "Raise a `stock`, or add a class"
            if any(unit.sold_until is not None or unit.min_order > 1 for unit in scenario.hardware.values()):
                remedy = "Check each `stock`, `min_order` and `last_order`, or add a class"
            return f"The stock runs out in {named(scenario, at)}{within}. {remedy}.", None
        if budgets and (missing := ledger.spent[at] - budgets[at]) > 0:
            reason = f"The budget of {named(scenario, at)} is the first that is too small, by {amount(missing)}."
            return reason, Shortage(at, to_decimal(missing))
    if goal.budget is not None:
        unbudgeted = replace(scenario, goal=replace(goal, budget=None))
        if (ledger := optimum(unbudgeted, periods, solver, run, Aim(), Watcher())) is not None:
            reason = f"No schedule meets the goal within the budget of {amount(goal.budget)}."
            return f"{reason} The least present cost is {amount(round(ledger.cost, 2))}.", None
    if goal.purchase_budget is not None:
        reason = f"No schedule meets the goal within the `purchase_budget` of {amount(goal.purchase_budget)}."
        if (ledger := optimum(uncapped, periods, solver, run, Aim(), Watcher())) is not None:
            reason += f" The schedule with the least present cost spends {amount(sum(ledger.spent, ZERO))}."
        return reason, None
    return NO_SCHEDULE, None

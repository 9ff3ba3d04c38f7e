"""What kind of goal a scenario has, and the same scenario with another."""

import math
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from planner.results.outcomes import Outcome
from planner.results.yardstick import minimises_cost, plans_for_sla, risk, yardstick
from planner.scenario.changes import with_goal
from planner.scenario.types import Scenario

ANYTHING = Fraction(999_999, 1_000_000)
"""An allowance that any design meets if it serves at all."""


def is_sampled(scenario: Scenario) -> bool:
    """Whether its plans rest on simulation or sampling, so that even a finished search proves nothing."""
    return plans_for_sla(scenario) or scenario.goal.assurance is not None


def with_provable_goal(scenario: Scenario, **changes: Any) -> Scenario:
    """The scenario with another target or budget, and no part of the goal that takes simulation or sampling."""
    sla = scenario.sla and replace(scenario.sla, max_breach=None)
    return with_goal(replace(scenario, sla=sla), minimise="cost", assurance=None, **changes)


def without_policies(scenario: Scenario) -> Scenario:
    """Drops `spares`, `max_utilisation`, `survive_zones` and `survive`."""
    subsystems = tuple(replace(each, spares=0, survive=None) for each in scenario.subsystems)
    return with_goal(replace(scenario, subsystems=subsystems), max_utilisation=None, survive_zones=0, survive=None)


def with_risk(scenario: Scenario, most: Fraction) -> Scenario:
    """The scenario whose goal is the cheapest plan with at most this `risk`, whatever the budget."""
    scenario, allowance = with_provable_goal(scenario, budget=None, purchase_budget=None), scenario.goal.allowance
    match yardstick(scenario):
        case "journeys":
            journeys = (replace(each, allowance=min(each.allowance * most, ANYTHING)) for each in scenario.journeys)
            scenario = replace(scenario, journeys=tuple(journeys))
            return with_provable_goal(scenario, allowance=allowance and min(allowance * most, ANYTHING))
        case "durability":
            # The stores' targets keep their proportions.
            weakest = max(each.durability or 0 for each in scenario.subsystems)
            factor = most / weakest if weakest else 1
            stores = (
                replace(each, durability=each.durability and min(each.durability * factor, ANYTHING))
                for each in scenario.subsystems
            )
            return replace(scenario, subsystems=tuple(stores))
    return with_provable_goal(scenario, allowance=min(most, ANYTHING))


def rank(plan: Outcome, by_cost: bool) -> tuple[float | Decimal, float | Decimal]:
    """A sort key: what the goal minimises, and then what breaks its ties. Lower is better."""
    if plan.evaluation is None:
        return math.inf, math.inf
    if plan.total_cost is not None:
        return plan.total_cost, plan.evaluation.cost
    figures = plan.evaluation.cost, risk(plan.evaluation)
    return figures if by_cost else (figures[1], figures[0])


def has_goal(scenario: Scenario) -> bool:
    goal = scenario.goal
    return minimises_cost(scenario) or bool(goal.limits) or goal.budget is not None or goal.purchase_budget is not None

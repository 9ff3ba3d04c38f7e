"""What kind of goal a scenario has, and the same scenario with another."""

import math
from dataclasses import replace
from decimal import Decimal
from typing import Any

from planner.results.plan import Plan
from planner.results.simulation import SlaPlan
from planner.scenario.types import Scenario


def plans_for_sla(scenario: Scenario) -> bool:
    """Whether the goal takes simulation to judge."""
    return scenario.goal.minimise == "total_cost" or (scenario.sla is not None and scenario.sla.max_breach is not None)


def with_goal(scenario: Scenario, **changes: Any) -> Scenario:
    """The scenario with another target or budget, and no part of the goal that takes simulation."""
    sla = scenario.sla and replace(scenario.sla, max_breach=None)
    return replace(scenario, goal=replace(scenario.goal, minimise="cost", **changes), sla=sla)


def minimises_cost(scenario: Scenario) -> bool:
    return scenario.goal.allowance is not None or plans_for_sla(scenario)


def rank(plan: Plan, by_cost: bool) -> tuple[float | Decimal, float | Decimal]:
    """By what the goal minimises, and then by what breaks its ties. Lower is better."""
    if plan.evaluation is None:
        return math.inf, math.inf
    if isinstance(plan, SlaPlan) and plan.total_cost is not None:
        return plan.total_cost, plan.evaluation.cost
    figures = plan.evaluation.cost, plan.evaluation.unavailability
    return figures if by_cost else (figures[1], figures[0])

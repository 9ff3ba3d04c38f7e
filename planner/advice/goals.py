"""What kind of goal a scenario has, and the same scenario with another."""

from dataclasses import replace
from typing import Any

from planner.scenario.types import Scenario


def plans_for_sla(scenario: Scenario) -> bool:
    """Whether the goal takes simulation to judge."""
    return scenario.goal.minimise == "total_cost" or (scenario.sla is not None and scenario.sla.max_breach is not None)


def with_goal(scenario: Scenario, **changes: Any) -> Scenario:
    """The scenario with another target or budget, and no part of the goal that takes simulation."""
    sla = scenario.sla and replace(scenario.sla, max_breach=None)
    return replace(scenario, goal=replace(scenario.goal, minimise="cost", **changes), sla=sla)

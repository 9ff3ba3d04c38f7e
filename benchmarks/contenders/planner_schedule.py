"""planner's schedule, without the simpler ways of buying that its report compares it with."""

from benchmarks.contenders.planner_plan import read
from planner.optimise.schedule import schedule
from planner.scenario.types import Scenario

__all__ = ["read", "solve"]


def solve(scenario: Scenario) -> dict[str, object]:
    found = schedule(scenario, baselines=False)
    return {"status": found.status, "cost": found.cost and round(float(found.cost), 2), "gap": found.gap}

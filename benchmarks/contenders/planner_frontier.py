"""planner's frontier. Its last point stands for it, which under a budget must be the optimum."""

from benchmarks.contenders.planner_plan import read
from planner.optimise.frontier import frontier
from planner.scenario.types import Scenario

__all__ = ["read", "solve"]


def solve(scenario: Scenario) -> dict[str, object]:
    found = frontier(scenario)
    last = found.points[-1]
    figures = {"cost": float(last.cost), "unavailability": last.unavailability, "points": len(found.points)}
    return {"status": "optimal" if found.complete else "feasible", **figures}

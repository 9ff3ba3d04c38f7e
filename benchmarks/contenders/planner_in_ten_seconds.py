"""planner under a time limit, and how soon it had a checked plan to show."""

import time

from benchmarks.contenders.planner_plan import read
from planner.optimise.plan import plan
from planner.run import Run
from planner.scenario.types import Scenario

__all__ = ["read", "solve"]


def solve(scenario: Scenario) -> dict[str, object]:
    started, shown = time.perf_counter(), []
    found = plan(scenario, Run(time_limit=10), watch=lambda _: shown.append(time.perf_counter()))
    first = None if found.status == "unknown" else min([*shown, time.perf_counter()]) - started
    return {"status": found.status, "first": first, "gap": found.gap}

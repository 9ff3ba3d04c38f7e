"""planner's optimum."""

import importlib
from pathlib import Path

from planner.optimise.plan import plan
from planner.readers.load import load
from planner.scenario.types import Scenario


def read(path: Path) -> Scenario:
    # The baselines import their solvers before the clock starts, too.
    importlib.import_module("planner.search.solvers.pulp_backend")
    return load(path)


def solve(scenario: Scenario) -> dict[str, object]:
    found = plan(scenario)
    if found.evaluation is None:
        return {"status": found.status}
    figures = {
        "cost": float(found.evaluation.cost),
        "unavailability": found.evaluation.unavailability,
        "gap": found.gap,
    }
    return {"status": found.status, **figures}

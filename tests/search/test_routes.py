"""`proved_by` says what really happened."""

import random

import pytest

from planner.optimise.plan import plan
from planner.readers.load import build
from planner.run import Run
from planner.search.solvers import pulp_backend, scipy_backend
from planner.search.solvers.programme import Solution, SolverError
from tests.optimise.examples import planned
from tests.oracle.series import random_series

BACK_ENDS = {"pulp": pulp_backend, "scipy": scipy_backend}
SYSTEMS = {
    "one subsystem": {"subsystems": [{"name": "x", "cost": 1, "availability": "90%"}]},
    "a long series": {
        "subsystems": [{"name": f"s{n}", "cost": 10 + n * 7 % 90, "availability": f"{90 + n % 9}%"} for n in range(200)]
    },
    "zones": random_series(random.Random(2), 8, weighed=False) | {"zones": {"count": 3, "availability": "99.9%"}},
}


@pytest.mark.parametrize("name", BACK_ENDS)
@pytest.mark.parametrize("system", SYSTEMS)
def test_the_programme_is_named_only_where_its_solver_reached_the_optimum(system, name, monkeypatch):
    given, calls, solve = build(SYSTEMS[system] | {"goal": {"target": "99%"}}), [], BACK_ENDS[name].solve
    monkeypatch.setattr(BACK_ENDS[name], "solve", lambda *arguments: calls.append(1) or solve(*arguments))
    true = plan(given, Run(name))
    assert true.proved_by == ("programme", "search") and calls
    assert (f"{name} agrees" if system in ("a long series", "zones") else f"{name} solved") in true.notes[0]

    monkeypatch.setattr(BACK_ENDS[name], "solve", lambda *_: Solution("infeasible"))
    alone = plan(given, Run(name))
    assert alone.proved_by == ("search",) and "did not reach it" in alone.notes[0]
    assert (alone.status, alone.evaluation.cost) == ("optimal", true.evaluation.cost)


def test_a_solver_that_misses_a_known_plan_proves_nothing(monkeypatch):
    """Pooled prices over so many subsystems are beyond the exact search."""
    monkeypatch.setattr(pulp_backend, "solve", lambda *_: Solution("infeasible"))
    hardware = {
        "old": {"cost": 10, "availability": "97%", "owned": 20, "pack": 4},
        "new": {"cost": 14, "availability": "99%", "price_breaks": {30: 11}},
    }
    subsystems = [{"name": f"s{number}", "hardware": "all", "need": 1 + number % 5} for number in range(30)]
    with pytest.raises(SolverError, match="finds no plan where one is known"):
        plan(build({"goal": {"target": "99%"}, "hardware": hardware, "subsystems": subsystems}), Run("pulp"))


def test_a_large_network_is_proved_by_the_search_alone(monkeypatch):
    monkeypatch.setattr(pulp_backend, "solve", lambda *_: 1 / 0)
    subsystems = ", ".join(
        f"{{name: {name}, cost: {3 + at}, availability: 80%, max: 12}}" for at, name in enumerate("abcde")
    )
    bridge = "{any: [{all: [a, b]}, {all: [c, d]}, {all: [a, e, d]}, {all: [c, e, b]}]}"
    found = planned(f"{{goal: {{target: 9 nines}}, structure: {bridge}, subsystems: [{subsystems}]}}", solver="pulp")
    assert (found.status, found.proved_by) == ("optimal", ("search",))

"""`plan` and `frontier` against exact enumeration and dynamic programming, on random scenarios."""

import random
from fractions import Fraction

import pytest

from planner.optimise.frontier import frontier
from planner.optimise.plan import plan
from planner.optimise.series.refinement import prove_by_programme
from planner.readers.load import build
from planner.run import Run
from planner.search.solvers.choice import BACK_ENDS
from tests.oracle.generators import FAMILIES, Generator, plain, seeds, shown, target
from tests.oracle.search import WORTHWHILE, BruteForce, optimum, undominated
from tests.oracle.series import best_at_each_cost, random_series


class ByProgramme:
    """In place of the search by cases, the programme over chords that long problems with pooled prices get."""

    def __init__(self, reduction, series, query, best, watcher):
        self.solve = lambda: prove_by_programme(series, query, best, reduction.solver, reduction.clock, watcher)


REDUCED = {
    "series.search.SOLVED_AS_IT_IS": 0,
    "series.reduction.SOLVED_AS_IT_IS": 0,
    "series.reduction.FIRST_IN_DOUBT": 0,
}
NOT_AT_ONCE = {
    "series.cases.MOST_CELLS": 0,
    "series.staircase.ALL_AT_ONCE_CELLS": 0,
    "series.staircase.WITH_CONDITIONS_CELLS": 0,
}
ROUTES = {
    "reduced": REDUCED,
    "split": REDUCED | NOT_AT_ONCE,
    "programme": REDUCED | NOT_AT_ONCE | {"series.reduction.MOST_CELLS": 0},
    "chords": {"series.search.SOLVED_AS_IT_IS": 0, "series.search.Cases": ByProgramme},
    "searched": {
        "candidates.modules.LISTED_RATHER_THAN_SEARCHED": 0,
        "networks.diagram_search.BEAM": 1,
        "candidates.modules.SUMMED_WORK": 0,
    },
    "grown": {
        "candidates.one_class.LISTED_WHOLE": 1,
        "candidates.mixes.LISTED_WHOLE": 1,
        "candidates.mixes.FIRST_MIXES": 1,
    },
}


def check_plan(oracle, points, solver):
    """The plan keeps every rule, reports its true figures, and is as good as the best of these points."""
    goal, found = oracle.scenario.goal, plan(oracle.scenario, Run(solver=solver))
    print(solver, found.status, found.reason)
    if found.evaluation is None:
        best = optimum(points, goal)
        assert found.status == "infeasible" and found.reason
        assert best is None or best.unavailability == 1, best
        return
    chosen = oracle.point(found.evaluation.design)
    assert found.status == "optimal"
    assert oracle.is_allowed(chosen.design), chosen.design
    assert Fraction(found.evaluation.cost) == chosen.cost
    assert found.evaluation.unavailability == pytest.approx(float(chosen.unavailability), rel=1e-10, abs=0)
    assert goal.allowance is None or chosen.unavailability <= goal.allowance, chosen
    best = optimum(sorted([*points, chosen]), goal)
    assert chosen.cost == best.cost, (chosen, best)
    assert chosen.unavailability <= best.unavailability * WORTHWHILE, (chosen, best)


def check_frontier(oracle, points, solver="auto"):
    found, expected = frontier(oracle.scenario, Run(solver=solver)), undominated(points, oracle.scenario.goal)
    assert [Fraction(point.cost) for point in found.points] == [point.cost for point in expected], expected
    assert found.complete
    figures = [float(point.unavailability) for point in expected]
    assert [point.unavailability for point in found.points] == pytest.approx(figures, rel=1e-9, abs=0)
    for point in found.points[:: len(expected) // 20 + 1]:
        exact = oracle.point(point.design)
        assert oracle.is_allowed(point.design) and exact.cost == Fraction(point.cost), exact
        assert point.unavailability == pytest.approx(float(exact.unavailability), rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", seeds(6))
@pytest.mark.parametrize("kind", ["target", "budget", "both"])
@pytest.mark.parametrize("family", FAMILIES)
def test_plan(family, kind, seed):
    generator = Generator(family, f"{kind} {seed}")
    oracle = BruteForce(shown(generator.with_goal(generator.system(), kind)))
    points = oracle.points()
    for solver in BACK_ENDS:
        check_plan(oracle, points, solver)


@pytest.mark.parametrize("seed", seeds(3))
@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("family", FAMILIES)
def test_the_methods_for_large_problems(family, route, seed, monkeypatch):
    """Lower limits send problems that are small enough for brute force down each of the other routes."""
    for limit, value in ROUTES[route].items():
        monkeypatch.setattr(f"planner.optimise.{limit}", value)
    generator = Generator(family, f"{route} {seed}")
    oracle = BruteForce(shown(generator.with_goal(generator.system(), ["target", "budget", "both"][seed % 3])))
    points = oracle.points()
    check_plan(oracle, points, list(BACK_ENDS)[seed % 2])
    check_frontier(oracle, points)


@pytest.mark.parametrize("seed", seeds(6))
@pytest.mark.parametrize("family", FAMILIES)
def test_frontier(family, seed):
    generator = Generator(family, f"frontier {seed}")
    oracle = BruteForce(shown(generator.with_goal(generator.system(), ["target", "budget", "both"][seed % 3])))
    check_frontier(oracle, oracle.points(), list(BACK_ENDS)[seed % 2])


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("family", [family for family in FAMILIES if family != "extremes"])
def test_plan_without_max(family, seed):
    """The oracle looks well past the `max` that is taken away, and checks the plan wherever it lies."""
    generator = Generator(family, f"open {seed}")
    data = generator.system()
    while any(unit.cost == 0 for unit in build(data).hardware.values()):
        data = generator.system()
    data = generator.with_goal(data, ["target", "budget"][seed % 2])
    bounded = [subsystem for subsystem in data["subsystems"] if "max" in subsystem]
    for subsystem in generator.rng.sample(bounded, min(len(bounded), generator.rng.randint(1, 2))):
        del subsystem["max"]
    scenario = build(data)
    if scenario.goal.budget:  # Keep the plan to a size that the oracle can evaluate.
        affordable = 25 * min(unit.cost for unit in scenario.hardware.values())
        data["goal"]["budget"] = plain(min(scenario.goal.budget, affordable))
    oracle = BruteForce(shown(data))
    most = next((most for most in (12, 9, 7, 5) if oracle.size(most) <= 1000), 4)
    check_plan(oracle, oracle.points(most), list(BACK_ENDS)[seed // 2 % 2])


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize(("size", "weighed"), [(40, False), (10, True)])
def test_mid_size_series(size, weighed, seed):
    rng = random.Random(seed)
    goal = {"limits": {"weight": rng.randint(4 * size, 7 * size)}} if weighed else {}
    data = random_series(rng, size, weighed=weighed) | {"goal": goal}
    points = best_at_each_cost(BruteForce(build(data)))
    for solver in BACK_ENDS:
        line = target(rng.choice(points[len(points) // 5 :]).unavailability, digits=rng.choice([2, 14]))
        check_plan(BruteForce(shown(data | {"goal": goal | {"target": line}})), points, solver)
        budget = rng.choice(points).cost
        scenario = shown(data | {"goal": goal | {"budget": int(budget)}})
        affordable = [point for point in points if point.cost <= budget]
        check_plan(BruteForce(scenario), affordable, solver)
    check_frontier(BruteForce(scenario), affordable)

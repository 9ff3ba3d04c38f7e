"""`plan` and `frontier` against exact enumeration and dynamic programming, on random scenarios."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest

from planner.optimise.frontier import frontier
from planner.optimise.plan import plan
from planner.readers.load import build
from planner.search.solvers.choice import BACK_ENDS
from tests.optimise.routes import ROUTES, routes_taken, run_with
from tests.oracle.generators import FAMILIES, LINKED_FAMILIES, NEW_FAMILIES, Generator, plain, seeds, shown, target
from tests.oracle.search import WORTHWHILE, BruteForce, Point, by_worst_journey, optimum, undominated
from tests.oracle.series import best_at_each_cost, random_series

EVERY_FAMILY = [*FAMILIES, *NEW_FAMILIES, *LINKED_FAMILIES]
FEWEST_ON_A_ROUTE = 4


def check_plan(oracle, points, run, *, may_reach_a_limit=False):
    """The plan keeps every rule, reports its true figures, and is as good as the best of these points."""
    goal, found = oracle.scenario.goal, plan(oracle.scenario, run)
    print(run.solver, found.status, found.reason, found.notes)
    if found.evaluation is None:
        best = optimum(points, goal)
        assert found.status == "infeasible" and found.reason and found.proved_by
        assert best is None or (best.unavailability == 1 and not oracle.scenario.journeys), best
        return found
    chosen = oracle.point(found.evaluation.design)
    assert oracle.meets_goal(chosen.design), chosen.design
    assert Fraction(found.evaluation.cost) == pytest.approx(chosen.cost, rel=1e-40, abs=0)
    assert found.evaluation.unavailability == pytest.approx(float(chosen.unavailability), rel=1e-10, abs=0)
    if may_reach_a_limit and found.status == "feasible" and "reached a limit" in found.reason:
        return found
    assert found.status == "optimal" and found.proved_by
    judged = by_worst_journey if oracle.scenario.journeys else list
    serving = [point for point in points if point.unavailability < 1 or oracle.scenario.journeys]
    best = optimum(sorted([*serving, chosen]), goal)
    assert chosen.cost == best.cost, (chosen, best)
    ties = judged([point for point in points if point.cost == best.cost])
    assert all(judged([chosen])[0].unavailability <= tie.unavailability * WORTHWHILE for tie in ties), (chosen, ties)
    return found


def check_frontier(oracle, points, run):
    found, goal, scale = frontier(oracle.scenario, run), oracle.scenario.goal, 1
    if oracle.scenario.journeys:
        scale = min(each.allowance for each in (goal, *oracle.scenario.journeys) if each.allowance is not None)
        points = [Point(each.cost, each.unavailability * scale, each.design) for each in by_worst_journey(points)]
        goal = replace(goal, allowance=scale)
    expected = undominated(points, goal)
    if len(expected) != len(found.points):  # Floats cannot tell whether a gain right on the line is worthwhile.
        near = (undominated(points, goal, WORTHWHILE + Fraction(side, 10**14)) for side in (-1, 1))
        expected = next((each for each in near if len(each) == len(found.points)), expected)
    assert [float(point.cost) for point in found.points] == [float(point.cost) for point in expected], expected
    assert found.complete
    figures = [float(point.unavailability / scale) for point in expected]
    assert [point.risk for point in found.points] == pytest.approx(figures, rel=2e-7, abs=0)
    for point in found.points[:: len(expected) // 20 + 1]:
        exact = oracle.point(point.design)
        assert oracle.is_allowed(point.design) and float(exact.cost) == float(point.cost), exact
        assert point.unavailability == pytest.approx(float(exact.unavailability), rel=2e-7, abs=0)


def drawn(family, seed, kind):
    generator = Generator(family, seed)
    return BruteForce(shown(generator.with_goal(generator.system(), kind)))


@pytest.mark.parametrize("seed", seeds(1, 6))
@pytest.mark.parametrize("kind", ["target", "budget", "both"])
@pytest.mark.parametrize("family", EVERY_FAMILY)
def test_plan(family, kind, seed):
    oracle = drawn(family, f"{kind} {seed}", kind)
    points = oracle.points()
    for solver in BACK_ENDS:
        check_plan(oracle, points, run_with(solver))


@pytest.mark.parametrize("seed", seeds(0, 3))
@pytest.mark.parametrize("route", ROUTES)
def test_the_methods_for_large_problems(route, seed):
    """Many small scenarios are settled before they reach a route. So more are drawn until enough have taken it."""
    took_it, further = 0, product(range(1, 40), ["structures", "sums", "curves"])
    for again, family in (*product([0], EVERY_FAMILY), *further):
        if again and took_it >= FEWEST_ON_A_ROUTE:
            break
        kind = ["target", "budget", "both"][(seed + len(family) + len(route)) % 3]
        oracle = drawn(family, f"{route} {seed}" + f" {again}" * bool(again), kind)
        points = oracle.points()
        with routes_taken() as taken:
            check_plan(oracle, points, run_with(list(BACK_ENDS)[(seed + len(route)) % 2], route))
            check_frontier(oracle, points, run_with("auto", route))
        took_it += route in taken
    assert took_it >= FEWEST_ON_A_ROUTE


@pytest.mark.parametrize("seed", seeds(1, 6))
@pytest.mark.parametrize("family", EVERY_FAMILY)
def test_frontier(family, seed):
    oracle = drawn(family, f"frontier {seed}", ["target", "budget", "both"][seed % 3])
    check_frontier(oracle, oracle.points(), run_with(list(BACK_ENDS)[seed % 2]))


@pytest.mark.parametrize("seed", seeds(0, 4))
@pytest.mark.parametrize("family", [family for family in EVERY_FAMILY if family != "extremes"])
def test_plan_without_max(family, seed):
    """The oracle looks well past the `max` that is taken away, and checks the plan wherever it lies."""
    generator = Generator(family, f"open {seed}")
    data = generator.system()
    while any(unit.cost == 0 for unit in build(data).hardware.values()):
        data = generator.system()
    data = generator.with_goal(data, ["target", "budget"][seed % 2])
    bounded = [subsystem for subsystem in data["subsystems"] if "max" in subsystem]
    if family in LINKED_FAMILIES:  # Such a quorum may have no floor, and then the search asks for a `max`.
        bounded = [subsystem for subsystem in bounded if isinstance(subsystem.get("need", 1), int)]
    for subsystem in generator.rng.sample(bounded, min(len(bounded), generator.rng.randint(1, 2))):
        del subsystem["max"]
    scenario = build(data)
    if scenario.goal.budget:  # Keep the plan to a size that the oracle can evaluate.
        affordable = 25 * min(unit.cost for unit in scenario.hardware.values())
        data["goal"]["budget"] = plain(min(scenario.goal.budget, affordable))
    oracle = BruteForce(shown(data))
    most = next((most for most in (12, 9, 7, 5, 4) if oracle.size(most) <= 1000), 3)
    # Mixes that are placed freely, with nothing to end them, outgrow any table.
    is_vast = any(each.mix and each.placement == "best" for each in oracle.scenario.subsystems)
    run = run_with(list(BACK_ENDS)[seed // 2 % 2], **{"most_placements": 5000} if is_vast else {})
    check_plan(oracle, oracle.points(most), run, may_reach_a_limit=is_vast)


@pytest.mark.parametrize("seed", seeds(1, 2))
@pytest.mark.parametrize(("size", "weighed"), [(40, False), (10, True)])
def test_mid_size_series(size, weighed, seed):
    rng = random.Random(seed)
    goal = {"limits": {"weight": rng.randint(4 * size, 7 * size)}} if weighed else {}
    data = random_series(rng, size, weighed=weighed) | {"goal": goal}
    points = best_at_each_cost(BruteForce(build(data)))
    for solver in BACK_ENDS:
        line = target(rng.choice(points[len(points) // 5 :]).unavailability, digits=rng.choice([2, 14]))
        found = check_plan(BruteForce(shown(data | {"goal": goal | {"target": line}})), points, run_with(solver))
        assert found.proved_by == ("programme", "search")
        budget = rng.choice(points).cost
        scenario = shown(data | {"goal": goal | {"budget": int(budget)}})
        affordable = [point for point in points if point.cost <= budget]
        check_plan(BruteForce(scenario), affordable, run_with(solver))
    check_frontier(BruteForce(scenario), affordable, run_with())

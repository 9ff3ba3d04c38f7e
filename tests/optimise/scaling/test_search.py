"""Scalers and commitments against brute force, on random scenarios."""

from fractions import Fraction

import pytest

from planner.optimise.frontier import frontier
from planner.optimise.plan import plan
from planner.system.evaluate import evaluate
from tests.oracle.generators import SCALING_FAMILIES, Generator, plain, seeds, shown
from tests.oracle.search import WORTHWHILE, BruteForce, by_worst_journey, optimum

COINS = 0.002
"""The running cost of each scaler in each zone is rounded to 0.0001."""


def drawn(family, seed, kind, *, without_max=False):
    generator = Generator(family, seed)
    data = generator.with_goal(generator.system(), kind)
    for key in {"budget"} & data["goal"].keys():  # The line keeps clear of that rounding.
        data["goal"][key] = plain(Fraction(data["goal"][key]) + Fraction(3, 1000), 12)
    if without_max:
        next(each for each in data["subsystems"] if "autoscale" in each).pop("max")
    return generator.rng, BruteForce(shown(data))


def check_plan(oracle, points):
    found, scenario = plan(oracle.scenario), oracle.scenario
    print(found.status, found.reason)
    serving = [point for point in points if point.unavailability < 1 or scenario.journeys]
    if found.evaluation is None:
        assert found.status == "infeasible" and found.reason
        assert optimum(serving, scenario.goal) is None
        return
    chosen = oracle.point(found.evaluation.design)
    assert oracle.meets_goal(chosen.design), chosen
    if found.status == "feasible" and any(unit.shelf for unit in scenario.hardware.values()):
        return  # Beside a scaler, not every number of spares is tried.
    assert found.status == "optimal"
    best = optimum(sorted([*serving, chosen], key=lambda point: point[:2]), scenario.goal)
    assert float(found.evaluation.cost) == pytest.approx(float(best.cost), abs=COINS), (chosen, best)
    judged = by_worst_journey if scenario.journeys else list
    for tie in (point for point in points if point.cost == chosen.cost):
        assert judged([chosen])[0].unavailability <= judged([tie])[0].unavailability * WORTHWHILE, (chosen, tie)


@pytest.mark.parametrize("seed", seeds(6, 12))
@pytest.mark.parametrize("family", SCALING_FAMILIES)
def test_evaluate_against_brute_force(family, seed):
    rng, oracle = drawn(family, seed, "target")
    for design in rng.choices(oracle.designs(), k=5):
        print("design", design)
        found = evaluate(oracle.scenario, design)
        assert found.unavailability == pytest.approx(float(oracle.unavailability(design)), rel=1e-10, abs=0)
        if (cost := oracle.cost(design)) is not None:
            assert float(found.cost) == pytest.approx(float(cost), abs=COINS)
        journeys = {name: pytest.approx(float(each), rel=1e-10) for name, each in oracle.journeys(design).items()}
        assert {each.name: each.unavailability for each in found.journeys} == journeys
        assert found.meets_goal == oracle.meets_goal(design), found.shortfalls
        for index, part in enumerate(found.subsystems):
            if part.autoscale and not oracle.subsystems[index].autoscale.pilot_light:
                mean = sum(share * sum(fleet[index].counts) for _, share, fleet in oracle.moments(design))
                assert part.autoscale.mean == pytest.approx(float(mean))


@pytest.mark.parametrize("seed", seeds(2, 6))
@pytest.mark.parametrize("kind", ["target", "budget", "both"])
@pytest.mark.parametrize("family", SCALING_FAMILIES)
def test_plan_against_brute_force(family, kind, seed):
    _, oracle = drawn(family, f"{kind} {seed}", kind)
    check_plan(oracle, oracle.points())


@pytest.mark.parametrize("seed", seeds(1, 3))
@pytest.mark.parametrize("family", SCALING_FAMILIES)
def test_plan_without_max_against_brute_force(family, seed):
    _, oracle = drawn(family, f"open {seed}", "target", without_max=True)
    check_plan(oracle, oracle.points(next((most for most in (9, 7, 5) if oracle.size(most) <= 500), 4)))


@pytest.mark.parametrize("seed", seeds(1, 3))
@pytest.mark.parametrize("family", ["scalers", "scalers in zones", "scalers with prices"])
def test_brute_force_beats_no_step_of_a_frontier(family, seed):
    _, oracle = drawn(family, f"frontier {seed}", "target")
    points = oracle.points()
    for step in frontier(oracle.scenario).points:
        assert step.unavailability == pytest.approx(float(oracle.unavailability(step.design)))
        as_good = (each for each in points if each.unavailability <= step.unavailability * (1 - 1e-9))
        assert all(each.cost >= Fraction(step.cost) - Fraction(COINS) for each in as_good)

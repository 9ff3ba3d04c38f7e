"""Scalers and commitments against brute force, on random scenarios."""

from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from planner.advice.solving import best as best_plan
from planner.model.limits import SearchLimitError
from planner.optimise.frontier import frontier
from planner.optimise.plan import plan
from planner.optimise.scaling.search import _Question
from planner.optimise.schedule import schedule
from planner.run import Run
from planner.system.evaluate import evaluate
from tests.advice.assurance.guessing import with_guesses
from tests.oracle import guesses
from tests.oracle.features import own_units
from tests.oracle.generators import SCALING_FAMILIES, Generator, plain, seeds, shown
from tests.oracle.schedule import ScheduleSearch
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
    scenario = oracle.scenario
    chooses_spares = any(unit.shelf and not unit.shelf.is_pinned for unit in scenario.hardware.values())
    try:
        found = plan(scenario)
    except SearchLimitError:
        assert chooses_spares
        return
    print(found.status, found.reason)
    serving = [point for point in points if point.unavailability < 1 or scenario.journeys]
    if found.evaluation is None:
        assert found.status == "infeasible" and found.reason
        assert optimum(serving, scenario.goal) is None
        return
    chosen = oracle.point(found.evaluation.design)
    assert oracle.meets_goal(chosen.design), chosen
    if found.status == "feasible" and chooses_spares:
        return  # Beside a scaler, not every number of spares is tried.
    assert found.status == "optimal"
    best = optimum(sorted([*serving, chosen], key=lambda point: point[:2]), scenario.goal)
    assert float(found.evaluation.cost) == pytest.approx(float(best.cost), abs=COINS), (chosen, best)
    judged = by_worst_journey if scenario.journeys else list
    for tie in (point for point in points if point.cost == chosen.cost):
        assert judged([chosen])[0].unavailability <= judged([tie])[0].unavailability * WORTHWHILE, (chosen, tie)


@pytest.mark.parametrize("seed", seeds(1, 12))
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


@pytest.mark.parametrize("seed", seeds(1, 5))
@pytest.mark.parametrize("kind", ["target", "budget", "both"])
@pytest.mark.parametrize("family", SCALING_FAMILIES)
def test_plan_against_brute_force(family, kind, seed):
    _, oracle = drawn(family, f"{kind} {seed}", kind)
    check_plan(oracle, oracle.points())


@pytest.mark.parametrize("seed", seeds(0, 3))
@pytest.mark.parametrize("family", SCALING_FAMILIES)
def test_plan_without_max_against_brute_force(family, seed):
    _, oracle = drawn(family, f"open {seed}", "target", without_max=True)
    points = oracle.points(next((most for most in (9, 7, 5) if oracle.size(most) <= 300), 4))
    if optimum(points, oracle.scenario.goal) is None:
        pytest.skip("The target may lie just past what any count reaches, which no bound can prove.")
    check_plan(oracle, points)


@pytest.mark.parametrize("seed", seeds(1, 3))
@pytest.mark.parametrize("family", ["scalers", "scalers in zones", "scalers with prices"])
def test_brute_force_beats_no_step_of_a_frontier(family, seed):
    _, oracle = drawn(family, f"frontier {seed}", "target")
    points = oracle.points()
    for step in frontier(oracle.scenario).points:
        assert step.unavailability == pytest.approx(float(oracle.unavailability(step.design)))
        as_good = (each for each in points if each.unavailability <= step.unavailability * (1 - 1e-9))
        assert all(each.cost >= Fraction(step.cost) - Fraction(COINS) for each in as_good)


@pytest.mark.parametrize("seed", seeds(4, 12))
def test_schedule_against_brute_force(seed):
    """Where anything is bought, the periods are not searched together. Nothing is then claimed that is not so."""
    generator = Generator("schedules with scalers", seed)
    data = generator.system()
    if is_rented := seed % 2 == 0:
        for unit in own_units(data):
            unit |= dict.fromkeys(("owned", "price_breaks", "age", "stock", "pack")) | {"cost": 0}
    scenario = shown(generator.with_schedule_goal(data))
    best, found = ScheduleSearch(scenario).best(), schedule(scenario, Run())
    print(found.status, found.reason, best)
    if found.cost is None:
        assert best is None or (found.status == "unknown" and not is_rented)
        return
    assert all(each.evaluation.meets_goal for each in found.periods)
    assert found.status == "optimal" or not is_rented
    assert float(found.cost) * (1 - found.gap) - 3 * COINS <= best.cost <= float(found.cost) + 3 * COINS


@pytest.mark.parametrize("seed", seeds(2, 6))
@pytest.mark.parametrize("family", ["scalers", "scalers in zones"])
def test_assurance_against_brute_force(family, seed):
    generator = Generator(family, f"guess {seed}")
    data = with_guesses(generator.with_goal(generator.system(), "target"), seed, most=1)
    if not any(guesses.guesses_in(data)):
        pytest.skip("Nothing in it can be a guess.")
    scenario = shown(data | {"goal": data["goal"] | {"assurance": "80%"}})
    oracle, found = BruteForce(scenario), best_plan(scenario, Run()).evaluation
    if found:
        assert oracle.keeps_rules(found.design)
        assert 0.8 <= found.assurance <= (exact := guesses.assurance(data, found.design)) + 0.003
    if "demand_factor" in data:
        return  # It is taken at the worse of two nearby values.
    assert not found or found.assurance > exact - 0.003
    cheaper = [each for each in oracle.designs() if oracle.keeps_rules(each) and oracle.cost(each) is not None]
    cheaper = [each for each in cheaper if not found or oracle.cost(each) < float(found.cost) - COINS]
    assert not guesses.sure_enough(data, cheaper, 0.803)


def test_stepping_down_ends_where_each_cheaper_candidate_is_safer_alone_and_fails_with_the_rest():
    question, tried = _Question.__new__(_Question), []
    question._tree = SimpleNamespace(
        block=np.zeros(3, int), cost=np.arange(3.0), limits=[1], risks=lambda rows: tried.append(rows) or np.array([2])
    )
    question._candidates = SimpleNamespace(alone=np.array([0.15, 0.1, 0.2]), is_bound=np.zeros(3, bool))
    question._best, question._run, question._limit = np.array([2]), Run(time_limit=5), lambda: None
    question._step_down()
    assert 0 < len(tried) < 20

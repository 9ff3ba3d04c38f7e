"""Sampling against the exact evaluator, and its search against brute force, on random scenarios."""

import numpy as np
import pytest

from planner.advice.assurance.assess import exact_figures
from planner.advice.solving import best
from planner.run import Run
from planner.scenario.errors import UnsupportedError
from planner.system.evaluate import evaluate
from planner.system.guesses.batch import Workspace
from planner.system.guesses.draws import Draws, Stream
from planner.system.guesses.sample import Model, Sample, targets_of
from tests.advice.assurance.guessing import guessed, with_guesses
from tests.oracle import guesses
from tests.oracle.generators import FAMILIES, NEW_FAMILIES, Generator, seeds, shown
from tests.oracle.search import BruteForce
from tests.system.varied import random_design

DRAWS = 8
SEARCHED = ("series", "capacity", "zones", "structures", "prices", "placement", "witness", "journeys", "durability")


def in_arrays_and_one_by_one(scenario, design):
    targets, draws = targets_of(scenario), Draws(list(scenario.unknowns), DRAWS, 0, Stream.JUDGING)
    space = Workspace(scenario, Run())
    found = Sample(Model(space, targets, 0), draws, DRAWS).figures(design)
    scores = ({name: float(draws.scores(name)[at]) for name in scenario.unknowns} for at in range(DRAWS))
    return found, np.array([exact_figures(scenario, design, targets, each) for each in scores]).T, space


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("family", [*FAMILIES, *NEW_FAMILIES])
def test_each_draw_is_what_the_exact_evaluator_gives(family, seed):
    generator = Generator(family, seed)
    scenario = shown(with_guesses(generator.with_goal(generator.system(), "target"), seed))
    found, exact, space = in_arrays_and_one_by_one(scenario, generator.rng.choice(BruteForce(scenario).designs()))
    assert found == pytest.approx(exact, rel=0.01 if space.is_interpolated else 1e-8, abs=1e-13)


@pytest.mark.parametrize("seed", seeds(3))
def test_each_draw_with_take_overs_and_cut_overs(seed):
    plain = random_design(seed)
    scenario = guessed(plain, demand=not plain.demand.trace)
    try:
        design = evaluate(scenario).design
    except UnsupportedError:
        pytest.skip("There is no exact figure to compare with.")
    found, exact, _ = in_arrays_and_one_by_one(scenario, design)
    assert found == pytest.approx(exact, rel=0.02)


@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize("family", SEARCHED)
def test_no_cheaper_design_is_sure_enough(family, seed):
    generator = Generator(family, seed)
    data = with_guesses(generator.with_goal(generator.system(), "target"), seed, most=1)
    if not any(guesses.guesses_in(data)):
        pytest.skip("Nothing in it can be a guess.")
    level = generator.rng.choice([0.3, 0.8, 0.9])
    scenario = shown(data | {"goal": data.get("goal", {}) | {"assurance": f"{level:.0%}"}})
    oracle, found = BruteForce(scenario), best(scenario, Run()).evaluation
    if found:
        assert oracle.keeps_rules(found.design)
        assert level <= found.assurance == pytest.approx(guesses.assurance(data, found.design), abs=0.003)
    cheaper = [each for each in oracle.designs() if oracle.keeps_rules(each) and oracle.cost(each) is not None]
    cheaper = [each for each in cheaper if not found or oracle.cost(each) < found.cost]
    assert not guesses.sure_enough(data, cheaper, level + 0.003)

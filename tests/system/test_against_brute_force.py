"""`evaluate` against exact enumeration, on random scenarios."""

from fractions import Fraction

import pytest

from planner.rules.gates import sums_above
from planner.system.evaluate import evaluate
from tests.oracle.generators import FAMILIES, LINKED_FAMILIES, NEW_FAMILIES, Generator, seeds, shown
from tests.oracle.search import BruteForce


def close_to(exact):
    return pytest.approx(float(exact), rel=1e-10, abs=0)


@pytest.mark.parametrize("seed", seeds(2, 12))
@pytest.mark.parametrize("family", [*FAMILIES, *NEW_FAMILIES, *LINKED_FAMILIES])
def test_evaluate(family, seed):
    generator = Generator(family, seed)
    scenario = shown(generator.with_goal(generator.system(), generator.rng.choice(["target", "both"])))
    oracle = BruteForce(scenario)
    for design in generator.rng.choices(oracle.designs(), k=6):
        print("design", design)
        exact, found = oracle.point(design), evaluate(scenario, design)
        assert found.unavailability == close_to(exact.unavailability)
        if exact.cost is not None:
            assert Fraction(found.cost) == exact.cost
            assert Fraction(found.purchase_cost) == oracle.purchase_cost(design)
        parts = (*found.subsystems, *found.enclosures, *found.fixed_costs)
        assert sum(Fraction(part.cost) for part in parts) == pytest.approx(Fraction(found.cost), rel=1e-15)
        for index, subsystem in enumerate(found.subsystems):
            if index not in sums_above(scenario):
                assert subsystem.unavailability == close_to(oracle.unavailability(design, index))
            assert not subsystem.count or subsystem.shards == len(oracle.parts(design)[index].shards)
            if subsystem.store:
                assert subsystem.loss_per_year == close_to(oracle.loss_per_year(index, design[index]))
        journeys = {name: close_to(each) for name, each in oracle.journeys(design).items()}
        assert {each.name: each.unavailability for each in found.journeys} == journeys
        assert found.meets_goal == oracle.meets_goal(design), found.shortfalls

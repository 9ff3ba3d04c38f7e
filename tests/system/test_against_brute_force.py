"""`evaluate` against exact enumeration, on random scenarios."""

from fractions import Fraction

import pytest

from planner.system.evaluate import evaluate
from tests.oracle.generators import FAMILIES, Generator, seeds, shown
from tests.oracle.search import BruteForce


def close_to(exact):
    return pytest.approx(float(exact), rel=1e-10, abs=0)


@pytest.mark.parametrize("seed", seeds(12))
@pytest.mark.parametrize("family", FAMILIES)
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
        for index, subsystem in enumerate(found.subsystems):
            assert subsystem.unavailability == close_to(oracle.unavailability(design, index))
            assert not subsystem.count or subsystem.shards == oracle.part(index, design[index]).shard_count
        meets = oracle.is_allowed(design) and exact.unavailability <= scenario.goal.allowance
        assert found.meets_goal == meets, found.shortfalls

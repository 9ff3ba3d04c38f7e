"""Like zones are taken in order. The brute force tries every placement, so it shows whether that loses a plan."""

import random

import pytest

from planner.optimise.candidates.placements import ordered_zones
from planner.optimise.criteria import Criteria
from planner.optimise.plan import plan
from planner.readers.load import build
from tests.optimise.routes import run_with
from tests.optimise.test_against_brute_force import check_plan
from tests.oracle.generators import seeds, shown
from tests.oracle.search import BruteForce


def in_like_zones(rng, zones=3):
    def tier(name):
        unit = {"cost": rng.randint(1, 9), "unavailability": rng.choice((0.002, 0.02, 0.1)), "max": 4}
        return {"name": name, "need": rng.randint(1, 3), "placement": "best"} | unit

    first, second = tier("a"), tier("b") | {"placement": rng.choice(("best", "even"))}
    return {
        "zones": {"count": zones, "unavailability": rng.choice((0.001, 0.03, 0.2))},
        "subsystems": [first, second],
        "goal": {"budget": rng.randint(3, 4) * first["cost"] + rng.randint(3, 4) * second["cost"]},
    }


@pytest.mark.parametrize("seed", seeds(6, 30))
def test_no_plan_is_lost(seed):
    oracle = BruteForce(shown(in_like_zones(random.Random(seed))))
    assert ordered_zones(Criteria(oracle.scenario))
    check_plan(oracle, oracle.points(), run_with("auto"))


def test_parts_that_cover_for_each_other_are_better_apart():
    data = in_like_zones(random.Random(0), 2) | {"structure": {"any": ["a", "b"]}}
    assert not ordered_zones(Criteria(build(data)))


def test_thirty_like_zones_are_proved():
    tiers = [{"name": f"s{need}", "cost": 100, "availability": "99.9%", "need": need} for need in (4, 6, 7)]
    zones = {"count": 30, "availability": "99.98%"}
    found = plan(build({"goal": {"target": "99.99%"}, "zones": zones, "placement": "best", "subsystems": tiers}))
    assert (found.status, found.evaluation.cost) == ("optimal", 2000)

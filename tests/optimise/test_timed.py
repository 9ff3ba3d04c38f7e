"""The optimiser with timed subsystems, against trying every design."""

import random
from itertools import product

import pytest

from planner.optimise.plan import plan
from planner.readers.load import build
from planner.scenario.deployment import Deployment
from planner.system.availability import System

MOST = 14


def random_scenario(rng):
    mission, in_zones = rng.choice([(True, False), (False, False), (False, True)])
    subsystems = []
    for name in "ab":
        keys = {"name": name, "cost": rng.randint(1, 9), "mttf": f"{rng.choice([300, 5000])} h"}
        keys["need"] = rng.choice([1, 2, "majority"])
        if not mission or rng.random() < 0.5:
            keys |= {"mttr": f"{rng.choice([2, 40])} h", "repair_crews": rng.choice([1, 2])}
        if not in_zones:
            keys["standby"] = rng.choice(["hot", "cold", {"warm": 0.3}])
            keys |= rng.choice([{}, {}, {"switch": "99.9%"}, {"failover_time": "1 min"}])
        subsystems.append(keys)
    top = {"mission": "48 h"} if mission else {"zones": {"count": 3, "availability": "99.9%"}} if in_zones else {}
    return build({"goal": {"target": f"{rng.randint(2, 6)} nines"}, "subsystems": subsystems, **top})


@pytest.mark.parametrize("seed", range(30))
def test_nothing_cheaper_meets_the_target(seed):
    scenario = random_scenario(random.Random(seed))
    system, found = System(scenario), plan(scenario)
    first, second = (subsystem.hardware[0].cost for subsystem in scenario.subsystems)
    costs = [
        first * a + second * b
        for a, b in product(range(1, MOST + 1), repeat=2)
        if system.unavailability((Deployment((a,)), Deployment((b,)))) <= scenario.goal.allowance
    ]
    if found.status == "infeasible":
        assert not costs
    else:
        assert (found.status, found.evaluation.meets_goal) == ("optimal", True)
        assert all(found.evaluation.cost <= cost for cost in costs)

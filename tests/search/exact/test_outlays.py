"""The bounds from outlays, against every plan of small networks."""

import random
from itertools import product

import numpy as np
import pytest

from planner.optimise.criteria import Criteria
from planner.optimise.exact_check import ExactCheck
from planner.optimise.goals import Safest
from planner.optimise.relaxation import Relaxation
from planner.readers.load import build
from planner.search.core import Core
from planner.search.exact.outlays import Outlays
from planner.search.query import Query
from planner.search.solvers.choice import Solver
from tests.optimise.routes import run_with
from tests.oracle.generators import seeds


def two_branches(rng, gate):
    def tier(name):
        unit = {"cost": rng.randint(2, 30), "capacity": rng.choice((40, 50, 100)), "max": 4}
        return {"name": name, "unavailability": rng.choice((0.001, 0.02, 0.1))} | unit

    return {
        "demand": [{"level": 60, "share": 70}, {"level": 150, "share": 30}],
        "subsystems": list(map(tier, "abcd")),
        "structure": {gate: [{"all": ["a", "b"]}, {"all": ["c", "d"]}]},
    }


@pytest.mark.parametrize("seed", seeds(3, 20))
@pytest.mark.parametrize("gate", ["any", "sum"])
def test_every_answer_is_in_a_range_whose_bounds_it_keeps(gate, seed):
    scenario, run = build(two_branches(random.Random(seed), gate)), run_with(route="outlays")
    accounts = ExactCheck(Criteria(scenario)).accounts
    core = Core.of(Relaxation(scenario, Safest(), Solver(), run, accounts).table.problem)
    plans = np.array(list(product(*(range(own.start, own.stop) for own in core.members))))
    costs, hazards = core.cost[plans].sum(axis=1) + core.base_cost, core.hazard[plans].sum(axis=1)
    risks = core.goals.risk(hazards)
    query = Query("cost", int(np.quantile(costs, 0.8)), float(np.quantile(risks, 0.3)))
    ranges = list(Outlays.of(core, query, run).ranges())
    answers = np.flatnonzero((costs <= query.max_cost) & (risks <= query.max_risk))
    for at in answers:
        assert any(bound <= costs[at] and (least <= hazards[at] + 1e-12).all() for bound, least in ranges)
    assert len(answers) and ranges[0][0] > core.base_cost

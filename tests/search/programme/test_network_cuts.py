"""Every cut, held to every plan of a small network."""

import random
from itertools import product

import numpy as np
import pytest

from planner.optimise.goals import Cheapest
from planner.optimise.relaxation import Relaxation
from planner.readers.load import build
from planner.run import Run
from planner.scenario.deployment import Deployment
from planner.search.core import Core
from planner.search.programme.choices import Choices
from planner.search.programme.network_cuts import NetworkCuts, series_below
from planner.search.solvers.choice import Solver
from planner.search.solvers.programme import Programme
from planner.settings import Settings
from planner.system.evaluate import evaluate
from tests.oracle.generators import seeds, shown


def network(seed):
    rng = random.Random(seed)
    gate = [
        {"failover": [{"all": ["a", "b"]}, "c"], "time": "1 h"},
        {"any": [{"all": ["a", "b"]}, "c"]},
        {"sum": ["a", "b", "c"]},
    ]
    subsystems = [
        {
            "name": name,
            "cost": rng.randint(1, 9),
            "capacity": 2,
            "mttf": f"{rng.randint(10, 60)} d",
            "mttr": "8 h",
            "max": 5,
        }
        for name in "abcde"
    ]
    zones = {"zones": {"count": 2, "mttf": "9 years", "mttr": "4 h"}} if seed % 2 else {}
    data = zones | {"demand": 4, "subsystems": subsystems, "structure": {"all": [gate[seed % 3], "d", "e"]}}
    # With the target of a middling design, many plans miss it only by their subsystems together.
    middling = evaluate(build(data), tuple(Deployment((count,)) for count in (2, 2, 2, 3, 3))).unavailability
    return shown(data | {"goal": {"target": f"{100 - 101 * middling:.8f}%"}})


@pytest.mark.parametrize("seed", seeds(6))
def test_cuts_exclude_their_own_plans_and_none_that_meets_the_goal(seed):
    scenario, run = network(seed), Run(settings=Settings(most_joint_designs=0, diagram_conditions=0))
    relaxation = Relaxation(scenario, Cheapest(scenario.goal.allowance), Solver(), run)
    query = Cheapest(scenario.goal.allowance).query(relaxation.budget)
    core = Core.of(relaxation.table.problem).within(query)
    plans = np.array(list(product(*(range(own.start, own.stop) for own in core.members))))
    passes = core.goals.risk(core.hazard[plans].sum(axis=1)) <= query.risk_line
    missed = random.Random(seed).choices(np.flatnonzero(~passes).tolist(), k=20)
    cuts, programme = NetworkCuts(core, query, run), Programme()
    assert all(cuts.rule_out(plans[at]) for at in missed) and not cuts.rule_out(plans[passes][0])
    cuts.add_to(programme, Choices(Programme(), series_below(core), query))
    allowed = np.ones(len(plans), bool)
    for row in programme.rows:
        allowed &= np.bincount(row.variables, row.coefficients, len(core.rows))[plans].sum(axis=1) <= row.upper
    assert allowed[passes].all() and not allowed[missed].any()
    assert (series_below(core).goals.risk(core.hazard[plans[passes]].sum(axis=1)) <= query.risk_line).all()

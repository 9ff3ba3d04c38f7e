"""The figures on hosts, against the rule in fractions and against every arrangement that fits."""

import random

import pytest

from planner.readers.load import build
from planner.rules.hosting import misfits
from planner.system.evaluate import evaluate, given_design
from tests.oracle.generators import seeds, shown
from tests.oracle.hosts import OnHosts, a_design, cluster


@pytest.mark.parametrize("seed", seeds(3))
@pytest.mark.parametrize(
    "features",
    [
        "",
        "restart",
        "shards",
        "correlation",
        "witness",
        "mission",
        "mission,restart",
        "two pools",
        "autoscale",
        "both scale,restart",
    ],
)
def test_the_figure_and_the_cost_are_those_of_the_rule(features, seed, short_trace):
    oracle = OnHosts(shown(cluster(seed, *filter(None, features.split(",")), trace=short_trace)))
    design = a_design(oracle, seed)
    found = evaluate(oracle.scenario, design)
    assert found.unavailability == pytest.approx(float(oracle.unavailability(design)), rel=1e-6)
    assert float(found.cost) == pytest.approx(float(oracle.cost(design)), abs=0.01)


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize(
    "features",
    [
        *("restart", "shards", "fan_out", "any", "sum", "failover", "branches", "maintenance", "mix", "witness"),
        *("mission", "two pools", "any,shards", "branches,two pools", "sum,mix", "any,fan_out"),
    ],
)
def test_no_arrangement_that_fits_is_down_more_often(features, seed):
    oracle = OnHosts(shown(cluster(seed, *features.split(","))))
    design = a_design(oracle, seed, is_mixed="mix" in features)
    figures = [float(oracle.arranged(design, each)) for each in oracle.arrangements(design)]
    assert max(figures) <= evaluate(oracle.scenario, design).unavailability * (1 + 1e-9)


@pytest.mark.parametrize("seed", seeds(3))
@pytest.mark.parametrize("features", ["shards", "mix", "mix,shards", "two pools"])
def test_units_fit_just_where_some_arrangement_does(features, seed):
    oracle = OnHosts(shown(cluster(seed, *features.split(","))))
    for design in random.Random(seed).choices(oracle.designs(), k=40):
        assert any(misfits(oracle.scenario, design)) != any(True for _ in oracle.arrangements(design))


def test_the_host_that_is_out_may_hold_the_small_unit_that_a_mix_relies_on():
    unit = {"uses": {"vcpu": 1}, "capacity": 100}
    scenario = build(
        {
            "demand": 100,
            "hardware": {
                "host": {"capacity": {"vcpu": 4}, "cost": 1, "availability": "99%"},
                "flaky": unit | {"capacity": 200, "availability": "50%"},
                "steady": unit | {"availability": "100%"},
            },
            "hosts": {"p": {"hardware": "host", "count": 2}},
            "subsystems": [
                {"name": "a", "runs_on": "p", "hardware": ["flaky", "steady"], "count": {"flaky": 1, "steady": 1}}
            ],
        }
    )
    assert evaluate(scenario, given_design(scenario)).unavailability >= 0.01 * (1 - 0.99 * 0.5)

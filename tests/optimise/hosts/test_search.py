"""Plans on hosts, against trying every class, size and count."""

import random
from functools import cache

import pytest

from planner import packing
from planner.optimise.plan import plan
from planner.readers.load import build
from planner.system.evaluate import evaluate
from tests.oracle.generators import seeds, shown
from tests.oracle.hosts import MOST_SPARES, OnHosts, cluster

BY_THE_RULE = ["", "restart", "shards", "survive", "witness", "two pools", "mission", "autoscale"]
BY_ANY_BOUND = ["any", "sum", "branches", "maintenance", "mix", "take-overs", "fan_out"]
"""Here the rule leaves the figure open, so the evaluator's is taken. Other tests hold that to each arrangement."""


def drawn(features, seed, trace, goal):
    data = cluster(seed, *filter(None, features.split(",")), trace=trace)
    oracle = OnHosts(shown(data | {"goal": data.get("goal", {}) | goal}))
    figure = (
        oracle.unavailability
        if features in (*BY_THE_RULE, "both scale")
        else lambda it: evaluate(oracle.scenario, it).unavailability
    )
    return oracle, cache(figure), plan(oracle.scenario)


@pytest.mark.parametrize("seed", seeds(1, 4))
@pytest.mark.parametrize("features", BY_THE_RULE + BY_ANY_BOUND)
def test_the_plan_is_the_cheapest_then_has_the_fewest_units_then_is_the_safest(features, seed, short_trace):
    target = random.Random(f"{features}{seed}").choice(
        ["80%", "90%"] if features == "mission" else ["98%", "99.5%", "99.9%"]
    )
    oracle, figure, found = drawn(features, seed, short_trace, {"target": target})
    best = None
    for design in sorted(oracle.designs(), key=lambda each: (oracle.cost(each), oracle.hosted(each))):
        own = oracle.cost(design), oracle.hosted(design)
        if best and own > best[:2]:
            break
        if oracle.keeps_rules(design) and figure(design) <= oracle.scenario.goal.allowance:
            best = min(filter(None, (best, (*own, figure(design)))))
    if best is None:
        assert found.status == "infeasible" or found.evaluation.hosts[0].spares > MOST_SPARES
        return
    own = found.evaluation
    assert found.status == "optimal"
    assert (float(own.cost), oracle.hosted(own.design), own.unavailability) == pytest.approx(list(map(float, best)))


@pytest.mark.parametrize("seed", seeds(1, 3))
@pytest.mark.parametrize("features", ["", "restart", "any"])
def test_a_budget_buys_the_safest_plan(features, seed):
    oracle, figure, found = drawn(features, seed, None, {"budget": 2400})
    best = min((figure(each) for each in oracle.designs() if oracle.is_allowed(each)), default=1)
    assert found.status == ("optimal" if best < 1 - 1e-9 else "infeasible")
    assert found.evaluation is None or found.evaluation.unavailability == pytest.approx(float(best), rel=3e-6)


@pytest.mark.parametrize("seed", seeds(1, 3))
@pytest.mark.parametrize("features", ["both scale", "both scale,shards", "two pools,both scale", "both scale,any"])
def test_the_gap_is_true_where_hosts_scale_too(features, seed, short_trace):
    oracle, figure, found = drawn(features, seed, short_trace, {"target": ["90%", "75%", "99%"][seed % 3]})
    designs = filter(oracle.keeps_rules, sorted(oracle.designs(), key=oracle.cost))
    best = next((float(oracle.cost(each)) for each in designs if figure(each) <= oracle.scenario.goal.allowance), None)
    if best is None:
        assert found.status in ("infeasible", "unknown")
    else:
        assert float(found.evaluation.cost) * (1 - found.gap) - 0.01 <= best <= float(found.evaluation.cost) + 0.01


def test_hosts_that_scale_are_not_refused_where_no_plan_is_found(short_trace):
    assert drawn("both scale,shards", 2, short_trace, {"target": "99%"})[2].status == "unknown"


def test_hosts_that_scale_come_whole_which_proves_a_plan_whose_units_leave_them_half_empty(short_trace):
    """Pods of 1 vcpu serve 100 each. The three of the peak fit one host, and the bound by parts is a fraction of it."""
    host = {"capacity": {"vcpu": 8}, "running_cost": "1/h", "availability": "99.9%"}
    pod = {"capacity": 100, "uses": {"vcpu": 1}, "availability": "100%", "autoscale": {"delay": "10 min"}}
    data = {"goal": {"target": "99%"}, "demand": {"file": str(short_trace), "step": "1 h"}, "horizon": "100 h"}
    data |= {"hardware": {"h": host}, "hosts": {"p": {"hardware": "h", "autoscale": {"delay": "1 min"}}}}
    found = plan(build(data | {"subsystems": [pod | {"name": "web", "runs_on": "p"}]}))
    assert (found.status, found.evaluation.cost) == ("optimal", 100)


def test_the_hosts_of_a_pilot_light_are_paid_for_only_while_it_is_awake(short_trace):
    """A host takes one pod. Awake, the standby runs 2, 3, 1 and 1 of them, and asleep 1."""
    rule = {"delay": "0 s", "hold": "0 s", "utilisation": "100%"}
    pod = {"capacity": 100, "uses": {"vcpu": 1}, "availability": "100%"}
    main = {"name": "main", "capacity": 300, "cost": 1, "count": 1, "mttf": "9 h", "mttr": "1 h"}
    standby = pod | {"name": "standby", "runs_on": "p", "autoscale": rule | {"pilot_light": "10%"}}
    data = {"goal": {"target": "99%"}, "demand": {"file": str(short_trace), "step": "1 h"}, "horizon": "100 h"}
    data["hardware"] = {"h": {"capacity": {"vcpu": 1}, "running_cost": "1/h", "mttf": "10 years", "mttr": "1 h"}}
    data["hosts"] = {"p": {"hardware": "h", "autoscale": {"delay": "0 s"}}}
    found = plan(
        build(data | {"subsystems": [main, standby], "structure": {"failover": ["main", "standby"], "time": "1 s"}})
    )
    assert float(found.evaluation.cost) == pytest.approx(1 + 100 * (0.9 * 1 + 0.1 * 7 / 4))
    assert found.gap < 0.08


def test_a_units_own_price_is_counted_exactly_beside_its_part_of_a_host():
    oracle, _, found = drawn("shards", 4, None, {"target": "99.5%"})
    assert found.evaluation.cost == oracle.cost(found.evaluation.design) == 952


def needing_all(sizes, room, **top):
    unit = {"runs_on": "p", "count": 1, "availability": "100%"}
    return build(
        {
            "goal": {"target": "90%"},
            "hardware": {"host": {"capacity": {"vcpu": room}, "cost": 1, "availability": "99.9%"}},
            "hosts": {"p": {"hardware": "host"}},
            "subsystems": [unit | {"name": f"s{at}", "uses": {"vcpu": size}} for at, size in enumerate(sizes)],
        }
        | top
    )


def test_a_packing_that_is_not_settled_proves_nothing(monkeypatch):
    """These just fill two hosts, in a way that no quick fit finds. Each scale is new, as packings are remembered."""
    sizes = (9, 8, 7, 6, 6, 4)
    assert plan(needing_all([101 * each for each in sizes], 101 * sum(sizes) // 2)).evaluation.cost == 2
    monkeypatch.setattr(packing, "_MOST_NODES", 0)
    found = plan(needing_all([103 * each for each in sizes], 103 * sum(sizes) // 2))
    assert (found.status, found.evaluation.cost, found.gap) == ("feasible", 3, pytest.approx(1 / 3))


def test_units_that_are_all_needed_cannot_be_spread_over_more_hosts_than_the_target_allows():
    found = [plan(needing_all([6, 6, 6], 10, goal={"target": target})).status for target in ("99.7%", "99.75%")]
    assert found == ["optimal", "infeasible"]

"""Causes, weak points and margins, against figures worked out by hand."""

import pytest

import planner
from planner.system.evaluate import evaluate
from planner.system.explain import explain
from tests.optimise.examples import scenario
from tests.oracle.generators import FAMILIES, NEW_FAMILIES, Generator, seeds, shown
from tests.oracle.search import BruteForce


def explained(text):
    return explain(evaluate(scenario(text)))


def causes(explanation):
    return {(cause.kind, cause.subsystem or cause.where): cause.unavailability for cause in explanation.causes}


def test_each_kind_of_cause():
    found = explained("""
        zones: {count: 1, availability: 99.9%}
        demand: [{level: 1, share: 99}, {level: 5, share: 1}]
        subsystems: [{name: web, cost: 1, availability: 90%, capacity: 1, count: 2, correlation: 10%}]
    """)
    web = 0.9 * 0.1**2 + 0.1 * 0.1
    assert causes(found) == pytest.approx(
        {
            ("demand above capacity", ""): 0.01,
            ("zone outages", ""): 0.001 * 0.99 * (1 - web),
            ("unit failures", "web"): 0.99 * 0.1**2,
            ("common cause", "web"): 0.99 * (web - 0.1**2),
        }
    )
    assert found.if_independent == pytest.approx(0.01 + 0.99 * 0.1**2)
    assert "Zone outages" in found.sharing_rule and "fail-over" not in found.sharing_rule


def test_fail_over_is_a_cause_of_its_own():
    found = explained("subsystems: [{name: db, cost: 1, mttf: 1000 h, mttr: 1 h, count: 2, failover_time: 6 min}]")
    assert causes(found) == pytest.approx({("unit failures", "db"): 1e-6, ("fail-over", "db"): 1e-4}, rel=0.01)


@pytest.mark.parametrize("seed", seeds(2, 5))
@pytest.mark.parametrize("family", [*FAMILIES, *NEW_FAMILIES])
def test_causes_add_up_and_margins_are_true_designs(family, seed):
    generator = Generator(family, f"explain {seed}")
    oracle = BruteForce(shown(generator.system()))
    design = generator.rng.choice(oracle.designs())
    found, subsystems = explain(evaluate(oracle.scenario, design)), oracle.scenario.subsystems
    assert sum(causes(found).values()) == pytest.approx(float(oracle.unavailability(design)), rel=1e-9, abs=0)
    assert sum(found.shares.values()) == pytest.approx(1 if found.causes else 0)
    for margin in found.margins:
        for change, step in ((1, margin.one_more), (-1, margin.one_fewer)):
            if step is not None and not any(part.placed for part in (*subsystems, *design)):
                changed = (margin.subsystem, step.hardware)
                other = tuple(
                    own._replace(
                        counts=tuple(
                            count + change * ((each.same_as or each.name, unit.name) == changed)
                            for unit, count in zip(each.hardware, own.counts, strict=True)
                        )
                    )
                    for each, own in zip(subsystems, design, strict=True)
                )
                assert step.unavailability == pytest.approx(float(oracle.unavailability(other)), rel=1e-9, abs=0)
                other = tuple(own._replace(witness=own.witness and any(own.counts)) for own in other)
                if None not in (costs := [oracle.cost(each) for each in (other, design)]):
                    assert float(step.cost_change) == pytest.approx(float(costs[0] - costs[1]))


def test_single_points_of_failure():
    found = explained("""
        demand: 20
        regions: [{name: east, availability: 99.99%}]
        zones: [{name: a, availability: 99.9%, region: east}, {name: b, availability: 99.9%, region: east}]
        structure: {all: [tight, spared, quorum, {any: [main, backup]}]}
        subsystems:
          - {name: tight, cost: 1, availability: 99%, capacity: 10, count: 2, spread: none}
          - {name: spared, cost: 1, availability: 99%, capacity: 10, count: 4}
          - {name: quorum, cost: 1, availability: 99%, need: majority, count: 3}
          - {name: main, cost: 1, availability: 99%, count: 1, spread: [a]}
          - {name: backup, cost: 1, availability: 99%, count: 1, spread: [b]}
    """)
    assert found.single_points == ("tight", "zone a", "region east")


def test_a_margin_is_priced_over_shards_and_packs():
    (margin,) = explained("subsystems: [{name: x, cost: 10, availability: 90%, count: 2, shards: 2, pack: 4}]").margins
    assert (margin.one_more.cost_change, margin.one_fewer.cost_change) == (40, 0)
    assert margin.one_more.unavailability == pytest.approx(1 - 0.999**2)


def test_the_rule_of_thumb():
    (rule,) = explained("subsystems: [{name: x, cost: 1, availability: 99%, need: 3, count: 5}]").rules_of_thumb
    assert (rule.failure_modes, rule.unavailability) == (10, pytest.approx(1e-5))


def test_availability_by_workload():
    found = explained("{demand: 20, subsystems: [{name: x, cost: 1, availability: 90%, capacity: 10, count: 2}]}")
    curve = dict(found.workload)
    assert [curve[10], curve[11], curve[20], curve[21]] == pytest.approx([0.01, 0.19, 0.19, 1])


def test_single_points_are_listed_although_the_peak_is_not_served():
    found = explained("""
        demand: [{level: 4, share: 999}, {level: 20, share: 1}]
        subsystems:
          - {name: web, cost: 1, availability: 99%, capacity: 2, count: 3}
          - {name: db, cost: 1, availability: 99%, count: 1}
    """)
    assert found.single_points == ("db",)


def test_a_region_is_named_and_not_its_zones():
    found = explained("""
        regions: [{name: north, availability: 99.99%}]
        zones: [{name: a, availability: 100%, region: north}, {name: b, availability: 100%, region: north}]
        subsystems: [{name: web, cost: 1, availability: 100%, count: 2}]
    """)
    assert causes(found) == pytest.approx({("region outages", "region north"): 1e-4})


def test_shares_follow_each_subsystems_own_downtime():
    evaluation = evaluate(
        scenario("""
            zones: {count: 3, availability: 99.9%}
            subsystems:
              - {name: web, cost: 1, availability: 99.5%, need: 5, count: 8}
              - {name: db, cost: 1, availability: 99.9%, need: majority, count: 3}
        """)
    )
    shares, total = explain(evaluation).shares, evaluation.unavailability
    for own, other in (evaluation.subsystems, evaluation.subsystems[::-1]):
        assert total - other.unavailability <= shares[own.name] * total <= own.unavailability


@pytest.mark.parametrize(
    ("keys", "top", "broken"),
    [
        ("spares: 2", "", ("spares",)),
        ("spares: 1", "", ()),
        ("durability: 6 nines", "", ("durability",)),
        ("need: 1", "goal: {target: 9%, survive: {units: 2}}", ("survive",)),
        ("need: 1", "journeys: {buy: {target: 9 nines, needs: [a]}}", ("journey buy",)),
    ],
)
def test_one_fewer_names_what_it_breaks(keys, top, broken):
    (margin,) = explained(
        f"{top}\nsubsystems: [{{name: a, cost: 1, mttf: 1 year, mttr: 2 h, count: 3, {keys}}}]"
    ).margins
    assert (margin.one_fewer.breaks, margin.one_more.breaks) == (broken, ())


def test_one_more_goes_to_the_zone_where_it_helps_and_has_its_price():
    (margin,) = explained("""
        zones: [{name: a, availability: 99%}, {name: b, availability: 99%, price_factor: 2, fixed_cost: 100}]
        subsystems: [{name: x, cost: 10, availability: 90%, placed: {a: 2, b: 0}}]
    """).margins
    assert (margin.one_more.cost_change, margin.one_fewer.cost_change) == (120, -10)
    assert margin.one_more.unavailability == pytest.approx((1 - 0.99 * 0.99) * (1 - 0.99 * 0.9))


def test_subsystems_that_hosts_take_down_together_share_that_downtime():
    """Either host takes `a` and `b` down, so mending one of them saves nothing. `c` adds the rarer host of its own."""
    pod = {"runs_on": "p", "count": 2, "need": 2, "availability": "100%", "uses": {"vcpu": 1}}
    hosts = {
        name: {"capacity": {"vcpu": 2}, "cost": 1, "availability": up} for name, up in (("p", 0.99), ("q", 0.9999))
    }
    pools = {name: {"hardware": name, "count": 2} for name in hosts}
    subsystems = [pod | {"name": "a"}, pod | {"name": "b"}, pod | {"name": "c", "runs_on": "q"}]
    found = planner.evaluate(planner.build({"hardware": hosts, "hosts": pools, "subsystems": subsystems}))
    shares = {each.subsystem: each.unavailability / found.unavailability for each in explain(found).causes}
    assert shares == pytest.approx({"a": 0.495, "b": 0.495, "c": 0.01}, abs=0.002)


@pytest.mark.parametrize("load", [0.7, 0.9, 1.1, 1.3])
def test_the_rounding_of_what_outruns_several_scalers_is_no_demand_above_capacity(load, short_trace):
    rule = {"delay": "7 min", "floor": 1, "utilisation": "90%"}
    tier = {"cost": 1, "availability": "99%", "capacity": 30, "autoscale": rule}
    subsystems = [tier | {"name": f"s{at}", "load": load / at} for at in (1, 2, 3)]
    data = {"demand": {"file": str(short_trace), "step": "1 h"}, "measure": "requests", "subsystems": subsystems}
    kinds = {each.kind for each in explain(planner.evaluate(planner.build(data))).causes}
    assert kinds == {"demand outruns the scaler", "unit failures"}

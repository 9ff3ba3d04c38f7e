"""`latency`, `max_share` and `committed`, from the keys to the plan."""

import math
from fractions import Fraction

import pytest

from planner.optimise.plan import plan
from planner.readers.load import build
from planner.scenario.errors import InputError
from planner.system.evaluate import evaluate

OBJECTIVE = {"service_time": "20 ms", "within": "200 ms", "share": "99%"}
ONE_WORKER = 50 - math.log(100) / 0.2
"""With one worker the time in the system is exponential, at the rate of service less that of arrivals."""
SHOP = {"goal": {"target": "99%"}, "horizon": "1000 h", "demand": 500}


def slow(top=(), **keys):
    web = {"name": "web", "cost": 1, "availability": "99.9%", "capacity": 80, "latency": OBJECTIVE} | keys
    return SHOP | {"subsystems": [web]} | dict(top)


@pytest.mark.parametrize(
    ("top", "keys", "dimension", "per_second"),
    [
        ({}, {}, "", 1),
        ({}, {"load": 3}, "", 1),
        ({"demand": "0.5 kqps"}, {"capacity": "80 qps"}, "", 1000),
        ({"demand": "30000 requests/min"}, {"capacity": "80 rps"}, "", 1 / 60),
        ({"demand": "500 rps"}, {"capacity": "2 vcpu", "load": "0.025 vcpu/rps"}, "", 1),
        ({}, {"capacity": {"rps": 80, "disk": 9}, "demand": {"rps": 500, "disk": 1}}, "rps", 1),
    ],
)
def test_latency_leaves_the_same_rate_however_it_is_written(top, keys, dimension, per_second):
    (unit,) = build(slow(top, **keys)).hardware.values()
    assert float(unit.capacity[dimension]) * per_second == pytest.approx(ONE_WORKER, rel=1e-8)
    assert (unit.queue.workers, float(unit.queue.utilisation)) == (1, pytest.approx(ONE_WORKER / 80))


def test_latency_never_raises_a_capacity():
    assert build(slow(capacity=10)).hardware["web"].capacity == {"": 10}


@pytest.mark.parametrize("keys", [{}, {"autoscale": {"delay": "0 s"}}])
def test_an_objective_that_service_alone_misses_is_infeasible_even_beside_a_cover(keys):
    data = slow({"structure": {"any": ["web", "other"]}}, latency=OBJECTIVE | {"within": "80 ms"}, **keys)
    data["subsystems"].append({"name": "other", "cost": 1, "availability": "99.9%"})
    found = plan(build(data))
    assert found.status == "infeasible" and "a share of 0.0183 of its requests takes too long" in found.reason


def mixed(max_share, **keys):
    hardware = {
        "spot": {"cost": 1, "availability": "100%", "capacity": 1, "vendor": "Acme"},
        "cheap": {"cost": 2, "availability": "100%", "capacity": 1, "vendor": "Acme"},
        "steady": {"cost": 5, "availability": "100%", "capacity": 1},
    }
    web = {"name": "web", "hardware": "all", "mix": True, "max_share": max_share} | keys
    return SHOP | {"hardware": hardware, "subsystems": [web]}


@pytest.mark.parametrize(
    ("max_share", "units"),
    [
        ({"spot": "40%"}, {"spot": 200, "cheap": 300}),
        ({"acme": "70%", "spot": "10%"}, {"spot": 50, "cheap": 300, "steady": 150}),
        ({"each": "40%"}, {"spot": 200, "cheap": 200, "steady": 100}),
    ],
)
def test_the_cheap_classes_take_all_that_their_share_allows(max_share, units):
    found = plan(build(mixed(max_share)))
    assert (found.status, found.evaluation.subsystems[0].units) == ("optimal", units)


def test_shares_that_no_mix_keeps_are_named():
    found = plan(build(mixed({"each": "33%"})))
    assert found.status == "infeasible" and "within `max_share`" in found.reason
    (sentence,) = evaluate(build(mixed({"Acme": "50%"}, count={"spot": 251, "steady": 250}))).shortfalls
    assert sentence == "Acme has 251 of the 501 units of web, over its `max_share` of 50%."


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (slow({"demand": "5 TB"}, capacity="1 TB"), "needs one capacity in requests a second"),
        (slow(capacity=None), "has no requests to answer"),
        (slow(capacity=10**9), "more than 1,000,000 workers"),
        (mixed({"spott": "40%"}), "Did you mean 'spot'"),
        (mixed({"spot": "40%"}, mix=False), "Add mix: true"),
        (mixed({"spot": "140%"}), "100%"),
    ],
)
def test_refusals(data, message):
    with pytest.raises(InputError, match=message):
        build(data)


def test_both_prices_come_from_a_table_and_a_gap_only_rules_out_committing(tmp_path):
    (tmp_path / "prices.csv").write_text(
        "name,vcpu,hour,month_1y\nboth,1,0.1,43.8\ngap,1,0.1,\nzero,1,0.1,0\nonly,1,,73\n"
    )
    columns = {"running_cost": "hour", "committed": "month_1y", "capacity": "vcpu"}
    table = {"file": str(tmp_path / "prices.csv"), "columns": columns, "defaults": {"availability": "99%"}}
    classes = build(SHOP | {"hardware": table, "subsystems": [{"name": "web", "hardware": "all"}]}).hardware
    assert {name: (100 * unit.running_cost, unit.hourly_premium) for name, unit in classes.items()} == {
        "both": (6, Fraction(10, 6)),
        "gap": (10, 1),
        "zero": (10, 1),
        "only": (10, None),
    }


def test_the_base_is_committed_to_and_repairs_are_paid_only_while_units_run():
    """Two units always run, one more for 70% of the time, and two more for 10%."""
    demand = [{"level": 200, "share": 3}, {"level": 300, "share": 6}, {"level": 500, "share": 1}]
    prices = {"running_cost": "1/h", "committed": "0.6/h", "repair_cost": 50, "mttf": "100 h", "mttr": "1 h"}
    web = {"name": "web", "capacity": 100, "autoscale": {"delay": "0 s", "floor": 1, "utilisation": "100%"}} | prices
    found = evaluate(build(SHOP | {"demand": demand, "subsystems": [web]}))
    assert (found.subsystems[0].autoscale.committed, found.subsystems[0].autoscale.mean) == (3, pytest.approx(2.9))
    assert float(found.cost) == pytest.approx(1000 * (3 * 0.6 + 0.2 * 1 + 2.9 * 0.5))

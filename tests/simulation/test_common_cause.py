"""Common failures arrive one by one, at the rate that `evaluate` reports."""

import math

import pytest

from planner.advice.simulate import simulate
from planner.readers.load import build

ANY_OUTAGE = {"sla": {"period": "720 h", "fee": 1, "credits": [{"below": "9 nines", "credit": "10%"}]}}
RATES = {"cost": 1, "mttf": "168 h", "mttr": "10 min"}
FAILURES_OF_ONE_UNIT = 720 / (168 + 1 / 6)


def breach(top, **keys):
    return simulate(build({**ANY_OUTAGE, **top, "subsystems": [{"name": "s", **keys}]})).sla.breach.value


def poisson(mean):
    return pytest.approx(-math.expm1(-mean), rel=0.04)


@pytest.mark.parametrize("correlation", [0.05, 1e-7])
def test_of_a_subsystem(correlation):
    assert breach({}, **RATES, count=6, correlation=correlation) == poisson(correlation * FAILURES_OF_ONE_UNIT)


def test_of_a_class_in_a_mix_and_in_every_shard():
    hardware = {"hardware": {"a": RATES | {"correlation": 0.02}, "b": RATES}}
    found = breach(hardware, hardware=["a", "b"], count={"a": 5, "b": 1}, need=2, shards=3)
    assert found == poisson(3 * 0.02 * FAILURES_OF_ONE_UNIT)


def test_independent_outages_are_thinned_one_by_one_too():
    found = breach({}, **RATES | {"mttf": "1440 h"}, count=3, need=3, correlation=0.5)
    assert found == poisson((0.5 * 3 + 0.5) * 720 / 1440)


def test_in_a_shard_that_is_never_intact():
    # Some of the 30 units are nearly always down, which costs a little at the peak. Only a common failure is a breach.
    top = {"demand": [{"level": 1, "share": 10**6}, {"level": 30, "share": 1}]}
    top["sla"] = ANY_OUTAGE["sla"] | {"credits": [{"below": "99.99%", "credit": "10%"}]}
    part = {"name": "s", "cost": 1, "mttf": "160 h", "repair": {"fixed": "10 h"}, "capacity": 1, "count": 30}
    found = simulate(build(top | {"subsystems": [part | {"correlation": 0.1}]}), precision=0.06).sla.breach.value
    assert found == pytest.approx(-math.expm1(-0.1 * 730 / 170), rel=0.13)

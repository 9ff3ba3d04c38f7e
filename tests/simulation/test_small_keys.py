"""`starts` and `outages`, against closed forms."""

import math

import pytest
from scipy.stats import binom, poisson

from planner.advice.inject import inject
from planner.advice.simulate import simulate
from planner.readers.load import build

RELEASES = {"outages": {"mttf": "999 h", "repair": {"fixed": "1 h"}}}


def near(expected):
    return pytest.approx(expected, rel=0.08, abs=0)


def part(name="s", **keys):
    return {"name": name, "cost": 1, "count": 1, **keys}


def run(top, *subsystems, engine="auto"):
    return simulate(build({**top, "subsystems": list(subsystems)}), engine=engine, precision=0.04)


@pytest.mark.parametrize("engine", ["states", "time"])
@pytest.mark.parametrize(("starts", "mttf"), [(0.9, 500), (0.9999, 1e5), (0.9999, 1e9)])
def test_hot_units_that_may_not_start(starts, mttf, engine):
    found = run({"mission": "72 h"}, part(count=4, need=2, mttf=f"{mttf} h", starts=starts), engine=engine)
    assert found.unavailability.value == near(binom.sf(2, 4, 1 - starts * math.exp(-72 / mttf)))


@pytest.mark.parametrize(("starts", "mttf"), [(0.8, 300), (0.985, 1100), (0.9999, 1e6)])
def test_cold_spares_that_may_not_start(starts, mttf):
    """Two serve, so a Poisson number of those that start is used up."""
    found = run({"mission": "72 h"}, part(count=5, need=2, standby="cold", mttf=f"{mttf} h", starts=starts))
    lost = sum(binom.pmf(started, 5, starts) * poisson.sf(started - 2, 2 * 72 / mttf) for started in range(6))
    assert found.unavailability.value == near(lost)


def test_a_failed_start_is_no_take_over():
    found = run({"mission": "1 h"}, part(count=3, mttf="1e9 h", starts=0.99, failover_time="1 min"))
    assert found.unavailability.value == near(1e-6)


@pytest.mark.parametrize("engine", ["states", "time"])
def test_outages_take_all_shards_at_once_and_each_copy_by_itself(engine):
    web = part(count=3, shards=5, mttf="1e5 h", mttr="1 h", **RELEASES)
    alone = run({}, web, engine=engine)
    assert (alone.unavailability.value, alone.shards) == (near(1e-3), (5,))
    both = run({"structure": {"any": ["s", "copy"]}}, web, {"name": "copy", "same_as": "s"}, engine=engine)
    assert both.unavailability.value == near(1e-6)


def test_an_outage_starts_a_cut_over():
    top = {"structure": {"failover": ["s", "dr"], "time": "6 min"}}
    found = run(top, part(availability="100%", **RELEASES), part("dr", availability="100%"))
    assert found.unavailability.value == near(0.1 / 1000)


def test_outages_breach_an_sla_and_end_a_mission():
    sla = {"sla": {"period": "99 h", "fee": 1, "credits": [{"below": "9 nines", "credit": "10%"}]}}
    web = part(availability="100%", **RELEASES)
    assert run(sla, web).sla.breach.value == near(1 - 0.999 * math.exp(-99 / 999))
    assert run({"mission": "99 h"}, web).unavailability.value == near(-math.expm1(-99 / 999))


def test_outages_are_no_fault_to_inject_but_remain():
    found = inject(build({"subsystems": [part(count=2, availability="100%", **RELEASES)]}), depth=1)
    assert [(each.faults, each.unavailability) for each in found.effects] == [(("s",), pytest.approx(1e-3))]

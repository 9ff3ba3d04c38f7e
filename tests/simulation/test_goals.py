"""Journeys, `fan_out`, data loss, ages and ranges, against closed forms and the brute force."""

import decimal
import math

import pytest

import planner
from planner.advice.simulate import simulate
from planner.readers.load import build
from planner.reports.commands.simulate import simulation_report
from tests.oracle.search import BruteForce


def near(expected):
    return pytest.approx(expected, rel=0.08, abs=0)


def part(name="s", **keys):
    return {"name": name, "cost": 1, "count": 1, **keys}


def run(top, *subsystems):
    return simulate(build({**top, "subsystems": list(subsystems)}), precision=0.04)


def by_request(*bands):
    credits = [{"below": below, "credit": "10%"} for below in bands]
    return {"demand": 1, "measure": "requests", "sla": {"period": "100 h", "fee": 1, "credits": credits}}


def test_each_journey_is_estimated_however_rarely_it_fails():
    journeys = {"pay": {"target": "9 nines", "needs": ["db"]}, "look": {"target": "99%", "needs": ["db", "web"]}}
    result = run({"journeys": journeys}, part("db", availability=0.999, count=4), part("web", availability=0.9))
    assert [each.estimate.value for each in result.journeys] == near([1e-12, 0.1])
    data = simulation_report(result).data["journeys"]
    assert [(each["name"], each["meets_goal"]) for each in data] == [("pay", True), ("look", False)]
    assert data[0]["exact"] == pytest.approx(1e-12)


def test_a_journey_with_no_exact_method_is_judged_by_its_interval():
    queued = part(mttf="10 h", repair={"fixed": "1 h"}, count=2, repair_crews=1)
    result = run({"journeys": {"pay": {"target": "99.99%", "needs": ["s"]}}}, queued)
    assert result.exact is None
    assert result.shortfalls == ("The journey pay misses its target: the whole interval lies above what it allows.",)


def test_in_a_period_a_lost_shard_costs_only_its_share():
    # Each outage takes 1% of the period from a fifth of the requests, so one reaches a band and two the next.
    shards = part(mttf="1999 h", repair={"fixed": "1 h"}, shards=10, fan_out=2)
    result = run(by_request("99.9%", "99.7%"), shards)
    assert result.unavailability.value == near(2 / 2000)
    none, one = math.exp(-0.5), 0.5 * math.exp(-0.5)
    assert [band.value for band in result.sla.bands] == pytest.approx([one, 1 - none - one], rel=0.15)


def test_a_period_with_fan_out_below_a_cut_over_is_left_out_by_name():
    rates = {"mttf": "100 h", "mttr": "1 h"}
    top = by_request("99%") | {"structure": {"failover": ["a", "b"], "time": "1 h"}}
    result = run(top, part("a", **rates, shards=4, fan_out=1), part("b", **rates))
    assert result.sla is None
    assert "`fan_out` below a `failover` gate" in result.warnings[0]


@pytest.mark.parametrize(("count", "read_errors"), [(9, 0), (9, 1e-15), (7, 1e-14), (6, 1e-15)])
def test_data_loss(count, read_errors):
    drives = part(afr="2%", mttr="2 d", capacity="8 TB", need=6, count=count, demand="90 TB", shards="auto")
    drives |= {"durability": "6 nines", "rebuild_rate": "50 MB/s"} | (
        {"read_errors": read_errors} if read_errors else {}
    )
    result = run({"zones": {"count": 3, "mttf": "1 year", "mttr": "4 h"}}, drives)
    exact = BruteForce(result.scenario).loss_per_year(0, result.design[0])
    assert result.stores[0].estimate.value == near(float(exact))


@pytest.mark.parametrize("keys", [{}, {"standby": "cold"}])
def test_a_mission_starts_at_the_age_of_its_units(keys):
    life = {"life": {"weibull": {"shape": 3, "scale": "100 h"}}, "age": "80 h"}
    hazard = 3 * 0.8**2 / 100 * 0.1
    found = run({"mission": "0.1 h"}, part(**life, count=2, **keys)).unavailability.value
    assert found == near(hazard**2 / (2 if keys else 1))


def test_ranges_are_taken_at_their_medians():
    result = run({}, part(unavailability={"low": "1%", "high": "4%"}))
    assert result.unavailability.value == near(0.02)
    assert "medians" in result.notes[0]


def test_the_callers_decimal_context_plays_no_part():
    store = part(afr="2%", mttr="2 d", count=3, capacity=7, durability="3 nines")
    scenario = build({"demand": [{"level": 1.23, "share": 1}, {"level": 9.87, "share": 2}], "subsystems": [store]})
    expected = planner.simulate(scenario, samples=200)
    with decimal.localcontext(prec=1, traps=[decimal.Inexact, decimal.FloatOperation]):
        assert planner.simulate(scenario, samples=200) == expected

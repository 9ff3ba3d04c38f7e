"""Take-overs and cut-overs, against exact Markov chains and closed forms."""

import math

import pytest

from planner.advice.simulate import simulate
from planner.readers.load import build
from planner.scenario.errors import InputError
from planner.system.evaluate import given_design
from tests.oracle import chains, timed
from tests.simulation.sampling import downtime

TAKE_OVERS, CUT_OVERS = timed.take_overs(1, "20 min"), timed.cut_overs(1, "20 min")
NEVER_FAILS = {"name": "dr", "cost": 1, "count": 1, "availability": "100%"}


def near(expected):
    return pytest.approx(expected, rel=0.08, abs=0)


def close(expected):
    return pytest.approx(expected, rel=0.05, abs=0)


def run(scenario):
    return simulate(scenario, precision=0.04)


def standing_by(main, top=None, dr=None, **gate):
    subsystems = [{"name": "main", "cost": 1, "count": 1, **main}, NEVER_FAILS | (dr or {})]
    return build({"structure": {"failover": ["main", "dr"], **gate}, "subsystems": subsystems, **(top or {})})


@pytest.mark.parametrize("name", TAKE_OVERS)
def test_take_overs(name):
    scenario = TAKE_OVERS[name]
    assert downtime(scenario, runs=150) == close(chains.with_take_overs(scenario, given_design(scenario)))


@pytest.mark.parametrize("name", CUT_OVERS)
def test_cut_overs(name):
    scenario = CUT_OVERS[name]
    assert downtime(scenario, runs=600) == close(chains.with_cut_overs(scenario, given_design(scenario)))


def test_short_runs_start_with_the_leader_where_it_is_in_the_long_run():
    scenario = timed.take_overs(100, "1 h")["leader in unlike zones"]
    exact = chains.with_take_overs(scenario, given_design(scenario))
    assert downtime(scenario, runs=8000, forced=True) == pytest.approx(exact, rel=0.15)


def test_a_brief_cut_over_after_a_rare_outage_is_found():
    scenario = timed.cut_overs(1000, "10 s")["redundant primary"]
    assert run(scenario).unavailability.value == near(chains.with_cut_overs(scenario, given_design(scenario)))


def test_a_rarely_failing_cut_over_is_found():
    scenario = standing_by({"mttf": "1000 h", "mttr": "1 h", "count": 2}, time="0 s", success="6 nines")
    assert run(scenario).unavailability.value == near(1e-6 / 1001**2)


def test_a_take_over_from_a_zone_that_rarely_fails_and_outlasts_the_outage_is_found():
    part = {"name": "s", "cost": 1, "count": 4, "mttf": "1e7 h", "mttr": "50 h", "switch": "5 nines"}
    scenario = build({"zones": {"count": 4, "mttf": "1e6 h", "mttr": "1 h"}, "subsystems": [part]})
    assert run(scenario).unavailability.value == near(1e-5 * 50 * (1e-6 + 1e-7))


def test_each_rise_of_a_trace_past_the_primary_is_a_cut_over(tmp_path):
    (tmp_path / "trace.csv").write_text("load\n1\n4\n4\n1\n1\n4\n1\n1")
    top = {"demand": {"file": str(tmp_path / "trace.csv"), "column": "load", "step": "1 h"}}
    main = {"availability": "100%", "capacity": 3}

    def figure(measure):
        return run(standing_by(main, top | {"measure": measure}, {"capacity": 4}, time="15 min")).unavailability.value

    assert figure("uptime") == near(2 * 0.25 / 8)
    assert figure("requests") == near(2 * 0.25 * (4 - 3) / 17)


def test_below_a_sum_the_standby_steps_in_for_its_own_branch():
    parts = [{"name": "main", "cost": 1, "count": 1, "mttf": "99 h", "repair": {"fixed": "1 h"}}, NEVER_FAILS]
    parts = [part | {"capacity": 1} for part in (*parts, NEVER_FAILS | {"name": "other"})]
    structure = {"sum": [{"failover": ["main", "dr"], "time": "6 min"}, "other"]}
    assert run(build({"demand": 2, "structure": structure, "subsystems": parts})).unavailability.value == near(
        0.1 / 100
    )


def test_a_period_is_breached_by_a_cut_over_that_fails():
    sla = {"sla": {"period": "100 h", "fee": 1, "credits": [{"below": "99%", "credit": "10%"}]}}
    scenario = standing_by({"mttf": "998 h", "repair": {"fixed": "2 h"}}, sla, time="1 s", success="80%")
    assert run(scenario).sla.breach.value == near(-math.expm1(-0.2 * 100 / 1000))


def test_a_mission_does_not_survive_a_cut_over_that_takes_time():
    def chance(**gate):
        return run(standing_by({"mttf": "1000 h"}, {"mission": "10 h"}, **gate)).unavailability.value

    assert chance(time="1 min") == near(0.01)
    assert chance(time="0 s", success="90%") == near(0.001)


def test_a_zone_without_rates_causes_no_take_over():
    part = {"name": "s", "cost": 1, "count": 3, "mttf": "1000 h", "mttr": "1 h", "failover_time": "6 min"}
    scenario = build({"zones": {"count": 3, "availability": "99.9%"}, "subsystems": [part]})
    assert downtime(scenario, runs=100) == near(0.1 / 1000)


def test_a_witness_waits_for_no_crew():
    witness = {"zone": "zone-1", "cost": 1, "mttf": "10 h", "mttr": "10 h"}
    part = {"name": "s", "cost": 1, "count": 2, "need": "majority", "mttf": "10 h", "mttr": "1 h", "repair_crews": 1}
    scenario = build({"zones": {"count": 1, "availability": "100%"}, "subsystems": [part | {"witness": witness}]})
    one_down, both_down = 0.2, 0.2 * 0.1
    assert run(scenario).unavailability.value == near((one_down / 2 + both_down) / (1 + one_down + both_down))


def test_states_cannot_show_a_cut_over():
    with pytest.raises(InputError, match="cut-overs"):
        simulate(CUT_OVERS["stack"], engine="states")

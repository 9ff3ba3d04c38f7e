"""Each feature against a closed form. Seeds are fixed, and each tolerance is over twice the interval's half-width."""

import math

import pytest

from planner.advice.simulate import simulate
from planner.readers.load import build
from planner.scenario.errors import InputError


def one(top=None, **keys):
    return build({"subsystems": [{"name": "part", "cost": 1, **keys}], **(top or {})})


def near(expected):
    return pytest.approx(expected, rel=0.05, abs=0)


def figure(scenario, **options):
    return simulate(scenario, **options).unavailability.value


def sla(*allowances, period="30 d"):
    credits = [{"below": below, "credit": f"{10 * (at + 1)}%"} for at, below in enumerate(allowances)]
    return {"sla": {"period": period, "fee": 1000, "credits": credits}}


def traced(tmp_path, rows, step="1 h"):
    (tmp_path / "trace.csv").write_text("\n".join(["load", *map(str, rows)]))
    return {"demand": {"file": str(tmp_path / "trace.csv"), "column": "load", "step": step}}


@pytest.mark.parametrize("engine", ["states", "time"])
def test_ten_nines(engine):
    down = 1 / 721
    exact = sum(math.comb(7, failed) * down**failed * (1 - down) ** (7 - failed) for failed in range(4, 8))
    result = simulate(one(mttf="15 d", mttr="30 min", need="majority", count=7), engine=engine)
    assert result.unavailability.value == near(exact)
    assert (result.effort.importance_sampling, result.effort.stopped_by) == (True, "precision")
    assert result.unavailability.high <= 1.02 * result.unavailability.mean


def test_two_hundred_nines_do_not_underflow():
    estimate = simulate(one(unavailability="1e-5", count=40)).unavailability
    assert estimate.value == near(1e-200)
    assert estimate.low < estimate.mean < estimate.high


def test_capacities_are_compared_as_decimals():
    assert figure(one({"demand": "2.1"}, availability=0.99, capacity="0.3", count=7)) == near(1 - 0.99**7)


def test_a_cold_pair_with_one_crew_and_a_fixed_repair_time():
    # From the renewal cycle of Gaver's two-unit system.
    life, repair = 1e5, 10
    idle = life * math.exp(-repair / life)
    scenario = one(mttf=f"{life} h", repair={"fixed": f"{repair} h"}, count=2, standby="cold", repair_crews=1)
    result = simulate(scenario)
    assert result.exact is None
    assert result.unavailability.value == near(1 - life / (repair + idle))


def test_a_rarely_failing_switch_is_found():
    scenario = one(mttf="1000 h", mttr="1 h", count=5, switch="6 nines")
    assert figure(scenario) == near(1e-6 / 1000)


def test_a_zone_outage_costs_a_fail_over():
    zones = {"zones": {"count": 3, "mttf": "1000 h", "mttr": "1 h"}}
    scenario = one(zones, mttf="500 h", mttr="1 h", count=3, failover_time="6 min")
    assert figure(scenario) == near(0.1 * (1 / 1000 + 1 / 500))


def test_a_mission_on_cold_spares_is_a_poisson_tail():
    scenario = one({"mission": "10 h"}, mttf="1000 h", need=2, count=5, standby="cold")
    assert figure(scenario) == near(sum(math.exp(-0.02) * 0.02**k / math.factorial(k) for k in range(4, 12)))


def test_a_mission_with_repair_in_both_branches():
    parts = [{"name": name, "cost": 1, "count": 1, "mttf": "1e5 h", "repair": {"fixed": "2 h"}} for name in "ab"]
    result = simulate(build({"mission": "1000 h", "subsystems": parts, "structure": {"any": ["a", "b"]}}))
    assert result.exact is None
    assert result.unavailability.value == near(2 * 1000 / 1e5 * 2 / 1e5)


def test_a_mission_meets_its_trace_in_order(tmp_path):
    def chance(rows):
        return figure(one({"mission": "2 h", **traced(tmp_path, rows)}, mttf="1000 h", capacity=1, count=2))

    assert chance([2, 1]) == near(2 / 1000)
    assert chance([1, 2]) == near(4 / 1000)


def test_seeing_no_failure_gives_a_bound_and_not_zero():
    estimate = simulate(one(availability="100%", count=1), samples=1000).unavailability
    assert (estimate.observed, estimate.low) == (False, 0)
    assert estimate.value == estimate.high == pytest.approx(3.689e-3, rel=1e-3)


def test_a_design_that_cannot_work_is_always_down():
    estimate = simulate(one(availability=0.9, need=3, count=2), samples=100).unavailability
    assert (estimate.low, estimate.value, estimate.high) == (1, 1, 1)


def test_an_engine_that_cannot_show_a_feature_is_refused():
    with pytest.raises(InputError, match="repair_crews in part"):
        simulate(one(mttf="9 h", mttr="1 h", count=3, repair_crews=1), engine="states")


def test_a_run_that_would_not_fit_in_memory_is_refused():
    with pytest.raises(InputError, match="Simulate fewer shards"):
        simulate(one(sla("99%", period="5 years"), mttf="1 h", mttr="1 min", count=3, shards=1000), samples=10)


def test_bands_count_outages_of_a_fixed_length():
    # Each outage takes 0.14% of the period, so one reaches the first band and two reach the second.
    scenario = one({**sla("99.9%", "99.8%"), "horizon": "90 d"}, mttf="1440 h", repair={"fixed": "1 h"}, count=1)
    risk = simulate(scenario).sla
    none, single = math.exp(-0.5), 0.5 * math.exp(-0.5)
    assert risk.breach.value == near(1 - none)
    assert [band.value for band in risk.bands] == near([single, 1 - none - single])
    assert risk.credit.value == near(100 * single + 200 * (1 - none - single))
    assert risk.credit_over_horizon == pytest.approx(3 * risk.credit.value)
    assert dict(risk.distribution)[0.001] == pytest.approx(risk.breach.value)


def test_an_outage_of_exactly_the_allowance_is_no_breach():
    scenario = one(sla("99%", period="100 h"), mttf="1000 h", repair={"fixed": "1 h"}, count=1)
    assert simulate(scenario, samples=200_000).sla.breach.value == pytest.approx(1 - 1.1 * math.exp(-0.1), rel=0.15)


def test_a_rare_breach_is_found():
    # Outages of three units start at the rate 3λu², and end at the rate 3μ.
    risk = simulate(one(sla("99.99%", "50%"), mttf="1e5 h", mttr="4 h", count=3)).sla
    assert risk.breach.value == near(720 * 3e-5 * 4e-5**2 * math.exp(-0.072 * 3 / 4))
    assert not risk.bands[1].observed
    assert 0 < risk.bands[1].high < risk.breach.value


def test_a_trace_is_replayed_in_order(tmp_path):
    def breach(rows):
        scenario = one(sla("90%", period="4 h") | traced(tmp_path, rows), availability="100%", capacity=1, count=1)
        return simulate(scenario, samples=20_000).sla.breach.value

    # A period is breached once it holds 0.4 h of the peak.
    assert breach([2] * 4 + [1] * 12) == near((4 + 4 - 0.8) / 16)
    assert breach([2, 1, 1, 1] * 4) == 1


@pytest.mark.parametrize(("measure", "hours_that_count"), [("intervals", 1), ("uptime", 2)])
def test_idle_intervals_are_available_under_an_sla(tmp_path, measure, hours_that_count):
    top = {**sla("99.9999%", period="2 h"), **traced(tmp_path, [0, 1]), "measure": measure}
    result = simulate(one(top, mttf="1000 h", repair={"fixed": "10 s"}, capacity=1, count=1))
    assert result.sla.breach.value == near(hours_that_count / 1000)
    assert result.unavailability.value == near(10 / 3600 / 1000)


def test_an_sla_needs_the_length_of_outages():
    result = simulate(one(sla("99%"), availability=0.9, count=1), samples=100)
    assert result.sla is None
    assert "not given for part" in result.warnings[0]

"""Standby and take-overs across zones, against a chain that knows which units serve."""

import math

import pytest

from planner.readers.load import build
from planner.rules.optimistic import optimistic
from planner.system.evaluate import evaluate
from planner.system.timing.summary import timing
from tests.system.chains import with_take_overs

UNIT = {"name": "db", "cost": 1, "mttf": "180 d", "mttr": "2 h"}
SLOW = UNIT | {"failover_time": "60 s"}


def zones(*lives, **keys):
    return [{"name": f"z{at}", "mttf": f"{days} d", "mttr": "3 h", **keys} for at, days in enumerate(lives)]


def figures(scenario):
    lower = optimistic(scenario, None) or scenario
    return evaluate(lower).unavailability, evaluate(scenario).unavailability


def figure(subsystem, **top):
    return evaluate(build({"subsystems": [subsystem], **top})).unavailability


REGIONS = {
    "regions": [{"name": "east", "mttf": "200 d", "mttr": "1 h"}],
    "zones": [*zones(365, 365, region="east"), {"name": "far", "mttf": "90 d", "mttr": "3 h"}],
}
CASES = {
    "a pair": (SLOW, {"zones": zones(365, 365)}, [0, 1], 1, 1.001),
    "a pair in unlike zones": (SLOW, {"zones": zones(20, 2000)}, [0, 1], 1, 1.01),
    "two in a zone and one beside": (SLOW, {"zones": zones(2000, 20)}, [0, 1, 0], 1, 1.01),
    "regions": (SLOW, REGIONS, [0, 1, 2], 1, 1.01),
    "a leader": (SLOW | {"need": "majority", "leader": True}, {"zones": zones(365, 90, 30)}, [0, 1, 2], 2, 1.01),
    "two of three": (SLOW | {"need": 2}, {"zones": zones(365, 365, 365)}, [0, 1, 2], 2, 1.001),
    "two of four in two zones": (SLOW | {"need": 2}, {"zones": zones(365, 365)}, [0, 1, 0, 1], 2, 1.001),
    "two of four in unlike zones": (SLOW | {"need": 2}, {"zones": zones(18, 1800)}, [0, 1, 0, 1], 2, 1.01),
    "three of five in zones that fail often": (
        SLOW | {"need": 3},
        {"zones": zones(18, 18, 90)},
        [0, 1, 2, 0, 1],
        3,
        1.01,
    ),
    "two of four over regions": (SLOW | {"need": 2}, REGIONS, [0, 1, 2, 0], 2, 1.01),
    "a cold pair": (UNIT | {"standby": "cold"}, {"zones": zones(365, 365)}, [0, 1], 1, 1.01),
    "warm spares": (UNIT | {"standby": {"warm": 0.3}, "need": 2}, {"zones": zones(365, 365, 365)}, [0, 1, 2], 2, 1.01),
    "a cold pair that is slow": (SLOW | {"standby": "cold"}, {"zones": zones(365, 90)}, [0, 1], 1, 1.05),
}


@pytest.mark.parametrize("name", CASES)
def test_the_truth_lies_between_the_bounds_and_close_to_the_figure(name):
    subsystem, top, layout, serving, slack = CASES[name]
    scenario = build({"subsystems": [subsystem | {"count": len(layout)}], **top})
    truth, (lower, upper) = with_take_overs(scenario, layout, serving), figures(scenario)
    assert lower * (1 - 2e-3) <= truth <= upper * (1 + 1e-3)
    assert upper <= truth * slack


def test_take_overs_overlap():
    pool = {"name": "nodes", "cost": 1, "mttf": "150 d", "mttr": "3 d", "need": 2048, "count": 2200}
    assert figure(pool | {"failover_time": "20 min"}) == pytest.approx(-math.expm1(-2048 * 20 / (150 * 1440)))


def test_a_zone_without_rates_causes_no_take_over():
    down = 2 / 4322
    apart = figure(SLOW | {"count": 2}, zones={"count": 2, "availability": "99.9%"})
    assert apart == pytest.approx((1 - 0.999 * (1 - down)) ** 2 + (0.999 * (1 - down)) ** 2 / 60 / 4320, rel=1e-5)


@pytest.mark.parametrize("measure", ["uptime", "requests"])
def test_as_many_serve_as_the_peak_takes_and_a_take_over_loses_all_the_demand(measure):
    curve = [{"level": 1, "share": 9}, {"level": 4, "share": 1}]
    slow, seamless = (
        figure(each | {"capacity": 1, "count": 7}, demand=curve, measure=measure) for each in (SLOW, UNIT)
    )
    assert slow - seamless == pytest.approx(4 / 60 / 4320, rel=1e-4)


def test_a_pair_with_a_witness_takes_over_only_while_that_is_up():
    witness = {"witness": {"zone": "z0", "cost": 1, "availability": "90%"}, "need": "majority", "count": 2}
    top = {"zones": [{"name": "z0", "availability": "100%"}]}
    assert figure(SLOW | witness, **top) - figure(UNIT | witness, **top) == pytest.approx(0.9 / 60 / 4320, rel=2e-3)


def test_only_the_leader_ends_a_mission():
    three = SLOW | {"need": "majority", "count": 3, "leader": True}
    del three["mttr"]
    # It lasts if the leader does, and one of the other two.
    lasts = math.exp(-30 / 180)
    assert figure(three, mission="30 d") == pytest.approx(1 - lasts * (1 - (1 - lasts) ** 2))


def test_one_zone_makes_take_overs_in_all_shards_at_once():
    scenario = build({"subsystems": [SLOW | {"count": 2, "shards": 10}], "zones": zones(365, 365)})
    seamless = figure(UNIT | {"count": 2, "shards": 10}, zones=zones(365, 365))
    lower, upper = (60 * (each - seamless) for each in figures(scenario))
    assert (lower, upper) == pytest.approx((10 / 4320 + 1 / 8760, 10 / 4320 + 10 / 8760), rel=0.01)


def test_a_pair_needs_no_second_scenario_for_a_proof():
    assert optimistic(build({"subsystems": [SLOW], "zones": zones(365, 365)}), None) is None


def test_take_overs_from_zones_count_among_the_outages():
    found = timing(evaluate(build({"subsystems": [SLOW | {"count": 2}], "zones": zones(365, 365)})))
    assert found.outages.per_year == pytest.approx(365 / 180 + 1, rel=2e-3)
    assert found.floors[0].take_overs_per_year == pytest.approx(365 / 180 + 1)
    assert found.availability is None
    assert any("across zones" in note for note in found.notes)

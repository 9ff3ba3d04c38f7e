"""Stresses against the same scenario written out by hand, and headroom against closed forms."""

from fractions import Fraction

import pytest

from planner.advice import changes
from planner.advice.sensitivity import sensitivity
from planner.readers.load import build
from planner.run import Run


def scenario(top=(), **keys):
    subsystem = {"name": "web", "cost": 100, **keys}
    return build({"goal": {"target": "99.9%"}, **dict(top), "subsystems": [subsystem]})


def stresses(scenario):
    return {stress.name: stress for stress in sensitivity(scenario, Run()).stresses}


def test_each_stress_is_the_scenario_with_that_input_worse():
    keys = {"mttf": "200 h", "mttr": "2 h", "capacity": 10}
    found = stresses(scenario({"demand": 20}, **keys))
    expected = {
        "failure_rate": scenario({"demand": 20}, **keys | {"mttf": "100 h"}),
        "repair_time": scenario({"demand": 20}, **keys | {"mttr": "4 h"}),
        "demand": scenario({"demand": 24}, **keys),
        "prices": scenario({"demand": 20}, **keys | {"cost": 120}),
    }
    assert {name: stress.replanned.scenario for name, stress in found.items()} == expected
    assert [stress.still_meets_goal for stress in found.values()] == [False, False, False, True]
    assert [stress.replanned.evaluation.cost for stress in found.values()] == [400, 400, 400, 360]


def test_a_stress_that_changes_nothing_is_left_out():
    assert list(stresses(scenario({"mission": "1 d"}, reliability="99%"))) == ["failure_rate", "prices"]
    zoned = scenario({"zones": {"count": 2, "availability": "99.9%"}}, availability="99%")
    assert stresses(zoned)["zone_failure_rate"].kept.scenario.zones[0].reliability.probability == Fraction(2, 1001)


def test_demand_grows_only_as_far_as_it_is_promised():
    def curve(*levels):
        demand = [{"level": level, "share": 1} for level in levels]
        return scenario({"demand": demand, "promised": 100}, availability="99%", capacity=10)

    assert changes.in_more_demand(curve(50, 90, 130), Fraction(6, 5)) == curve(60, 108, 156)


def test_more_demand_does_not_get_shards_that_were_never_bought():
    stress = stresses(scenario(availability="99.99%", capacity=10, demand=30, shards="auto"))["demand"]
    assert (stress.still_meets_goal, stress.kept.unavailability) == (False, 1)
    assert stress.replanned.evaluation.subsystems[0].shards == 4


@pytest.mark.parametrize(
    "life", [{"weibull": {"shape": 2, "scale": "100 h"}}, {"lognormal": {"median": "100 h", "sigma": 1}}]
)
def test_twice_the_failure_rate_halves_every_lifetime(life):
    before = scenario({"mission": "1 h"}, life=life)
    old, new = (s.hardware["web"].reliability for s in (before, changes.units_failing_faster(before, Fraction(2))))
    assert new.life.failure(20) == pytest.approx(old.life.failure(40))
    assert new.mttf == old.mttf / 2


def test_a_quorum_of_three_holds_three_nines_up_to_1_84_percent():
    (headroom,) = sensitivity(scenario(availability="99%", need="majority"), Run()).headroom
    limit = headroom.units[0].unavailability_limit
    assert round(limit, 4) == 0.0184
    assert 0.001 * (1 - 1e-7) < 3 * limit**2 - 2 * limit**3 <= 0.001


def test_headroom_of_a_mission_is_a_shorter_life():
    (headroom,) = sensitivity(scenario({"mission": "1 h"}, mttf="5000 h"), Run()).headroom
    assert headroom.units[0].mttf_limit_hours == pytest.approx(999.4999, rel=1e-6)  # −1 / ln 0.999


def test_a_plan_on_the_line_has_no_headroom():
    assert sensitivity(scenario(availability="90%"), Run()).headroom[0].factor == 1


def test_copies_worsen_together_and_a_spare_branch_may_fail_at_any_rate():
    subsystems = [
        {"name": "a", "cost": 1, "availability": "99%", "count": 1},
        {"name": "b", "same_as": "a"},
        {"name": "spare", "cost": 1, "availability": "50%", "count": 1},
    ]
    data = {"goal": {"target": "99.98%"}, "structure": {"any": ["a", "b", "spare"]}, "subsystems": subsystems}
    pair, spare = sensitivity(build(data), Run()).headroom
    assert pair.units[0].unavailability_limit == pytest.approx(0.02)
    assert (spare.subsystem, spare.factor) == ("spare", None)

"""`outages` take a subsystem down as a whole."""

import math

import pytest

import planner

RELEASES = {"mttf": "90 d", "mttr": "15 min"}
DOWN = 0.25 / (2160 + 0.25)
WEB = {"name": "web", "cost": 100, "availability": "99%", "outages": RELEASES}


def judged(*subsystems, **keys):
    return planner.evaluate(planner.build({"subsystems": list(subsystems), **keys}))


def test_they_strike_once_however_many_shards_there_are():
    found = judged(WEB | {"count": 3, "shards": 5})
    assert found.unavailability == pytest.approx(1 - (1 - DOWN) * (1 - 1e-6) ** 5, rel=1e-9)


def test_no_count_helps_and_the_reason_says_so():
    plan = planner.plan(planner.build({"goal": {"target": "99.995%"}, "subsystems": [WEB]}))
    assert plan.status == "infeasible"
    assert "whole outages in web" in plan.reason


def test_a_cut_over_follows_them_as_it_does_the_failure_of_a_lone_unit():
    spare = {"name": "spare", "cost": 1, "mttf": "1 year", "mttr": "4 h", "count": 1}
    gate = {"failover": ["web", "spare"], "time": "5 min"}
    whole = judged(WEB | {"availability": "100%", "count": 2}, spare, structure=gate)
    alone = judged({"name": "web", "cost": 1, "count": 1, **RELEASES}, spare, structure=gate)
    assert whole.unavailability == pytest.approx(alone.unavailability, rel=1e-6)
    assert whole.unavailability == pytest.approx(DOWN * -math.expm1(-1 / 3), rel=0.01)


def test_a_guess_about_them_is_drawn():
    web = WEB | {"count": 9, "outages": RELEASES | {"mttr": {"low": "1 min", "high": "100 min"}}}
    goal = {"target": "99.99%", "assurance": "90%"}
    assert planner.plan(planner.build({"goal": {"target": "99.99%"}, "subsystems": [web]})).status == "optimal"
    assert planner.plan(planner.build({"goal": goal, "subsystems": [web]})).status in ("infeasible", "unknown")

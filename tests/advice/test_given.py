"""A given design is placed and judged as a plan would be."""

import json
import math
from itertools import product

import pytest

import planner
from tests import manifests

ZONES = {"a": 0.01, "b": 1e-4, "c": 1e-5}
DOWN = 1e-3


def sited(goal, zones=(), **keys):
    listed = [{"name": name, "unavailability": down, **dict(zones).get(name, {})} for name, down in ZONES.items()]
    web = {"name": "web", "cost": 100, "unavailability": DOWN, "need": 2, "count": 3} | keys
    web = {key: value for key, value in web.items() if value is not None}
    return planner.build({"goal": goal, "placement": "best", "zones": listed, "subsystems": [web]})


def unavailability(held):
    """Of two out of three, with so many in each zone."""
    total = 0
    for ups in product((0, 1), repeat=3):
        chance = math.prod(1 - down if up else down for up, down in zip(ups, ZONES.values(), strict=True))
        left = sum(up * count for up, count in zip(ups, held, strict=True))
        total += chance * sum(
            math.comb(left, k) * (1 - DOWN) ** k * DOWN ** (left - k) for k in range(min(left + 1, 2))
        )
    return total


SAFEST = min(unavailability(held) for held in product(range(4), repeat=3) if sum(held) == 3)


@pytest.mark.parametrize(("goal", "met"), [({}, True), ({"target": "4 nines"}, True), ({"target": "9 nines"}, False)])
def test_a_bare_count_gets_the_best_of_all_placements(goal, met):
    found = planner.evaluate(sited(goal))
    assert found.unavailability == pytest.approx(SAFEST) and 0.9 * unavailability((1, 1, 1)) > SAFEST
    assert (found.verdict, found.warnings) == (met, ())


def test_the_cheapest_placement_that_meets_the_target_beats_the_safest():
    scenario = sited({"target": "99.9%"}, {"b": {"price_factor": 0.5}})
    found, plan = planner.evaluate(scenario), planner.plan(scenario).evaluation
    assert (found.cost, found.design) == (150, plan.design)


def test_a_policy_is_kept_where_a_placement_can_and_named_where_none_can():
    kept = planner.evaluate(sited({"target": "9 nines", "survive_zones": 1}))
    assert kept.unavailability == pytest.approx(unavailability((1, 1, 1))) and not kept.warnings
    broken = planner.evaluate(sited({"survive_zones": 2}))
    assert broken.unavailability == pytest.approx(SAFEST) and "survive_zones" in broken.shortfalls[0]


def test_simulate_inject_and_export_look_at_the_same_placement():
    scenario = sited({"target": "4 nines"})
    assert planner.simulate(scenario, samples=1000).exact == pytest.approx(SAFEST)
    assert planner.inject(scenario, depth=1).intact.unavailability == pytest.approx(SAFEST)
    assert planner.export(scenario, "tfvars") == planner.export(planner.plan(scenario), "tfvars")


def test_todays_units_are_not_moved():
    found = planner.evaluate(sited({}, count=None, current=3))
    assert found.unavailability == pytest.approx(unavailability((1, 1, 1)))


def test_a_placement_that_was_not_searched_is_no_verdict():
    found = planner.evaluate(sited({"target": float(1 - SAFEST * 1.01)}), time_limit=0)
    assert (found.meets_goal, found.verdict) == (False, None)
    assert "whether it meets the goal is not settled" in planner.render(found)


def under_an_sla(limit, **keys):
    sla = {"credits": [{"below": "99.95%", "credit": "10%"}], "max_breach": limit}
    return {"sla": sla, "subsystems": [{"name": "db", "cost": 1, "mttf": "720 h", "mttr": "4 h", **keys}]}


BREACH = 0.6016
"""Of one such unit: a Poisson number of outages, about one a period, must add up to over 21.6 min."""


@pytest.mark.parametrize(("limit", "status"), [("70%", 0), ("50%", 1)])
def test_evaluate_judges_max_breach(run, tmp_path, limit, status):
    (file := tmp_path / "db.json").write_text(json.dumps(under_an_sla(limit, count=1)))
    done = run("evaluate", file, "--format", "json")
    assert (done.status, done.json["meets_goal"]) == (status, not status)
    assert done.json["sla"]["breach_probability"] == pytest.approx(BREACH, rel=0.03)


def test_a_chance_too_close_to_its_limit_passes_no_gate_and_is_called_no_miss():
    found = planner.evaluate(planner.build(under_an_sla(BREACH, count=1)))
    assert (found.meets_goal, found.verdict) == (False, None) and "too close to call" in found.shortfalls[0]


def test_todays_fleet_is_judged_by_the_sla_too():
    data = json.loads(planner.render(planner.plan(planner.build(under_an_sla("5%", current=1))), "json"))
    assert (data["cost"], data["meets_goal"], data["current"]["meets_goal"]) == (2, True, False)


def test_that_nothing_scales_a_workload_is_said_of_todays_pods_and_not_of_a_plan(tmp_path):
    web = {"name": "web", "capacity": 10, "autoscale": {"delay": "0 s"}}
    found = manifests.scenario(tmp_path, [manifests.workload()], web, demand=[10, 20], goal={"target": "99%"})
    today, planned = planner.evaluate(found), planner.plan(found).evaluation
    assert any("Nothing scales web" in each for each in today.approximations)
    assert not any("scales web" in each for each in (*planned.warnings, *planned.approximations))

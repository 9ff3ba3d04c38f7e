import threading

import pytest

import planner
from planner.optimise import plan as planning


class Watcher:
    def __init__(self):
        self.plans = []

    def __call__(self, _doing):
        pass

    def found(self, plan):
        self.plans.append(plan)


def test_a_watcher_sees_checked_plans_that_claim_no_proof(scenarios):
    scenario, watcher = planner.load(scenarios / "procurement.yaml"), Watcher()
    final = planner.plan(scenario, progress=watcher)
    assert final == planner.plan(scenario)
    assert watcher.plans
    for plan in watcher.plans:
        assert (plan.status, plan.proved_by, plan.evaluation.meets_goal) == ("feasible", (), True)
        assert plan.evaluation.cost >= final.evaluation.cost


def test_plans_that_may_yet_fail_their_sla_are_not_shown(scenarios):
    watcher = Watcher()
    assert planner.plan(planner.load(scenarios / "sla-plan.yaml"), progress=watcher).evaluation
    assert watcher.plans == []


@pytest.mark.parametrize("name", ["procurement", "three-zones", "budget", "journeys", "two-regions", "raft"])
def test_a_search_that_goes_on_from_a_plan_keeps_it_or_finds_the_optimum(scenarios, name):
    scenario, cancelled = planner.load(scenarios / f"{name}.yaml"), threading.Event()
    cancelled.set()
    best = planner.plan(scenario)
    assert planner.plan(scenario, cancel=cancelled).evaluation is None
    assert planner.plan(best, cancel=cancelled).evaluation == best.evaluation
    again = planner.plan(best)
    assert (again.status, again.evaluation.cost) == (best.status, best.evaluation.cost)


def test_a_dearer_plan_to_start_from_changes_no_optimum(scenarios):
    scenario = planner.load(scenarios / "web-service.yaml")
    safer = planner.plan(planner.load(scenarios / "web-service.yaml", {"goal.target": "5 nines"})).evaluation
    found = planning.plan(scenario, known=[safer.design])
    assert found.status == "optimal"
    assert found.evaluation.cost == planner.plan(scenario).evaluation.cost < safer.cost


def test_a_schedule_is_watched_and_gone_on_from(scenarios):
    scenario, watcher, cancelled = planner.load(scenarios / "refresh.yaml"), Watcher(), threading.Event()
    cancelled.set()
    best = planner.schedule(scenario, progress=watcher)
    assert watcher.plans and all(each.cost >= best.cost for each in watcher.plans)
    assert planner.schedule(scenario, cancel=cancelled).cost is None
    assert planner.schedule(watcher.plans[0], cancel=cancelled).cost <= watcher.plans[0].cost
    assert planner.schedule(watcher.plans[0]).cost == best.cost

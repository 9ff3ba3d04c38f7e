"""The time limit, Ctrl-C and the stated limits. A clock that ticks at each look stands in for real time."""

import random
from itertools import count
from pkgutil import resolve_name
from types import SimpleNamespace

import pytest

from planner.optimise.frontier import frontier
from planner.optimise.plan import plan
from planner.readers.load import build, load
from planner.run import Run
from planner.scenario.errors import InputError
from planner.settings import Settings
from tests.optimise.examples import planned, scenario
from tests.oracle.series import random_series

TICK = 100
"""Seconds, so that a solver which is given the time that remains never runs out of it."""

TWO_TIERS = """
    goal: {budget: 60}
    subsystems: [{name: web, cost: 2, availability: 90%}, {name: db, cost: 3, availability: 95%}]
"""


@pytest.fixture
def ticking(monkeypatch):
    monkeypatch.setattr("planner.run.time", SimpleNamespace(monotonic=count(step=TICK).__next__))


def interrupting_at(start):
    def progress(message):
        if start in message:
            raise KeyboardInterrupt

    return progress


@pytest.mark.parametrize("goal", [{"target": "99.9%"}, {"budget": 2000}])
def test_what_is_said_at_any_time_limit_is_true(goal, ticking):
    zones = {"count": 2, "availability": "99.9%"}
    stack = build(random_series(random.Random(1), 8, weighed=False) | {"goal": goal, "zones": zones})
    value = (lambda found: float(found.cost)) if "target" in goal else (lambda found: found.unavailability)
    best, statuses = value(plan(stack, Run(time_limit=10**9 * TICK)).evaluation), set()
    for ticks in (*(round(1.3**power) for power in range(4, 20)), 10**6):
        found = plan(stack, Run(time_limit=ticks * TICK))
        statuses.add(found.status)
        if found.status == "unknown":
            assert found.evaluation is None and "time limit" in found.reason
            continue
        assert found.evaluation.meets_goal
        assert found.gap is None or value(found.evaluation) * (1 - found.gap) <= best * (1 + 2e-6)
        assert found.status == "feasible" or value(found.evaluation) == best
    assert statuses >= {"feasible", "optimal"}


@pytest.mark.parametrize(
    ("subsystem", "slow"),
    [
        ("hardware: [a], need: 50, repair_crews: 9", "planner.model.groups.repaired.group_failures"),
        ("hardware: [a, b], mix: true, demand: 500, shards: auto", "planner.optimise.candidates.listing.shard_count"),
    ],
)
def test_the_time_limit_stops_a_list_that_is_evaluated_one_by_one(subsystem, slow, ticking, monkeypatch):
    evaluated, evaluate = [], resolve_name(slow)
    monkeypatch.setattr(slow, lambda *arguments: evaluated.append(arguments) or evaluate(*arguments))
    text = f"""
        goal: {{target: 9 nines}}
        hardware:
          a: {{cost: 3, mttf: 1000 h, mttr: 50 h, capacity: 1}}
          b: {{cost: 4, mttf: 2000 h, mttr: 50 h, capacity: 2}}
        subsystems: [{{name: x, {subsystem}}}]
    """
    assert planned(text, time_limit=30 * TICK).status != "optimal"
    assert 0 < len(evaluated) < 30


def test_ctrl_c_gives_the_best_plan_so_far():
    found = planned(TWO_TIERS, say=interrupting_at("Best so far"))
    assert found.status == "feasible" and "interrupted" in found.reason
    assert found.evaluation.cost <= 60


@pytest.mark.parametrize("name", ["daily-traffic", "node-pool", "cloud-shop"])
def test_the_best_so_far_only_falls_and_ends_at_the_answer(name, scenarios):
    said = []
    found = plan(load(scenarios / f"{name}.yaml"), Run(say=said.append))
    costs = [float(each.split()[4].replace(",", "")) for each in said if each.startswith("Best so far")]
    assert costs == sorted(costs, reverse=True) and costs[-1] == pytest.approx(float(found.evaluation.cost), abs=0.01)


def test_ctrl_c_before_any_plan_claims_nothing():
    found = planned(TWO_TIERS, say=interrupting_at("Listing"))
    assert (found.status, found.evaluation, found.gap) == ("unknown", None, None)


def test_ctrl_c_in_the_search_for_a_reason_keeps_the_proof():
    found = planned(TWO_TIERS.replace("60", "4"), say=interrupting_at("finding out why"))
    assert found.status == "infeasible"
    assert "the budget of 4" in found.reason and "cut short" in found.reason


def test_ctrl_c_keeps_the_start_of_a_frontier():
    found = frontier(scenario(TWO_TIERS), Run(say=interrupting_at("3 plans")))
    assert not found.complete
    assert [point.cost for point in found.points] == [5, 7, 9]


def test_a_frontier_that_outgrows_a_limit_keeps_its_points():
    text = "{goal: {budget: 100}, subsystems: [{name: x, cost: 1, mttf: 100 h, mttr: 1 h, standby: cold}]}"
    found = frontier(scenario(text), Run(settings=Settings(most_counts_one_by_one=20)))
    assert not found.complete and "more than 21 units" in found.reason
    assert [point.cost for point in found.points] == list(range(1, 22))


@pytest.mark.parametrize(
    ("system", "message"),
    [
        ("subsystems: [{name: x, cost: 0, availability: 99%}]", "x costs nothing.*Give the subsystem a `max`"),
        (
            "demand: 10000000, subsystems: [{name: x, cost: 1, availability: 99%, capacity: 1}]",
            "more than 1,000,000 units in a shard",
        ),
    ],
)
def test_a_stated_limit_is_an_error_and_never_an_answer(system, message):
    with pytest.raises(InputError, match=message):
        planned(f"{{goal: {{target: 3 nines}}, {system}}}")


def test_a_frontier_that_starts_too_late_is_empty():
    run = Run()
    run.cancel.set()
    found = frontier(scenario(TWO_TIERS), run)
    assert (found.points, found.complete) == ((), False) and "interrupted" in found.reason


def test_there_is_a_first_plan_where_a_coarse_table_flatters_all_of_its_own():
    text = """
        goal: {target: 99.9%}
        demand: [{level: 300, share: 50}, {level: 640, share: 30}, {level: 1000, share: 20}]
        measure: requests
        zones: {count: 1, availability: 99.92%}
        subsystems:
          - {name: web, cost: 3, availability: 99%, capacity: 70}
          - {name: api, cost: 5, availability: 99%, capacity: 110}
    """
    found = planned(text, say=interrupting_at("Searching"), settings=Settings(first_levels=2, small_table_cells=0))
    assert found.status == "feasible" and found.evaluation.meets_goal

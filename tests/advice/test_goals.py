"""Advice on journeys, stores, placement and whole prices. Trying every design stands in for the optimiser, so that
these tests are of the questions that advice asks, and of nothing else."""

import json
from decimal import Decimal

import pytest

import planner
from planner.advice import solving
from planner.results.advice import TradeOff
from planner.results.frontier import Frontier, Point
from planner.results.yardstick import has_target, risk
from planner.system.evaluate import evaluate
from tests.oracle.search import BruteForce

JOURNEYS = {
    "journeys": {
        "checkout": {"target": "99.99%", "needs": ["web", "db"]},
        "search": {"target": "99.9%", "needs": ["web", "index"]},
        "browse": {"target": "99.9%", "needs": ["web"]},
    },
    "subsystems": [
        {"name": "web", "cost": 800, "availability": "99.5%", "min": 2, "max": 3},
        {"name": "db", "cost": 4000, "availability": "99.9%", "max": 2},
        {"name": "index", "cost": 1500, "availability": "99%", "max": 2},
    ],
}


def every_design(scenario):
    return [evaluate(scenario, design) for design in BruteForce(scenario).designs()]


@pytest.fixture(autouse=True)
def exhaustive_search(monkeypatch):
    def plan(scenario, _run, safest=False, watch=None, known=()):
        order, designs = 1 if has_target(scenario) and not safest else -1, every_design(scenario)
        allowed = [each for each in designs if (each.cost <= scenario.goal.budget if safest else each.meets_goal)]
        best = min(allowed, key=lambda each: (each.cost, risk(each))[::order], default=None)
        return planner.Plan(scenario, "optimal" if best else "infeasible", "pulp", best)

    monkeypatch.setattr(solving, "plan", plan)


def assert_each_amount_buys_the_safest(result):
    designs = [each for each in every_design(result.plan.scenario) if each.unavailability < 1]
    for row in result.spending:
        safest = min((risk(each) for each in designs if each.cost <= row.budget), default=None)
        assert (row.outcome and risk(row.outcome.evaluation)) == safest


def test_journeys_alone():
    result = planner.recommend(planner.build(JOURNEYS))
    assert_each_amount_buys_the_safest(result)
    assert json.loads(planner.render(result, "json"))["journey_costs"] == {
        "checkout": 4000,
        "search": 1500,
        "browse": 0,
    }
    assert "The price is set by checkout and search." in planner.render(result, "html")
    assert planner.tables(result)["spending"]["worst_ratio"][2] == pytest.approx(2.6e-5 / 1e-4, rel=1e-4)


def test_durability_alone():
    drive = {"cost": 300, "afr": "1%", "mttr": "2 d", "capacity": "20 TB", "read_errors": 0}
    store = {"name": "store", "hardware": "drive", "need": {"from": 4, "to": 5}, "min": 6, "max": 8}
    store |= {"demand": "400 TB", "shards": "auto", "durability": "9 nines"}
    result = planner.recommend(planner.build({"hardware": {"drive": drive}, "subsystems": [store]}))
    summary = planner.render(result).splitlines()[0]
    assert "Coded as 5+3, store holds 400 TB usable in 640 TB raw, at 24 a usable TB." in summary
    assert "chance of data loss" in summary and "availability" not in summary
    assert "Nines of durability" in planner.render(result, "html")
    assert_each_amount_buys_the_safest(result)


def test_what_choosing_the_zones_would_save():
    zones = [{"name": "shed", "availability": "90%"}, {"name": "hall", "availability": "99.999%"}]
    web = {"name": "web", "cost": 100, "availability": "99%", "max": 4}
    data = {"goal": {"target": "99.98%"}, "zones": zones, "subsystems": [web]}
    result = planner.recommend(planner.build(data))
    assert "`placement: best` would save 200 (50%): web: 2 (2 in hall)." in planner.render(result)
    assert planner.recommend(planner.build(data | {"placement": "best"})).best_placed is None


def rivals(dear, goal=(), **top):
    """One unit of either class meets the target."""
    hardware = {"cheap": {"cost": 100, "availability": "99.9%"}, "dear": dear}
    web = {"name": "web", "hardware": "all", "max": 1}
    data = {
        "goal": {"target": "99%", **dict(goal)},
        "horizon": "100 h",
        "hardware": hardware,
        "subsystems": [web],
        **top,
    }
    return planner.compare(planner.build(data)).alternatives[-1].break_even.price


def test_a_break_even_price_leaves_other_costs_as_they_are():
    licensed = {"running_cost": "2/h", "availability": "99.9%", "uses": {"cores": 1}}
    assert rivals(licensed, resource_costs={"cores": "0.5/h"}) == Decimal("0.5")
    levels = {"slow": {"running_cost": "0.1/h", "mttr": "1 year"}, "fast": {"running_cost": "0.3/h", "mttr": "1 h"}}
    supported = {"cost": 200, "mttf": "1 year", "vendor": "acme", "support": levels}
    assert rivals(supported, vendors={"acme": {"fixed_cost": 20}}) == 100 - 30 - 20


def test_a_break_even_price_keeps_within_the_purchase_budget():
    scenario = {
        "goal": {"target": "99%", "purchase_budget": 60},
        "horizon": "100 h",
        "hardware": {
            "rented": {"running_cost": "1/h", "availability": "99.9%"},
            "bought": {"cost": 200, "availability": "99.9%"},
        },
        "subsystems": [{"name": "web", "hardware": "all", "max": 1}],
    }
    assert planner.compare(planner.build(scenario)).alternatives[-1].break_even.price == 60


def test_a_frontier_with_journeys_is_shown_by_its_worst_journey():
    scenario = planner.build(JOURNEYS)
    designs = sorted(every_design(scenario), key=lambda each: each.cost)
    kept = [each for at, each in enumerate(designs) if all(risk(each) < risk(other) for other in designs[:at])]
    points = [Point(each.cost, each.unavailability, lambda each=each: each.design, risk(each)) for each in kept]
    result = TradeOff(Frontier(scenario, "pulp", tuple(points)), planner.plan(scenario), {}, None)
    assert planner.tables(result)["frontier"]["worst_ratio"].tolist() == list(map(risk, kept))
    assert "for a worst journey at" in planner.render(result, "html")

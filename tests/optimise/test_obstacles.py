"""An infeasible plan names what is in the way, claims no more than is proved, and shows the nearest plan."""

import pytest

from planner.optimise.plan import plan
from planner.readers.load import build
from planner.search.solvers.choice import Solver
from planner.settings import Settings
from tests.optimise.examples import counts, planned


def infeasible(text):
    found = planned(text)
    assert found.status == "infeasible" and found.evaluation is None
    return found


@pytest.mark.parametrize(
    ("goal", "keys", "named", "missed"),
    [
        ("budget: 25", "", "the budget of 25", "5 over the budget"),
        ("limits: {power: 500 W}", "uses: {power: 200 W}", "the power limit of 500 W", "It uses 600 W of power"),
        ("", "max: 2", "`max`", "web has 3 units, over its `max` of 2"),
        ("", "stock: 2", "the stock of web", "It deploys 3 of web"),
    ],
)
def test_the_one_restriction_in_the_way(goal, keys, named, missed):
    found = infeasible(f"""
        goal: {{target: 6 nines, {goal}}}
        subsystems: [{{name: web, cost: 10, availability: 99%, {keys}}}]
    """)
    assert named in found.reason and missed in found.reason
    assert counts(found.nearest) == [3] and not found.nearest.meets_goal


def test_restrictions_that_are_in_the_way_together():
    found = infeasible("""
        goal: {target: 6 nines, budget: 25}
        subsystems: [{name: web, cost: 10, availability: 99%, max: 2}]
    """)
    assert "the budget of 25 and the subsystems' `max`" in found.reason


def test_a_budget_is_not_blamed_for_a_floor():
    found = infeasible("""
        goal: {target: 6 nines, budget: 25}
        subsystems: [{name: web, cost: 10, availability: 99%, correlation: 1%}]
    """)
    assert "common cause in web" in found.reason and "budget" not in found.reason


def test_a_budget_that_buys_too_little_to_serve():
    found = infeasible("""
        goal: {budget: 5}
        demand: 100
        subsystems: [{name: web, cost: 3, availability: 99%, capacity: 10}]
    """)
    assert "25 over the budget" in found.reason and counts(found.nearest) == [10]


@pytest.mark.parametrize("unit", ["cost: 0, availability: 90%", "cost: 1, availability: 50.5%, need: majority"])
def test_more_units_are_not_ruled_out_without_proof(unit):
    """Either would meet the target with enough units, but the search for that count gives up."""
    found = infeasible(f"{{goal: {{target: 6 nines}}, subsystems: [{{name: web, max: 3, {unit}}}]}}")
    assert "No count" not in found.reason
    assert "web (its `max` is 3)" in found.reason


def test_a_quorum_over_two_zones_is_named_alone():
    system = """
        zones: {count: 2, availability: 99.9%}
        subsystems:
          - {name: db, cost: 1, availability: 99.9%, need: majority}
          - {name: web, cost: 1, availability: 99.9%}
    """
    assert "one zone down takes db with it" in infeasible(f"        goal: {{target: 4 nines}}{system}").reason
    reason = infeasible(f"        goal: {{target: 2 nines, survive_zones: 1}}{system}").reason
    assert "No permitted count of db survives" in reason


def test_an_external_service_is_named():
    found = infeasible("""
        goal: {target: 5 nines}
        subsystems: [{name: dns, external: true, availability: 99.99%}, {name: web, cost: 1, availability: 99%}]
    """)
    assert "dns (an external service)" in found.reason
    assert 1e-4 < found.nearest.unavailability < 1.012e-4


@pytest.mark.parametrize(
    ("demand", "phrase"),
    [("100", "No design of db can serve"), ("[{level: 10, share: 9}, {level: 100, share: 1}]", "capacity in db: 0.1")],
)
def test_replicas_that_are_each_too_small_are_named_alone(demand, phrase):
    found = infeasible(f"""
        goal: {{target: 3 nines}}
        demand: {demand}
        subsystems:
          - {{name: db, cost: 1, availability: 99%, capacity: 50, need: majority}}
          - {{name: web, cost: 1, availability: 99%, capacity: 10}}
    """)
    assert phrase in found.reason


def test_a_target_of_a_hundred_percent():
    found = infeasible("{goal: {target: 100%}, subsystems: [{name: web, cost: 1, availability: 99%}]}")
    assert "never add up to 100%" in found.reason


@pytest.mark.parametrize(("stock", "cost"), [(1, 25), (0, 30)])
def test_a_witness_keeps_to_its_stock(stock, cost):
    found = planned(f"""
goal: {{target: 99.9%}}
zones: [{{name: a, availability: 100%}}, {{name: b, availability: 100%}}, {{name: c, availability: 100%}}]
subsystems:
  - {{name: db, cost: 10, availability: 99%, need: majority, spread: [a, b],
     witness: {{cost: 5, availability: 99%, zone: c, stock: {stock}}}}}
""")
    assert found.evaluation.cost == cost


def test_a_budget_that_is_just_short_is_settled_in_a_few_rounds(monkeypatch):
    """Without the search to take over, the programme takes hundreds."""
    server = {"cost": 2100, "capacity": 40, "mttf": "120 d", "mttr": "24 h"}
    tiers = [{"name": f"t{at}", "hardware": "server", "load": load} for at, load in enumerate((1, 1, 1, 0.2))]
    quorum = {"name": "db", "cost": 3900, "mttf": "180 d", "mttr": "2 h", "need": "majority"}
    zones = {"count": 3, "mttf": "2 years", "mttr": "3 h"}
    data = {"demand": 400, "zones": zones, "hardware": {"server": server}, "subsystems": [*tiers, quorum]}
    least = plan(build(data | {"goal": {"target": "99.9%"}})).evaluation.cost
    solves, solve = [], Solver.solve
    monkeypatch.setattr(Solver, "solve", lambda *given, **options: solves.append(1) or solve(*given, **options))
    found = plan(build(data | {"goal": {"target": "99.9%", "budget": int(least) - 1}}))
    assert (found.status, found.nearest.cost) == ("infeasible", least) and len(solves) <= Settings().rounds_of_cuts

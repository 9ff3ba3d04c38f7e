"""What less and more money would buy, against trying every design."""

from fractions import Fraction
from itertools import count

import pytest

import planner
from planner.advice import solving
from planner.advice.goals import with_provable_goal
from planner.advice.spending import spending
from planner.readers.load import build
from planner.results.outcomes import cost_of
from planner.results.yardstick import risk
from planner.run import Run
from tests.oracle.generators import Generator, seeds, shown
from tests.oracle.search import BruteForce, by_worst_journey


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("family", ["series", "zones", "prices", "step costs", "journeys"])
def test_each_amount_buys_the_safest_design(family, seed):
    for attempt in count():
        generator = Generator(family, f"spending {seed} {attempt}")
        scenario = shown(generator.with_goal(generator.system(), ["target", "budget"][seed % 2]))
        if (plan := solving.best(scenario, Run())).evaluation and plan.evaluation.cost:
            break
    rows = spending(plan, Run())
    assert [row.budget / Fraction(plan.evaluation.cost) * 10 for row in rows] == [8, 9, 11, 12]
    for row in rows:
        caps = {"purchase_budget": None} if row.change > 0 else {}
        oracle = BruteForce(with_provable_goal(scenario, budget=row.budget, **caps))
        points = oracle.points()
        if row.outcome is None:
            assert all(point.unavailability >= 1 for point in points)
        else:
            least = min(each.unavailability for each in (by_worst_journey(points) if scenario.journeys else points))
            assert row.outcome.evaluation.cost <= row.budget
            assert row.outcome.evaluation.meets_goal == oracle.meets_targets(row.outcome.evaluation.design)
            assert risk(row.outcome.evaluation) == pytest.approx(float(least), rel=3e-6)


def test_one_search_settles_both_amounts_where_its_plan_fits_the_smaller(monkeypatch):
    quorum = {"name": "db", "cost": 10, "availability": "99%", "need": "majority"}
    plan = solving.best(build({"goal": {"target": "99.9%"}, "subsystems": [quorum]}), Run())
    real, calls = solving.plan, []
    monkeypatch.setattr(solving, "plan", lambda *given, **options: calls.append(1) or real(*given, **options))
    designs = [row.outcome.evaluation for row in spending(plan, Run())]
    assert [(each.cost, each.meets_goal) for each in designs] == [(10, False)] * 2 + [(30, True)] * 2
    assert len(calls) == 2


def test_a_row_is_judged_by_the_sla():
    sla = {"credits": [{"below": "99.99%", "credit": "10%"}], "max_breach": "5%"}
    db = {"name": "db", "cost": 10, "mttf": "720 h", "mttr": "4 h"}
    rows = spending(solving.best(build({"sla": sla, "subsystems": [db]}), Run()), Run())
    assert [(cost_of(row.outcome), row.outcome.evaluation.verdict) for row in rows] == [(10, False)] * 2 + [
        (20, True)
    ] * 2


def web(**keys):
    return {"name": "web", "cost": 100, "availability": "99.99%", "capacity": 10, **keys}


IN_ZONES = {"zones": {"count": 3, "availability": "99.98%"}, "demand": 60, "subsystems": [web()]}
SHARDED = web(demand=40, shards="auto", count=1)


@pytest.mark.parametrize(
    ("goal", "top", "units", "words"),
    [
        ({"survive": {"zones": 1}}, IN_ZONES, (7, 8), "serving the peak with any 1 zone down"),
        ({"survive_zones": 1}, IN_ZONES | {"schedule": {"years": 1}}, None, "serving the peak with any 1 zone down"),
        ({}, {"demand": 20, "subsystems": [web(spares=3)]}, (4, 4), "the required spares in web"),
        ({"max_utilisation": "50%"}, {"subsystems": [SHARDED]}, (4, 4), "the limit on utilisation in web"),
    ],
)
def test_too_little_for_the_policies_buys_the_best_plan_without_them(goal, top, units, words):
    result = planner.recommend(build({"goal": {"target": "99.9%", **goal}, **top}))
    less = result.spending[:2]
    assert all(0 < cost_of(row.outcome) <= row.budget and not row.outcome.evaluation.meets_goal for row in less)
    assert units is None or tuple(cost_of(row.outcome) / 100 for row in less) == units
    assert f"For 20% less or 10% less, no plan keeps all the rules, so those rows give up {words}." in planner.render(
        result
    )
    assert not any(row.gives_up for row in result.spending[2:])

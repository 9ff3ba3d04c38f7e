"""What less and more money would buy, against trying every design."""

from fractions import Fraction
from itertools import count

import pytest

from planner.advice import neighbours, solving
from planner.advice.goals import with_provable_goal
from planner.advice.spending import spending
from planner.readers.load import build
from planner.results.yardstick import risk
from planner.run import Run
from tests.oracle.generators import Generator, seeds, shown
from tests.oracle.search import BruteForce, by_worst_journey


def rows_of(plan):
    chosen = plan.evaluation
    return spending(plan, Run(), neighbours.next_cheaper(chosen, Run()), neighbours.next_safer(chosen, Run()))


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("family", ["series", "zones", "prices", "step costs", "journeys"])
def test_each_amount_buys_the_safest_design(family, seed):
    for attempt in count():
        generator = Generator(family, f"spending {seed} {attempt}")
        scenario = shown(generator.with_goal(generator.system(), ["target", "budget"][seed % 2]))
        if (plan := solving.best(scenario, Run())).evaluation and plan.evaluation.cost:
            break
    rows = rows_of(plan)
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


def test_neighbours_that_are_far_away_settle_every_amount(monkeypatch):
    quorum = {"name": "db", "cost": 10, "availability": "99%", "need": "majority"}
    plan = solving.best(build({"goal": {"target": "99.9%"}, "subsystems": [quorum]}), Run())
    cheaper, safer = neighbours.next_cheaper(plan.evaluation, Run()), neighbours.next_safer(plan.evaluation, Run())
    monkeypatch.setattr(solving, "plan", lambda *_, **__: pytest.fail("no search is needed"))
    designs = [row.outcome.evaluation for row in spending(plan, Run(), cheaper, safer)]
    assert [(each.cost, each.meets_goal) for each in designs] == [(10, False)] * 2 + [(30, True)] * 2

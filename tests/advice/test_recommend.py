"""The next step up, the frontier's landmarks, and searches that end early."""

import pytest

from planner.advice import solving
from planner.advice.goals import with_provable_goal
from planner.advice.recommend import recommend
from planner.advice.trade_off import knee, trade_off
from planner.readers.load import build
from planner.results.frontier import Point
from planner.results.outcomes import cost_of
from planner.run import Run
from tests.oracle.generators import Generator, seeds, shown
from tests.oracle.search import WORTHWHILE, BruteForce

WEB = {"goal": {"target": "4 nines"}, "subsystems": [{"name": "web", "cost": 10, "availability": "99%"}]}


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("family", ["series", "zones", "prices"])
def test_the_next_step_up_against_brute_force(family, seed):
    generator = Generator(family, f"recommend {seed}")
    scenario = shown(generator.with_goal(generator.system(), ["target", "budget"][seed % 2]))
    result, oracle = recommend(scenario, Run()), BruteForce(with_provable_goal(scenario, allowance=None, budget=None))
    if result.design is None:
        assert (result.spending, result.step_up, result.comparison) == ((), None, None)
        return
    chosen = oracle.point(result.design.design)
    safer = next((each for each in oracle.points() if each.unavailability * WORTHWHILE < chosen.unavailability), None)
    is_sought = result.spending and chosen.unavailability and not (safer and safer.cost <= result.spending[-1].budget)
    assert (result.step_up is not None) == bool(is_sought)
    assert not is_sought or cost_of(result.step_up) == (safer.cost if safer else 0)


def test_a_plan_exactly_on_a_nine_reaches_it():
    result = trade_off(build(WEB), Run())
    costs = {nines: result.frontier.points[index].cost for nines, index in result.nines.items()}
    assert costs == {2: 10, 3: 20, 4: 20, 5: 30, 6: 30}
    assert result.knee is None


def test_a_frontier_needs_no_goal_where_counts_are_bounded():
    result = trade_off(build({"subsystems": [WEB["subsystems"][0] | {"max": 3}]}), Run())
    assert (result.plan, len(result.frontier.points)) == (None, 3)


def test_the_knee_is_where_nines_turn_dear():
    curve = [(1, 0.1), (101, 1), (102, 3), (103, 5), (110, 5.5), (120, 6)]
    assert knee([Point(cost, 10**-nines, tuple) for cost, nines in curve]) == 3


def test_a_keyboard_interrupt_ends_every_later_solve_and_keeps_the_plan(monkeypatch):
    real, calls, run = solving.plan, [], Run()

    def interrupted_the_second_time(scenario, run, **options):
        calls.append(scenario)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return real(scenario, run, **options)

    monkeypatch.setattr(solving, "plan", interrupted_the_second_time)
    result = recommend(build(WEB), run)
    assert (len(calls), result.plan.evaluation.cost, result.cut_short, run.cancel.is_set()) == (2, 20, True, True)
    assert {
        result.spending[0].outcome.status,
        *(stress.replanned.status for stress in result.sensitivity.stresses),
    } == {"unknown"}


def test_the_progress_bar_only_moves_forward():
    shares = []
    recommend(build(WEB), Run(advance=lambda done, total: shares.append(round(done / total, 9))))
    assert shares == sorted(shares)
    assert shares[0] == 0 and 0.8 < shares[-1] <= 1

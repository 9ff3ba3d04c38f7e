"""Chances and ranges over the guesses, against distributions that can be written down."""

import math
from statistics import NormalDist

import mpmath
import pytest

import planner

NORMAL = NormalDist()
Z95 = NORMAL.inv_cdf(0.95)
TARGET = {"target": "99.9%"}


def below(value, low, high):
    """The chance that a lognormal with these 5th and 95th percentiles is below the value."""
    return NormalDist(math.log(low * high) / 2, math.log(high / low) / 2 / Z95).cdf(math.log(value))


def close_to(chance):
    return pytest.approx(chance, abs=2e-3)


def judged(*units, goal=TARGET, seed=0, **keys):
    subsystems = [{"name": f"s{at}", "cost": 1, "count": 1, **unit} for at, unit in enumerate(units)]
    return planner.evaluate(planner.build({"goal": goal, "subsystems": subsystems, **keys}), seed=seed)


@pytest.mark.parametrize(
    "unit",
    [{"availability": {"low": "90%", "high": "99.9%"}}, {"unavailability": {"low": "0.1%", "high": "10%"}}],
)
def test_two_units_share_one_unknown(unit):
    found = judged({**unit, "count": 2})
    assert found.unavailability == pytest.approx(0.01**2)
    assert found.assurance == close_to(below(math.sqrt(0.001), 0.001, 0.1))
    assert found.unavailability_range == pytest.approx((0.001**2, 0.1**2), rel=0.01)


def test_a_ratio_of_lognormals_is_lognormal():
    found = judged({"mttf": {"low": "1000 h", "high": "9000 h"}, "mttr": {"low": "1 h", "high": "4 h"}})
    spread = math.exp(math.hypot(math.log(3), math.log(2)))
    odds = (2 / 3000 / spread, 2 / 3000 * spread)
    assert found.assurance == close_to(below(1 / 999, *odds))
    assert found.unavailability_range == pytest.approx([each / (1 + each) for each in odds], rel=0.02)
    assert [each.unknown.name for each in found.uncertainty.influences] == ["s0 mttf", "s0 mttr"]


def test_a_yearly_failure_rate():
    found = judged({"afr": {"low": "10%", "high": "90%"}, "mttr": "1 d"})
    assert found.assurance == close_to(below(365 / 999, 0.1, 0.9))


@pytest.mark.parametrize("failures", [1, 3, 20])
def test_a_record_follows_chi_squared(failures):
    found = judged({"observed": {"failures": failures, "exposure": f"{1500 * failures} h"}, "mttr": "1 h"})
    assert found.assurance == close_to(float(mpmath.gammainc(failures + 1, 0, 1500 * failures / 999, regularized=True)))


def test_counted_zones_share_one_unknown():
    zones = {"count": 2, "unavailability": {"low": "0.5%", "high": "8%"}}
    found = judged({"availability": "99%", "count": 2}, zones=zones)
    assert found.assurance == close_to(below(1 - (1 - math.sqrt(0.001)) / 0.99, 0.005, 0.08))


def test_demand_is_met_while_it_leaves_a_spare():
    unit = {"availability": "99.9%", "capacity": 100, "count": 13}
    found = judged(unit, demand=1000, demand_factor={"low": 0.7, "high": 1.5})
    assert found.assurance == close_to(below(1.2, 0.7, 1.5))


def test_journeys_must_be_met_together():
    unit = {"unavailability": {"low": "0.01%", "high": "1%"}}
    journeys = {"a": {"target": "99.8%", "needs": ["s0"]}, "b": {"target": "99.5%", "needs": ["s1"]}}
    found, each = judged(unit, unit, goal={}, journeys=journeys), [below(u, 1e-4, 1e-2) for u in (0.002, 0.005)]
    assert [spread.chance for spread in found.uncertainty.spreads[1:]] == close_to(each)
    assert found.assurance == close_to(math.prod(each))


def test_durability():
    """With no spare, any failure of the four loses data."""
    store = {"afr": {"low": "0.01%", "high": "0.1%"}, "mttr": "1 d", "need": 4, "count": 4, "durability": "99.8%"}
    assert judged(store, goal={}).assurance == close_to(below(-math.log(0.998) / 4, 1e-4, 1e-3))


def test_the_unknown_that_is_worth_measuring_is_not_the_widest():
    wide, large = (
        {"unavailability": {"low": low, "high": high}} for low, high in (("1e-7%", "1e-4%"), ("0.05%", "0.2%"))
    )
    first, second = judged(wide, large).uncertainty.influences
    assert (first.unknown.name, first.chance_if_good, first.chance_if_bad) == ("s1 unavailability", 1, 0)
    assert second.share < 0.01 < 0.9 < first.share


def test_the_sampling_error_covers_the_truth():
    unit = {"mttf": {"low": "1000 h", "high": "9000 h"}, "mttr": {"low": "1 h", "high": "4 h"}}
    spread = math.exp(math.hypot(math.log(3), math.log(2)))
    truth = below(1 / 999, 2 / 3000 / spread, 2 / 3000 * spread)
    found = [judged(unit, seed=seed).uncertainty for seed in range(12)]
    assert sum(abs(each.chance - truth) <= each.error < 0.005 for each in found) >= 10
    assert judged(unit, seed=3).uncertainty == found[3] != found[4]


@pytest.mark.parametrize("level", [20, 50, 80, 90, 95, 99])
def test_the_cheapest_count_that_is_sure_enough(level):
    unit = {"name": "web", "cost": 100, "unavailability": {"low": "1%", "high": "25%"}}
    plan = planner.plan(planner.build({"goal": {"target": "5 nines", "assurance": f"{level}%"}, "subsystems": [unit]}))
    count = next(n for n in range(1, 99) if below(1e-5 ** (1 / n), 0.01, 0.25) >= level / 100)
    assert (plan.status, plan.proved_by, plan.evaluation.cost) == ("feasible", (), 100 * count)
    assert "sampling" in plan.reason


def test_a_recommendation_prices_each_level_and_spends_each_amount_where_it_is_surest():
    """At the medians spare money would go to `known`, whose figure no guess moves."""
    guessed = {"name": "guessed", "cost": 100, "unavailability": {"low": "0.5%", "high": "50%"}}
    known = {"name": "known", "cost": 100, "unavailability": "20%"}
    goal = {"target": "5 nines", "assurance": "80%"}
    result = planner.recommend(planner.build({"goal": goal, "subsystems": [guessed, known]}))

    def surest(cost):
        room = {count: 1 - (1 - 1e-5) / (1 - 0.2 ** (int(cost // 100) - count)) for count in range(1, int(cost // 100))}
        return max((below(left ** (1 / n), 0.005, 0.5) for n, left in room.items() if left > 0), default=0)

    assert [100 * each.level for each in result.assurance_prices] == [50, 80, 90, 95]
    for each in result.assurance_prices:
        assert each.plan.evaluation.cost == next(cost for cost in range(200, 9900, 100) if surest(cost) >= each.level)
    for each in result.spending:
        assert each.outcome.evaluation.assurance == close_to(surest(each.budget))
        assert each.outcome.evaluation.meets_goal == (each.change > 0)

"""With no `max`, no count is out of reach, and a floor proves that none will do."""

from itertools import count

import mpmath
import pytest

from planner.optimise.frontier import frontier
from tests.optimise.examples import counts, optimum, planned, scenario


def test_poor_units_are_bought_by_the_thousand():
    found = optimum("{goal: {target: 9 nines}, subsystems: [{name: x, cost: 1, availability: 1%}]}")
    assert found == [mpmath.ceil(-9 / mpmath.log10(0.99))]


def test_a_majority_of_poor_units_grows_until_it_holds():
    expected = next(n for n in count(1, 2) if mpmath.betainc(n // 2 + 1, n // 2 + 1, 0, 0.4, regularized=True) < 1e-6)
    text = "{goal: {target: 6 nines}, subsystems: [{name: x, cost: 1, availability: 60%, need: majority}]}"
    assert optimum(text) == [expected]


def test_a_dear_class_is_mixed_in_where_the_cheap_one_has_a_floor():
    """Alone, each class stays above 2e-4. Two of each give (2e-4 + 0.98e-4)² = 8.9e-8."""
    found = planned("""
        goal: {target: 7 nines}
        hardware:
          cheap: {cost: 1, availability: 99%, correlation: 2%}
          dear: {cost: 1000, availability: 99%, correlation: 2%}
        subsystems: [{name: x, hardware: [cheap, dear], mix: true}]
    """)
    assert found.evaluation.subsystems[0].units == {"cheap": 2, "dear": 2}


@pytest.mark.parametrize(
    ("subsystem", "floor"),
    [
        ("availability: 99%, correlation: 1%", 1e-4),
        ("availability: 45%, need: majority", 0.55),
        ("availability: 50%, need: majority", 0.5),
        ("mttf: 1000 h, mttr: 1 h, failover_time: 6 min", 0.1 / 1000),
        # With endless units the one crew never rests, and the working ones are Poisson with the mean mttf / mttr.
        ("mttf: 40 h, mttr: 10 h, repair_crews: 1", float(mpmath.exp(-4))),
    ],
)
def test_a_target_below_the_floor_is_infeasible(subsystem, floor):
    found = planned(f"{{goal: {{target: 5 nines}}, subsystems: [{{name: x, cost: 1, {subsystem}}}]}}")
    assert found.status == "infeasible"
    assert found.reason.startswith("No count reaches the target.")
    assert found.nearest.unavailability == pytest.approx(floor, rel=0.012)


def test_units_that_never_work_serve_nothing():
    found = planned("{goal: {target: 99%}, subsystems: [{name: dud, cost: 10, availability: 0}]}")
    assert found.status == "infeasible" and "dud" in found.reason


def test_a_budget_is_not_spent_past_the_floor():
    """U = 1e-4 + 0.99 × 0.01ⁿ, which is within a millionth of the floor from five units on."""
    text = "{goal: {budget: 1000000}, subsystems: [{name: x, cost: 1, availability: 99%, correlation: 1%}]}"
    assert optimum(text) == [5]


def test_a_budget_past_all_use_is_not_called_optimal():
    found = planned("{goal: {budget: 1000000}, subsystems: [{name: x, cost: 1, unavailability: 0.002}]}")
    assert found.status == "feasible"
    assert counts(found.evaluation) == [mpmath.ceil(-250 / mpmath.log10(0.002))]


def test_a_frontier_ends_at_the_floor():
    text = "{goal: {target: 6 nines}, subsystems: [{name: x, cost: 1, availability: 99%, correlation: 1%}]}"
    found = frontier(scenario(text))
    assert found.complete and "No plan gets down to" in found.reason
    assert [point.unavailability for point in found.points] == pytest.approx(
        [1e-4 + 0.99 * 0.01**n for n in range(1, 6)], rel=1e-12
    )


def test_a_low_utilisation_takes_as_many_shards_as_it_needs():
    found = planned("""
        goal: {target: 2 nines, max_utilisation: 0.1%}
        subsystems: [{name: x, cost: 1, availability: 9 nines, capacity: 1, demand: 10, shards: auto, max: 2}]
    """)
    assert found.evaluation.subsystems[0].shards == 10_000


def test_classes_that_hold_one_dimension_each_take_as_many_shards_as_they_need():
    found = planned("""
        goal: {target: 2 nines}
        hardware:
          compute: {cost: 1, availability: 9 nines, capacity: {cpu: 1, disk: 0}}
          shelf: {cost: 1, availability: 9 nines, capacity: {cpu: 0, disk: 1}}
        subsystems:
          - {name: x, hardware: [compute, shelf], mix: true, max: 2,
             demand: {cpu: 5000, disk: 5000}, shards: auto, pooling: sum}
    """)
    assert found.evaluation.subsystems[0].shards == 5000


def test_a_quorum_is_placed_freely_in_a_few_of_many_like_zones():
    found = planned("""
goal: {target: 99.99%}
placement: best
zones: {count: 14, availability: 99.9%}
subsystems:
  - {name: db, cost: 10, availability: 99.9%, need: majority, spread: 3}
  - {name: web, cost: 1, availability: 99.9%, placement: even}
""")
    assert (found.status, found.evaluation.cost) == ("optimal", 32)

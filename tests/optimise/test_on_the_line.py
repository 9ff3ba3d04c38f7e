"""Targets that a plan or a floor meets exactly, where floats cannot tell."""

import pytest

from planner.optimise.borderline import Borderline
from planner.run import Run
from planner.settings import Settings
from tests.optimise.examples import optimum, planned


@pytest.mark.parametrize(
    ("target", "units"),
    [("99.99%", 2), ("99.990000000000000000001%", 3), ("20 nines", 10), ("20.000000000001 nines", 11)],
)
def test_a_plan_on_the_line_meets_it(target, units):
    assert optimum(f"{{goal: {{target: {target}}}, subsystems: [{{name: x, cost: 1, availability: 99%}}]}}") == [units]


def test_a_subsystem_on_the_line_leaves_nothing_for_the_others():
    text = """
        goal: {target: 4 nines}
        subsystems: [{name: dear, cost: 100000, availability: 99%}, {name: cheap, cost: 1, availability: 90%}]
    """
    assert optimum(text) == [3, 5]


@pytest.mark.parametrize(("availability", "status"), [("100%", "optimal"), ("30 nines", "infeasible")])
def test_a_dependency_on_the_line_allows_only_what_never_fails(availability, status):
    found = planned(f"""
        goal: {{target: 99.99%}}
        subsystems:
          - {{name: dns, external: true, availability: 99.99%}}
          - {{name: web, cost: 1, availability: {availability}}}
    """)
    assert found.status == status


@pytest.mark.parametrize(
    "system",
    [
        "subsystems: [{name: x, cost: 1, availability: 99%, correlation: 1%}]",
        "zones: {count: 1, availability: 99.99%}, subsystems: [{name: x, cost: 1, availability: 99%}]",
        "zones: {count: 2, availability: 99%}, subsystems: [{name: x, cost: 1, availability: 99%}]",
    ],
)
def test_a_floor_on_the_line_is_never_reached(system):
    assert planned(f"{{goal: {{target: 99.99%}}, {system}}}").status == "infeasible"


def test_units_that_only_fail_together_do_reach_their_floor():
    """With 200 units in each zone, what is left is both zones down or all units: 0.01² + (1 − 0.01²) × 0.01."""
    text = """
        goal: {target: 98.9901%}
        zones: {count: 2, availability: 99%}
        demand: 200
        hardware:
          cheap: {cost: 1, availability: 99%, capacity: 1}
          dear: {cost: 9, availability: 99%, capacity: 1}
        subsystems: [{name: x, hardware: [cheap, dear], mix: true, correlation: 100%}]
    """
    assert optimum(text) == [400]


@pytest.mark.parametrize("candidates", [0, 40])
def test_counts_that_floats_cannot_tell_apart(candidates):
    """The target leaves 1e-25 above the two floors. Each subsystem adds 0.99 × 0.01ⁿ, so both need 13 units."""
    text = """
        goal: {target: 99.98000099999999999999999%}
        subsystems:
          - {name: x, cost: 1, availability: 99%, correlation: 1%, max: 14}
          - {name: y, cost: 1, availability: 99%, correlation: 1%, max: 14}
    """
    assert optimum(text, settings=Settings(programme_candidates=candidates)) == [13, 13]


@pytest.mark.parametrize("more", ["", ", {name: y, cost: 1, availability: 99%, max: 14}"], ids=["one", "two"])
def test_the_time_limit_stops_the_exact_checks_of_a_cut(more, monkeypatch):
    """A cut can take thousands of them. Here the time runs out as the first cut begins."""
    cut, fails, checked_late = Borderline.cut, Borderline._fails, []

    def cut_out_of_time(self, run):
        monkeypatch.setattr(Run, "seconds_left", 0.0)
        monkeypatch.setattr(Borderline, "_fails", lambda *args: checked_late.append(args) or fails(*args))
        return cut(self, run)

    monkeypatch.setattr(Borderline, "cut", cut_out_of_time)
    found = planned(f"""
        goal: {{target: 99.99%}}
        zones: {{count: 1, availability: 99.99%}}
        subsystems: [{{name: x, cost: 1, availability: 99%, max: 14}}{more}]
    """)
    assert (found.status, checked_late) == ("unknown", [])


def test_a_peak_that_takes_the_whole_allowance_must_be_served():
    """Giving it up leaves nothing for failures at other times. Any real chance of serving it is enough."""
    text = """
        goal: {target: 99%}
        demand: [{level: 10, share: 99}, {level: 1000, share: 1}]
        subsystems:
          - {name: a, cost: 1, availability: 99%, capacity: 1}
          - {name: b, cost: 2, availability: 99%, capacity: 2}
          - {name: c, cost: 3, availability: 99%, capacity: 3}
    """
    assert optimum(text) == [1000, 500, 334]


def test_a_chance_of_serving_the_peak_that_is_too_small_for_floats():
    """All 400 units work with a chance of 5e-19, which outweighs the 1e-370 of having fewer than ten."""
    text = """
        goal: {target: 99%}
        demand: [{level: 10, share: 99}, {level: 400, share: 1}]
        subsystems: [{name: a, cost: 1, availability: 90%, capacity: 1}]
    """
    assert optimum(text) == [400]


@pytest.mark.parametrize(
    ("structure", "cost"),
    [
        ("{any: [{all: [a, b]}, {all: [c, d]}, {all: [a, e, d]}, {all: [c, e, b]}]}", 40 + 40 + 3),
        ("{sum: [{all: [a, b]}, {all: [c, d, e]}]}", 39 + 39 + 3),
    ],
)
def test_the_same_peak_in_a_structure_that_is_searched(structure, cost):
    subsystems = ", ".join(f"{{name: {name}, cost: 1, availability: 99.9%, capacity: 1}}" for name in "abcde")
    found = planned(f"""
        goal: {{target: 99%}}
        demand: [{{level: 2, share: 99}}, {{level: 40, share: 1}}]
        structure: {structure}
        subsystems: [{subsystems}]
    """)
    assert (found.status, found.evaluation.cost) == ("optimal", cost)


def test_a_peak_that_takes_the_whole_allowance_is_given_up_where_nothing_fails():
    text = """
        goal: {target: 99%}
        demand: [{level: 10, share: 99}, {level: 1000, share: 1}]
        subsystems: [{name: a, cost: 1, availability: 100%, capacity: 1}]
    """
    assert optimum(text) == [10]


def test_a_plan_that_costs_exactly_the_budget_fits():
    assert optimum("{goal: {budget: 0.3}, subsystems: [{name: x, cost: 0.1, availability: 90%}]}") == [3]

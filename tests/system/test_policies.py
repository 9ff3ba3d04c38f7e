"""Load that a `sum` shares, and designs under planned work. The brute force holds the policies themselves."""

import pytest

import planner
from planner.system.evaluate import evaluate
from planner.system.explain import explain
from tests.optimise.examples import scenario

WORK = "maintenance: {every: 7 d, takes: 1 h}"


def paths(count, goal="", keys=""):
    return evaluate(
        scenario(f"""
            goal: {{target: 90%{goal}}}
            demand: 1200
            structure: {{sum: [a, b, c]}}
            subsystems:
              - {{name: a, cost: 1, availability: 99%, capacity: 200, count: {count}{keys}}}
              - {{name: b, same_as: a}}
              - {{name: c, same_as: a}}
        """)
    )


def test_utilisation_is_that_of_the_sum():
    assert paths(3, ", max_utilisation: 70%").meets_goal
    (shortfall,) = paths(3, ", max_utilisation: 60%").shortfalls
    assert "the `sum` of a, b" in shortfall


def test_spares_are_those_of_the_sum_and_a_branch_keeps_its_need():
    assert [paths(3, keys=f", spares: {spares}").meets_goal for spares in (2, 3)] == [True, False]
    assert not paths(2, keys=", spares: 1").meets_goal


@pytest.mark.parametrize(("count", "needed", "down"), [(3, 1, 0.01**3), (2, 2, 1 - 0.99**2), (1, 1, 0.01)])
def test_a_branch_is_judged_with_the_others_working(count, needed, down):
    branch = paths(count).subsystems[0]
    assert (branch.needed, branch.unavailability) == (needed, pytest.approx(down))


def test_survive_names_what_is_down_and_what_fails():
    found = evaluate(
        scenario("""
            goal: {target: 90%, survive: {zones: 1, units: 1, utilisation: 70%}}
            demand: 9000
            zones: {count: 3, availability: 99.95%}
            subsystems: [{name: web, cost: 1, availability: 99%, capacity: 1000, count: 20}]
        """)
    )
    (shortfall,) = found.shortfalls
    assert shortfall.startswith("With zone-1 and 1 more unit down, web cannot serve peak demand within 70%")


def test_survive_over_sixty_four_zones():
    text = """
        goal: {target: 90%, survive: {zones: 5, units: 2}}
        zones: {count: 64, availability: 99.99%}
        subsystems: [{name: a, cost: 1, availability: 99.9%, need: NEED, count: 130}]
    """
    assert [evaluate(scenario(text.replace("NEED", need))).meets_goal for need in ("116", "117")] == [True, False]


@pytest.mark.parametrize(("count", "expected"), [(2, (False, False)), (3, (True, False)), (4, (True, True))])
def test_a_round_of_maintenance_takes_one_spare(count, expected):
    found = explain(
        evaluate(scenario(f"subsystems: [{{name: a, cost: 1, availability: 99%, need: 2, count: {count}, {WORK}}}]"))
    )
    (work,) = found.planned_work
    assert (work.no_outage, work.survives_a_unit, work.survives_a_zone) == (*expected, None)
    assert ("maintenance", "a") in [(cause.kind, cause.subsystem) for cause in found.causes]


@pytest.mark.parametrize(("gate", "cut_over"), [("any: [a, b]", False), ("failover: [a, b], time: 1 min", True)])
def test_one_path_is_maintained_while_the_other_serves(gate, cut_over):
    found = evaluate(
        scenario(f"""
            zones: [{{name: x, mttf: 9 years, mttr: 1 h, {WORK}}}, {{name: y, mttf: 9 years, mttr: 1 h}}]
            structure: {{{gate}}}
            subsystems:
              - {{name: a, cost: 1, mttf: 1 year, mttr: 1 h, count: 1, spread: [x]}}
              - {{name: b, cost: 1, mttf: 1 year, mttr: 1 h, count: 2, spread: [y]}}
        """)
    )
    (work,) = explain(found).planned_work
    assert (work.name, work.no_outage, work.needs_cut_over) == ("x", not cut_over, cut_over)
    assert (work.survives_a_unit, work.survives_a_zone) == (True, False)


def test_a_journey_adds_up_amounts_that_the_structure_has_no_use_for():
    parts = "subsystems: [{name: a, cost: 1, availability: 90%, capacity: 1, count: 7}, {name: b, same_as: a}]"
    journey = evaluate(scenario(f"{{demand: 10, journeys: {{j: {{target: 50%, needs: {{sum: [a, b]}}}}}}, {parts}}}"))
    whole = evaluate(scenario(f"{{demand: 10, structure: {{sum: [a, b]}}, {parts}}}"))
    assert journey.journeys[0].unavailability == pytest.approx(whole.unavailability)
    assert whole.unavailability < 0.01


def test_fewer_units_than_the_need_are_no_design_even_below_a_sum():
    unit = {"cost": 1, "availability": "99.99%", "capacity": 10}
    subsystems = [unit | {"name": "a", "count": 2}, unit | {"name": "b", "need": 2, "count": 1}]
    data = {"goal": {"target": "99%"}, "demand": 5, "structure": {"sum": ["a", "b"]}, "subsystems": subsystems}
    assert planner.plan(planner.build(data)).status == "infeasible"
    assert "b can never work" in planner.evaluate(planner.build(data)).shortfalls[0]

"""The runner-up is really another choice."""

from fractions import Fraction
from itertools import count

import pytest

from planner.advice.exclusions import exclusions
from planner.advice.solving import best
from planner.readers.load import build
from planner.run import Run
from tests.oracle.generators import Generator, seeds, shown
from tests.oracle.search import BruteForce, optimum

KEYS = {"vendor": "vendor", "class": "name"}


def tried(hardware, *subsystems):
    """One unit of any class meets the target."""
    classes = {name: {"availability": "99.9%", **keys} for name, keys in hardware.items()}
    parts = [{"name": f"s{at}", "hardware": each} for at, each in enumerate(subsystems or ["all"])]
    plan = best(build({"goal": {"target": "99%"}, "hardware": classes, "subsystems": parts}), Run())
    found = exclusions(plan, Run())
    return [(each.kind, each.name, each.outcome.evaluation and each.outcome.evaluation.cost) for each in found]


def test_a_sister_model_of_the_winning_vendor_is_no_runner_up():
    hardware = {
        "a1": {"cost": 100, "vendor": "acme"},
        "a2": {"cost": 101, "vendor": "acme"},
        "b1": {"cost": 150, "vendor": "bolt"},
    }
    assert tried(hardware) == [("vendor", "acme", 150)]


def test_with_one_vendor_or_none_it_goes_by_class():
    assert tried({"a": {"cost": 1, "vendor": "acme"}, "b": {"cost": 2, "vendor": "acme"}}) == [("class", "a", 2)]
    assert tried({"a": {"cost": 1}, "b": {"cost": 2}}) == [("class", "a", 2)]
    assert tried({"a": {"cost": 1}}) == []


def test_a_vendor_that_cannot_be_done_without_is_named_before_the_runner_up():
    hardware = {
        "a1": {"cost": 100, "vendor": "acme"},
        "a2": {"cost": 120, "vendor": "acme"},
        "b1": {"cost": 1, "vendor": "bolt", "stock": 1, "availability": "50%"},
    }
    assert tried(hardware) == [("vendor", "acme", None), ("class", "a1", 120)]


def test_what_is_owned_of_the_winner_stays_in_use():
    hardware = {"a": {"cost": 100, "vendor": "acme", "owned": 1}, "b": {"cost": 150, "vendor": "bolt"}}
    assert tried(hardware, "all", "all") == [("vendor", "acme", 150)]


def test_what_is_rented_wins_by_its_running_cost():
    rents = {"small": 1, "other": 2, "large": 5, "larger": 7}
    classes = {name: {"running_cost": f"{rent}/h", "availability": "99.9%"} for name, rent in rents.items()}
    parts = [{"name": "web", "hardware": ["small", "other"]}, {"name": "db", "hardware": ["large", "larger"]}]
    scenario = build({"goal": {"target": "99%"}, "horizon": "1 h", "hardware": classes, "subsystems": parts})
    (found,) = exclusions(best(scenario, Run()), Run())
    assert (found.name, found.outcome.evaluation.cost) == ("large", 8)


@pytest.mark.parametrize("seed", seeds(3))
@pytest.mark.parametrize("family", ["prices", "step costs"])
def test_against_brute_force(family, seed):
    for attempt in count():
        generator = Generator(family, f"exclusions {seed} {attempt}")
        scenario = shown(generator.with_goal(generator.system(), "target"))
        plan, oracle = best(scenario, Run()), BruteForce(scenario)
        if found := exclusions(plan, Run()):
            break
    for each in found:
        barred = [unit for unit in scenario.hardware.values() if each.name == getattr(unit, KEYS[each.kind])]

        def buys_none(design, barred=barred):
            needs = oracle.needs(design)
            return all(needs.units[unit.name] <= unit.owned for unit in barred)

        expected = optimum([point for point in oracle.points() if buys_none(point.design)], scenario.goal)
        assert (each.outcome.evaluation and Fraction(each.outcome.evaluation.cost)) == (expected and expected.cost)
        assert not buys_none(oracle.point(plan.evaluation.design).design)


def with_a_witness(**keys):
    unit = {"cost": 100, "availability": "99.9%"}
    pair = {"name": "db", **unit, "need": "majority", "spread": ["a"], "witness": unit | {"zone": "a", "cost": 5}}
    zones = [{"name": "a", "availability": "99.9999%"}]
    plan = best(build({"goal": {"target": "99.99%"}, "zones": zones, "subsystems": [pair | keys]}), Run())
    assert plan.evaluation.cost == 205
    return [(each.name, each.outcome.evaluation.cost) for each in exclusions(plan, Run())]


def test_a_third_voter_stands_in_for_a_witness_unless_the_count_is_pinned():
    assert with_a_witness() == [("db witness", 300)]
    assert with_a_witness(count=2) == []


def test_what_is_rented_counts_by_its_running_cost():
    units = {"rented": {"running_cost": "900/year"}, "bought": {"cost": 10}, "other": {"cost": 1000}}
    hardware = {name: {"availability": "99.9%", **keys} for name, keys in units.items()}
    parts = [{"name": name, "hardware": [name, "other"]} for name in ("rented", "bought")]
    data = {"goal": {"target": "99%"}, "horizon": "1 year", "hardware": hardware, "subsystems": parts}
    assert [each.name for each in exclusions(best(build(data), Run()), Run())] == ["rented"]

"""`compare` against brute force over each class alone, and its break-even prices against their definition."""

from dataclasses import replace
from fractions import Fraction

import pytest

from planner.advice.compare import compare
from planner.readers.load import build
from planner.results.advice import LOWEST_SHARE
from planner.run import Run
from planner.scenario.changes import priced, with_units
from planner.scenario.deployment import as_built
from tests.oracle.generators import Generator, seeds, shown
from tests.oracle.search import WORTHWHILE, BruteForce, optimum


def best_with_only(scenario, name):
    def keeps_to_it(design):
        for subsystem, counts in as_built(scenario, design):
            units = {unit.name: count for unit, count in zip(subsystem.hardware, counts, strict=True)}
            if name in units and units[name] != sum(counts):
                return False
        return True

    return optimum([point for point in BruteForce(scenario).points() if keeps_to_it(point.design)], scenario.goal)


def wins_at(scenario, name, share, rival):
    def change(unit):
        if unit.name != name:
            return unit
        return priced(unit, share) if unit.cost else replace(unit, running_cost=unit.running_cost * share)

    cheaper = with_units(scenario, change)
    own, rival = best_with_only(cheaper, name), BruteForce(cheaper).point(rival)
    if own is None or scenario.goal.allowance is not None:
        return own is not None and own.cost <= rival.cost
    return own.unavailability <= rival.unavailability * WORTHWHILE


@pytest.mark.parametrize("seed", seeds(6))
@pytest.mark.parametrize("family", ["series", "prices", "structures"])
def test_against_brute_force(family, seed):
    generator = Generator(family, f"compare {seed}")
    scenario = shown(generator.with_goal(generator.system(), ["target", "budget", "both"][seed % 3]))
    comparison = compare(scenario, Run())
    for alternative in comparison.alternatives:
        name, found, even = alternative.hardware, alternative.plan.evaluation, alternative.break_even
        expected = best_with_only(scenario, name)
        if found is None:
            assert expected is None or expected.unavailability == 1
        else:
            assert Fraction(found.cost) == expected.cost
        if even and even.share:
            assert wins_at(scenario, name, even.share, comparison.free.evaluation.design)
            assert not wins_at(scenario, name, even.share + Fraction(1, 10**5), comparison.free.evaluation.design)
        elif even:
            assert not wins_at(scenario, name, LOWEST_SHARE, comparison.free.evaluation.design)


def two_classes(goal, price="cost", per=""):
    hardware = {
        "frail": {"cost": 0, price: f"100{per}", "availability": "90%"},
        "solid": {"cost": 0, price: f"150{per}", "availability": "99%"},
    }
    subsystems = [{"name": "web", "hardware": list(hardware)}]
    return build({"goal": goal, "hardware": hardware, "subsystems": subsystems, "horizon": "1 h"})


@pytest.mark.parametrize("goal", [{"target": "4 nines"}, {"budget": 300}, {"target": "4 nines", "budget": 300}])
def test_four_frail_units_match_two_solid_ones_at_half_their_price(goal):
    solid, frail = compare(two_classes(goal), Run()).alternatives
    assert (solid.hardware, solid.wins, solid.break_even) == ("solid", True, None)
    assert (frail.wins, frail.break_even.price, frail.break_even.per_hour) == (False, 75, False)


def test_a_rented_class_breaks_even_on_its_running_cost():
    frail = compare(two_classes({"target": "4 nines"}, "running_cost", "/h"), Run()).next_best
    assert (frail.break_even.price, frail.break_even.per_hour) == (75, True)

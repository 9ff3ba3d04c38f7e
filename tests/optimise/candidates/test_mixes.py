"""The bounds that keep the list of mixes short never drop one that meets the target."""

import random

import pytest

from planner.optimise.goals import Cheapest
from planner.optimise.plan import plan
from planner.optimise.relaxation import Relaxation
from planner.readers.load import build
from planner.rules.neighbours import neighbours
from planner.run import Run
from planner.search.solvers.choice import Solver
from planner.settings import Settings
from planner.system.evaluate import evaluate
from tests.optimise.routes import run_with
from tests.optimise.test_against_brute_force import check_plan
from tests.oracle.generators import FAMILIES, Generator, seeds, shown
from tests.oracle.search import BruteForce


class OneMixedSubsystem(Generator):
    """One subsystem, so that it can hold more units than brute force allows for several."""

    def __init__(self, seed):
        super().__init__("everything", f"mixes {seed}")
        self.features = FAMILIES["everything"] - {"structure", "pins"}

    def _draft(self):
        while not (data := super()._draft())["subsystems"][0].get("mix"):
            pass
        subsystem = data["subsystems"][0]
        subsystem["max"] = 9 if len(subsystem["hardware"]) == 3 else 14
        hardware = {name: data["hardware"][name] for name in subsystem["hardware"]}
        return data | {"subsystems": [subsystem], "hardware": hardware}


def listed(scenario):
    """The real deployments in the first list, which is whole for so few units."""
    listings = Relaxation(scenario, Cheapest(scenario.goal.allowance), Solver(), Run()).lists.listings()
    return {listing.entry(row)[0].counts for listing in listings for row in range(len(listing))}


@pytest.mark.parametrize("seed", seeds(15, 30))
def test_every_mix_that_meets_the_target_is_listed(seed):
    generator = OneMixedSubsystem(seed)
    scenario = shown(generator.with_goal(generator.system(), "target"))
    oracle = BruteForce(scenario)
    points = oracle.points()
    good = {point.design[0].counts for point in points if point.unavailability <= scenario.goal.allowance}
    assert {mix for mix in good if any(mix)} <= listed(scenario)
    check_plan(oracle, points, run_with(route="grown"))


@pytest.mark.parametrize(("target", "fewest"), [("95%", 4), ("99.5%", 5), ("99.99%", 6), ("99.999%", 7)])
def test_mixes_without_the_spares_are_left_out(target, fewest):
    """Four 99% units carry the load. One of four is down 3.9% of the time, two of five 0.097%, three of six 0.0019%."""
    unit = {"cost": 1, "availability": "99%", "capacity": 1}
    subsystem = {"name": "web", "hardware": ["a", "b"], "mix": True, "max": 8}
    data = {"goal": {"target": target}, "demand": 4, "hardware": {"a": unit, "b": unit}, "subsystems": [subsystem]}
    assert min(map(sum, listed(build(data)))) == fewest


@pytest.mark.parametrize(("target", "fewest"), [("99.5%", 6), ("99.99%", 9)])
def test_mixes_that_cannot_lose_a_zone_are_left_out(target, fewest):
    unit = {"cost": 1, "availability": "100%", "capacity": 1}
    subsystem = {"name": "web", "hardware": ["a", "b"], "mix": True, "max": 12}
    data = {"goal": {"target": target}, "demand": 6, "hardware": {"a": unit, "b": unit}, "subsystems": [subsystem]}
    assert min(map(sum, listed(build(data | {"zones": {"count": 3, "availability": "99.9%"}})))) == fewest


@pytest.mark.parametrize(("of_class", "of_subsystem"), [(0.1, 0), (0, 0.1)])
def test_a_class_too_small_to_serve_does_not_lower_the_floor(of_class, of_subsystem):
    """Only `large` can carry the load, and its common cause alone costs 0.1 × 1%."""
    hardware = {
        "large": {"cost": 2, "availability": "99%", "capacity": 2, "correlation": of_class},
        "small": {"cost": 1, "availability": "99.999%", "capacity": 1},
    }
    subsystem = {"name": "x", "hardware": "all", "mix": True, "pooling": "each", "correlation": of_subsystem}
    data = {"demand": 2, "hardware": hardware, "subsystems": [subsystem]}
    assert plan(build(data | {"goal": {"target": "99.91%"}})).status == "infeasible"
    assert plan(build(data | {"goal": {"target": "99.89%"}})).evaluation.design[0].counts == (2, 0)


def test_capacities_whose_sums_outgrow_64_bits():
    hardware = {
        "a": {"cost": 3, "availability": "99%", "capacity": {"cpu": "2.000000000001", "memory": "0.999999999999"}},
        "b": {"cost": 4, "availability": "98%", "capacity": {"cpu": "0.999999999999", "memory": "3.000000000001"}},
    }
    subsystem = {"name": "x", "hardware": ["a", "b"], "mix": True, "max": 9, "demand": {"cpu": 5, "memory": 7}}
    oracle = BruteForce(build({"goal": {"target": "3 nines"}, "hardware": hardware, "subsystems": [subsystem]}))
    check_plan(oracle, oracle.points(), Run())


def test_a_long_catalogue_can_be_mixed():
    rng = random.Random(1)
    sizes = [rng.randrange(200, 4000, 100) for _ in range(60)]
    hardware = {
        f"c{number}": {
            "cost": round(size * rng.uniform(0.8, 1.3)),
            "unavailability": f"{10 ** rng.uniform(-3.5, -1.7):.2g}",
            "capacity": size,
        }
        for number, size in enumerate(sizes)
    }
    data = {"goal": {"target": "5 nines"}, "demand": 9000, "hardware": hardware}
    mixed, alone = (
        plan(build(data | {"subsystems": [{"name": "web", "hardware": "all", "mix": mix}]})) for mix in (True, False)
    )
    assert mixed.status == alone.status == "optimal"
    assert mixed.evaluation.cost < alone.evaluation.cost


def test_no_swap_beats_a_mix_that_is_too_large_to_list():
    drives = {"d12": (215, 12, "1.2%"), "d16": (289, 16, "0.6%"), "d8": (151, 8, "1.4%")}
    hardware = {
        name: {"cost": c, "capacity": size, "afr": afr, "mttr": "3 d"} for name, (c, size, afr) in drives.items()
    }
    subsystems = [{"name": "drives", "hardware": "all", "mix": True}]
    scenario = build({"goal": {"budget": 94_980}, "demand": 5000, "hardware": hardware, "subsystems": subsystems})
    found = plan(scenario, Run(settings=Settings(most_mixes=2000, mixes_listed_whole=100, first_mixes=20)))
    assert found.status == "feasible" and sum(map(bool, found.evaluation.design[0].counts)) > 1
    swaps = [evaluate(scenario, each) for each in neighbours(scenario, found.evaluation.design)]
    assert found.evaluation.unavailability <= min(each.unavailability for each in swaps if each.cost <= 94_980)

"""Time, long catalogues and long demand curves, which the brute-force generators leave out, against a plain loop."""

import random
from itertools import combinations_with_replacement, product

import pytest

from planner.optimise.frontier import frontier
from planner.optimise.plan import plan
from planner.readers.load import build
from planner.scenario.deployment import Deployment
from planner.system.evaluate import evaluate
from tests.optimise.examples import scenario


def every_design(given, most):
    """Evaluated, by rising cost and then unavailability. `most` stands in for a missing `max`."""
    originals, options = [each for each in given.subsystems if not each.same_as], []
    for subsystem in originals:
        classes = range(len(subsystem.hardware))
        sizes = range(subsystem.needed(1), (subsystem.max or most) + 1)
        bags = (bag for size in sizes for bag in combinations_with_replacement(classes, size))
        options.append([tuple(map(bag.count, classes)) for bag in bags if subsystem.mix or len(set(bag)) == 1])
    chosen = (dict(zip((each.name for each in originals), design, strict=True)) for design in product(*options))
    designs = (tuple(Deployment(counts[each.same_as or each.name]) for each in given.subsystems) for counts in chosen)
    return sorted((evaluate(given, design) for design in designs), key=lambda each: (each.cost, each.unavailability))


def check(given, most=None):
    expected = next(design for design in every_design(given, most) if design.meets_goal)
    found = plan(given)
    assert (found.status, found.evaluation.cost) == ("optimal", expected.cost)
    assert found.evaluation.unavailability == pytest.approx(expected.unavailability, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("setting", "keys"),
    [
        ("", "need: 2, repair_crews: 1"),
        ("zones: {count: 3, availability: 99.99%}", "need: majority, repair_crews: 1"),
        ("demand: [{level: 2, share: 99}, {level: 7, share: 1}]", "repair_crews: 2, correlation: 0.01%"),
        ("", "need: 2, standby: cold, switch: 99.99%"),
        ("", "standby: {warm: 0.3}, failover_time: 1 s"),
        ("mission: 1 year", "need: 3, demand: 100, shards: auto"),
        ("mission: 30 d", "need: 2, standby: cold, repair_crews: 1"),
    ],
)
def test_timed_subsystems_with_no_max(setting, keys):
    text = f"""
        goal: {{target: 5 nines}}
        {setting}
        hardware:
          small: {{cost: 4, mttf: 1000 h, mttr: 12 h, capacity: 2}}
          large: {{cost: 7, mttf: 4000 h, mttr: 8 h, capacity: 3}}
        subsystems:
          - {{name: timed, hardware: [small, large], {keys}}}
          - {{name: plain, cost: 5, availability: 99.7%, max: 4}}
    """
    check(scenario(text), most=10)


def catalogue(rng, size):
    return {
        f"class{number}": {"cost": rng.randint(5, 12), "unavailability": rng.randint(1, 9) / 100, "capacity": capacity}
        for number, capacity in enumerate(rng.choices([2, 3, 4], k=size))
    }


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("keys", [{"max": 6}, {"max": 3, "mix": True}])
def test_a_catalogue_whose_beaten_classes_are_left_out(keys, seed):
    hardware = catalogue(random.Random(seed), 10)
    subsystems = [{"name": "x", "hardware": list(hardware), **keys}]
    check(build({"goal": {"target": "99%"}, "demand": 4, "hardware": hardware, "subsystems": subsystems}))


def test_a_beaten_class_is_kept_where_its_place_in_the_list_decides_a_zone():
    """Units are dealt in the order of the classes. The copy needs its large unit in the second, safe zone."""
    small = {"availability": "100%", "capacity": 1}
    hardware = {"first": small | {"cost": 2}, "large": {"cost": 3, "availability": "100%", "capacity": 9}}
    hardware |= {f"later{number}": small | {"cost": 1} for number in range(7)}
    hardware["large"]["stock"] = 2
    data = {
        "goal": {"target": "99%"},
        "demand": 9,
        "zones": [{"name": "poor", "availability": "90%"}, {"name": "safe", "availability": "100%"}],
        "hardware": hardware,
        "subsystems": [
            {"name": "x", "hardware": list(hardware), "mix": True, "max": 2, "spread": "none"},
            {"name": "copy", "same_as": "x", "spread": 2},
        ],
    }
    assert plan(build(data)).evaluation.subsystems[0].units == {"first": 1, "large": 1}


@pytest.mark.parametrize("measure", ["uptime", "requests", "intervals"])
def test_a_frontier_under_hundreds_of_demand_levels(measure):
    rng = random.Random(measure)
    hardware = catalogue(rng, 2)
    given = build(
        {
            "goal": {"budget": 70},
            "demand": [{"level": level / 100, "share": rng.randint(1, 9)} for level in rng.sample(range(900), 210)],
            "measure": measure,
            "hardware": hardware,
            "subsystems": [{"name": name, "hardware": list(hardware), "max": 5} for name in "xy"],
        }
    )
    expected, line = [], 1
    for design in every_design(given, None):
        if design.meets_goal and design.unavailability * (1 + 1e-6) < line:
            expected.append(design.cost)
            line = design.unavailability
    assert [point.cost for point in frontier(given).points] == expected


TIMED = """
    hardware:
      small: {cost: 4, mttf: 1000 h, mttr: 4 h, capacity: 2}
      large: {cost: 7, mttf: 4000 h, mttr: 2 h, capacity: 3}
"""
ZONES = "zones: {count: 3, mttf: 2 years, mttr: 3 h}"
CURVE = "demand: [{level: 2, share: 95}, {level: 7, share: 5}]"


@pytest.mark.parametrize("target", ["99.99%", "99.998%"])
@pytest.mark.parametrize(
    ("setting", "keys"),
    [
        (ZONES, "failover_time: 20 s"),
        (ZONES, "failover_time: 1 min, leader: true, need: majority"),
        (f"{ZONES}\n    {CURVE}", "failover_time: 2 s"),
        (f"{CURVE}\n    measure: requests", "failover_time: 5 s"),
        (ZONES, "need: 2, standby: cold, failover_time: 3 s"),
    ],
)
def test_take_overs(setting, keys, target):
    text = f"""
    goal: {{target: {target}}}
    {setting}{TIMED}
    subsystems:
      - {{name: timed, hardware: [small, large], max: 8, {keys}}}
      - {{name: plain, cost: 5, availability: 99.7%, max: 4}}
    """
    check(scenario(text))


@pytest.mark.parametrize("target", ["99.9%", "99.999%", "99.9999%"])
@pytest.mark.parametrize("gate", ["time: 5 min", "time: 1 min, success: 90%"])
def test_cut_overs_between_two_stacks(gate, target):
    text = f"""
    goal: {{target: {target}}}{TIMED}
    structure: {{failover: [{{all: [a, b]}}, {{all: [c, d]}}], {gate}}}
    subsystems:
      - {{name: a, hardware: [small, large], max: 3}}
      - {{name: b, hardware: [large], max: 3}}
      - {{name: c, hardware: [small], max: 3}}
      - {{name: d, hardware: [small], max: 3}}
    """
    check(scenario(text))


@pytest.mark.parametrize("target", ["99.9%", "99.999%"])
@pytest.mark.parametrize("need", [12, "majority"])
def test_more_racks_than_can_be_listed(need, target):
    text = f"""
    goal: {{target: {target}}}
    zones: {{count: 24, availability: 99.8%}}
    subsystems: [{{name: x, cost: 3, availability: 98%, need: {need}, max: 28}}]
    """
    check(scenario(text))

"""Series systems too large for brute force, solved exactly by dynamic programming over cost and weight."""

import math
from fractions import Fraction

from tests.oracle.search import Point


def random_series(rng, size, *, weighed):
    """Whole prices, and classes whose price rises with their nines, so that many plans come close to the optimum."""
    hardware, subsystems = {}, []
    for index in range(size):
        classes = {}
        for letter in "abc":
            failures = rng.choice([1, 10, 100]) if rng.random() < 0.3 else rng.randint(1, 120)
            cost = round(math.log(1000 / failures) * rng.uniform(0.8, 1.6))
            classes[f"s{index}{letter}"] = {"cost": cost, "unavailability": f"{failures}e-3"}
        if weighed:
            classes = {name: unit | {"uses": {"weight": rng.randint(1, 3)}} for name, unit in classes.items()}
        hardware |= classes
        need = rng.choice([1, 1, 1, 2, "majority"])
        subsystems.append({"name": f"s{index}", "hardware": list(classes), "need": need, "max": 6})
    return {"hardware": hardware, "subsystems": subsystems}


def best_at_each_cost(oracle):
    """Sorted points for independent subsystems with plain prices and at most a limit on `weight`."""
    limit = oracle.scenario.goal.limits.get("weight", math.inf)
    # Availabilities are whole multiples of 1 / scale, since fractions would be ten times slower.
    best, scale = {(0, 0): 1}, 1
    for index, choices in enumerate(oracle.choices()):
        hardware = oracle.subsystems[index].hardware
        chances = [1 - oracle.unavailability({index: counts}, index) for counts in choices]
        denominator = math.lcm(*(chance.denominator for chance in chances))
        following = {}
        for (counts, *_), chance in zip(choices, chances, strict=True):
            price = int(sum(n * unit.cost for n, unit in zip(counts, hardware, strict=True)))
            load = int(sum(n * unit.uses.get("weight", 0) for n, unit in zip(counts, hardware, strict=True)))
            factor = int(chance * denominator)
            for (cost, weight), availability in best.items():
                key = (cost + price, weight + load)
                if key[1] <= limit:
                    following[key] = max(following.get(key, 0), availability * factor)
        best, scale = _rising(following), scale * denominator
    any_weight = {}
    for (cost, _), availability in best.items():
        any_weight[cost, 0] = max(any_weight.get((cost, 0), 0), availability)
    return [Point(Fraction(cost), 1 - Fraction(value, scale)) for (cost, _), value in _rising(any_weight).items()]


def _rising(states):
    """Drop each state that a cheaper one of the same weight matches."""
    kept, record = {}, {}
    for (cost, weight), availability in sorted(states.items()):
        if availability > record.get(weight, 0):
            kept[cost, weight] = record[weight] = availability
    return kept

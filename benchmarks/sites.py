"""Large cases of placement, many failure domains, fail-over between regions, and journeys."""

import random

from benchmarks.instances import Data


def _tiers(rng: random.Random, size: int, **keys: object) -> list[Data]:
    return [
        {
            "name": f"t{at}",
            "cost": rng.randint(800, 4000),
            "capacity": rng.randrange(60, 300, 10),
            "mttf": f"{rng.randint(100, 700)} d",
            "mttr": rng.choice(("4 h", "8 h", "24 h")),
            **keys,
        }
        for at in range(size)
    ]


def _regions(names: tuple[str, ...], rng: random.Random) -> Data:
    zones = [
        {"name": f"{name}-{letter}", "region": name, "mttf": f"{rng.randint(1, 4)} years", "mttr": "4 h"}
        for name in names
        for letter in "abc"
    ]
    return {"regions": [{"name": name, "mttf": "10 years", "mttr": "4 h"} for name in names], "zones": zones}


def placed(size: int) -> Data:
    zones = [
        {"name": name, "price_factor": factor, "mttf": mttf, "mttr": "4 h"}
        for name, factor, mttf in (("a", 1, "2 years"), ("b", 1.15, "4 years"), ("c", 0.9, "1 year"))
    ]
    subsystems = _tiers(random.Random(size), size, max=30)
    return {"goal": {"target": 0.9999}, "placement": "best", "demand": 1000, "zones": zones, "subsystems": subsystems}


def quorums(size: int) -> Data:
    rng = random.Random(size)
    data = _regions(("east", "west", "north"), rng)
    for zone in data["zones"]:
        zone["price_factor"] = round(rng.uniform(0.9, 1.2), 2)
    subsystems = [
        {key: each for key, each in tier.items() if key != "capacity"} for tier in _tiers(rng, size, need="majority")
    ]
    return data | {"goal": {"target": 0.99999}, "placement": "best", "subsystems": subsystems}


def pods(needed: int) -> Data:
    nodes = {"name": "nodes", "cost": 250_000, "mttf": "120 d", "mttr": "12 h", "need": needed}
    return {"goal": {"target": 0.9999}, "zones": {"count": 64, "mttf": "2 years", "mttr": "4 h"}, "subsystems": [nodes]}


def standby_region(size: int, trace: str) -> Data:
    rng, regions = random.Random(size), ("east", "west")
    stack = _tiers(rng, size)
    subsystems = [
        tier | {"name": f"{tier['name']}-{region}", "spread": [f"{region}-{letter}" for letter in "abc"]}
        for region in regions
        for tier in stack
    ]
    branches = [{"all": [f"{tier['name']}-{region}" for tier in stack]} for region in regions]
    return _regions(regions, rng) | {
        "goal": {"target": 0.9999},
        "demand": {"file": trace},
        "subsystems": subsystems,
        "structure": {"failover": branches, "time": "15 min"},
    }


def journeys(size: int, trace: str) -> Data:
    rng = random.Random(size)
    subsystems = _tiers(rng, size)
    names, targets = [tier["name"] for tier in subsystems], (0.999, 0.999, 0.9995, 0.9999, 0.9999, 0.99995)
    return {
        "journeys": {
            f"j{at}": {"target": target, "needs": rng.sample(names, size // 3 + 1) if at else names}
            for at, target in enumerate(targets)
        },
        "zones": {"count": 3, "mttf": "2 years", "mttr": "4 h"},
        "demand": {"file": trace},
        "subsystems": subsystems,
    }

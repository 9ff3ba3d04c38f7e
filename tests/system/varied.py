"""Random designs that combine take-overs, cut-overs and planned work with zones, witnesses and traces."""

import random
from dataclasses import replace
from decimal import Decimal

from planner.readers.load import build
from planner.scenario.types import Demand

SIDES = {"a": ["x", "y"], "b": ["x", "y"], "c": ["v", "w"], "d": ["v", "w"]}


def random_design(seed):
    rng = random.Random(seed)

    def rates(lives):
        return {"mttf": f"{rng.choice(lives)} d", "mttr": f"{rng.choice([4, 10])} h"}

    def sometimes(options, chance=0.2):
        return {key: value for key, value in options.items() if rng.random() < chance}

    def subsystem(name):
        keys = {"name": name, "cost": 10, **rates([20, 60]), "count": rng.randint(1, 4), "spread": SIDES[name]}
        keys |= rng.choice([{}, {"need": "majority"}, {"capacity": rng.choice([2, 4])}])
        witness = {"zone": SIDES[name][0], "cost": 1, **rates([30])}
        keys |= sometimes({"witness": witness} if "need" in keys else {}, 0.4)
        keys |= sometimes({"standby": "cold", "repair_crews": 1, "correlation": "2%", "shards": 2})
        keys |= sometimes({"maintenance": {"every": "30 d", "takes": "1 h"}})
        return keys | rng.choice([{}, {}, {"failover_time": "2 min"}, {"failover_time": "2 min", "leader": True}])

    def cut_over(primary, standby):
        return {"failover": [primary, standby], "time": rng.choice(["5 min", "12 min"]), "success": "97%"}

    east, west = {"all": ["a", "b"]}, {"all": ["c", "d"]}
    structures = [{"all": [*SIDES]}, cut_over(east, west), {"all": [cut_over("a", "c"), cut_over("b", "d")]}]
    structures += [cut_over(east, cut_over("c", "d")), cut_over(cut_over("a", "c"), {"all": ["b", "d"]})]
    closing = {"maintenance": {"every": "90 d", "takes": "3 h"}}
    zones = [{"name": name, "region": "ew"[name < "x"], **rates([90, 300]), **sometimes(closing)} for name in "xyvw"]
    data = {
        "subsystems": [subsystem(name) for name in SIDES],
        "structure": rng.choice(structures),
        "zones": zones,
        "regions": [{"name": name, **rates([400])} for name in "ew"],
        "demand": 4,
        "measure": rng.choice(["uptime", "requests", "intervals"]),
    }
    scenario = build(data)
    if rng.random() < 0.5:
        return scenario
    trace = tuple(Decimal(level) for level in (1, 2, 4, 3) for _ in range(rng.randint(1, 20)))
    levels = tuple(sorted(set(trace)))
    return replace(scenario, demand=Demand(levels, tuple(Decimal(trace.count(each)) for each in levels), trace))

"""A small stack of tiers with any three to six keys of the manual, to find the stalls where features meet."""

import random
from collections.abc import Callable

from benchmarks.instances import Data
from planner.readers.load import build
from planner.rules.exactness import refuse_inexact
from planner.scenario.errors import InputError


def with_some_keys(rng: random.Random, trace: str) -> Data:
    """Combinations that planner refuses are drawn again."""
    while True:
        data, keys = _plain(rng), _keys(rng, trace)
        chosen = rng.sample(list(keys), rng.randint(3, 6))
        for key in sorted(chosen, key=list(keys).index):
            keys[key](data)
        try:
            refuse_inexact(build({key: each for key, each in data.items() if not key.endswith("_factor")}))
        except InputError:
            continue
        return data | {"name": ", ".join(chosen)}


def _plain(rng: random.Random) -> Data:
    hardware = {
        f"c{at}": {
            "cost": round(size * rng.uniform(0.7, 1.2)),
            "capacity": size,
            "mttf": f"{rng.randint(200, 900)} d",
            "mttr": "8 h",
            "uses": {"power": round(size**0.8 * rng.uniform(0.8, 1.2)), "ru": 1 + size // 4000},
        }
        for at, size in enumerate(rng.sample((1000, 2000, 3000, 4000, 6000, 8000), rng.randint(2, 4)))
    }
    tiers = [
        {"name": f"s{at}", "hardware": "all", "load": round(rng.uniform(0.2, 1), 2)} for at in range(rng.randint(3, 6))
    ]
    return {
        "goal": {"target": rng.choice(("99.9%", "99.95%", "99.99%"))},
        "demand": 12_000,
        "horizon": "3 years",
        "zones": {"count": 3, "mttf": "2 years", "mttr": "3 h"},
        "hardware": hardware,
        "subsystems": tiers,
    }


def _keys(rng: random.Random, trace: str) -> dict[str, Callable[[Data], object]]:
    """Each key, with what adds it to a scenario. They are added in this order."""

    def top(**keys: object) -> Callable[[Data], object]:
        return lambda data: data.update(keys)

    def within(part: str, **keys: object) -> Callable[[Data], object]:
        return lambda data: data[part].update(keys)

    def tier(**keys: object) -> Callable[[Data], object]:
        return lambda data: rng.choice(data["subsystems"]).update(keys)

    def unit(**keys: object) -> Callable[[Data], object]:
        return lambda data: rng.choice(list(data["hardware"].values())).update(keys)

    def price_breaks(data: Data) -> None:
        own = rng.choice(list(data["hardware"].values()))
        own["price_breaks"] = {10: round(0.85 * own["cost"])}

    def quorum(**keys: object) -> Callable[[Data], object]:
        own = {"cost": 4000, "mttf": "180 d", "mttr": "2 h", "need": "majority"} | keys
        return lambda data: data["subsystems"].append({"name": f"db{len(data['subsystems'])}", **own})

    def gate(kind: str, **keys: object) -> Callable[[Data], object]:
        def add(data: Data) -> None:
            first, second, *rest = (each["name"] for each in data["subsystems"])
            data["structure"] = {"all": [{kind: [first, second], **keys}, *rest]}

        return add

    def journeys(data: Data) -> None:
        names = [each["name"] for each in data["subsystems"]]
        data["journeys"] = {name: {"target": "99.99%", "needs": rng.sample(names, 2)} for name in ("browse", "pay")}

    curve = [{"level": level, "share": share} for level, share in ((5000, 60), (9000, 35), (12_000, 5))]
    return {
        "curve": top(demand=curve),
        "trace": top(demand={"file": trace, "factor": 12}),
        "measure": top(measure="requests"),
        "zones": within("zones", count=rng.choice((2, 4, 6, 12, 30))),
        "zone maintenance": within("zones", maintenance={"every": "90 d", "takes": "1 h"}),
        "placement": top(placement="best"),
        "survive_zones": within("goal", survive_zones=1),
        "max_utilisation": within("goal", max_utilisation="80%"),
        "budget": top(budget_factor=rng.uniform(0.95, 1.3)),
        "limits": top(limit_factor=rng.uniform(0.97, 1.1)),
        "mix": tier(mix=True),
        "shards": tier(shards=rng.choice((2, 4, 12))),
        "spares": tier(spares=2),
        "standby": tier(standby="cold"),
        "repair_crews": tier(repair_crews=1),
        "failover_time": tier(failover_time="30 s"),
        "maintenance": tier(maintenance={"every": "30 d", "takes": "20 min"}),
        "majority": quorum(),
        "witness": quorum(spread=2, witness={"cost": 500, "mttf": "1 year", "mttr": "4 h"}),
        "correlation": unit(correlation=0.002),
        "owned": unit(owned=rng.randint(2, 12)),
        "stock": unit(stock=rng.randint(4, 20)),
        "pack": unit(pack=4),
        "price_breaks": price_breaks,
        "shelf": unit(lead_time="30 d", shelf=rng.choice(("95%", "auto"))),
        "support": unit(support={"basic": {"mttr": "24 h"}, "fast": {"mttr": "4 h", "running_cost": "100/year"}}),
        "enclosures": top(enclosures={"rack": {"cost": 5000, "holds": {"ru": 20, "power": 8000}}}),
        "any": gate("any"),
        "sum": gate("sum"),
        "failover": gate("failover", time="5 min"),
        "journeys": journeys,
    }

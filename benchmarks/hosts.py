"""Units that stand on hosts: a cluster, the same with everything scaling, and a store in servers."""

import random

from benchmarks.instances import Data

_ZONES = {"count": 3, "mttf": "2 years", "mttr": "3 h"}


def nodes(rng: random.Random) -> Data:
    """Ten rented classes: five sizes, with either 4 or 8 GiB for each core."""
    return {
        f"n{cores}-{memory}": {
            "capacity": {"vcpu": cores, "memory": cores * memory},
            "running_cost": f"{cores * (0.022 + 0.003 * memory) * rng.uniform(0.97, 1.03):.4f}/h",
            "mttf": "120 d",
            "mttr": "1 h",
        }
        for cores in (4, 8, 16, 32, 64)
        for memory in (4, 8)
    }


def pod(rng: random.Random, name: str) -> Data:
    """One in six is a quorum."""
    cores = rng.choice((0.5, 1, 1, 2, 3))
    own = {"name": name, "runs_on": "nodes", "uses": {"vcpu": cores, "memory": cores * rng.choice((2, 2, 4))}}
    size = {"need": "majority", "load": 0} if rng.random() < 1 / 6 else {"capacity": rng.randint(4, 18) * 100}
    return own | size | {"mttf": "60 d", "mttr": "2 min"}


def cluster(size: int, seed: int = 0) -> Data:
    rng = random.Random(f"cluster {seed}")
    return {
        "goal": {"target": "99.99%"},
        "horizon": "1 year",
        "demand": 2000,
        "zones": _ZONES,
        "hardware": nodes(rng),
        "hosts": {"nodes": {"hardware": "all", "overhead": {"vcpu": 0.5, "memory": 2}}},
        "subsystems": [pod(rng, f"s{at}") for at in range(size)],
    }


def scaling_cluster(size: int, trace: str) -> Data:
    data = cluster(size) | {"measure": "requests", "demand": {"file": trace, "step": "30 min"}}
    data["hosts"]["nodes"] |= {"hardware": ["n8-4", "n16-4", "n32-4"], "autoscale": {"delay": "3 min"}}
    for unit in data["hardware"].values():
        unit["committed"] = f"{0.63 * float(unit['running_cost'].partition('/')[0]):.4f}/h"
    for each in data["subsystems"]:
        each |= {"autoscale": {"delay": "1 min"}} if "capacity" in each else {}
    return data


def store(petabytes: int) -> Data:
    drives = {
        f"drive-{size}": {"capacity": f"{size} TB", "uses": {"bays": 1}, "cost": cost, "afr": afr, "mttr": "3 d"}
        for size, cost, afr in ((16, 260, "1.2%"), (20, 335, "0.9%"), (24, 430, "1%"))
    }
    servers = {
        f"server-{bays}": {"capacity": {"bays": bays}, "cost": cost, "mttf": "3 years", "mttr": "24 h"}
        for bays, cost in ((12, 4000), (24, 5500), (60, 11000))
    }
    own = {"name": "store", "runs_on": "servers", "hardware": "drive-*", "demand": f"{petabytes} PB", "max": 24}
    own |= {"need": {"from": 6, "to": 17}, "shards": "auto", "placement": "staggered", "durability": "11 nines"}
    return {
        "goal": {"target": "99.999%"},
        "zones": {"count": 10, "mttf": "10 years", "mttr": "4 h"},
        "hardware": drives | servers,
        "hosts": {"servers": {"hardware": "server-*"}},
        "subsystems": [own],
    }

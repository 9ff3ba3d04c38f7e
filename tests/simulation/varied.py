"""Seeded scenarios of every kind that the exact evaluator can check."""

import random

from planner.readers.load import build


def static(seed):
    """Zones, regions, mixes, quorums, shards, correlation, demand and structure, from two nines to twenty."""
    pick = random.Random(seed)
    measure = pick.choice(["uptime", "requests", "intervals"])
    data = {"hardware": {}, "subsystems": [], "measure": measure}
    rarity = pick.choice([1, 10, 1000])
    if pick.random() < 0.6:
        levels = pick.sample([0, 3, 6, 10, 14], pick.choice([1, 3]))
        data["demand"] = [{"level": level + (len(levels) == 1), "share": pick.randint(1, 5)} for level in levels]
    if pick.random() < 0.5:
        data["zones"] = [{"name": name, **_rates(pick, rarity * 20)} for name in "abc"]
        if pick.random() < 0.4:
            data["regions"] = [{"name": "east", **_rates(pick, rarity * 1000)}]
            data["zones"][0]["region"] = data["zones"][1]["region"] = "east"
    names = [f"part{index}" for index in range(pick.randint(1, 4))]
    for name in names:
        data["subsystems"].append(_subsystem(pick, name, data, rarity))
    if len(names) > 1 and pick.random() < 0.6:
        first, *rest = names
        data["structure"] = pick.choice(
            [
                {"any": names},
                {"sum": names},
                {"at_least": 2, "of": names},
                {"all": [first, {"any": rest}]},
                {"any": [{"all": [first, other]} for other in rest]},
            ]
        )
    return build(data)


def timed(seed):
    """Crews, standby, take-overs and lifetimes, in the steady state or over a mission."""
    pick = random.Random(seed)
    mission = pick.random() < 0.5
    subsystems = []
    for index in range(pick.randint(1, 2)):
        need = pick.randint(1, 3)
        part = {"name": f"part{index}", "cost": 1, "need": need, "count": need + pick.randint(1, 3)}
        part |= _rates(pick, pick.choice([1, 30])) | {"shards": pick.choice([1, 1, 4])}
        part["standby"] = pick.choice(["hot", "cold", {"warm": 0.3}])
        if mission and pick.random() < 0.4:
            mttf, _ = part.pop("mttf"), part.pop("mttr")
            part["life"] = {"weibull": {"shape": pick.choice([0.8, 2]), "scale": mttf}}
            part["standby"] = pick.choice(["hot", "cold"])
        elif pick.random() < 0.5:
            part["repair_crews"] = pick.randint(1, 2)
        # In the steady state the exact figure only approximates take-overs, unless they are rare.
        if pick.random() < 0.3 and (mission or float(part["mttf"].split()[0]) > 5000):
            part |= pick.choice([{"switch": 0.9999}, {"switch": 0.95}, {"failover_time": "1 min"}])
        subsystems.append(part)
    return build({"subsystems": subsystems} | ({"mission": f"{pick.choice([20, 200])} h"} if mission else {}))


def _rates(pick, rarity):
    return {"mttf": f"{pick.randint(200, 900) * rarity} h", "mttr": f"{pick.randint(2, 12)} h"}


def _subsystem(pick, name, data, rarity):
    classes = [f"{name}{letter}" for letter in "xy"[: pick.choice([1, 1, 2])]]
    for each in classes:
        capacity = {"capacity": pick.choice([5, 8, 15])} if "demand" in data else {}
        tied = {"correlation": 0.02} if pick.random() < 0.15 else {}
        data["hardware"][each] = {"cost": 1, **_rates(pick, rarity), **capacity, **tied}
    part = {"name": name, "hardware": classes, "mix": True, "count": {each: pick.randint(2, 5) for each in classes}}
    part["need"] = pick.choice([1, 2, "majority", "byzantine"])
    part["pooling"] = pick.choice(["sum", "sum", "each", "needed"])
    part["shards"] = pick.choice([1, 1, 3])
    if pick.random() < 0.2:
        part["correlation"] = pick.choice([1e-5, 0.1])
    if "zones" in data:
        part["spread"] = pick.choice([3, 3, 2, ["c", "a"], "none"])
    return part


def tangled(seed, sites=False):
    """Everything at once, which has no exact method, and with failures common enough for plain simulation."""
    pick = random.Random(seed)

    def reliability():
        scale, repair = pick.randint(60, 200), f"{pick.randint(2, 8)} h"
        lives = [
            {"mttf": f"{scale} h"},
            {"life": {"weibull": {"shape": pick.choice([0.8, 2.5]), "scale": f"{scale} h"}}},
            {"life": {"lognormal": {"median": f"{scale} h", "sigma": 0.8}}},
            {"life": {"bathtub": {"useful": f"{2 * scale} h", "wear_out": {"shape": 3, "scale": f"{2 * scale} h"}}}},
        ]
        repairs = [
            {"mttr": repair},
            {"repair": {"fixed": repair}},
            {"repair": {"lognormal": {"median": repair, "sigma": 0.5}}},
        ]
        return pick.choice(lives) | pick.choice(repairs)

    data = {"hardware": {}, "subsystems": [], "demand": 10, "measure": pick.choice(["uptime", "requests"])}
    if pick.random() < 0.5:
        data["zones"] = {"count": 2, "mttf": "500 h", "mttr": "5 h"}
    for name in ("a", "b")[: pick.randint(1, 2)]:
        classes = {f"{name}{size}": size for size in pick.choice([[5], [10], [4, 10]])}
        for each, size in classes.items():
            data["hardware"][each] = {"cost": 1, "capacity": size, "correlation": pick.choice([0, 0, 0.05])}
            data["hardware"][each] |= reliability()
        count = {each: 3 if size < 10 else pick.randint(1, 2) for each, size in classes.items()}
        part = {"name": name, "hardware": list(classes), "mix": True, "count": count, "shards": pick.choice([1, 1, 2])}
        part["standby"] = pick.choice(["hot", "cold", {"warm": 0.5}])
        part |= pick.choice([{}, {"repair_crews": 1}]) | pick.choice([{}, {"switch": 0.9}, {"failover_time": "10 min"}])
        data["subsystems"].append(part)
    if len(data["subsystems"]) > 1:
        data["structure"] = {pick.choice(["all", "any", "sum"]): ["a", "b"]}
    if sites:
        _add_sites(pick, data, reliability)
    data["sla"] = {"period": "100 h", "fee": 1, "credits": [{"below": "99.5%", "credit": "10%"}]}
    return build(data | ({"mission": "50 h"} if pick.random() < 0.35 else {}))


def _add_sites(pick, data, reliability):
    data["zones"] = {"count": 3, "mttf": "500 h", "mttr": "5 h", "maintenance": {"every": "200 h", "takes": "2 h"}}
    for part in data["subsystems"]:
        part |= pick.choice([{}, {"maintenance": {"every": "60 h", "takes": "30 min", "at_once": pick.randint(1, 2)}}])
        part |= pick.choice([{}, {"placement": "staggered", "shards": 2}])
        part |= pick.choice([{}, {"leader": True, "failover_time": "10 min"}])
        if pick.random() < 0.4:
            part |= {"need": "majority", "pooling": "sum", "witness": {"zone": "zone-3", "cost": 1, **reliability()}}
    if len(data["subsystems"]) > 1:
        data["structure"] = {"failover": ["a", "b"], "time": "1 h", "success": "90%"}

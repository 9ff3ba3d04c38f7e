"""Small scenarios with take-overs and cut-overs, for the Markov chains. `scale` multiplies every time to failure."""

from planner.readers.load import build


def _rates(scale, mttf, mttr):
    return {"mttf": f"{mttf * scale} h", "mttr": f"{mttr} h"}


def take_overs(scale, failover_time):
    def zones(*lives, **keys):
        return [{"name": name, **_rates(scale, life, 3), **keys} for name, life in zip("abc", lives, strict=False)]

    def one(top, **keys):
        part = {"name": "s", "cost": 1, **_rates(scale, 100, 2), "failover_time": failover_time, **keys}
        return build({**top, "subsystems": [part]})

    like, unlike = {"zones": zones(200, 200, 200)}, {"zones": zones(30, 200, 900)}
    region = {"regions": [{"name": "east", **_rates(scale, 100, 4)}]}
    region["zones"] = zones(200, 200, region="east") + like["zones"][2:]
    witness = {"zone": "c", "cost": 1, **_rates(scale, 100, 2)}
    return {
        "pair": one(like, count=2),
        "unlike zones": one(unlike, count=3),
        "two serve": one(like, count=4, need=2),
        "two serve in two zones": one({"zones": zones(100, 100)}, count=4, need=2, switch="98%"),
        "region": one(region, count=3, switch="98%"),
        "leader": one({}, count=5, need="majority", leader=True),
        "leader in unlike zones": one(unlike, count=3, need="majority", leader=True, switch="99%"),
        "witness": one(like, count=2, need="majority", spread=2, witness=witness),
    }


def cut_overs(scale, time):
    def part(name, mttf, **keys):
        return {"name": name, "cost": 1, "count": 1, **_rates(scale, mttf, 6), **keys}

    def one(primary, standby, *parts, success="100%", **top):
        structure = {"failover": [primary, standby], "time": time, "success": success}
        return build({**top, "structure": structure, "subsystems": list(parts)})

    zones = [{"name": name, **_rates(scale, 300, 3)} for name in "xy"]
    curve = [{"level": 1, "share": 5}, {"level": 2, "share": 3}, {"level": 3, "share": 1}]
    return {
        "stack": one({"all": ["a", "b"]}, "dr", part("a", 200), part("b", 100), part("dr", 100), success="98%"),
        "redundant primary": one("a", "dr", part("a", 50, count=3, need=2), part("dr", 100)),
        "shared": one({"all": ["a", "db"]}, {"all": ["b", "db"]}, part("a", 50), part("b", 50), part("db", 9000)),
        "zones": one("a", "dr", part("a", 100, count=2, spread=["x"]), part("dr", 100, spread=["y"]), zones=zones),
        "curve": one("a", "dr", part("a", 50, count=3, capacity=1), part("dr", 90, capacity=3), demand=curve),
        "small primary": one("a", "dr", part("a", 50, capacity=2), part("dr", 90, capacity=3), demand=curve),
    }

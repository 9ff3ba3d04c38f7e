"""No larger shard is below the floor, wherever its units stand and whichever of them are out."""

import random
from fractions import Fraction

import pytest

from planner.features import meaning
from planner.readers.load import build
from planner.rules.dealing import dealt
from planner.rules.floors import group_floor
from planner.rules.groups import group_failures
from planner.rules.optimistic import optimistic
from planner.rules.pooling import units_at_peak
from tests.oracle.generators import seeds


def random_scenario(rng):
    rates = {"mttf": "1000 h", "mttr": rng.choice(["1 h", "50 h", "700 h"])}
    lives = rng.choice([[300] * 4, [100, 300, 5000, 900]])
    zones = [{"name": f"z{at}", "mttf": f"{lives[at]} h", "mttr": "3 h"} for at in range(rng.randint(2, 4))]
    top = {"zones": zones}
    if rng.random() < 0.3:
        top["regions"] = [{"name": name, "mttf": "700 h", "mttr": "1 h"} for name in "ab"]
        top["zones"] = [zone | {"region": "ab"[at % 2]} for at, zone in enumerate(zones)]
    keys = rng.choice([{"failover_time": "1 min"}, {"failover_time": "30 h"}, {"switch": "98%"}])
    keys |= rng.choice([{"need": 1}, {"need": 3}, {"need": "majority"}, {"need": "byzantine"}, {"capacity": 1}])
    options = {
        "leader": True,
        "standby": rng.choice(["cold", {"warm": 0.3}]),
        "repair_crews": rng.choice([1, 4]),
        "placement": "best",
        "maintenance": {"every": "1 year", "takes": "1 h", "at_once": rng.randint(1, 2)},
    }
    keys |= {key: value for key, value in options.items() if rng.random() < 0.25}
    if keys.get("need") == "majority" and rng.random() < 0.5:
        keys["witness"] = {"zone": "z0", "cost": 1, **rates}
    top |= {"demand": 4} if "capacity" in keys else {}
    scenario = build({"subsystems": [{"name": "a", "cost": 1, **rates, **keys}], **top})
    return rng.choice([scenario, optimistic(scenario, None) or scenario])


@pytest.mark.parametrize("seed", seeds(120))
def test_no_larger_shard_is_below_the_floor(seed):
    rng = random.Random(seed)
    scenario = random_scenario(rng)
    (subsystem,), zones = scenario.subsystems, len(scenario.zones)
    (unit,) = subsystem.hardware
    up = [1] * zones if rng.random() < 0.6 else [1, *(rng.randint(0, 1) for _ in range(zones - 1))]
    n, k = rng.choice([1, 2, 3, 5, 9, 20, 70, 300]), rng.randint(1, units_at_peak(scenario, subsystem, unit) or 1)
    floor = group_floor(scenario, subsystem, unit, n, k, Fraction(sum(up), zones))
    for larger in (*range(n, n + 5), 2 * n + 7):
        placed = dealt((larger,), zones, rng.randrange(zones))
        if subsystem.placement == "best":
            chosen = rng.choices(range(zones), [rng.random() ** 3 for _ in range(zones)], k=larger)
            placed = tuple((chosen.count(zone),) for zone in range(zones))
        for out in [((0,),) * zones, *(batch.out for batch in meaning.cases(subsystem, placed, 0)[:2])]:
            ready = [(held - gone) * is_up for (held,), (gone,), is_up in zip(placed, out, up, strict=True)]
            needed = [max(k, need) for need in (subsystem.needed(larger), subsystem.least_working(larger))]
            assert floor <= group_failures(scenario, subsystem, unit, [*sum(placed, ())], ready, needed).min()


@pytest.mark.parametrize("keys", [{}, {"need": "majority", "leader": True}])
def test_the_floor_counts_the_take_overs_that_zones_cause(keys):
    subsystem = {"name": "a", "cost": 1, "mttf": "180 d", "mttr": "2 h", "failover_time": "1 min", **keys}
    scenario = build({"subsystems": [subsystem], "zones": {"count": 3, "mttf": "1 year", "mttr": "3 h"}})
    shard = (scenario, scenario.subsystems[0], scenario.subsystems[0].hardware[0])
    (limit,) = group_failures(*shard, [200] * 3, [200] * 3, [shard[1].needed(600)])
    assert group_floor(*shard, 600, 1, Fraction(1)) == pytest.approx(limit, rel=0.01)

"""Every tail bound against the model's own figures for the deployments that it stands for.

Only the winning plan gets the exact check, so a bound that is too high would give a false `optimal` unnoticed.
"""

import random
from fractions import Fraction

import numpy as np
import pytest

from planner.readers.load import build
from tests.model.larger import KINDS, Shard, random_subsystem
from tests.oracle.generators import seeds

ROUNDING = 1e-12


def larger_deployments(shard, fewest, rng, *, small):
    """The shortfalls of the next few counts and of two far ones, each mixed and placed at random."""
    subsystem = shard.subsystem
    classes, zones = range(len(subsystem.hardware)), range(len(subsystem.spread))
    for total in (*range(fewest, fewest + 7), *(() if small else (2 * fewest + 9, 3 * fewest + 40))):
        if total > shard.most_units:
            return
        kinds = rng.choices(classes, [rng.random() ** 3 for _ in classes], k=total)
        counts, placed = tuple(map(kinds.count, classes)), None
        if subsystem.placement == "best" and zones:
            weights = rng.choice([None, [rng.random() ** 3 for _ in zones]])
            units = list(zip(rng.choices(zones, weights, k=total), kinds, strict=True))
            placed = [[units.count((zone, kind)) for kind in classes] for zone in zones]
        print("counts", counts, "placed", placed)
        yield shard.shortfall(counts, placed)


def drawn(kind, seed, **view):
    rng = random.Random(f"{kind} {seed}")
    scenario, small = random_subsystem(kind, rng), kind == "mission with a repaired mix"
    # With like zones merged, the figure for a mix is itself only a lower bound.
    shard = Shard(scenario, merged=rng.random() < 0.5 and "mix" not in kind, **view)
    need = scenario.subsystems[0].need
    fewest = max(rng.choice([1, 2, 3] if small else [1, 2, 3, 4, 5, 8, 13, 30]), need if isinstance(need, int) else 1)
    print("fewest", fewest)
    return shard, fewest, larger_deployments(shard, fewest, rng, small=small)


def check_bounds(shard, fewest, shortfalls):
    bounds, hopeless = shard.tail_bounds(fewest), shard.out_of_reach(fewest)
    if shard.subsystem.placement == "staggered" and shard.subsystem.fan_out:
        hopeless[:] = False  # It speaks of the first shard, which a request may not need.
    for short in shortfalls:
        too_high = (bounds > short * (1 + ROUNDING)) | (hopeless & (short < 1 - ROUNDING))
        closest = too_high.sum(axis=1).argmin()
        faults = [f"{shard.describe(at)}: {bounds[closest, at]} > {short[at]}" for at in too_high[closest].nonzero()[0]]
        assert not faults


@pytest.mark.parametrize("seed", seeds(12, 60))
@pytest.mark.parametrize("kind", KINDS)
def test_no_larger_deployment_is_below_the_bound(kind, seed):
    check_bounds(*drawn(kind, seed))


@pytest.mark.parametrize("seed", seeds(6, 30))
@pytest.mark.parametrize("kind", ["standby", "take-overs", "failed take-overs"])
def test_where_the_figures_are_lower_bounds(kind, seed):
    check_bounds(*drawn(kind, f"understated {seed}", understated=True))


@pytest.mark.parametrize("seed", seeds(6, 30))
@pytest.mark.parametrize("kind", ["independent", "mix", "crews", "standby", "take-overs"])
def test_for_the_standby_of_a_cut_over(kind, seed):
    check_bounds(*drawn(kind, f"window {seed}", window=Fraction(1, 3)))


@pytest.mark.parametrize("seed", seeds(12, 60))
@pytest.mark.parametrize("kind", ["independent", "mix", "standby"])
def test_no_larger_deployment_keeps_a_policy_that_the_bound_breaks(kind, seed):
    check_bounds(*drawn(kind, f"policy {seed}", policy=seed % 3))


@pytest.mark.parametrize("seed", seeds(20, 100))
@pytest.mark.parametrize("window", [0, Fraction(-1, 3)], ids=["now", "lasting"])
def test_no_larger_deployment_is_above_the_ceiling(window, seed):
    shard, fewest, shortfalls = drawn("independent", f"ceiling {seed}", window=window)
    ceiling = shard.ceiling(fewest)
    for short in shortfalls:
        assert (short <= ceiling).all(), (short, ceiling)


@pytest.mark.parametrize("kind", KINDS)
def test_fractions_give_the_same_bound_as_floats(kind):
    shard, fewest, _ = drawn(kind, "fractions")
    assert shard.tail_bounds(fewest, Fraction) == pytest.approx(shard.tail_bounds(fewest), rel=1e-12, abs=0)


@pytest.mark.parametrize(
    "keys",
    [{"correlation": "1%"}, {"correlation": "1%", "shards": 4}, {"repair_crews": 1}, {"failover_time": "1 min"}],
    ids=str,
)
def test_the_bound_is_what_endless_spares_leave(keys):
    """A bound of zero would pass the tests above."""
    shard = Shard(build({"subsystems": [{"name": "s", "cost": 1, "mttf": "100 h", "mttr": "10 h", **keys}]}))
    assert np.ravel(shard.tail_bounds(80)) == pytest.approx(shard.shortfall((200,)), rel=1e-3)


def test_a_zone_that_takes_the_spares_takes_the_take_overs_too():
    subsystem = {"name": "s", "cost": 1, "mttf": "4000 h", "mttr": "1 h", "failover_time": "30 h", "placement": "best"}
    shard = Shard(build({"subsystems": [subsystem], "zones": {"count": 2, "availability": "99%"}}))
    short = shard.shortfall((8,), [[7], [1]])
    assert short.min() == pytest.approx(1 / 4001) and (shard.tail_bounds(8) <= short).all()

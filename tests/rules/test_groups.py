import math
import random
from dataclasses import replace
from fractions import Fraction

import mpmath
import pytest

from planner.reliability.lifetimes import Bathtub, Exponential, Lognormal, Weibull
from planner.rules.exactness import is_timed
from planner.rules.floors import group_floor
from planner.rules.groups import group_failures, precise_group_failure, unit_failure
from planner.scenario.errors import UnsupportedError
from planner.scenario.types import Gate, Reliability, Scenario, Subsystem, Unit

PUMP = Reliability(mttf=Fraction(1000), mttr=Fraction(24))


def one_group(reliability=PUMP, mission=None, **keys):
    unit = Unit("pump", Fraction(1), reliability)
    subsystem = Subsystem("pumps", (unit,), **keys)
    return Scenario((subsystem,), Gate("all", (0,)), mission=mission), subsystem, unit


def group_failure(scenario, subsystem, unit, n, alive, k):
    return group_failures(scenario, subsystem, unit, [n], [alive], [k])[0]


def aged(life):
    return Reliability(mttf=Fraction(life.mean), life=life)


@pytest.mark.parametrize(
    ("life", "failure"),
    [
        (Exponential(Fraction(10**30)), lambda: -mpmath.expm1(-mpmath.mpf(500) / 10**30)),
        (Weibull(Fraction(5, 2), Fraction(1000)), lambda: 1 - mpmath.exp(-(mpmath.mpf(0.5) ** 2.5))),
        (Lognormal(Fraction(1000), Fraction(1, 10)), lambda: mpmath.ncdf(-10 * mpmath.log(2))),
        (Bathtub((Exponential(1000), Weibull(2, 1000))), lambda: 1 - mpmath.exp(-0.75)),
    ],
)
def test_a_unit_fails_within_a_mission_to_fifty_digits(life, failure):
    with mpmath.workdps(80):
        assert abs(unit_failure(aged(life), Fraction(500)) / failure() - 1) < 1e-49


def test_a_unit_is_down_for_its_share_of_repair():
    assert unit_failure(PUMP, None) == Fraction(24, 1024)
    assert unit_failure(Reliability(Fraction(1, 7)), Fraction(5)) == Fraction(1, 7)


def test_only_dependence_between_units_is_timed():
    unrepaired = replace(PUMP, mttr=None)
    plain = [one_group(), one_group(unrepaired, 9, repair_crews=1), one_group(mission=9, external=True)]
    timed = [one_group(mission=9), one_group(repair_crews=1), one_group(unrepaired, 9, standby=Fraction(0))]
    assert [is_timed(*case[:2]) for case in plain + timed] == [False] * 3 + [True] * 3


def test_a_plain_probability_stays_exact_among_repaired_classes():
    case = one_group(Reliability(Fraction(1, 100)), Fraction(9))
    assert precise_group_failure(*case, [2], [2], 1) == Fraction(1, 10_000)


def test_too_few_alive_units_always_fail():
    assert group_failure(*one_group(repair_crews=1), 5, 2, 3) == 1


def test_a_design_with_no_exact_method_is_refused_when_it_is_met():
    with pytest.raises(UnsupportedError, match="planner simulate"):
        group_failure(*one_group(mission=Fraction(9), standby=Fraction(0)), 3, 2, 1)


def random_case(rng):
    mission = rng.choice([None, None, Fraction(rng.choice([100, 1500]))])
    keys = {"need": rng.choice([1, 2, "majority", "byzantine"]), "repair_crews": rng.choice([None, 1, 3])}
    reliability = Reliability(mttf=Fraction(1000), mttr=Fraction(rng.choice([1, 100, 600, 2500])))
    if mission is None and rng.random() < 0.4:
        return one_group(reliability, **keys | {"repair_crews": rng.choice([1, 3]), "spread": (0, 1, 2, 3)})
    keys["standby"] = rng.choice([Fraction(0), Fraction(1, 5), Fraction(1)])
    keys["switch_failure"] = rng.choice([Fraction(0), Fraction(1, 50)])
    keys["failover_time"] = Fraction(rng.choice([0, 0, 1, 300]))
    if mission and rng.random() < 0.6:
        ages = keys["standby"] in (0, 1) and rng.random() < 0.5
        reliability = aged(Weibull(2, 1000) if ages else Exponential(1000))
    return one_group(reliability, mission, **keys)


@pytest.mark.parametrize("seed", range(150))
def test_no_larger_group_is_below_the_floor(seed):
    rng = random.Random(seed)
    case = random_case(rng)
    subsystem = case[1]
    zones = len(subsystem.spread) or 1
    live = rng.sample(range(zones), rng.randint(1, zones))
    n, k = rng.choice([1, 2, 3, 5, 9, 20, 70]), rng.randint(1, 4)
    floor = group_floor(*case, n, k, Fraction(len(live), zones))
    for larger in (*range(n, n + 6), 2 * n + 7):
        alive = sum(unit % zones in live for unit in range(larger))
        fewest = max(k, subsystem.needed(larger))
        for serving in {fewest, fewest + 1, max(fewest, larger - 1), max(fewest, larger)}:
            assert floor <= group_failure(*case, larger, alive, serving)


@pytest.mark.parametrize(
    ("case", "k"),
    [
        (one_group(failover_time=Fraction(1, 30)), 1),
        (one_group(failover_time=Fraction(1, 30)), 100),
        (one_group(switch_failure=Fraction(1, 100), standby=Fraction(0)), 3),
        (one_group(repair_crews=1), 20),
        (one_group(repair_crews=1, standby=Fraction(0)), 60),
        (one_group(repair_crews=1, standby=Fraction(1, 2), failover_time=Fraction(1)), 30),
        (one_group(mission=Fraction(500), switch_failure=Fraction(1, 100)), 3),
        (one_group(aged(Weibull(2, 1000)), Fraction(900), switch_failure=Fraction(1, 100), standby=Fraction(0)), 3),
    ],
)
def test_the_floor_meets_the_limit(case, k):
    assert group_floor(*case, 200, k, Fraction(1)) == pytest.approx(group_failure(*case, 240, 240, k), rel=1e-7, abs=0)


def test_the_floor_in_zones_nears_the_limit():
    case = one_group(replace(PUMP, mttr=Fraction(200)), repair_crews=1, spread=(0, 1))
    assert group_floor(*case, 20_000, 1, Fraction(1, 2)) == pytest.approx(math.exp(-2.5), rel=0.01)


@pytest.mark.parametrize(
    ("case", "share"),
    [
        (one_group(repair_crews=1, need="majority"), 1),
        (one_group(mission=Fraction(8760), repair_crews=1, need="majority"), 1),
        (one_group(repair_crews=50, need="majority", spread=(0, 1)), Fraction(1, 2)),
        (one_group(aged(Exponential(1000)), Fraction(2000), need="majority", standby=Fraction(0)), 1),
    ],
)
def test_a_hopeless_quorum_has_a_floor_near_one(case, share):
    assert group_floor(*case, 1000, 1, share) > 0.99

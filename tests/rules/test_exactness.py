import pytest

from planner.readers.load import build
from planner.rules.exactness import approximations, refuse_inexact
from planner.scenario.errors import UnsupportedError

RATES = {"mttf": "1000 h", "mttr": "24 h"}
WEAR = {"life": {"weibull": {"shape": 2, "scale": "1000 h"}}}
ZONES = {"zones": {"count": 3, "availability": "99.9%"}}
LEVELS = {"demand": [{"level": 1, "share": 1}, {"level": 5, "share": 1}]}
MISSION = {"mission": "30 d"}
EITHER = {"structure": {"any": ["a", "b"]}}
SUMMED = {"structure": {"sum": ["a", "b"]}, "demand": 5}


def scenario(keys, top):
    other = {"name": "b", "cost": 1, "availability": "99%", "capacity": 9}
    subsystem = {"name": "a", **({} if "hardware" in keys else {"cost": 1}), **keys}
    return build({"subsystems": [subsystem, *([other] if "structure" in top else [])], **top})


@pytest.mark.parametrize(
    ("keys", "top", "named"),
    [
        ({"mttf": "9 h", "standby": "cold"}, MISSION | ZONES, "`standby` during a `mission` across several zones"),
        ({"mttf": "9 h", "standby": "cold", "capacity": 2}, MISSION | SUMMED, "under a `sum`"),
        (RATES | {"failover_time": "1 min"}, EITHER | {"zones": {"count": 2, **RATES}}, "shares with b"),
        ({"mttf": "9 h", "maintenance": {"every": "7 d", "takes": "1 h"}}, MISSION, "`maintenance` during"),
        (RATES, MISSION | {"structure": {"failover": ["a", "b"], "time": "1 h"}}, "`failover` gate during"),
        (RATES, {"structure": {"sum": [{"failover": ["a", "b"], "time": "1 h"}, "b"]}, "demand": 5}, "below a `sum`"),
        (WEAR | {"standby": "cold", "age": "9 h"}, MISSION, "with an `age`"),
        ({"mttf": "9 h", "repair": {"fixed": "1 h"}, "repair_crews": 1}, {}, "not exponential"),
        (RATES, MISSION | ZONES, "repair during a `mission` across several zones"),
        (RATES, MISSION | EITHER, "others can cover for"),
        (RATES | {"count": 1}, MISSION | EITHER, "others can cover for"),
        ({"mttf": "9 h", "failover_time": "1 s"}, MISSION | EITHER, "others can cover for"),
        ({"mttf": "9 h"}, MISSION | {"zones": {"count": 2, **RATES}}, "repair of zones"),
        ({"mttf": "9 h", "capacity": 2}, MISSION | LEVELS, "several levels of demand"),
        (WEAR | {"mttr": "1 h"}, MISSION, "not exponential"),
        (WEAR | {"standby": {"warm": 0.5}}, MISSION, "warm `standby`"),
        (
            {"hardware": ["x", "y"], "mix": True, "standby": "cold"},
            {"hardware": {name: {"cost": 1, **RATES} for name in "xy"}},
            "`mix`",
        ),
    ],
)
def test_what_has_no_exact_method_is_refused_by_name(keys, top, named):
    with pytest.raises(UnsupportedError, match=f"{named}.*planner simulate"):
        refuse_inexact(scenario(keys, top))


def test_no_advice_takes_a_subsystem_out_of_its_zones():
    with pytest.raises(UnsupportedError) as refused:
        refuse_inexact(scenario(RATES, MISSION | ZONES))
    assert "spread" not in str(refused.value)


def test_a_mission_gives_no_partial_credit():
    with pytest.raises(UnsupportedError, match="partial credit"):
        refuse_inexact(scenario({"mttf": "9 h", "capacity": 2}, MISSION | {"demand": 5, "measure": "requests"}))


@pytest.mark.parametrize(
    ("keys", "top"),
    [
        (RATES | {"repair_crews": 1, "capacity": 2}, ZONES | LEVELS | {"measure": "requests"}),
        (RATES | {"standby": "cold", "spread": 1}, ZONES),
        (RATES | {"standby": "cold", "capacity": 5}, LEVELS | {"measure": "intervals"}),
        (RATES | {"standby": "cold", "capacity": 2, "need": "majority"}, LEVELS),
        (RATES | {"standby": "cold", "capacity": 2, "demand": 5}, SUMMED),
        (RATES | {"spread": 1}, MISSION | {"zones": {"count": 2, **RATES}}),
        (WEAR | {"repair_crews": 1, "mttr": "1 h"}, {}),
        (WEAR | {"mttr": "1 h", "count": 1}, MISSION),
        (WEAR | {"switch": "99%"}, MISSION | EITHER),
        (WEAR, MISSION | ZONES | EITHER),
    ],
)
def test_what_can_be_exact_is_let_through_with_no_caveat(keys, top):
    accepted = scenario(keys, top)
    refuse_inexact(accepted)
    assert approximations(accepted) == ()


@pytest.mark.parametrize(
    ("keys", "top", "named"),
    [
        (RATES | {"failover_time": "1 min"}, {}, "frequency × length"),
        (WEAR | {"mttr": "1 h", "standby": "cold"}, {}, "through their means"),
        (WEAR | {"standby": "cold"}, MISSION, "numerical convolution"),
        (RATES | {"standby": "cold"}, ZONES, "cut off"),
        (RATES | {"maintenance": {"every": "7 d", "takes": "1 h"}}, {}, "pessimistic"),
        (RATES, {"structure": {"failover": ["a", "b"], "time": "1 h"}}, "A cut-over counts"),
    ],
)
def test_each_approximation_is_named(keys, top, named):
    (sentence,) = approximations(scenario(keys, top))
    assert named in sentence

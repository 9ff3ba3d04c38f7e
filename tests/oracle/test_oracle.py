"""The oracle itself, against figures worked out in closed form."""

import random
from fractions import Fraction as F  # noqa: N817

import pytest

from planner.readers.load import build
from planner.scenario.deployment import Deployment
from tests.oracle.schedule import ScheduleSearch
from tests.oracle.search import BruteForce, undominated
from tests.oracle.series import best_at_each_cost, random_series

U = F(1, 10)
A = 1 - U
FEED = {"any": [{"all": ["s0", "s1"]}, {"all": ["s0", "s2"]}]}

TWO_ZONES = {"zones": {"count": 2, "availability": "90%"}}
WORK = {"every": "10 h", "takes": "1 h"}
WITNESS = {"zone": "zone-2", "cost": 1, "availability": "90%"}


@pytest.mark.parametrize(
    ("top", "keys", "design", "expected"),
    [
        ({}, {"need": "majority"}, [3], 3 * U**2 * A + U**3),
        ({}, {"correlation": "0.2"}, [2], U**2 * 4 / 5 + U / 5),
        ({"structure": FEED}, {}, [1, 1, 1], 1 - A * (1 - U**2)),
        ({"zones": {"count": 1, "availability": "90%"}}, {}, [1, 1], 1 - A**3),
        ({"zones": {"count": 2, "availability": "90%"}}, {}, [3], (1 - A * (1 - U**2)) * (1 - A * A)),
        ({"demand": 7, "measure": "requests"}, {"capacity": 6}, [1], 1 - A * 6 / 7),
        ({"demand": 12}, {"capacity": 6, "shards": 2}, [2], 1 - (1 - U**2) ** 2),
        ({"demand": 12, "structure": {"sum": ["s0", "s1"]}}, {"capacity": 6}, [1, 1], 1 - A**2),
        ({}, {"capacity": 6, "demand": 13, "shards": "auto"}, [1], 1 - A**3),
        (TWO_ZONES, {"shards": 2, "placement": "staggered"}, [1], 1 - A**4),
        (TWO_ZONES, {"placed": {"zone-2": 2}}, [2], 1 - A * (1 - U**2)),
        (TWO_ZONES, {"need": "majority", "spread": 1, "witness": WITNESS}, [2], 1 - A * (A**2 + 2 * A * U * A**2)),
        ({}, {"maintenance": WORK}, [2], U**2 * 8 / 10 + U * 2 / 10),
        ({}, {"maintenance": WORK | {"at_once": 2}}, [3], (8 * U**3 + U + U**2) / 10),
        ({"zones": {"count": 2, "availability": "100%", "maintenance": WORK}}, {}, [2], U**2 * 8 / 10 + U * 2 / 10),
    ],
)
def test_closed_forms(top, keys, design, expected):
    subsystems = [{"name": f"s{i}", "cost": 1, "availability": "90%", **keys} for i in range(len(design))]
    deployments = [Deployment((n,), witness="witness" in keys) for n in design]
    assert BruteForce(build({**top, "subsystems": subsystems})).unavailability(deployments) == expected


@pytest.mark.parametrize(
    ("top", "keys", "units"),
    [
        ({"goal": {"max_utilisation": "50%"}}, {}, 8),
        ({}, {"spares": 1}, 5),
        ({"goal": {"survive": {"units": 2, "utilisation": "80%"}}}, {}, 7),
        ({}, {"survive": {"units": 1}}, 10),
    ],
)
def test_policies_under_a_sum(top, keys, units):
    subsystems = [{"name": name, "cost": 1, "availability": "90%", "capacity": 1, "max": 6, **keys} for name in "ab"]
    scenario = build({**top, "demand": 4, "structure": {"sum": ["a", "b"]}, "subsystems": subsystems})
    assert BruteForce(scenario).points()[0].cost == units


def test_each_placement_of_a_copy_is_listed_and_priced():
    zones = [{"name": "a", "price_factor": 2}, {"name": "b", "fixed_cost": 100}]
    subsystems = [{"name": "s", "cost": 1, "availability": "90%", "count": 1}, {"name": "copy", "same_as": "s"}]
    top = {"placement": "best", "zones": [zone | {"availability": "90%"} for zone in zones]}
    assert [point.cost for point in BruteForce(build(top | {"subsystems": subsystems})).points()] == [4, 102, 103, 103]


def test_the_dynamic_programme_agrees_with_brute_force():
    scenario = build(random_series(random.Random(1), 2, weighed=True) | {"goal": {"limits": {"weight": 11}}})
    oracle = BruteForce(scenario)
    expected = [point[:2] for point in undominated(oracle.points(), scenario.goal)]
    assert len(expected) > 5
    assert [point[:2] for point in undominated(best_at_each_cost(oracle), scenario.goal)] == expected


def priced(top=None, **keys):
    part = {"name": "s", "cost": 100, "mttf": "1000 h", "mttr": "4 h", "count": 10, **keys}
    oracle = BruteForce(build({**(top or {}), "subsystems": [part]}))
    return oracle.cost(oracle.designs()[0])


def test_step_costs():
    racks = {"enclosures": {"rack": {"cost": 1000, "holds": {"ru": 6}, "owned": 1}}}
    assert priced(lead_time="300 h", shelf="95%") == 1700
    assert priced(racks, uses={"ru": 2}) == 1000 + 3000
    assert priced(racks | {"zones": {"count": 5, "availability": "99%"}}, uses={"ru": 2}) == 1000 + 4000
    assert priced({"vendors": {"acme": {"fixed_cost": 7}}}, vendor="acme") == 1007
    assert priced({"vendors": {"acme": {"fixed_cost": 7}}}, vendor="acme", owned=10) == 0


def test_a_mirror_loses_data_by_a_second_failure_or_a_read_error():
    def loss(**keys):
        mirror = {"name": "s", "cost": 1, "count": 2, "mttf": "1e6 h", "mttr": "10 h", "capacity": "1 TB"}
        oracle = BruteForce(build({"subsystems": [mirror | {"durability": "3 nines", **keys}]}))
        return float(oracle.loss_per_year(0, Deployment((2,))))

    assert loss(read_errors=0) == pytest.approx(2 * 8760e-6 * 10e-6, rel=0.01)
    assert loss() == loss(read_errors="1e-15") == pytest.approx(2 * 8760e-6 * (8e-3 + 10e-6), rel=0.01)


@pytest.mark.parametrize(
    ("terms", "keys", "expected"),
    [
        ({}, {}, 100 + 100 / 1.21),
        ({}, {"running_cost": "11/year"}, 100 + 10 + (100 + 20) / 1.21),
        ({}, {"price_change": "50%"}, 200),
        ({}, {"price_breaks": {2: 90}}, 180),
        ({"budgets": [200, 0]}, {}, 200),
        ({"budgets": [100, 99]}, {}, None),
        ({}, {"service_life": "1 year"}, 100 + 200 / 1.21),
        ({}, {"service_life": "1 year", "stock": 2}, None),
        ({}, {"service_life": "3 years", "owned": 2, "age": "1.5 years"}, 200 / 1.21),
        ({"residual_value": True}, {"service_life": "4 years"}, 100 + 100 / 1.21 - (50 + 75) / 1.21**2),
    ],
)
def test_a_schedule_that_needs_one_unit_and_then_two(terms, keys, expected):
    part = {"name": "s", "cost": 100, "availability": "99%", "capacity": 1, "max": 3, **keys}
    schedule = {"years": 2, "growth": [0, "100%"], "discount_rate": "21%", **terms}
    best = ScheduleSearch(
        build({"goal": {"target": "90%"}, "demand": 1, "schedule": schedule, "subsystems": [part]})
    ).best()
    assert (best and float(best.cost)) == pytest.approx(expected)

"""The oracle itself, against figures worked out in closed form."""

import random
from fractions import Fraction as F  # noqa: N817

import pytest

from planner.readers.load import build
from planner.scenario.deployment import Deployment
from tests.oracle.search import BruteForce, undominated
from tests.oracle.series import best_at_each_cost, random_series

U = F(1, 10)
A = 1 - U
FEED = {"any": [{"all": ["s0", "s1"]}, {"all": ["s0", "s2"]}]}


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
    ],
)
def test_closed_forms(top, keys, design, expected):
    subsystems = [{"name": f"s{i}", "cost": 1, "availability": "90%", **keys} for i in range(len(design))]
    assert (
        BruteForce(build({**top, "subsystems": subsystems})).unavailability([Deployment((n,)) for n in design])
        == expected
    )


def test_the_dynamic_programme_agrees_with_brute_force():
    scenario = build(random_series(random.Random(1), 2, weighed=True) | {"goal": {"limits": {"weight": 11}}})
    oracle = BruteForce(scenario)
    expected = [point[:2] for point in undominated(oracle.points(), scenario.goal)]
    assert len(expected) > 5
    assert [point[:2] for point in undominated(best_at_each_cost(oracle), scenario.goal)] == expected

"""Units that may not start in a mission."""

import math

import pytest
from scipy import stats

import planner

ENGINES = {"name": "engines", "cost": 1, "mttf": "1100 h", "need": 2, "starts": "98.5%", "count": 3}


def judged(mission="72 h", **keys):
    engines = {key: value for key, value in (ENGINES | keys).items() if value is not None}
    return planner.evaluate(planner.build({"subsystems": [engines]} | ({"mission": mission} if mission else {})))


def test_the_first_ones_may_not_start_either():
    lasts = sum(stats.binom.pmf(n, 3, 0.985) * stats.poisson.cdf(n - 2, 2 * 72 / 1100) for n in (2, 3))
    assert judged(standby="cold").unavailability == pytest.approx(1 - lasts, rel=1e-10)


@pytest.mark.parametrize(
    ("keys", "lasts"),
    [
        ({}, math.exp(-72 / 1100)),
        ({"mttf": None, "reliability": "90%"}, 0.9),
        ({"mttf": None, "reliability": "100%"}, 1),
    ],
)
def test_a_hot_unit_must_start_and_then_last(keys, lasts):
    assert judged(**keys).unavailability == pytest.approx(stats.binom.cdf(1, 3, 0.985 * lasts), rel=1e-10)


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        ({"mission": None, "mttr": "1 h"}, "only on a mission"),
        ({"mttr": "1 h"}, "no repair"),
        ({"starts": "0%"}, "never"),
    ],
)
def test_it_is_refused_where_it_has_no_meaning(keys, says):
    with pytest.raises(planner.InputError, match=says):
        judged(**keys)

import math
import random
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from scipy.linalg import null_space

from planner.reliability.groups.group import Group
from planner.reliability.groups.steady import occupancy, precise_too_few, too_few, unavailability

MTTF, MTTR = Fraction(1000), Fraction(24)


def test_unlimited_crews_and_hot_spares_are_the_binomial():
    down = MTTR / (MTTF + MTTR)
    exact = sum(math.comb(5, up) * (1 - down) ** up * down ** (5 - up) for up in range(3))
    assert precise_too_few(Group(5, 3, MTTF, MTTR), 5, 3) == exact


def test_one_crew_for_one_needed_unit_is_erlangs_loss_formula():
    supply = MTTF / MTTR
    exact = 1 / sum(supply**up / math.factorial(up) for up in range(7))
    assert precise_too_few(Group(6, 1, MTTF, MTTR, crews=1), 6, 1) == exact


def test_one_crew_with_cold_spares_is_a_truncated_geometric():
    load = MTTR / MTTF
    exact = load**4 * (1 - load) / (1 - load**5)
    assert precise_too_few(Group(4, 1, MTTF, MTTR, standby=Fraction(0), crews=1), 4, 1) == exact


def test_take_overs_overlap_in_the_time_that_the_group_is_up():
    group = Group(2, 1, MTTF, MTTR, switch_failure=Fraction(1, 100), failover_time=Fraction(1, 30))
    down = MTTR / (MTTF + MTTR)
    length = Fraction(99, 100) / 30 + MTTR / 100
    up, added_up = 1 - down**2, (1 - down) ** 2 / MTTF * length
    assert unavailability(group) == pytest.approx(1 - up * math.exp(-added_up / up), rel=1e-11)


@pytest.mark.parametrize("crews", [1, 2])
def test_crews_in_zones_match_a_chain_that_keeps_the_whole_queue(crews):
    queues = [queue for length in range(5) for queue in permutations(range(4), length)]
    rates = np.zeros((len(queues), len(queues)))
    for at, queue in enumerate(queues):
        for unit in set(range(4)) - set(queue):
            rates[at, queues.index((*queue, unit))] = 1 / 100
        for unit in queue[:crews]:
            rates[at, queues.index(tuple(other for other in queue if other != unit))] = 1 / 24
    chances = null_space((rates - np.diag(rates.sum(axis=1))).T)[:, 0]
    for alive in range(1, 5):
        for serving in range(1, alive + 1):
            short = [len(set(range(alive)) - set(queue)) < serving for queue in queues]
            group = Group(4, serving, Fraction(100), MTTR, crews=crews)
            figures = [*too_few(group, alive, [serving]), float(precise_too_few(group, alive, serving))]
            assert figures == pytest.approx([chances @ short / chances.sum()] * 2, rel=1e-10)


def test_floats_keep_their_digits_with_stiff_rates_and_many_units():
    rng = random.Random(1)
    for _ in range(40):
        units = rng.choice([3, 30, 3000])
        serving = max(1, units - rng.randrange(25))
        standby = rng.choice([Fraction(0), Fraction(1, 5), Fraction(1)])
        group = Group(units, serving, Fraction(10 ** rng.randrange(2, 10)), MTTR, None, standby, rng.choice([None, 2]))
        alive = rng.randint(serving, units) if standby == 1 else units
        expected = float(precise_too_few(group, alive, serving))
        quick = too_few(group, alive, [serving])[0] if standby == 1 else unavailability(group)
        assert quick == pytest.approx(expected, rel=1e-11, abs=1e-305)


def test_failures_balance_repairs():
    shares = occupancy(Group(3, 1, MTTF, MTTR, standby=Fraction(1, 2), crews=1))
    weights = np.cumprod([1, 2 * 0.024, 1.5 * 0.024, 0.024])
    assert shares.at_risk / 1000 == pytest.approx((1 - weights[0] / weights.sum()) / 24, rel=1e-12)

import heapq
import math

import numpy as np
import pytest

from planner.reliability.queueing import chance_of_waiting, highest_load, share_late


@pytest.mark.parametrize(("workers", "load"), [(1, 0.3), (14, 10.0), (60, 59.5), (150, 20.0)])
def test_the_chance_of_waiting_is_that_of_the_birth_death_chain(workers, load):
    idle = sum(math.exp(busy * math.log(load) - math.lgamma(busy + 1)) for busy in range(workers))
    full = math.exp(workers * math.log(load) - math.lgamma(workers + 1)) / (1 - load / workers)
    assert chance_of_waiting(workers, load) == pytest.approx(full / (idle + full), rel=1e-10)


@pytest.mark.parametrize("load", [1.5, 3.0, 3.3])
def test_the_share_that_is_late_is_that_of_a_simulated_queue(load):
    random, free, late = np.random.default_rng(0), [0.0] * 4, 0
    arrivals, services = np.cumsum(random.exponential(1 / load, 200_000)), random.exponential(1, 200_000)
    for arrival, service in zip(arrivals.tolist(), services.tolist(), strict=True):
        heapq.heapreplace(free, done := max(free[0], arrival) + service)
        late += done - arrival > 2.5
    assert share_late(4, load, 2.5) == pytest.approx(late / len(arrivals), rel=0.06)


@pytest.mark.parametrize("workers", [1, 16, 1_000_000])
def test_the_highest_load_just_meets_the_objective(workers):
    load = float(highest_load(workers, 6.0, 0.01))
    assert share_late(workers, load, 6.0) <= 0.01 < share_late(workers, load * (1 + 1e-8), 6.0)

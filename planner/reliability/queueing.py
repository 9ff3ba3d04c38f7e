"""A queue with Poisson arrivals, exponential service and several workers. Times are in mean service times."""

import math
from fractions import Fraction
from functools import lru_cache

_STEPS = 10**9


@lru_cache(maxsize=1024)
def highest_load(workers: int, within: float, late: float) -> Fraction:
    """The most work at which no more than the share `late` of requests takes longer than `within`, rounded down."""
    low, high = 0, _STEPS
    while high - low > 1:
        middle = (low + high) // 2
        is_met = share_late(workers, workers * middle / _STEPS, within) <= late
        low, high = (middle, high) if is_met else (low, middle)
    return Fraction(workers * low, _STEPS)


def share_late(workers: int, load: float, within: float) -> float:
    """The chance that a request's wait and service together take longer."""
    drain = workers - load
    apart = abs(drain - 1)
    overlap = -math.expm1(-apart * within) / apart if apart else within
    return math.exp(-within) + chance_of_waiting(workers, load) * math.exp(-min(drain, 1) * within) * overlap


def chance_of_waiting(workers: int, load: float) -> float:
    """Erlang's C formula. The series is that of 1 / B, and only about the root of its length matters."""
    total = term = 1.0
    for busy in range(workers, 0, -1):
        term *= busy / load
        total += term
        if not total * 1e-18 < term < 1e280:
            break
    return workers / ((workers - load) * total + load)

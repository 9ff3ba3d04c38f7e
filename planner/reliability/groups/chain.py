"""A birth-death chain over time, with every probability accurate relative to its own size."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from planner.reliability.groups.digits import QUICK

Rates: TypeAlias = Sequence[float] | Sequence[Decimal]

_CLOCK_BITS = 24
"""Times are rounded down to this many binary digits of the shortest."""


def chances_at(births: Rates, deaths: Rates, times: Sequence[float], digits: int = QUICK) -> NDArray[Any]:
    """For each of some positive times, the chance of each state, starting from the first.

    `births[j]` is the rate from state j to j + 1, and `deaths[j]` the rate back. The matrix of one short step is a
    series of non-negative terms, and is then squared. Nothing is subtracted, so tiny entries keep their digits, and
    rows are rescaled to add up to 1, so stiff rates cannot compound the rounding.
    """
    up, down = np.array(births), np.array(deaths)
    leaving = np.append(up, 0) + np.append(0, down)
    # A step must also be short enough for the paths that cross the whole chain to take few jumps in each.
    halvings = math.ceil(math.log2(max(float(leaving.max()), len(leaving) / min(times)))) + 2
    if any(not math.ldexp(time, halvings).is_integer() for time in times):
        halvings = max(halvings, _CLOCK_BITS - math.floor(math.log2(min(times))))
    step = type(births[0])(2) ** -halvings
    matrix = _one_step(up * step, down * step, (leaving.max() - leaving) * step, digits)
    steps = np.floor(np.ldexp(times, halvings))
    chances = np.zeros((len(times), len(leaving)), dtype=up.dtype)
    chances[:, 0] = 1
    while True:
        matrix /= matrix.sum(axis=1, keepdims=True)
        steps, odd = np.divmod(steps, 2)
        if odd.any():
            chances[odd > 0] = chances[odd > 0] @ matrix
        if not steps.any():
            return chances
        matrix = matrix @ matrix


def _one_step(up: NDArray[Any], down: NDArray[Any], stay: NDArray[Any], terms: int) -> NDArray[Any]:
    """The exponential of a tridiagonal matrix."""
    term = np.identity(len(stay), dtype=stay.dtype)
    matrix = term.copy()
    for order in range(1, terms):
        previous, term = term, term * (stay / order)
        term[:, 1:] += previous[:, :-1] * (up / order)
        term[:, :-1] += previous[:, 1:] * (down / order)
        matrix += term
    return matrix

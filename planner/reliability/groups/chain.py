"""A birth-death chain over time, with every probability accurate relative to its own size."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Rate = TypeVar("Rate", float, Decimal)


def doublings(births: Sequence[Rate], deaths: Sequence[Rate], digits: int) -> Iterator[NDArray[Any]]:
    """The chance of each state after 1, 2, 4, … units of time, starting from the first.

    `births[j]` is the rate from state j to j + 1, and `deaths[j]` the rate back. The matrix of one short step is a
    series of non-negative terms, and is then squared. Nothing is subtracted, so tiny entries keep their digits, and
    rows are rescaled to add up to 1, so stiff rates cannot compound the rounding.
    """
    up, down = np.array(births), np.array(deaths)
    leaving = np.append(up, 0) + np.append(0, down)
    fastest = leaving.max()
    # A step must also be short enough for the paths that cross the whole chain to take few jumps in each.
    halvings = math.ceil(math.log2(max(float(fastest), len(leaving)))) + 2
    up, down, stay = (rates / 2**halvings for rates in (up, down, fastest - leaving))
    term = np.identity(len(leaving), dtype=up.dtype)
    matrix = term.copy()
    for order in range(1, digits):
        previous, term = term, term * (stay / order)
        term[:, 1:] += previous[:, :-1] * (up / order)
        term[:, :-1] += previous[:, 1:] * (down / order)
        matrix += term
    while True:
        matrix /= matrix.sum(axis=1, keepdims=True)
        if halvings <= 0:
            yield matrix[0]
        halvings -= 1
        matrix = matrix @ matrix

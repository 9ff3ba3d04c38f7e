"""The three kinds of number in which one and the same calculation can run."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import localcontext
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from planner.scenario.numbers import WIDE_CONTEXT, to_decimal

Number: TypeAlias = Any
"""A float, Decimal or Fraction, or an array of one of them."""

Array: TypeAlias = NDArray[Any]

FLOAT_DOUBT = 1e-9
"""Floats decide nothing that lies within this share of a line."""

_WIDE_DOUBT = Fraction(1, 10**45)


@dataclass(frozen=True, slots=True)
class Arithmetic:
    """How an exact input becomes a working number, and how arrays hold it."""

    of: Callable[[Fraction], Number]
    dtype: type


FLOAT = Arithmetic(lambda value: value.numerator / value.denominator, float)
WIDE = Arithmetic(to_decimal, object)
EXACT = Arithmetic(Fraction, object)


def either(first: Number, second: Number) -> Number:
    """The chance of at least one of two independent events, with no loss of digits when both are rare."""
    return first + second * (1 - first)


def any_of(chance: Number, tries: int) -> Number:
    """The chance of at least one of so many independent, equally likely events."""
    total = chance
    for bit in f"{tries:b}"[1:]:
        total = either(total, total)
        if bit == "1":
            total = either(total, chance)
    return total


def distinct_rows(rows: Array) -> tuple[Array, Array]:
    """The first of each distinct row of counts, and which of those each row is."""
    sizes = (rows.max(axis=0) + 1).tolist()
    if math.prod(sizes) < 1 << 62:
        rows = rows @ np.cumprod([1, *sizes[:-1]])
    _, first, which = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    return first, which.ravel()


def side_of(line: Fraction, estimate: float, calculate: Callable[[Arithmetic], Number]) -> int:
    """Whether a quantity is below (-1), on (0) or above (1) a line, in as many digits as it takes to be sure."""
    if abs(estimate - float(line)) > FLOAT_DOUBT * float(line):
        return 1 if estimate > line else -1
    with localcontext(WIDE_CONTEXT):
        value = Fraction(calculate(WIDE))
    if abs(value - line) <= _WIDE_DOUBT * line:
        value = Fraction(calculate(EXACT))
    return (value > line) - (value < line)

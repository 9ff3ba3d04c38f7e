"""Exact amounts as decimals."""

from decimal import Decimal
from fractions import Fraction

from planner.reliability.groups.digits import context

WIDE_CONTEXT = context(60)


def to_decimal(value: Fraction) -> Decimal:
    """Exact wherever the value has a decimal form of up to 60 digits."""
    return WIDE_CONTEXT.divide(value.numerator, value.denominator)

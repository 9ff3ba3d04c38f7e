"""Decimal arithmetic, which is nearly as quick as floats in a Python loop and neither overflows nor underflows."""

import decimal
from collections.abc import Callable
from contextlib import AbstractContextManager
from decimal import Decimal
from fractions import Fraction

from planner.reliability.lifetimes import Bathtub, Exponential, Lifetime, Lognormal, Number, Weibull

QUICK = 18
"""Significant digits of a result that becomes a float."""
PRECISE = 50
"""Significant digits of a result that settles a close call."""

BELOW_FLOATS = Decimal("1e-330")
"""Stands for any smaller chance of failure: zero as a float, yet not a claim that nothing can fail."""

_GUARD = 10
_MOST_DIGITS = 900


def arithmetic(digits: int) -> AbstractContextManager[decimal.Context]:
    """A context in which long sums and products stay good to this many digits."""
    return decimal.localcontext(decimal.Context(digits + _GUARD, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX))


def as_decimal(value: Number) -> Decimal:
    """The value at the current precision."""
    numerator, denominator = value.as_integer_ratio()
    return Decimal(numerator) / denominator


def as_fraction(value: Decimal) -> Fraction:
    """A precise result without its guard digits, so that one which is truly a short decimal comes out as that."""
    return Fraction(decimal.Context(PRECISE).plus(value))


def complement(survival: Callable[[], Decimal], digits: int) -> Decimal:
    """1 − survival() to this many significant digits, by working with as many more as the subtraction cancels."""
    cancelled = 12
    while True:
        with arithmetic(digits + cancelled):
            failure = 1 - survival()
        if failure > 0 and failure.adjusted() >= -cancelled:
            return failure
        if cancelled > _MOST_DIGITS:
            return BELOW_FLOATS
        cancelled *= 3


def exposure(life: Lifetime, hours: Number) -> Decimal:
    """The cumulative hazard −ln R(t), at the current precision."""
    if not hours:
        return Decimal(0)
    match life:
        case Exponential():
            return as_decimal(hours) / as_decimal(life.mean_hours)
        case Weibull():
            return (as_decimal(hours) / as_decimal(life.scale_hours)) ** as_decimal(life.shape)
        case Bathtub():
            return sum((exposure(phase, hours) for phase in life.phases), Decimal(0))
        case Lognormal():
            return _normal_exposure((as_decimal(hours) / as_decimal(life.median_hours)).ln() / as_decimal(life.sigma))
        case _:
            return Decimal(life.cumulative_hazard(float(hours)))


def _normal_exposure(score: Decimal) -> Decimal:
    import mpmath

    with mpmath.workdps(decimal.getcontext().prec):
        point = mpmath.mpf(str(score))
        return Decimal(str(-mpmath.log1p(-mpmath.ncdf(point)) if score < 0 else -mpmath.log(mpmath.ncdf(-point))))

"""Decimal arithmetic, which is nearly as quick as floats in a Python loop and neither overflows nor underflows."""

import decimal
import threading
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
_THREAD = threading.local()


def context(digits: int) -> decimal.Context:
    """One that takes nothing from the caller's context, or from `decimal.DefaultContext`."""
    traps = [decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow]
    return decimal.Context(digits, decimal.ROUND_HALF_EVEN, decimal.MIN_EMIN, decimal.MAX_EMAX, 1, 0, [], traps)


def arithmetic(digits: int) -> AbstractContextManager[decimal.Context]:
    """A context in which long sums and products stay good to this many digits."""
    return decimal.localcontext(context(digits + _GUARD))


def as_decimal(value: Number) -> Decimal:
    """The value at the current precision."""
    numerator, denominator = value.as_integer_ratio()
    return Decimal(numerator) / denominator


def as_fraction(value: Decimal) -> Fraction:
    """A precise result without its guard digits, so that one which is truly a short decimal comes out as that."""
    return Fraction(context(PRECISE).plus(value))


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


def exposure_from(life: Lifetime, age: Number, hours: Number) -> Decimal:
    """The hazard that builds up in `hours`, for a unit that has lasted to this age."""
    return exposure(life, age + hours) - exposure(life, age) if age else exposure(life, hours)


def _normal_exposure(score: Decimal) -> Decimal:
    import mpmath

    # The precision of mpmath's own context is shared by all threads, so each thread has a context of its own.
    if not hasattr(_THREAD, "mpmath"):
        _THREAD.mpmath = mpmath.MPContext()
    mp = _THREAD.mpmath
    mp.dps = decimal.getcontext().prec
    point = mp.mpf(str(score))
    return Decimal(str(-mp.log1p(-mp.ncdf(point)) if score < 0 else -mp.log(mp.ncdf(-point))))

"""A short cut for an absorbing birth-death chain that forgets its start long before the mission ends.

The time to absorption is a sum of independent exponential times, whose rates are the roots of the chain's
characteristic polynomial. One is slow. Where the others together almost surely fit into the mission, the slowest
root and the slope there give the answer, in time that grows only in proportion to the number of states.
"""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from planner.reliability.groups.digits import complement

_MOST_STEPS = 12


class _Polynomial(NamedTuple):
    """P(z) = ∏(1 − z / root) = 1 − z·Q(z), at one z."""

    quotient: Decimal
    """Q(z). At 0 it is the mean time to absorption."""
    fall: Decimal
    """How fast Q falls with z."""
    roots_below: int


def mean_absorption_time(births: Sequence[Decimal], deaths: Sequence[Decimal]) -> Decimal:
    """From the first state."""
    return _at(births, deaths, Decimal(0)).quotient


def settled_absorption(births: Sequence[Decimal], deaths: Sequence[Decimal], digits: int) -> Decimal | None:
    """The chance of absorption within one unit of time, or None where the short cut is not proven good to `digits`."""
    tolerance, probe = Decimal(10) ** -digits, Decimal(7 * digits // 3 + 20)
    at_probe = _at(births, deaths, probe)
    if at_probe.roots_below != 1 or probe * at_probe.quotient == 1:  # At or near a root, the bound below is void.
        return None
    # Newton's method climbs from 0 to the least root without passing it, since all the roots are real.
    slowest = Decimal(0)
    for _ in range(_MOST_STEPS):
        quotient, fall, _ = _at(births, deaths, slowest)
        step = (1 - slowest * quotient) / (quotient - slowest * fall)
        if abs(step) <= slowest * tolerance / 100:
            break
        slowest += step
    else:
        return None
    delay = slowest * slowest * fall
    chance = (complement(lambda: (-slowest).exp(), digits + 4) - delay) / (1 - delay)
    # Chernoff's bound on what is lost by taking the quick times to fit.
    error = (-probe).exp() * (slowest / probe - 1) / (1 - probe * at_probe.quotient)
    return chance if 0 <= error <= chance * tolerance else None


def _at(births: Sequence[Decimal], deaths: Sequence[Decimal], z: Decimal) -> _Polynomial:
    """Grow the polynomial one state at a time. Its changes of sign on the way count the roots below z."""
    value, roots_below = Decimal(1), 0
    term = term_fall = quotient = fall = Decimal(0)
    for birth, death in zip(births, [Decimal(0), *deaths], strict=False):
        term = (value + death * term) / birth
        term_fall = (quotient - z * fall + death * term_fall) / birth
        quotient, fall = quotient + term, fall + term_fall
        before, value = value, 1 - z * quotient
        roots_below += (before > 0) != (value > 0)
    return _Polynomial(quotient, fall, roots_below)

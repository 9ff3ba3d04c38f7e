"""Availability, which is always derived from unavailability and never rounded up."""

import math
from decimal import Decimal
from fractions import Fraction


def availability_of(unavailability: float | Decimal | Fraction) -> float:
    """The nearest float that does not print above the truth: below 1 even at 25 nines."""
    exact = 1 - Fraction(str(unavailability))
    nearest = float(exact)
    return math.nextafter(nearest, 0) if Fraction(repr(nearest)) > exact else nearest


def nines_of(unavailability: float | Decimal | Fraction) -> float | None:
    """None for what never fails."""
    return abs(math.log10(unavailability)) if unavailability else None


class Available:
    """For a result that has an `unavailability`."""

    __slots__ = ()
    unavailability: float

    @property
    def availability(self) -> float:
        return availability_of(self.unavailability)

    @property
    def nines(self) -> float | None:
        return nines_of(self.unavailability)

"""The chance of a basic event at a given time."""

from decimal import Context, Decimal, localcontext

PRECISE = Context(prec=120)
"""For all of a fault tree's arithmetic: importance is a difference of chances that can agree to many digits."""


def repairable(at_start: Decimal, failure: Decimal, repair: Decimal, hours: Decimal | None) -> Decimal:
    """That a part with these hourly rates is down after `hours` (None: in the long run)."""
    with localcontext(PRECISE):
        if not failure + repair:
            return at_start
        remembered = 0 if hours is None else (-(failure + repair) * hours).exp()
        return failure / (failure + repair) * (1 - remembered) + at_start * remembered


def weibull(scale: Decimal, shape: Decimal, shift: Decimal, hours: Decimal) -> Decimal:
    """That a part which begins to age at `shift` has failed after `hours`."""
    with localcontext(PRECISE):
        return 1 - (-((max(hours - shift, Decimal(0)) / scale) ** shape)).exp()

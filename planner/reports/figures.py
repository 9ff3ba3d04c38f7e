"""Numbers as they are shown. Availability is always derived from unavailability, and always rounded down."""

import math
from collections.abc import Iterable
from decimal import ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from typing import TypeAlias

from planner.results.availability import availability_of, nines_of
from planner.scenario.types import HOURS_PER_YEAR

Number: TypeAlias = int | float | Decimal | Fraction

_EXACT = Context(prec=400)  # Holds 1 − u for the smallest float.
_MEANINGFUL = Context(prec=13)
_CENT = Decimal("0.01")
_LEAST_IN_A_PERCENTAGE = Decimal("1e-12")
_SECOND = 1 / 3600
_TIME_UNITS = (
    # (name, length in hours, used from this many hours up)
    ("years", HOURS_PER_YEAR, 2 * HOURS_PER_YEAR),
    ("d", 24, 72),
    ("h", 1, 2),
    ("min", 1 / 60, 1 / 60),
    ("s", _SECOND, _SECOND),
    ("ms", _SECOND / 1000, _SECOND / 1000),
)

plain_availability, plain_nines = availability_of, nines_of


def decimal(value: Number) -> Decimal:
    """A float becomes the short decimal that prints as it, not its binary expansion."""
    if isinstance(value, Fraction):
        return Decimal(value.numerator) / value.denominator
    return Decimal(str(value))


def availability(unavailability: Number) -> str:
    """A percentage with all its nines and up to three more digits; or their number, where nobody could count them."""
    down = _without_noise(unavailability)
    if not down:
        return "100%"
    if down < _LEAST_IN_A_PERCENTAGE:
        return f"{nines(down)} nines"
    last_digit = Decimal(1).scaleb(min(down.adjusted(), -2))
    shown = _EXACT.subtract(1, down).scaleb(2, _EXACT).quantize(last_digit, ROUND_FLOOR, _EXACT)
    return f"{shown.normalize(_EXACT):f}%"


def availability_and_nines(unavailability: Number) -> str:
    """99.99% (4.00 nines)."""
    shown = availability(unavailability)
    return f"{shown} ({nines(unavailability)} nines)" if shown.endswith("%") else shown


def nines(unavailability: Number) -> str:
    down = _without_noise(unavailability)
    return f"{abs(down.log10()).quantize(_CENT, ROUND_FLOOR)}" if down else "∞"


def _without_noise(value: Number) -> Decimal:
    # The last bits of a computed float mean nothing, and must not turn two 99% units into 99.9899%.
    return _MEANINGFUL.plus(decimal(value)) if isinstance(value, float) else decimal(value)


def number(value: Number, digits: int = 4) -> str:
    """At least so many significant digits, and an exponent only for the very small or large."""
    exact = decimal(value)
    if not exact.is_finite():
        return str(exact).replace("Infinity", "∞")
    if digits - 1 <= exact.adjusted() < 12:
        return f"{exact:,.0f}"
    rounded = Context(prec=digits).normalize(exact)
    return f"{rounded:,f}" if -3 <= rounded.adjusted() < 12 else f"{rounded:e}".replace("e+", "e")


def percent(share: Number) -> str:
    """For any share but an availability."""
    text = number(share * 100, 3)
    return ">99.9%" if text == "100" and _without_noise(share) < 1 else f"{text}%"


def rough_percent(share: Number, rounding: str = ROUND_HALF_UP) -> str:
    """For a share that rests on forecasts: in whole percents, or in tenths below ten."""
    exact = _without_noise(share) * 100
    shown = exact.quantize(Decimal(1 if abs(exact) >= 10 else "0.1"), rounding, _EXACT)
    if rounding == ROUND_HALF_UP and exact and not shown:
        return "under 0.1%"
    return "over 99%" if shown == 100 > exact else f"{shown.normalize():,f}%"


def duration(hours: Number) -> str:
    """In the unit that suits its size."""
    if not hours:
        return "0"
    if hours == HOURS_PER_YEAR:
        return "1 year"
    name, length = next((unit[:2] for unit in _TIME_UNITS if abs(float(hours)) >= unit[2]), ("s", _SECOND))
    amount = float(hours) / length
    if math.isfinite(amount) and amount >= 1e6:  # Every digit of so many years would claim too much.
        return f"{Context(prec=3).normalize(decimal(amount)):e} {name}".replace("e+", "e")
    return f"{number(amount, 3)} {name}"


def downtime(unavailability: Number, period_hours: Number = HOURS_PER_YEAR) -> str:
    hours = float(unavailability) * float(period_hours)
    return "<1 s" if 0 < hours < _SECOND else duration(hours)


def money(amount: Number, currency: str = "") -> str:
    """Whole amounts have no decimals, others have cents; a price below one keeps four digits."""
    exact = decimal(amount)
    size = abs(exact)
    if size == size.to_integral_value():
        digits = f"{size:,.0f}"
    elif size < 1 and size != size.quantize(_CENT):
        digits = f"{Context(prec=4).normalize(size):f}"
    else:
        digits = f"{size.quantize(_CENT, ROUND_HALF_UP, _EXACT):,}"
    sign = "-" if exact < 0 else ""
    return f"{sign}{digits} {currency}" if currency[-1:].isalpha() else f"{sign}{currency}{digits}"


def money_change(amount: Number, currency: str = "") -> str:
    return ("+" if amount > 0 else "") + money(amount, currency)


def data_size(size_bytes: Number) -> str:
    """In decimal units, as drives are sold."""
    power = min(max(math.floor(math.log10(size_bytes) / 3), 0), 6) if size_bytes else 0
    return f"{number(size_bytes / 1000**power)} {('B', 'kB', 'MB', 'GB', 'TB', 'PB', 'EB')[power]}"


def counted(count: int, noun: str, plural: str = "") -> str:
    """1 unit, 2 units."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Iterable[str], most: int = 5) -> str:
    """a, b and c; a long list ends in how many more there are."""
    items = list(names)
    if len(items) > most:
        items[most - 1 :] = [f"{len(items) - most + 1:,} more"]
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))

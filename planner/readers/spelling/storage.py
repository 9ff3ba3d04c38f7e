"""The figures of a store: its durability, its rate of rebuilding and its read errors."""

import re
from fractions import Fraction

from planner.readers.spelling import values
from planner.readers.spelling.numerals import PLAIN_NOTATION, Notation, SpellingError, tidy
from planner.readers.spelling.quantities import quantity
from planner.scenario.quantities import Quantity

_BYTES = {"byte": Fraction(1), "bit": Fraction(1, 8)}
_ONE_IN = re.compile(
    r"[<≤]? ?([0-9]{1,2})(?: sectors?)? (?:in|per) (?:10\^|10e|1e\+?)([0-9]{1,2})(?: bits?(?: read)?)?"
)
_MOST_READ_ERRORS = Fraction(1, 10**6)


def in_bytes(amount: Quantity) -> Fraction | None:
    """None unless it is an amount of data."""
    unit = amount.unit
    return amount.amount * unit.scale * _BYTES[unit.kind] if unit and unit.kind in _BYTES else None


def bytes_per_hour(value: str, notation: Notation = PLAIN_NOTATION) -> Fraction:
    """From `50 MB/s`, `1 Gbps` or `4 TB/day`."""
    amount, unit, _ = quantity(value, notation)
    data, _, per = unit.kind.partition("/") if unit else ("", "", "")
    if unit is None or data not in _BYTES or per != "s":
        raise SpellingError("is not an amount of data per time", "Write it like 50 MB/s")
    return amount * unit.scale * _BYTES[data] * 3600


def durability(value: str, notation: Notation = PLAIN_NOTATION) -> Fraction:
    """The chance of a loss in a year that a target such as `11 nines` allows."""
    if values.is_downtime(value, notation):
        raise SpellingError("is a downtime", "Write the chance of losing no data in a year, such as 11 nines")
    return values.target(value, notation)


def errors_per_bit(value: str, notation: Notation = PLAIN_NOTATION) -> Fraction:
    """`1e-15`, or `1 in 10^15` as data sheets have it."""
    match = _ONE_IN.fullmatch(tidy(value).lower())
    errors = Fraction(int(match[1]), 10 ** int(match[2])) if match else values.number(value, notation._replace(unit=""))
    if errors > _MOST_READ_ERRORS:
        raise SpellingError("is above the limit of 1e-6 errors per bit", "Write it like 1e-15, or 1 in 10^15")
    return errors

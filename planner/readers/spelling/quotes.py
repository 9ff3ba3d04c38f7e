"""The terms of an offer, as vendors write them."""

import re
from fractions import Fraction
from math import ceil

from planner.readers import limits
from planner.readers.spelling import values
from planner.readers.spelling.numerals import PLAIN_NOTATION, Notation, SpellingError, tidy

UNCONFIRMED = "TBC"
"""A lead time that the vendor has not given."""

_NOT_YET = re.compile(r"tb[acd]|t\.b\.[acd]\.?|to be \w+|unknown|call|ask|(?:up)?on request|\?")
_AT_ONCE = re.compile(r"(?:(?:in|ex|from)[ -])?stock|immediate(?:ly)?|now")
_ASIDES = re.compile(
    r"^(?:~|ca\.?|circa|approx\w*\.?|about|est\.?|up to|within|max\.?) ?"
    r"| ?\(?\b(?:a\.?r\.?o\.?|(?:after|from) (?:receipt of )?(?:order|po))\)?$"
)
_RANGE = re.compile(r"([0-9][0-9.,]* ?[a-z]*?) ?(?:[-–—]|\bto\b) ?([0-9].*)")
_WORKING_DAYS = re.compile(r"(?:working|business|work) ?days?$")
_PIECES = re.compile(r" ?(?:pcs?|pieces?|units?|ea|each)\.?$", re.IGNORECASE)


def lead_time(value: str, notation: Notation = PLAIN_NOTATION) -> Fraction | str:
    """Hours, from `6 weeks`, `8 wks ARO` or `10 working days`; of `4-6 weeks`, the longer. Or `UNCONFIRMED`."""
    text = _ASIDES.sub("", tidy(value).lower())
    if _NOT_YET.fullmatch(text):
        return UNCONFIRMED
    if _AT_ONCE.fullmatch(text):
        return Fraction(0)
    text = both[2] if (both := _RANGE.fullmatch(text)) else text
    text, unit = (_WORKING_DAYS.sub("days", each) for each in (text, notation.unit.lower()))
    hours = values.duration(text, notation._replace(unit=_ASIDES.sub("", unit)))
    is_worked = any(_WORKING_DAYS.search(_ASIDES.sub("", each.lower())) for each in (value, notation.unit))
    return hours + 48 * ceil(hours / 120) * is_worked  # Each week that is begun may hold a weekend.


def discount(value: str, notation: Notation = PLAIN_NOTATION) -> Fraction:
    """`12%`, `12% off` or `0.12`. Quotes also write `-12%`, as it is taken off."""
    share = values.probability(tidy(value).lstrip("-–").removesuffix("off").strip(), notation)
    if share == 1:
        raise SpellingError("would leave no price", "Write the share that is taken off, like 12%")
    return share


def least_order(value: str, notation: Notation = PLAIN_NOTATION) -> int:
    """`5` or `5 pcs`. With 0 or `none`, any number can be ordered."""
    text = "0" if value.strip().lower() == "none" else _PIECES.sub("", value)
    return max(values.whole_between(0, limits.UNITS)(text, notation), 1)

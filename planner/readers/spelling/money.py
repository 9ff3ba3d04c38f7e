"""Amounts of money, with the currency that they are written in."""

import re
from fractions import Fraction
from typing import NamedTuple

from planner.readers.spelling.currencies import same_currency, take_currencies
from planner.readers.spelling.numerals import (
    ORDINARY,
    PLAIN_NOTATION,
    Notation,
    SpellingError,
    exact,
    split_numeral,
    tidy,
)
from planner.readers.spelling.quantities import quantity
from planner.readers.spelling.values import HOURS, MULTIPLES, PER, period
from planner.scenario.quantities import Measurement

NO_PRICE = "is no price"
"""The problem with a word that stands in a price list for what is not on offer."""
_NOT_ON_OFFER = ("unavailable", "not available", "discontinued", "on request", "poa", "tbd", "tba")
_SCALES = MULTIPLES | {"": 1, "000": 10**3, "000s": 10**3, "'000": 10**3, "thousands": 10**3, "millions": 10**6}
_PER_UNIT = re.compile(r"(?:/ ?|\bper )(?:unit|piece|item)\b|\beach\b", re.IGNORECASE)
_TIMES = HOURS.keys() - {"w"}  # In the price of a resource, that is a watt.
HOW_OFTEN = {"hourly": "h", "daily": "d", "weekly": "week", "monthly": "month", "quarterly": "quarter"}
HOW_OFTEN |= dict.fromkeys(("yearly", "annually", "annual", "p.a."), "year")
_AT_THE_END = re.compile(rf"(?<![a-z])(?:{'|'.join(map(re.escape, HOW_OFTEN))})$", re.IGNORECASE | re.ASCII)
_UNIT_AND_TIME = re.compile(
    rf"(?<=[A-Za-z])[ -](?=(?:{'|'.join(sorted(_TIMES))})$)(?<!per )(?<!\ba )(?<!\ban )|(?<=W)(?=h$)"
)
_WRITTEN_WITH_A_POINT = ("$", "£", "¥", "₹", "USD", "GBP")


class Money(NamedTuple):
    amount: Fraction
    currency: str = ""
    """A sign or a code; empty where none was written."""
    per: Measurement | None = None
    """The unit of a resource that it pays for."""


def money(value: str, notation: Notation = PLAIN_NOTATION) -> Money:
    """`1200`, `$1,200.50`, `1.200,50 EUR` or `50k`."""
    if not notation.unit and not notation.currency and ORDINARY.fullmatch(value):
        units, _, cents = value.partition(".")
        return Money(Fraction(int(units + cents), 10 ** len(cents)))
    result, per = _money_and_period(value, notation, "1200 or $1,200.50")
    if per:
        raise SpellingError(f"is an amount per {per}", "Give one amount. A cost per time belongs under running_cost")
    return result


def money_per_hour(value: str, notation: Notation = PLAIN_NOTATION) -> Money:
    """From `0.10/h` or `$90 per month`."""
    (amount, currency, _), per = _money_and_period(value, notation, "0.10/h or $90/month")
    if not per and amount:
        raise SpellingError("does not say per what time", f"Write {tidy(value)}/h, {tidy(value)}/month or the like")
    return Money(amount / period(per, notation) if per else amount, currency)


def hourly_cost(value: str, notation: Notation = PLAIN_NOTATION) -> Money:
    """The same, where a bare amount is for one hour."""
    return money_per_hour(value, notation) if PER.search(_per_time(value)) else money(value, notation)


def resource_price(value: str, notation: Notation = PLAIN_NOTATION) -> Money:
    """Per hour, from `60/year`, `0.12/h per kW`, `0.12/kWh` or `$0.02 per GB-month`."""
    figure, currency, per = _take_apart(value)
    parts = PER.split(_UNIT_AND_TIME.sub("/", per)) if per else []
    times = [part for part in parts if part.lower().rpartition(" ")[2] in _TIMES]
    units = [part for part in parts if part not in times]
    if len(times) > 1 or len(units) > 1 or (units and not times) or not all(units):
        raise SpellingError("is not a price per time for one resource", "Write it like 60/year or 0.12/h per kW")
    price = money_per_hour("/".join([f"{currency} {figure}".strip(), *times]), notation)
    if not units:
        return price
    size = quantity(units[0] if units[0][0].isdigit() else f"1 {units[0]}", notation)
    if not size.amount:
        raise SpellingError("is a price for none of it", "Write it like 0.12/h per kW")
    return Money(price.amount / size.amount, price.currency, size.unit)


def _money_and_period(value: str, notation: Notation, example: str) -> tuple[Money, str]:
    if value.strip().lower() in _NOT_ON_OFFER:
        raise SpellingError(NO_PRICE, "Give a price, or remove it")
    figure, currency, per = _take_apart(value)
    header, header_currency, header_per = _take_apart(notation.unit)
    if header not in _SCALES:
        raise SpellingError(f"is in '{notation.unit}', which is no unit of money", "Put a currency in the header")
    for other, where in ((notation.currency, "row"), (header_currency, "column")):
        if currency and other and not same_currency(currency, other):
            raise SpellingError(f"is in {currency}, and its {where} says {other}", "Keep the currency that is right")
        currency = max(currency, other, key=len)
    settled = notation.mark == "plain" and currency in _WRITTEN_WITH_A_POINT
    settled |= notation.mark == "unknown" and value.startswith(("$", "£"))
    in_doubt = notation.mark == "plain" and figure != value and same_currency(currency, "EUR")
    mark = "point" if settled else "unknown" if in_doubt else notation.mark
    amount, rest = split_numeral(figure.removesuffix(",-").removesuffix(".-"), mark, example)
    if rest and rest not in MULTIPLES:
        raise SpellingError("is not an amount of money", f"Write it like {example}")
    return Money(exact(amount) * _SCALES[rest or header], currency), per or header_per


def _take_apart(text: str) -> tuple[str, str, str]:
    """What is left of the text, its currency, and the period after a slash."""
    text, found = take_currencies(_per_time(_PER_UNIT.sub("", tidy(text))))
    if not all(same_currency(found[0], other) for other in found):
        raise SpellingError("names two currencies", "Keep one")
    figure, *per = PER.split(tidy(text), maxsplit=1)
    return figure, max(found, key=len, default=""), "".join(per)


def _per_time(text: str) -> str:
    """`$0.12 hourly` as `$0.12 /h`."""
    return _AT_THE_END.sub(lambda match: f"/{HOW_OFTEN[match[0].lower()]}", text)

"""Amounts of money, with the currency that they are written in."""

import re
from fractions import Fraction
from typing import NamedTuple

from planner.readers.spelling.numerals import (
    ORDINARY,
    PLAIN_NOTATION,
    Notation,
    SpellingError,
    exact,
    split_numeral,
    tidy,
)
from planner.readers.spelling.values import MULTIPLES, PER, period

_SIGNS = {
    "$": "USD CAD AUD NZD SGD HKD TWD MXN BRL ARS CLP COP",
    "€": "EUR",
    "£": "GBP",
    "¥": "JPY CNY",
    "₹": "INR",
    "₩": "KRW",
    "₽": "RUB",
    "₪": "ILS",
    "₺": "TRY",
    "zł": "PLN",
    "kr": "SEK NOK DKK ISK",
}
_ALIASES = {"us$": "USD", "c$": "CAD", "ca$": "CAD", "a$": "AUD", "au$": "AUD", "r$": "BRL", "rmb": "CNY"}
_ALIASES |= {"dollars": "$", "euro": "EUR", "euros": "EUR"}
_CODES = " ".join([*_SIGNS.values(), "CHF CZK HUF RON UAH ZAR AED SAR THB IDR MYR PHP VND NGN KES EGP PKR"]).split()
_CURRENCIES = {spelling.lower(): spelling for spelling in (*_SIGNS, *_CODES)} | _ALIASES
_CURRENCY = re.compile("|".join(map(re.escape, sorted(_CURRENCIES, key=len, reverse=True))), re.IGNORECASE)
_SCALES = MULTIPLES | {"": 1, "000": 10**3, "000s": 10**3, "'000": 10**3, "thousands": 10**3, "millions": 10**6}
_PER_UNIT = re.compile(r"(?:/ ?|\bper )(?:unit|piece|item)\b|\beach\b", re.IGNORECASE)
_WRITTEN_WITH_A_POINT = ("$", "£", "¥", "₹", "USD", "GBP")


class Money(NamedTuple):
    amount: Fraction
    currency: str = ""
    """A sign or a code; empty where none was written."""


def money(value: str, notation: Notation = PLAIN_NOTATION) -> Money:
    """`1200`, `$1,200.50`, `1.200,50 EUR` or `50k`."""
    if not notation.unit and ORDINARY.fullmatch(value):
        units, _, cents = value.partition(".")
        return Money(Fraction(int(units + cents), 10 ** len(cents)))
    result, per = _money_and_period(value, notation, "1200 or $1,200.50")
    if per:
        raise SpellingError(f"is an amount per {per}", "Give one amount. A cost per time belongs under running_cost")
    return result


def money_per_hour(value: str, notation: Notation = PLAIN_NOTATION) -> Money:
    """From `0.10/h` or `$90 per month`."""
    (amount, currency), per = _money_and_period(value, notation, "0.10/h or $90/month")
    if not per and amount:
        raise SpellingError("does not say per what time", f"Write {tidy(value)}/h, {tidy(value)}/month or the like")
    return Money(amount / period(per, notation) if per else amount, currency)


def hourly_cost(value: str, notation: Notation = PLAIN_NOTATION) -> Money:
    """The same, where a bare amount is for one hour."""
    return money_per_hour(value, notation) if PER.search(value) else money(value, notation)


def currency_named(word: str) -> str:
    """The sign or code that `word` spells, or nothing."""
    return _CURRENCIES.get(word.lower(), "")


def same_currency(first: str, second: str) -> bool:
    """Whether two signs or codes can mean one currency."""
    return bool(set(_SIGNS.get(first, first).split()) & set(_SIGNS.get(second, second).split()))


def _money_and_period(value: str, notation: Notation, example: str) -> tuple[Money, str]:
    figure, currency, per = _take_apart(value)
    header, header_currency, header_per = _take_apart(notation.unit)
    if header not in _SCALES:
        raise SpellingError(f"is in '{notation.unit}', which is no unit of money", "Put a currency in the header")
    if currency and header_currency and not same_currency(currency, header_currency):
        raise SpellingError(f"is not in its column's currency, {header_currency}", "Convert it")
    currency = max(currency, header_currency, key=len)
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
    text = _PER_UNIT.sub("", tidy(text))
    found = [currency_named(spelling) for spelling in _CURRENCY.findall(text)]
    if not all(same_currency(found[0], other) for other in found):
        raise SpellingError("names two currencies", "Keep one")
    figure, *per = PER.split(tidy(_CURRENCY.sub(" ", text)), maxsplit=1)
    return figure, max(found, key=len, default=""), "".join(per)

"""The signs and codes of currencies, and the rates between them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache

from planner.readers.spelling.numerals import SpellingError

ANY_CURRENCY = "¤"
"""Marks the word after it as a currency, where a workbook's format says that it is one."""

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
    "₴": "UAH",
    "฿": "THB",
    "₫": "VND",
    "₦": "NGN",
    "₱": "PHP",
    "₸": "KZT",
    "zł": "PLN",
    "Kč": "CZK",
    "kr": "SEK NOK DKK ISK",
}
_ALIASES = {"us$": "USD", "c$": "CAD", "ca$": "CAD", "a$": "AUD", "au$": "AUD", "r$": "BRL", "rmb": "CNY"}
_ALIASES |= {"nz$": "NZD", "s$": "SGD", "hk$": "HKD", "nt$": "TWD", "mx$": "MXN", "元": "CNY", "円": "JPY"}
_ALIASES |= {"dollars": "$", "euro": "EUR", "euros": "EUR", "лв": "BGN", "руб": "RUB", "грн": "UAH"}  # noqa: RUF001
_CODES = " ".join([*_SIGNS.values(), "CHF HUF RON ZAR AED SAR IDR MYR KES EGP PKR"]).split()
_IN_ANY_CASE = {spelling.lower(): spelling for spelling in (*_SIGNS, *_CODES)} | _ALIASES

_RARER_CODES = (
    "ALL AMD AZN BAM BDT BGN BHD BOB BWP BYN CRC DOP DZD ETB GEL GHS GTQ IQD IRR JMD JOD KHR KWD LBP LKR MAD MDL MKD "
    "MMK MNT MUR NAD NPR OMR PEN PYG QAR RSD RWF TND TTD TZS UGX UYU UZS VES XAF XOF ZMW"
)
_LETTERS = {"R": "ZAR", "Ft": "HUF", "Fr": "CHF", "SFr": "CHF", "lei": "RON", "RM": "MYR", "Rp": "IDR", "Rs": "Rs"}
_LETTERS |= {"din": "RSD", "KM": "BAM", "Lek": "ALL", "kn": "HRK", "TL": "TRY", "Ksh": "KES", "ден": "MKD"}
_BESIDE_AN_AMOUNT = _LETTERS | {code: code for code in _RARER_CODES.split()}
"""Elsewhere, or in another case, these are as likely to be ordinary words."""
_ABBREVIATING = r"(?:\.(?![0-9-]))?"


def _pattern(spelling: str) -> str:
    """A code may follow a multiple, as in `kEUR`, but is not the end of a word, as ARS is of `years`."""
    if spelling in _BESIDE_AN_AMOUNT:
        return rf"(?<![^\W\d]){spelling}(?![^\W\d]|\$){_ABBREVIATING}"
    word = re.escape(spelling)
    return rf"(?i:(?<![a-z]{{2}}){word}(?![a-z]{{2}}){_ABBREVIATING})" if spelling.isalpha() else f"(?i:{word})"


@cache
def _any_currency() -> re.Pattern[str]:
    """Compiling it takes 20 ms, which a file of plain numbers need not wait for."""
    spellings = sorted(_IN_ANY_CASE | _BESIDE_AN_AMOUNT, key=len, reverse=True)
    return re.compile("|".join([rf"{ANY_CURRENCY}\S+", *map(_pattern, spellings), "[\u20a0-\u20c0]"]))


def currency_named(word: str) -> str:
    """The sign or code that `word` spells wherever it stands, or nothing."""
    return _IN_ANY_CASE.get(word.lower(), "")


def as_currency(word: str) -> str:
    """The usual spelling of what is known to be a currency."""
    word = word.strip().removeprefix(ANY_CURRENCY).rstrip(".")
    return currency_named(word) or _BESIDE_AN_AMOUNT.get(word, word)


def as_code(word: str) -> str:
    """The same, with a sign that only one currency has turned into its code."""
    codes = _SIGNS.get(currency := as_currency(word), "").split()
    return codes[0] if len(codes) == 1 else currency


def take_currencies(text: str) -> tuple[str, list[str]]:
    """The text with a space in place of each currency, and those currencies."""
    return _any_currency().sub(" ", text), [as_currency(spelling) for spelling in _any_currency().findall(text)]


def same_currency(first: str, second: str) -> bool:
    """Whether two signs or codes can mean one currency."""
    return bool(set(_SIGNS.get(first, first).split()) & set(_SIGNS.get(second, second).split()))


@dataclass(slots=True)
class Exchange:
    """A scenario's exchange rates, and the use that was made of them."""

    home: str = ""
    rates: Mapping[str, Fraction] = field(default_factory=dict)
    """What one of each currency is worth in the home currency."""
    used: dict[str, set[str]] = field(default_factory=dict)
    """For each currency that was converted, the dotted keys of its amounts."""
    presumed: set[str] = field(default_factory=set)
    """Signs that were taken for the home currency, though a foreign one has them too."""

    def rate(self, currency: str, key: str) -> Fraction | None:
        """None for the home currency, and for one that has no rate."""
        if not self.rates or currency == self.home:
            return None
        meant = [currency] if currency in self.rates else [each for each in self.rates if same_currency(each, currency)]
        if meant and currency not in self.rates and same_currency(currency, self.home):
            self.presumed.add(currency)
            return None
        if len(meant) > 1:
            raise SpellingError(f"may be in {' or '.join(meant)}", f"Write the code in place of {currency}")
        for each in meant:
            self.used.setdefault(each, set()).add(key)
        return self.rates[meant[0]] if meant else None

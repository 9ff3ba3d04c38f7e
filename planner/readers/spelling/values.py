"""Text to exact numbers. Each parser takes the text and its `Notation`, and raises `SpellingError`."""

import re
import unicodedata
from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from fractions import Fraction
from typing import TypeAlias, TypeVar

from planner.readers import limits
from planner.readers.spelling.numerals import (
    PLAIN_NOTATION,
    WIDE,
    Notation,
    SpellingError,
    context,
    exact,
    split_numeral,
    tidy,
)

T = TypeVar("T")
Parser: TypeAlias = Callable[[str, Notation], T]

_TIME_UNITS: dict[str, Fraction | int] = {
    "ms msec millisecond milliseconds": Fraction(1, 3_600_000),
    "s sec secs second seconds": Fraction(1, 3600),
    "min mins minute minutes": Fraction(1, 60),
    "h hr hrs hour hours": 1,
    "d day days": 24,
    "w wk wks week weeks": 168,
    "mo month months": 730,
    "quarter quarters": 2190,
    "y yr yrs year years annum": 8760,
}
HOURS = {name: Fraction(hours) for names, hours in _TIME_UNITS.items() for name in names.split()}
MULTIPLES = {"k": 10**3, "K": 10**3, "thousand": 10**3, "M": 10**6, "million": 10**6, "bn": 10**9, "billion": 10**9}
MULTIPLES |= {"Mil": 10**6, "Bil": 10**9, "Tri": 10**12}  # As Grafana shortens numbers.
PER = re.compile(r" ?/ ?|(?:^| )(?:per|a|an|every) ", re.IGNORECASE)

PERCENT = ("%", "percent", "per cent", "pct")
_NINES = re.compile(r"(.+?)(?:[ -]?nines?|[ -]9'?s)")
_SPELT = "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen"
_NUMBER_WORDS = {word: str(n) for n, word in enumerate([*_SPELT.split(), "eighteen", "nineteen", "twenty"], start=1)}
_TIME_UNIT = re.compile(rf"(?:({'|'.join(MULTIPLES)}) )?(?:(?i:unit|drive|device|machine)[ -])?([A-Za-z]+)\.?,? ?(.*)")


def text(value: str, notation: Notation = PLAIN_NOTATION) -> str:
    return value.strip()


def name(value: str, notation: Notation = PLAIN_NOTATION) -> str:
    if not tidy(value):
        raise SpellingError("is empty", "Write a name")
    return plain_name(value)


def plain_name(value: str) -> str:
    """One spelling for names that look the same, whatever their spaces and however their accents are encoded."""
    return " ".join(unicodedata.normalize("NFC", value).split())


def boolean(value: str, notation: Notation = PLAIN_NOTATION) -> bool:
    word = tidy(value).lower()
    if word in ("true", "yes", "y", "on", "1", "x"):
        return True
    if word in ("false", "no", "n", "off", "0"):
        return False
    raise SpellingError("is neither true nor false", "Write true or false")


def number(value: str, notation: Notation = PLAIN_NOTATION) -> Fraction:
    """A number of 0 or more with no unit: `1.5`, `150%` or `1/300`."""
    amount, rest = split_numeral(value, notation.mark, "2 or 1.5")
    if (rest or notation.unit).lower() in PERCENT:
        return exact(amount) / 100
    if rest.startswith("/"):
        divisor, rest = split_numeral(rest[1:], notation.mark, "1/300")
        if divisor and not rest:
            return exact(amount) / exact(divisor)
    elif not rest:
        return exact(amount)
    raise SpellingError("is not a plain number", "Write it like 2, 1.5 or 1/300")


def factor(value: str, notation: Notation = PLAIN_NOTATION) -> Fraction:
    """A multiplier of prices: `1.3` or `130%`."""
    if value.lstrip().startswith("+"):
        raise SpellingError("looks like a change, not a factor", "For 30% more, write 1.3 or 130%")
    if not Fraction(1, limits.FACTOR) <= (result := number(value, notation)) <= limits.FACTOR:
        raise SpellingError(f"is outside the limits of 1/{limits.FACTOR} to {limits.FACTOR}", "Write it like 1.3")
    return result


def whole(value: str, notation: Notation = PLAIN_NOTATION) -> int:
    """A whole number of 0 or more."""
    amount, rest = split_numeral(value, "point" if notation.mark == "plain" else notation.mark, "3")
    if rest or amount != int(amount):
        raise SpellingError("is not a whole number", "Write it like 3")
    return int(amount)


def whole_between(least: int, most: int) -> Parser[int]:
    def parse(value: str, notation: Notation = PLAIN_NOTATION) -> int:
        result = whole(value, notation)
        if not least <= result <= most:
            problem = f"is below {least}" if result < least else f"is above the limit of {most:,}"
            raise SpellingError(problem, f"Write a whole number from {least} to {most:,}")
        return result

    return parse


def positive(parser: Parser[Fraction]) -> Parser[Fraction]:
    def parse(value: str, notation: Notation = PLAIN_NOTATION) -> Fraction:
        if not (result := parser(value, notation)):
            raise SpellingError("is zero", "Write a value above 0")
        return result

    return parse


def probability(value: str, notation: Notation = PLAIN_NOTATION) -> Fraction:
    """`0.02`, `2%`, `1e-5` or `3 nines`, as written. A bare number above 1 is refused."""
    if (tail := _nines(value, notation, ROUND_FLOOR)) is not None:
        return 1 - tail
    amount, percent = _share(value, notation, "0.02 or 2%")
    if percent:
        return exact(amount) / 100
    if amount > 1:
        raise SpellingError("is above 1", f"Write {amount}% if it is a percentage")
    return exact(amount)


def shortfall(value: str, notation: Notation = PLAIN_NOTATION) -> Fraction:
    """One minus an availability, or another chance of success: `0.999`, `99.9%`, `99.9` or `3 nines`."""
    if (tail := _nines(value, notation, ROUND_FLOOR)) is not None:
        return tail
    amount, percent = _share(value, notation, "99.9%, 0.999 or 3 nines")
    if percent and amount <= 1 and "%" not in value and notation.unit:
        raise SpellingError("is ambiguous in a column of percentages", f"Write {_percent(amount):f}% or {amount}%")
    if not percent and 1 < amount <= 50:
        raise SpellingError("is ambiguous", f"Write {amount} nines or {amount}%")
    numerator, denominator = amount.as_integer_ratio()
    if percent or amount > 50:
        denominator *= 100
    return Fraction(denominator - numerator, denominator)


def success(value: str, notation: Notation = PLAIN_NOTATION) -> Fraction:
    """A share that is usually high, such as a confidence, for which a bare `95` is a percentage."""
    return 1 - shortfall(value, notation)


def portion(value: str, notation: Notation = PLAIN_NOTATION) -> Fraction:
    """A share that is never tiny, such as a utilisation, for which any bare number above 1 is a percentage."""
    amount, percent = _share(value, notation, "70%")
    if not percent and 1 < amount < 5:
        raise SpellingError("is ambiguous", "Write a percentage up to 100%, with its sign")
    return exact(amount) / (100 if percent or amount > 1 else 1)


def weight(value: str, notation: Notation = PLAIN_NOTATION) -> tuple[Fraction, str]:
    """A share of time that is still to be normalised, and how it is written: `70`, `70%` or `6 h`."""
    _, rest = split_numeral(value, notation.mark, "70% or 6 h")
    if rest.lower() in HOURS:
        return duration(value, notation), "a duration"
    return number(value, notation), "a percentage" if rest.lower() in PERCENT else "a bare number"


def unavailability(value: str, notation: Notation = PLAIN_NOTATION) -> Fraction:
    """A probability of being down, or a downtime such as `1 d/5 years`."""
    if (share := _downtime(value, notation)) is not None:
        return share
    if _nines(value, notation, ROUND_FLOOR) is not None:
        raise SpellingError("is an availability", "Give it under the key availability")
    return probability(value, notation)


def target(value: str, notation: Notation = PLAIN_NOTATION) -> Fraction:
    """The unavailability that a target allows: `99.99%`, `4 nines` or `52 min/year`."""
    if (share := _downtime(value, notation)) is not None:
        if share * 2 > 1:
            raise SpellingError("would allow more downtime than uptime", "Write the time down, as in 52 min/year")
        return share
    if (tail := _nines(value, notation, ROUND_CEILING)) is not None:
        return tail
    amount, percent = _share(value, notation, "99.99%, 4 nines or 52 min/year")
    if not percent and amount < Decimal("0.5"):
        raise SpellingError(
            "is ambiguous: it may be the availability or the unavailability",
            f"Write the availability as a percentage: {_percent(WIDE.subtract(1, amount)):f}% or {_percent(amount):f}%",
        )
    return shortfall(value, notation)


def duration(value: str, notation: Notation = PLAIN_NOTATION) -> Fraction:
    """Hours, from `30 min`, `3 years`, `1 h 30 min` or `2.5 million hours`."""
    amount, rest = split_numeral(value, notation.mark, "30 min, 4 h or 15 d")
    if not (rest := rest or notation.unit):
        raise SpellingError("has no unit of time", f"Write {amount} h, {amount} d or the like")
    match = _TIME_UNIT.fullmatch(rest)
    if not match or match[2].lower() not in HOURS or match[3][:1].isalpha():
        raise SpellingError(f"has an unknown unit of time, '{rest}'", "Use s, min, h, d, weeks, months or years")
    hours = exact(amount) * HOURS[match[2].lower()] * MULTIPLES.get(match[1], 1)
    return hours + duration(match[3], Notation(notation.mark)) if match[3] else hours


def period(value: str, notation: Notation = PLAIN_NOTATION) -> Fraction:
    """The hours in what follows a slash: `h`, `year` or `5 years`."""
    hours = duration(value, Notation(notation.mark)) if value[:1].isdigit() else HOURS.get(value.lower().rstrip("."))
    if not hours:
        raise SpellingError(f"is per '{value}', which is no length of time", "Use /h, /d, /month, /year or /5 years")
    return hours


def rate(value: str, notation: Notation = PLAIN_NOTATION) -> Fraction:
    """Events per hour, from `0.008/h`, `1 per 5 years`, `2%/year` or `500 FIT`."""
    amount, rest = split_numeral(value, notation.mark, "0.008/h")
    rest = rest or notation.unit
    if rest.lower() in ("fit", "fits"):
        return exact(amount) / 10**9
    parts = PER.split(rest, maxsplit=1)
    if len(parts) < 2 or parts[0].lower() not in ("", "1", "%", "failure", "failures"):
        raise SpellingError("is not a rate", f"Write {amount}/h, {amount}/year or the like")
    return exact(amount) / period(parts[1], notation) / (100 if parts[0] == "%" else 1)


def annual_failure_rate(value: str, notation: Notation = PLAIN_NOTATION) -> Fraction:
    """Failures per unit-year, from `1.24%`."""
    amount, rest = split_numeral(value, notation.mark, "1.24%", small=True)
    first, *per = PER.split(rest or notation.unit, maxsplit=1)
    if first.lower() not in PERCENT or (per and period(per[0]) != HOURS["year"]):
        raise SpellingError("needs a % sign", f"Write {amount}% or {_percent(amount):f}%, whichever is meant")
    if not amount:
        raise SpellingError("would mean a unit that never fails", "Give the record as observed: {failures, exposure}")
    return exact(amount) / 100


def _percent(share: Decimal) -> Decimal:
    return share.scaleb(2, WIDE)


def _share(value: str, notation: Notation, example: str) -> tuple[Decimal, bool]:
    """A number up to 100, and whether it is marked as a percentage."""
    amount, rest = split_numeral(value, notation.mark, example, small=True)
    unit = (rest or notation.unit).lower()
    if unit and unit not in PERCENT and (rest or unit not in ("fraction", "probability", "0-1")):
        raise SpellingError(f"is not a probability, as it is in '{rest or notation.unit}'", f"Write it like {example}")
    if amount > 100:
        raise SpellingError("is above 100%", f"Write it like {example}")
    return amount, unit in PERCENT


def _nines(value: str, notation: Notation, rounding: str) -> Fraction | None:
    """10^−x for `x nines`, or None for another spelling.

    A fractional x gives an irrational number. Units round it down and targets up, at the 50th digit, so that two units
    of 2.5 nines meet 5 nines as they do on paper.
    """
    if value[-1:] in "0123456789%" and not notation.unit:
        return None
    spelt = tidy(value).lower()
    if match := _NINES.fullmatch(spelt):
        spelt = match[1]
    elif notation.unit.lower() not in ("nines", "9s") or spelt.endswith("%"):
        return None
    first, half, after = spelt.partition(" and a half")
    count, rest = split_numeral(_NUMBER_WORDS.get(first, first), notation.mark, "3 nines", small=True)
    count = WIDE.add(count, Decimal("0.5")) if half else count
    if rest or after or not 0 < count <= -limits.SMALLEST_EXPONENT:
        raise SpellingError(f"is not a number of nines up to {-limits.SMALLEST_EXPONENT}", "Write it like 3 nines")
    return exact(context(50, rounding).plus(context(60, ROUND_HALF_EVEN).power(10, count.copy_negate())))


def is_downtime(value: str, notation: Notation) -> bool:
    return _downtime(value, notation) is not None


def _downtime(value: str, notation: Notation) -> Fraction | None:
    """The share of time in `52 min/year`, or None for another spelling."""
    parts = PER.split(tidy(f"{value} {notation.unit}" if value[-1:].isdigit() else value), maxsplit=1)
    if len(parts) < 2 or parts[1].lower().startswith(("cent", "half")):
        return None
    share = duration(parts[0], Notation(notation.mark)) / period(parts[1], notation)
    if share > 1:
        raise SpellingError("is more downtime than there is time", "Write it like 52 min/year")
    return share

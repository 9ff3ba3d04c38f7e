"""Arguments that are written as they are in a file, such as `30 min` or `95%`. A fault names the option."""

import re
from contextlib import suppress
from datetime import date
from fractions import Fraction

from planner.readers.spelling import values
from planner.readers.spelling.numerals import PLAIN_NOTATION, Notation, SpellingError
from planner.scenario.errors import Fault, InputError
from planner.scenario.nearest import quoted

_LEAST_RISK = Fraction(1, 10**12)
_FINEST_PRECISION = Fraction(1, 10**6)
_SMALLEST = Fraction(1, 10**9)
_LONGEST_NAME = 80


def read(option: str, value: str | float, parse: values.Parser[Fraction]) -> Fraction:
    try:
        return parse(str(value), PLAIN_NOTATION)
    except SpellingError as error:
        raise InputError(Fault(f"{quoted(str(value))} {error.problem}", error.remedy, option)) from None


def duration(option: str, value: str | None) -> Fraction | None:
    return None if value is None else read(option, value, values.duration)


def positive(option: str, value: str | float | None, parse: values.Parser[Fraction]) -> Fraction | None:
    return None if value is None else read(option, value, values.positive(parse))


def precision(value: str | float) -> Fraction:
    """How far an estimate may be off, either way."""

    def parse(text: str, notation: Notation) -> Fraction:
        share = values.probability(text.removeprefix("±").removeprefix("+/-"), notation)
        if not _FINEST_PRECISION <= share < 1:
            raise SpellingError("is not a usable precision", "Write at least 0.0001% and less than 100%, such as 2%")
        return share

    return read("--precision", value, parse)


def confidence(value: str | float) -> Fraction:
    def parse(text: str, notation: Notation) -> Fraction:
        level = values.success(text, notation)
        if not Fraction(1, 2) <= level <= 1 - _LEAST_RISK:
            raise SpellingError("is not a usable confidence", "Write at least 50% and less than 100%, such as 95%")
        return level

    return read("--confidence", value, parse)


def sizeable(option: str, value: str | float, parse: values.Parser[Fraction], example: str) -> Fraction:
    """Far enough above zero to divide by."""
    if (amount := read(option, value, parse)) < _SMALLEST:
        raise InputError(Fault(f"{quoted(str(value))} is too small", f"Write more than 0, such as {example}", option))
    return amount


def one_of(option: str, value: str | None, choices: tuple[str, ...]) -> str:
    """Empty for None."""
    if value is not None and value not in choices:
        raise InputError(Fault(f"{quoted(value)} is not known", f"Write one of {', '.join(choices)}", option))
    return value or ""


def day(option: str, value: date | str | None) -> date | None:
    """Only year-month-day, since 01/02/2027 is a different day from one country to the next."""
    if isinstance(value, date):
        return date(value.year, value.month, value.day)  # Without the time, if it is a datetime.
    if value is None:
        return None
    if re.fullmatch("[0-9]{4}-[0-9]{2}-[0-9]{2}", text := str(value).strip()):
        with suppress(ValueError):
            return date.fromisoformat(text)
    raise InputError(Fault(f"{quoted(text)} is not a date", "Write it as year-month-day, like 2027-01-15", option))


def person(option: str, value: str | None) -> str:
    """A name that fits a line to sign on."""
    if len(name := " ".join(str(value or "").split())) > _LONGEST_NAME:
        raise InputError(Fault(f"{quoted(name)} is too long", f"Write at most {_LONGEST_NAME} characters", option))
    return name

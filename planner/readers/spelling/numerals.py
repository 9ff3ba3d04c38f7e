"""Numerals as people write them: with either decimal mark, and with thousands grouped."""

import re
from decimal import ROUND_FLOOR, Context, Decimal, DivisionByZero, InvalidOperation, Overflow
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

from planner.readers import limits

Mark: TypeAlias = Literal["point", "comma", "plain", "unknown"]
"""What is known of a file's decimal mark. Under `plain`, 1.200 is a decimal and only 1,200 is in doubt."""


class Notation(NamedTuple):
    """What a value's surroundings say about it."""

    mark: Mark = "plain"
    unit: str = ""
    """From a column's header. It applies to a value that names no unit of its own."""
    currency: str = ""
    """From its row's cell in a column of currencies."""


PLAIN_NOTATION = Notation()


class SpellingError(ValueError):
    """A value cannot be read. `problem` follows the quoted value in a sentence: "'x' is not a number"."""

    def __init__(self, problem: str, remedy: str = "") -> None:
        super().__init__(problem, remedy)
        self.problem = problem
        self.remedy = remedy


class DecimalMarkError(SpellingError):
    """Nothing says whether a numeral's one separator groups thousands or is the decimal mark."""


def context(digits: int, rounding: str) -> Context:
    """A decimal context that takes none of its settings from the host program."""
    return Context(digits, rounding, -999_999, 999_999, 1, 0, [], [InvalidOperation, DivisionByZero, Overflow])


ORDINARY = re.compile(r"[0-9]{1,25}(?:\.(?:[0-9]{1,2}|[0-9]{4,60}))?|0\.[0-9]{3}")
"""Numerals that mean the same in every notation, and that Decimal reads as they stand."""
WIDE = context(80, ROUND_FLOOR)
"""Exact for what people write. A third is cut short, so that it compares with any capacity as a true third does."""
IN_DOUBT = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")

_LEADING = re.compile(r"([-+]?) ?([.,]?[0-9](?:[0-9_.,']| (?=[0-9]{3}(?![0-9])))*)(?:[eE]([-+]?[0-9]+))? ?(.*)")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([., '])[0-9]{3}(?:\1[0-9]{3})*|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}")
_TYPOGRAPHY = str.maketrans({"−": "-", "’": "'", "\u200b": None, "\u200e": None, "\ufeff": None})
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~"))}


def tidy(text: str) -> str:
    """Text with typographic signs and every kind of space made plain."""
    if len(text) > limits.VALUE_CHARACTERS:
        raise SpellingError(f"is longer than the limit of {limits.VALUE_CHARACTERS} characters", "Shorten it")
    return " ".join((text if text.isascii() else text.translate(_TYPOGRAPHY).translate(_FULL_WIDTH)).split())


def split_numeral(text: str, mark: Mark, example: str, *, small: bool = False) -> tuple[Decimal, str]:
    """The number, never negative, that `text` starts with, and the words after it.

    A `small` number is known to be below a thousand, so a lone separator in it is a decimal mark.
    """
    if ORDINARY.fullmatch(text):
        return Decimal(text), ""
    match = _LEADING.fullmatch(tidy(text))
    if not match:
        raise SpellingError("is not a number", f"Write it like {example}")
    sign, digits, exponent, rest = match.groups()
    digits = digits.replace("_", "")
    if IN_DOUBT.fullmatch(digits):
        digits = _settle(digits, mark, decimal=small or exponent is not None)
    elif not (digits := _ungroup(digits)):
        raise SpellingError("has separators in the wrong places", f"Write it like {example}")
    value = Decimal(f"{digits}e{exponent or 0}") if len(exponent or "") < 6 else None
    if value is None or (value and not limits.SMALLEST_EXPONENT <= value.adjusted() < limits.LARGEST_EXPONENT):
        raise SpellingError(
            f"is outside the limits of 1e{limits.SMALLEST_EXPONENT} to 1e{limits.LARGEST_EXPONENT}",
            f"Write it like {example}",
        )
    if sign == "-" and value:
        raise SpellingError("is negative", f"Write a value of 0 or more, like {example}")
    return value or Decimal(0), rest


def exact(value: Decimal) -> Fraction:
    return Fraction(*value.as_integer_ratio())


def as_decimal(value: Fraction) -> Decimal:
    return WIDE.divide(value.numerator, value.denominator)


def mark_shown(digits: str) -> Mark | None:
    """The decimal mark that a bare numeral proves its writer to use, if it proves one."""
    if IN_DOUBT.fullmatch(digits) or not _ungroup(digits):
        return None
    last = max(".,", key=digits.rfind)
    if last not in digits:
        return None
    groups_thousands = digits.count(last) > 1
    return "point" if (last == ".") != groups_thousands else "comma"


def _settle(digits: str, mark: Mark, *, decimal: bool) -> str:
    """1,200 or 1.200 in Python's notation."""
    whole, separator, part = digits[:-4], digits[-4], digits[-3:]
    if decimal or (separator, mark) in ((".", "point"), (".", "plain"), (",", "comma")):
        return f"{whole}.{part}"
    if mark in ("point", "comma"):
        return whole + part
    as_decimal = f"{whole}.{part.rstrip('0') if part.endswith('0') else part + '0'}".rstrip(".")
    raise DecimalMarkError(
        f"is ambiguous: '{separator}' may group thousands or be the decimal mark",
        f"Write {whole}{part} or {as_decimal}",
    )


def _ungroup(digits: str) -> str:
    """An unambiguous numeral in Python's notation, or nothing if it is malformed."""
    last = max(".,", key=digits.rfind)
    whole, _, part = digits.partition(last) if digits.count(last) == 1 else (digits, "", "")
    if _GROUPED.fullmatch(whole):
        whole = re.sub(r"\D", "", whole)
    return f"{whole or 0}.{part}" if (whole + part).isdigit() else ""

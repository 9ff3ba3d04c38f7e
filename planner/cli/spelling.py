"""Options whose values are written as they are in a file, such as `30 min` or `95%`."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import click

from planner.readers.spelling import values
from planner.readers.spelling.numerals import PLAIN_NOTATION, Notation, SpellingError
from planner.scenario.nearest import quoted

_LEAST_RISK = Fraction(1, 10**12)
_FINEST_PRECISION = Fraction(1, 10**6)


def read_option(name: str, text: str, parse: values.Parser[Fraction]) -> Fraction:
    try:
        return parse(text, PLAIN_NOTATION)
    except SpellingError as error:
        raise click.BadParameter(f"{quoted(text)} {error.problem}. {error.remedy}", param_hint=name) from None


def spelt_option(name: str, parse: values.Parser[Fraction], **settings: Any) -> Callable[[Any], Any]:
    """A `click.option` whose value arrives as an exact number."""

    def read(_context: click.Context, _option: click.Parameter, text: str | None) -> Fraction | None:
        return None if text is None else read_option(name, text, parse)

    return click.option(name, callback=read, **settings)


def precision_share(value: str, notation: Notation) -> Fraction:
    """How far an estimate may be off, either way."""
    share = values.probability(value.removeprefix("±").removeprefix("+/-"), notation)
    if not _FINEST_PRECISION <= share < 1:
        raise SpellingError("is not a usable precision", "Write at least 0.0001% and less than 100%, such as 2%")
    return share


def _confidence(value: str, notation: Notation) -> Fraction:
    level = values.success(value, notation)
    if not Fraction(1, 2) <= level <= 1 - _LEAST_RISK:
        raise SpellingError("is not a usable confidence", "Write at least 50% and less than 100%, such as 95%")
    return level


confidence_option = spelt_option(
    "--confidence", _confidence, default="95%", metavar="SHARE", help="The level of confidence. The default is 95%."
)

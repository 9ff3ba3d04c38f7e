"""What a schedule is written in: dates, and changes from one year to the next."""

import re
from datetime import date
from fractions import Fraction

from planner.readers import limits
from planner.readers.spelling import values
from planner.readers.spelling.numerals import PLAIN_NOTATION, Notation, SpellingError, tidy

_A_YEAR = re.compile(r" ?(?:(?:/ ?|per |a )(?:year|yr|y|annum)|p\.a\.)$", re.IGNORECASE)
_DATE = re.compile(r"([0-9]{4})(?:-([0-9]{2})(?:-([0-9]{2}))?)?")


def yearly_change(value: str, notation: Notation = PLAIN_NOTATION) -> Fraction:
    """`20%`, `-12%/year` or `0.2`."""
    text, unit = _A_YEAR.sub("", tidy(value).replace("–", "-")), _A_YEAR.sub("", notation.unit)
    size = text.lstrip("+-")
    change = values.number(size, notation._replace(unit=unit))
    if change >= 1 and size[-1].isdigit() and not unit:
        raise SpellingError("may be a percentage or a factor", "Write the change in a year with its % sign, as 20%")
    if text.startswith("-"):
        change = -change
    if not -100 < change * 100 <= limits.YEARLY_PERCENT:
        raise SpellingError("is outside the limits", f"Write a change above -100% and up to {limits.YEARLY_PERCENT}%")
    return change


def day(value: str, notation: Notation = PLAIN_NOTATION) -> date:
    """`2027-04-01`. A month or a year alone stands for its first day."""
    if (match := _DATE.fullmatch(tidy(value))) and 1900 <= int(match[1]) < 3000:
        try:
            return date(*(int(part or 1) for part in match.groups()))
        except ValueError:
            pass
    raise SpellingError("is not a date from 1900 to 2999", "Write it as year-month-day, like 2027-01-01")

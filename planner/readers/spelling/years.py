"""What a schedule is written in: dates, periods, and changes from one year to the next."""

import re
from contextlib import suppress
from datetime import date, datetime
from fractions import Fraction

from planner.readers import limits
from planner.readers.spelling import values
from planner.readers.spelling.money import HOW_OFTEN
from planner.readers.spelling.numerals import PLAIN_NOTATION, Notation, SpellingError, tidy

_A_YEAR = re.compile(r" ?(?:(?:/ ?|per |a )(?:year|yr|y|annum)|p\.a\.)$", re.IGNORECASE)
_WEEKDAY_OR_MIDNIGHT = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|[t ]00:00(?::00)?z?$")
_LAYOUTS = ("%Y %m %d", "%Y %m", "%Y", "%d %m %Y", "%m %d %Y", "%m %Y", "%d %b %Y", "%b %d %Y", "%Y %b %d", "%b %Y")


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
    """`2027-04-01`, `2027/04/01` or `1 Apr 2027`. A month or a year alone stands for its first day."""
    days = sorted({each for each in readings(value).values() if 1900 <= each.year < 3000})
    if not days:
        raise SpellingError("is not a date from 1900 to 2999", "Write it as year-month-day, like 2027-01-01")
    if len(days) > 1:
        raise SpellingError("may have the day or the month first", f"Write year-month-day: {days[0]} or {days[1]}")
    return days[0]


def readings(value: str) -> dict[str, date]:
    """The day that a text means in each layout that it fits. With dots between its numbers, the month is not first."""
    text = re.sub(r"(?<=[0-9])(?:st|nd|rd|th)\b|\bof\b", "", _WEEKDAY_OR_MIDNIGHT.sub("", tidy(value).lower()))
    text = re.sub(r"^([0-9]{4})([0-9]{2})([0-9]{2})$", r"\1 \2 \3", text)
    parts = " ".join(part[:3] if part.isalpha() else part for part in re.findall(r"[a-z]+|[0-9]+", text))
    days = {}
    for layout in (
        each for each in _LAYOUTS if each.count(" ") == parts.count(" ") and ("%b" in each) == parts.islower()
    ):
        with suppress(ValueError):
            if layout != "%m %d %Y" or "." not in text:
                days[layout] = datetime.strptime(parts, layout).date()
    return days


def step(value: str, notation: Notation = PLAIN_NOTATION) -> Fraction:
    """In years, from `3 months` or `quarterly`."""
    with suppress(SpellingError):
        text = tidy(value).lower()
        if (years := values.period(HOW_OFTEN.get(text, text)) / values.HOURS["year"]) * 12 in (1, 3, 6, 12):
            return years
    raise SpellingError("is not a period that orders can go by", "Write 1 year, 6 months, 3 months or 1 month")

"""Dates with a time of day, as status pages, ticket systems and spreadsheets write them."""

import re
from collections.abc import Collection
from contextlib import suppress
from datetime import date, datetime
from functools import cache
from typing import NamedTuple

from planner.readers.spelling.years import readings
from planner.readers.traces.timestamps import DAY, HOUR, TIME_OF_DAY, date_and_time, seconds_in

_OFFSET = re.compile(r"(?:Z|UTC|GMT)|(?:UTC|GMT)? ?([+-])([0-9]{1,2}):?([0-9]{2})?")
_NUMBER = re.compile(r"(?:[0-9]{5}|[0-9]{10}(?:[0-9]{3}){0,3})(?:[.,][0-9]+)?")
_SHORT_YEAR = re.compile(r"^([0-9]{1,2}([-/. ])\w{1,9}\2)([0-9]{2})$")
_EPOCH = datetime(1970, 1, 1)


class Moment(NamedTuple):
    seconds: dict[str, float]
    """Since 1970, in each layout of a date that the text fits. Under "" where its form leaves no doubt."""
    zone: str
    """UTC where its offset is known, and has been taken off. Else the name that it gives, if any."""


def moments(texts: Collection[str]) -> dict[str, Moment]:
    """Those that can be read."""

    @cache
    def days(text: str) -> dict[str, int]:
        found = readings(_SHORT_YEAR.sub(r"\g<1>20\3", text.removesuffix(" at").rstrip(",T ")))
        found = {layout: each for layout, each in found.items() if "%d" in layout and 1970 <= each.year < 3000}
        is_plain = not found.keys() & {"%d %m %Y", "%m %d %Y"} or "." in text
        return {"" if is_plain else layout: (each - date(1970, 1, 1)).days for layout, each in found.items()}

    def moment(text: str) -> Moment:
        if _NUMBER.fullmatch(text):
            return Moment(dict(zip([""], seconds_in([text], "time"), strict=False)), "")
        with suppress(ValueError):
            if 1970 <= (exact := datetime.fromisoformat(text)).year < 3000:
                seconds = exact.timestamp() if exact.tzinfo else (exact - _EPOCH).total_seconds()
                return Moment({"": seconds}, "UTC" if exact.tzinfo else "")
        (day, time), clock = date_and_time(text), TIME_OF_DAY.search(text)
        zone, time = text[clock.end() :].strip(" ()").upper() if clock else "", time or 0
        if time > DAY or (clock and max(int(clock[2]), int(clock[3] or 0)) > 60):
            return Moment({}, "")
        if offset := _OFFSET.fullmatch(zone):
            ahead = int(offset[2] or 0) * HOUR + int(offset[3] or 0) * 60
            zone, time = "UTC", time + (ahead if offset[1] == "-" else -ahead)
        return Moment({layout: each * DAY + time for layout, each in days(day).items()}, zone)

    return {text: found for text in texts if (found := moment(text[:60])).seconds}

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

    @cache
    def time_of_day(text: str) -> tuple[int | None, str]:
        if (clock := TIME_OF_DAY.match(text)) is None:
            return 0, ""
        time, zone = date_and_time(text)[1] or 0, text[clock.end() :].strip(" ()").upper()
        if time > DAY or max(int(clock[2]), int(clock[3] or 0)) > 60:
            return None, ""
        if offset := _OFFSET.fullmatch(zone):
            ahead = int(offset[2] or 0) * HOUR + int(offset[3] or 0) * 60
            return time + (ahead if offset[1] == "-" else -ahead), "UTC"
        return time, zone

    def moment(text: str) -> Moment:
        if _NUMBER.fullmatch(text):
            return Moment(dict(zip([""], seconds_in([text], "time"), strict=False)), "")
        with suppress(ValueError):
            if 1970 <= (exact := datetime.fromisoformat(text)).year < 3000:
                seconds = exact.timestamp() if exact.tzinfo else (exact - _EPOCH).total_seconds()
                return Moment({"": seconds}, "UTC" if exact.tzinfo else "")
        at = clock.start() if (clock := TIME_OF_DAY.search(text)) else len(text)
        day, (time, zone) = text[:at].strip(), time_of_day(text[at:])
        if time is None:
            return Moment({}, "")
        return Moment({layout: each * DAY + time for layout, each in days(day).items()}, zone)

    return {text: found for text in texts if (found := moment(text[:60])).seconds}

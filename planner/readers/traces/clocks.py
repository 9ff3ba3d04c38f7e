"""Which columns of a trace say when a row is, and the instants that they name."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from datetime import date, timedelta
from itertools import pairwise

from planner.readers.tables.headers import Header, folded
from planner.readers.tables.table import Table
from planner.readers.traces.timestamps import (
    CLOCK_HEADERS,
    DAY,
    HOUR,
    SECONDS,
    TIME_OF_DAY,
    is_timed,
    seconds_in,
)
from planner.scenario.errors import InputError, refusal

_SAMPLED = 20
_DATE = re.compile(
    r"[0-9]{1,4}[-/][0-9]{1,2}[-/][0-9]{1,4}|[0-9]{1,2}\.[0-9]{1,2}\.[0-9]{2,4}(?![.:0-9])|[A-Za-z]{3},? [0-9]"
    r"|[0-9][ -][A-Za-z]{3,9}[ -][0-9]{4}"
)
_EPOCH = re.compile(r"[12][0-9]{9}(?:[0-9]{3}){0,3}(?:[.,][0-9]+)?|[3-6][0-9]{4}[.,][0-9]+")
_CALENDAR_NAME = re.compile(
    r"(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun|week)(?:day)?|weekend|winter|spring|summer|autumn|fall"
    r"|(?:jan|feb)(?:r?uary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|(?:sep|oct|nov|dec)(?:t|\w+ber)?",
    re.IGNORECASE,
)
_CALENDAR_WORDS = ("year", "quarter", "season", "month", "week", "weekday", "day", "hour", "period", "interval", "slot")
_CLOCKS_GO_BACK = (23, 0, 1, 2, 3)
"""The hours that occur twice when summer time ends."""

Labels = Sequence[tuple[str, ...]]


def columns(table: Table, positions: list[int]) -> tuple[list[int], list[int]]:
    """The columns that say when a row is, and those that together name its instant, unlike a date or an hour alone."""
    dates = [position for position in positions if _all_hold(table, position, _DATE)]
    hours = [position for position in positions if has_time_of_day(table, position)]
    timed = [position for position in positions if is_timed(table.headers[position])]
    epochs = [position for position in timed if _all_hold(table, position, _EPOCH, whole=True)]
    if set(hours) - set(dates):  # A workbook's date arrives with midnight as its time.
        hours = [at for at in hours if not all(row.cells[at].endswith("T00:00:00") for row in table.rows)]
    if whole := epochs + [position for position in dates if position in hours]:
        finest = max(whole, key=lambda position: len({row.cells[position] for row in table.rows}))
        return [finest], [finest]
    parts = [
        position
        for position in positions
        if (header := Header.of(table.headers[position])).match(CLOCK_HEADERS)
        or "".join(header.words[:1]).lower() in _CALENDAR_WORDS
        or _all_hold(table, position, _CALENDAR_NAME, whole=True)
    ]
    dates = [position for position in dates if position in timed or table.rows[0].cells[position][:1].isdigit()]
    return sorted({*dates, *hours, *parts}), [dates[0], hours[0]] if dates and hours else []


def _all_hold(table: Table, position: int, pattern: re.Pattern[str], *, whole: bool = False) -> bool:
    cells = [cell[:60] for row in table.rows[:_SAMPLED] if (cell := row.cells[position])]
    return bool(cells) and all(map(pattern.fullmatch if whole else pattern.search, cells))


def has_time_of_day(table: Table, position: int) -> bool:
    elapsed = is_timed(table.headers[position]) and _all_hold(table, position, SECONDS, whole=True)
    return elapsed or _all_hold(table, position, TIME_OF_DAY)


def comes_round(table: Table, position: int) -> bool:
    hourly = folded(table.headers[position]).startswith("hour")
    return hourly or has_time_of_day(table, position) or _all_hold(table, position, _CALENDAR_NAME, whole=True)


def instants(table: Table, positions: list[int], labels: Labels) -> list[float]:
    """Each row's time in seconds, on a clock that does not go back in autumn. Empty if the columns name no instant."""
    parts = [seconds_in([row.cells[at] for row in table.rows], table.headers[at]) for at in positions]
    if not all(parts):
        if len(set(labels)) > 1:
            raise in_doubt(table, "some of its times cannot be read, so its series cannot be matched", "Mend them")
        return []
    times: list[float] = list(map(sum, zip(*parts, strict=True))) if parts[1:] else parts[0] if parts else []
    counts = Counter(zip(times, labels, strict=False))
    if (most := max(counts.values(), default=1)) % 2:
        return times
    hours = sorted({time // HOUR for (time, _), count in counts.items() if count == most})
    seldom = all(later - earlier > 300 * 24 for earlier, later in pairwise(hours))
    if not seldom or not all(hour % 24 in _CLOCKS_GO_BACK for hour in hours):
        return times
    day = date(1970, 1, 1) + timedelta(hours=min(hours[0], 10**7))
    if all(time // HOUR in hours for time in times) and not (day.month in (3, 4, 10, 11) and day.weekday() > 4):
        return times
    if most > 2:
        raise in_doubt(table, "the hour at the end of summer time comes twice, in unnamed series", "Export it in UTC")
    passes = zip(times, earlier_visits(times, labels), strict=True)
    return [time + HOUR * (turn + sum(time // HOUR > hour for hour in hours)) for time, turn in passes]


def in_doubt(table: Table, problem: str, remedy: str) -> InputError:
    return refusal(table.file, problem, f"{remedy}. If each row is a time of its own, write series: none")


def day_by_day(table: Table, position: int, labels: Labels) -> list[float]:
    """Times of day in seconds, where a new day starts whenever a series' clock turns round."""
    cells = [row.cells[position] for row in table.rows]
    if not all(":" in cell or cell.endswith(" s") for cell in cells) or not (times := seconds_in(cells, "")):
        return []
    before = {label: (time, 0) for time, label in zip(times[::-1], labels[::-1], strict=True)}
    first = [time for time, label in zip(times, labels, strict=True) if label == labels[0]]
    direction = -1 if sum(later < earlier for earlier, later in pairwise(first)) * 2 > len(first) else 1
    for at, (time, label) in enumerate(zip(times, labels, strict=True)):
        last, days = before[label]
        before[label] = time, (days := days + direction * ((time - last) * direction < 0))
        times[at] += days * DAY
    return times


def earlier_visits(times: Sequence[Hashable], labels: Sequence[Hashable]) -> list[int]:
    """For each row, how often its series has had that time before, as on earlier days."""
    seen: Counter[Hashable] = Counter()
    turns = []
    for pair in zip(times, labels, strict=True):
        turns.append(seen[pair])
        seen[pair] += 1
    return turns

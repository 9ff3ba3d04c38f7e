"""When each row of a trace was sampled, from the table's own clock."""

import re
from collections.abc import Collection
from contextlib import suppress
from datetime import UTC, date, datetime
from fractions import Fraction
from itertools import pairwise, takewhile

from planner.readers.spelling.years import readings
from planner.readers.tables.headers import Header, folded
from planner.readers.tables.table import Table

CLOCK_HEADERS = ("time", "timestamp", "date", "datetime", "epoch", "hour", "minute", "second", "day", "period", "t")
HOUR, DAY = 3600, 86_400
TIME_OF_DAY = re.compile(
    r"(?<![0-9:])(?<![0-9]\.)([0-9]{1,2}):([0-9]{2})(?![0-9])(?::([0-9]{2}))?(?:[.,][0-9]+)?\s?([ap]m)?", re.IGNORECASE
)
SECONDS = re.compile(r"[0-9]{1,14}(?:\.[0-9]{1,20})? s")
"""A workbook's times of day, and its elapsed times, arrive as `300 s`."""

_ROWS_SAMPLED = 200
_COUNTERS = {"second": 1, "minute": 60, "hour": HOUR, "day": DAY}
_NUMBER = re.compile(r"[0-9]{1,19}(?:[.,][0-9]{1,20})?")
_SERIAL_DATE_OF_1970 = 25_569


def usual_step(table: Table) -> Fraction | None:
    """In hours, from the first column whose times are evenly spaced but for a few gaps."""
    for position, header in enumerate(table.headers):
        times = seconds_in([row.cells[position] for row in table.rows[:_ROWS_SAMPLED]], header)
        steps = [round(abs(later - earlier)) for earlier, later in pairwise(times)]
        if times and max(times) < DAY:  # A time of day starts again at midnight.
            steps = [min(step, DAY - step) for step in steps]
        if steps and (usual := max(steps, key=steps.count)) and steps.count(usual) > 0.8 * len(steps):
            return Fraction(usual, HOUR)
    return None


def is_timed(header: str) -> bool:
    return bool({*CLOCK_HEADERS, "ts", "unix"}.intersection(word.lower() for word in Header.of(header).words))


def seconds_in(cells: list[str], header: str) -> list[float]:
    """Each cell in seconds, since 1970 if it has a date. Empty unless every one is a time."""
    if all(map(_NUMBER.fullmatch, cells)):
        return _of_numbers([float(cell.replace(",", ".")) for cell in cells], header) if is_timed(header) else []
    if all(map(SECONDS.fullmatch, cells)):
        return [float(cell[:-2]) for cell in cells]
    with suppress(ValueError):
        moments = map(datetime.fromisoformat, cells)
        return [(each if each.tzinfo else each.replace(tzinfo=UTC)).timestamp() for each in moments]
    parts = {cell: date_and_time(cell[:60]) for cell in cells}
    days = _days(dict.fromkeys(day for day, _ in parts.values()))
    if any(time is None for _, time in parts.values()) and not all(map(readings, days)):
        return []
    return [days[parts[cell][0]] * DAY + (parts[cell][1] or 0) for cell in cells]


def _of_numbers(numbers: list[float], header: str) -> list[float]:
    """A counter, a spreadsheet's serial dates, or Unix times in seconds or in a thousandth, millionth or less."""
    if folded(header) in _COUNTERS:
        return [number * _COUNTERS[folded(header)] for number in numbers]
    if 30_000 < numbers[0] < 70_000:
        return [round((number - _SERIAL_DATE_OF_1970) * DAY) for number in numbers]
    per_second = 1000 ** ((len(str(int(numbers[0]))) - 10) // 3)
    return [number / per_second for number in numbers] if numbers[0] > 10**9 else []


def date_and_time(cell: str) -> tuple[str, int | None]:
    if not (match := TIME_OF_DAY.search(cell)):
        return cell, None
    hour, minute, second = (int(part or 0) for part in match.groups()[:3])
    hour = hour % 12 + (12 if match[4].lower() == "pm" else 0) if match[4] else hour
    return cell[: match.start()].strip(), hour * HOUR + minute * 60 + second


def _days(texts: Collection[str]) -> dict[str, int]:
    """Days since 1970, in the layout that keeps them closest together. Dates in no known layout count as they come."""
    found = list(takewhile(bool, map(readings, texts)))
    layouts = sorted(set(found[0]).intersection(*found)) if len(found) == len(texts) else []
    fitting = [[(each[layout] - date(1970, 1, 1)).days for each in found] for layout in layouts]
    days = min(fitting, key=lambda days: max(days) - min(days), default=list(range(len(texts))))
    return dict(zip(texts, days, strict=True))

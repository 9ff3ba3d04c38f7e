"""The time that one row of a trace covers, from the table's own clock."""

import re
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import pairwise

from planner.readers.tables.headers import Header, folded
from planner.readers.tables.table import Table

CLOCK_HEADERS = ("time", "timestamp", "date", "datetime", "epoch", "hour", "minute", "second", "day", "period", "t")

_ROWS_SAMPLED = 200
_SECONDS_PER_DAY = 86_400
_COUNTERS = {"second": 1, "minute": 60, "hour": 3600, "day": _SECONDS_PER_DAY}
_TIME_OF_DAY = re.compile(r"(?<![0-9])([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}))?(?:[.,][0-9]+)? ?([ap]m)?", re.IGNORECASE)
_SECONDS = re.compile(r"[0-9]{1,14}(?:\.[0-9]{1,20})? s")
_NUMBER = re.compile(r"[0-9]{1,14}(?:[.,][0-9]{1,20})?")


def usual_step(table: Table) -> Fraction | None:
    """In hours, from the first column whose times are evenly spaced but for a few gaps."""
    for position, header in enumerate(table.headers):
        cells = [row.cells[position] for row in table.rows[:_ROWS_SAMPLED]]
        steps = _steps_of_numbers(cells, header) or _steps_of_dates(cells) or _steps_of_times(cells)
        steps = steps or _steps_of_seconds(cells)
        if steps and (usual := max(steps, key=steps.count)) and steps.count(usual) > 0.8 * len(steps):
            return Fraction(usual, 3600)
    return None


def _steps_of_numbers(cells: list[str], header: str) -> list[int]:
    """Seconds between the rows of a counter, of Unix times, or of a spreadsheet's serial dates."""
    if not Header.of(header).match(CLOCK_HEADERS) or not all(map(_NUMBER.fullmatch, cells)):
        return []
    numbers = [Fraction(cell.replace(",", ".")) for cell in cells]
    if folded(header) in _COUNTERS:
        seconds = Fraction(_COUNTERS[folded(header)])
    elif 30_000 < numbers[0] < 70_000:
        seconds = Fraction(_SECONDS_PER_DAY)
    elif numbers[0] > 10**9:
        seconds = Fraction(1, 1000 if numbers[0] > 10**12 else 1)
    else:
        return []
    return [round(abs(later - earlier) * seconds) for earlier, later in pairwise(numbers)]


def _steps_of_seconds(cells: list[str]) -> list[int]:
    """A workbook's times of day, and its elapsed times, arrive as `300 s`."""
    seconds = [float(cell[:-2]) for cell in cells if _SECONDS.fullmatch(cell)]
    steps = [round(later - earlier) for earlier, later in pairwise(seconds)]
    return [min(step % _SECONDS_PER_DAY, -step % _SECONDS_PER_DAY) or abs(step) for step in steps]


def _steps_of_dates(cells: list[str]) -> list[int]:
    try:
        moments = [datetime.fromisoformat(cell) for cell in cells if "-" in cell]
        return [round(abs(later - earlier) / timedelta(seconds=1)) for earlier, later in pairwise(moments)]
    except (ValueError, TypeError):
        return []


def _steps_of_times(cells: list[str]) -> list[int]:
    """The time of day is enough, so the order of day and month need not be known."""
    times = []
    for match in filter(None, (_TIME_OF_DAY.search(cell[:60]) for cell in cells)):
        hour, minute, second = (int(part or 0) for part in match.groups()[:3])
        hour = hour % 12 + (12 if match[4].lower() == "pm" else 0) if match[4] else hour
        times.append(hour * 3600 + minute * 60 + second)
    forward = [(later - earlier) % _SECONDS_PER_DAY for earlier, later in pairwise(times)]
    return [min(step, _SECONDS_PER_DAY - step) for step in forward]

"""A table of the failures found in a test: their times, or their number in each period."""

from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from planner.readers.documents.frames import Frame
from planner.readers.documents.shapes import Scalar
from planner.readers.field_data.sheet import COUNT, FAILURES, Sheet
from planner.readers.tables.table import Column
from planner.reliability.fitting.growth import Finds
from planner.scenario.errors import refusal
from planner.scenario.field_data import GrowthData

_TIME = ("time", "failure time", "cumulative time", "hours")
_PERIOD = ("period", "test period", "interval", "day", "week", "month")
_GAP = ("time between failures", "gap", "tbf")
_FINDS = ("failures", "faults", "defects", "bugs")
_COUNT = (*FAILURES, *_FINDS, *(f"{finds} found" for finds in _FINDS), "count")
_SO_FAR = tuple(f"cumulative {finds}" for finds in _FINDS)


def read_finds(path: Path | Frame, unit: str = "") -> GrowthData:
    """`unit` is that of times and periods that name none."""
    sheet = Sheet(path, (*_TIME, *_PERIOD, *_GAP, *_COUNT, *_SO_FAR))
    table = sheet.table
    period, count = table.find(*_PERIOD), table.find(*_COUNT)
    so_far = None if count else table.find(*_SO_FAR)
    if period and not count and not so_far:
        remedy = "Head it 'failures' if each row has those of its own period, or 'cumulative failures' if all so far"
        raise refusal(path, "no column is headed 'failures'", remedy, table.header_line)
    count = count or so_far
    gap = None if count or table.find(*_TIME) else table.find(*_GAP)
    time = period or gap or table.require(*_TIME)
    sheet.unread(time, count)
    clock = sheet.clock(time, unit)
    shape = Scalar(clock.time)
    times = [sheet.cell(row, time, shape) for row in table.rows]
    counts = [sheet.cell(row, count, COUNT) if count else 1 for row in table.rows]
    sheet.findings.check()
    if count:
        counts = _increases(sheet, so_far, times, counts) if so_far else counts
        finds = _by_period(sheet, time, times, counts)
    else:
        ends = np.cumsum(np.array(times, dtype=float)) if gap else _in_order(sheet, time, times)
        finds = Finds(ends, ends, np.ones(len(ends)), float(ends[-1]))
    sheet.findings.check()
    if not finds.total:
        raise refusal(path, "no failure was found, so no growth can be fitted", "Use `planner fit rates` for a bound")
    notes, warnings = tuple(sheet.findings.notes), tuple(sheet.findings.warnings)
    return GrowthData(str(path), finds, clock.unit, count is not None, notes, warnings)


def _in_order(sheet: Sheet, column: Column, times: list[Fraction]) -> NDArray[np.float64]:
    """Times that go back could be unsorted, or be the gaps between failures, and the two fit very differently."""
    for row, (earlier, later) in zip(sheet.table.rows[1:], pairwise(times), strict=True):
        if later < earlier:
            remedy = "Sort the times since the test began; if they are gaps, head the column 'time between failures'"
            sheet.refuse(row, column, "is before the time above it", remedy)
            break
    return np.array(times, dtype=float)


def _increases(sheet: Sheet, column: Column, times: list[Fraction], totals: list[int]) -> list[int]:
    """Running totals as the count of each period, in the order of the rows."""
    counts, before = totals.copy(), 0
    for index in sorted(range(len(times)), key=times.__getitem__):
        if totals[index] < before:
            sheet.refuse(sheet.table.rows[index], column, "is below the total before it", "Check the row")
        counts[index], before = totals[index] - before, totals[index]
    return counts


def _by_period(sheet: Sheet, column: Column, times: list[Fraction], counts: list[int]) -> Finds:
    """A period is named by its end. Even steps may also be mere labels, such as years or a count from 0."""
    found: dict[Fraction, int] = {}
    for row, time, count in zip(sheet.table.rows, times, counts, strict=True):
        if time in found:
            sheet.refuse(row, column, "is given twice", "Add up the failures of one period in one row")
        found[time] = count
    ends = sorted(found)
    steps = {later - earlier for earlier, later in pairwise(ends)}
    begins = ends[0] - min(steps) if len(steps) == 1 else Fraction(0)
    if begins:
        sheet.findings.notes.append("The first period is taken to be as long as the others, and to begin the test.")
    elif len(steps) > 1:
        sheet.findings.notes.append("The periods differ in length: each runs from the one before to the time given.")
    edges = np.array([0, *(end - begins for end in ends)], dtype=float)
    return Finds(edges[:-1], edges[1:], np.array([found[end] for end in ends], dtype=float), float(edges[-1]))

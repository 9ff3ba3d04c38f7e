"""Rows that share a time, as in an export with a row for each host or pod."""

import re
from collections import Counter
from collections.abc import Collection, Hashable, Sequence
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from itertools import accumulate, pairwise
from operator import itemgetter

from planner.readers.documents.entries import Entry
from planner.readers.tables.headers import Header
from planner.readers.tables.layout import NUMERIC, Row
from planner.readers.tables.table import BLANKS, Table
from planner.readers.traces.timestamps import CLOCK_HEADERS
from planner.readers.traces.trace import totals_by_time
from planner.scenario.nearest import listing

_SAMPLED = 20
_DATE = re.compile(
    r"[0-9]{1,4}[-/][0-9]{1,2}[-/][0-9]{1,4}|[0-9]{1,2}\.[0-9]{1,2}\.[0-9]{2,4}(?![.:0-9])|[A-Za-z]{3},? [0-9]"
)
_TIME_OF_DAY = re.compile(r"(?<![0-9:])(?<![0-9]\.)([0-9]{1,2}):[0-9]{2}(?![0-9])")
_EPOCH = re.compile(r"[12][0-9]{9}(?:[0-9]{3}){0,3}(?:[.,][0-9]+)?|[3-6][0-9]{4}[.,][0-9]+")
_CALENDAR_NAME = re.compile(
    r"(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun|week)(?:day)?|weekend|winter|spring|summer|autumn|fall"
    r"|(?:jan|feb)(?:r?uary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|(?:sep|oct|nov|dec)(?:t|\w+ber)?",
    re.IGNORECASE,
)
_CALENDAR_WORDS = ("year", "quarter", "season", "month", "week", "weekday", "day", "hour", "period", "interval", "slot")
_SERIES_WORDS = frozenset(
    ("host", "hostname", "pod", "instance", "node", "server", "shard", "series", "replica", "zone")
)
_CLOCKS_GO_BACK = (0, 1, 2, 3)
"""The hours that occur twice when summer time ends."""

Values = list[Decimal | None]


def add_up_series(table: Table, demand: Collection[int], values: Values, source: Entry) -> tuple[list[Row], Values]:
    """One row and the total for each time. `demand` holds the positions of the columns that gave the `values`."""
    others = [position for position in range(len(table.headers)) if position not in demand]
    clocks, whole = _clock_columns(table, others)
    times = _cells(table, clocks)
    if source.get("series") == "none":
        return table.rows, values
    if not clocks or len(set(times)) == len(times):
        if "series" in source:
            source.warn("series", "has no effect, as no rows share a time")
        return table.rows, values
    labels = _cells(table, [position for position in others if position not in clocks and _is_label(table, position)])
    turns = _turns(times, labels)
    if "series" in source:
        turns = [0] * len(times)
    elif whole:
        turns = _only_where_clocks_go_back(table, clocks, turns)
    elif len(set(labels)) == 1 and _side_by_side(table, clocks, times):
        turns = _runs(times)
    keys = list(zip(times, turns, strict=True))
    totals = totals_by_time(zip(keys, values, strict=True))
    if len(totals) == len(values):
        advice = "If they are several series, write series: add; if not, series: none"
        source.findings.warnings.append(
            f"{table.file}: times repeat, and each row is taken as a time of its own. {advice}."
        )
        return table.rows, values
    names = dict.fromkeys(" ".join(label) for label in labels if any(label))
    source.findings.remark(
        f"{table.file}: rows that share a time are added up, as up to {max(Counter(keys).values())} series"
        f"{f' ({listing(names, 8)})' if names else ''}. To keep only some, use where; to add none, series: none."
    )
    rows = dict(zip(keys, table.rows, strict=True))
    order = _in_order(list(totals))
    return [rows[key] for key in order], [totals[key] for key in order]


def _cells(table: Table, positions: Sequence[int]) -> list[tuple[str, ...]]:
    if len(positions) > 1:
        return list(map(itemgetter(*positions), (row.cells for row in table.rows)))
    return [(row.cells[positions[0]],) for row in table.rows] if positions else [()] * len(table.rows)


def _all_hold(table: Table, position: int, pattern: re.Pattern[str], *, whole: bool = False) -> bool:
    cells = [cell[:60] for row in table.rows[:_SAMPLED] if (cell := row.cells[position])]
    return bool(cells) and all(map(pattern.fullmatch if whole else pattern.search, cells))


def _clock_columns(table: Table, positions: list[int]) -> tuple[list[int], bool]:
    """The columns that say when a row is, and whether they name one instant, unlike a date or an hour alone."""
    words = {position: [word.lower() for word in Header.of(table.headers[position]).words] for position in positions}
    dates = [position for position in positions if _all_hold(table, position, _DATE)]
    hours = [position for position in positions if _all_hold(table, position, _TIME_OF_DAY)]
    timed = [position for position in positions if {*CLOCK_HEADERS, "ts", "unix"}.intersection(words[position])]
    epochs = [position for position in timed if _all_hold(table, position, _EPOCH, whole=True)]
    if instants := epochs + [position for position in dates if position in hours]:
        return [max(instants, key=lambda position: len({row.cells[position] for row in table.rows}))], True
    parts = [
        position
        for position in positions
        if Header.of(table.headers[position]).match(CLOCK_HEADERS)
        or "".join(words[position][:1]) in _CALENDAR_WORDS
        or _all_hold(table, position, _CALENDAR_NAME, whole=True)
    ]
    dates = [position for position in dates if position in timed or table.rows[0].cells[position][:1].isdigit()]
    return sorted({*dates, *hours, *parts}), bool(dates and hours)


def _is_label(table: Table, position: int) -> bool:
    """Whether a column names series. One of numbers is another measurement, unless its header says otherwise."""
    if _SERIES_WORDS.intersection(word.lower() for word in Header.of(table.headers[position]).words):
        return True
    cells = [cell[:60] for row in table.rows[:_SAMPLED] if (cell := row.cells[position]).lower() not in BLANKS]
    return bool(cells) and not any(map(NUMERIC.fullmatch, cells))


def _turns(times: Sequence[Hashable], labels: Sequence[Hashable]) -> list[int]:
    """For each row, how often its series has had that time before, as on earlier days."""
    seen: Counter[Hashable] = Counter()
    turns = []
    for pair in zip(times, labels, strict=True):
        turns.append(seen[pair])
        seen[pair] += 1
    return turns


def _only_where_clocks_go_back(table: Table, clocks: list[int], turns: list[int]) -> list[int]:
    """An instant comes twice in one series only at the end of summer time. Other repeats are unnamed series."""
    again = [" ".join(row.cells[at] for at in clocks) for row, turn in zip(table.rows, turns, strict=True) if turn]
    hours = {int(match[1]) if (match := _TIME_OF_DAY.search(time[:60])) else None for time in again}
    rare = len(again) * 10 < len(turns) and len(hours) == 1 and hours.pop() in _CLOCKS_GO_BACK
    return turns if rare else [0] * len(turns)


def _side_by_side(table: Table, clocks: list[int], times: Sequence[Hashable]) -> bool:
    """Whether many rows have the time of day of the row above. A date, though, may cover many rows of one series."""
    fine = any(_all_hold(table, at, _TIME_OF_DAY) or table.rows[0].cells[at].endswith(" s") for at in clocks)
    return fine and sum(first == second for first, second in pairwise(times)) * 3 > len(times)


def _runs(times: Sequence[Hashable]) -> list[int]:
    """Numbers the runs of equal times."""
    return list(accumulate((first != second for first, second in pairwise(times)), initial=0))


def _in_order(keys: list[tuple[tuple[str, ...], int]]) -> list[tuple[tuple[str, ...], int]]:
    """Series that start at different times would otherwise put the trace out of order."""
    if not any(turn for _, turn in keys):
        with suppress(ValueError):
            return sorted(keys, key=lambda key: float(" ".join(key[0])))
        with suppress(ValueError, TypeError):
            return sorted(keys, key=lambda key: datetime.fromisoformat(" ".join(key[0])))
    return keys

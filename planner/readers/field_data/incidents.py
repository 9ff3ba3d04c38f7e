"""A table of incidents: when each began and ended, and perhaps what it took down."""

import re
from collections import defaultdict
from fractions import Fraction
from pathlib import Path

from planner.readers import limits
from planner.readers.documents.frames import Frame
from planner.readers.documents.shapes import Scalar
from planner.readers.field_data.moments import moments
from planner.readers.field_data.sheet import Sheet
from planner.readers.spelling import values
from planner.readers.tables.headers import folded
from planner.readers.tables.layout import EmptyTableError
from planner.readers.tables.selection import comparable
from planner.readers.tables.table import Column
from planner.scenario.errors import refusal
from planner.scenario.incidents import Incidents, Span


def _headers(words: str) -> tuple[str, ...]:
    """The surest first: when users were hit, before when a ticket was opened."""
    prefixes, suffixes = ("downtime", "outage", "impact", "", "incident"), ("", "at", "on", "date", "time", "utc")
    spelt = [f"{whose} {word} {when}".strip() for word in words.split() for whose in prefixes for when in suffixes]
    return (*spelt, *(f"{when} {word}" for word in words.split() for when in ("time", "date")))


_START = _headers("start started starts begin began down from detected triggered opened created")
_END = _headers("end ended ends restored recovered up to until stop finish finished resolved closed")
_DURATION = ("duration", "downtime", "outage duration")
_WHOLES = ("component", "components", "service", "services", "subsystem", "system", "application", "app", "workload")
_SERVICE = tuple(form.format(each) for each in _WHOLES for form in ("{}", "{} name", "affected {}", "impacted {}"))
_UNIT = ("host", "hostname", "node", "instance", "pod", "server", "machine", "device", "drive", "serial number", "unit")
_SEVERAL = re.compile(r" ?[,;|] ?")
EVERYTHING, UNNAMED = "all", "(no component)"


def read_incidents(path: Path | Frame, period: Fraction | None = None, key: str = "--period") -> Incidents:
    """`period` is the time that was watched, in hours, and `key` is where the user gives it."""
    try:
        sheet = Sheet(path, (*_START, *_END, *_DURATION, *_SERVICE, *_UNIT))
    except EmptyTableError as error:
        if period is None or not set(map(folded, error.headers)) & set(map(folded, _START)):
            remedy = f"If there were none, keep the header start,end and give the time that was watched as {key}"
            raise refusal(path, "lists no incident", remedy) from None
        return Incidents(str(path), {}, period)
    table, findings = sheet.table, sheet.findings
    table.refuse_twins()
    if len(table.rows) > limits.INCIDENTS:
        raise refusal(path, f"past the limit of {limits.INCIDENTS:,} incidents", "Keep a shorter period")
    service, unit = table.find(*_SERVICE), table.find(*_UNIT)
    named, parts = service or unit, defaultdict[str, list[Span]](list)
    spans = _spans(sheet, named)
    cells = [str(table.node(row, named).value or UNNAMED) if named else EVERYTHING for row in table.rows]
    spellings = {comparable(cell).casefold(): comparable(cell) for cell in reversed(dict.fromkeys(cells))}
    names = {cell: _names(cell, spellings) for cell in set(cells)}
    for cell, span in zip(cells, spans, strict=True):
        for name in names[cell]:
            parts[name].append(span)
    covered = Fraction(max(end for _, end in spans) - min(start for start, _ in spans), 3600)
    if period is not None and period < covered:
        problem = f"its incidents cover {float(covered / 24):,.4g} d, which is longer than {key}"
        raise refusal(path, problem, f"Lengthen {key}, or remove the rows that lie outside it")
    if not (period or covered):
        raise refusal(path, "its incidents cover no time", f"Give the time that was watched as {key}")
    return Incidents(
        str(path),
        dict(parts),
        period or covered,
        period is not None,
        unit.header if unit else "",
        bool(unit and not service),
        (*findings.warnings,),
    )


def _names(cell: str, spellings: dict[str, str]) -> set[str]:
    """A cell lists several components if one of them also stands alone somewhere. Case makes no difference."""
    parts = list(filter(None, _SEVERAL.split(name := comparable(cell))))
    listed = parts if any(each.casefold() in spellings for each in parts) else [name]
    return {spellings.setdefault(each.casefold(), each) for each in listed}


def _spans(sheet: Sheet, named: Column | None) -> list[Span]:
    table = sheet.table
    first, last = table.find(*_START) or table.require("start"), table.find(*_END)
    length = None if last else table.find(*_DURATION) or table.require("end")
    clocks = [_with_its_time(sheet, each) for each in (first, last) if each]
    sheet.unread(named, length, *(column for own in clocks for column in own))
    texts = [[" ".join(row.cells[each.position] for each in own).strip() for row in table.rows] for own in clocks]
    seconds = _seconds(sheet, texts, [own[0] for own in clocks])
    starts = [seconds[text] for text in texts[0]]
    if length:
        shape, length = Scalar(values.duration), table.column(length.position, sheet.clock(length, "").unit)
        hours = [sheet.cell(row, length, shape) or 0 for row in table.rows]
        ends = [start + round(each * 3600) for start, each in zip(starts, hours, strict=True)]
    else:
        ends, has_times = [seconds[text] for text in texts[1]], any(each % 86_400 for each in seconds.values())
        for row, start, end in zip(table.rows, starts, ends, strict=True):
            if end < start:
                sheet.refuse(row, clocks[1][-1], "is before the start", "Check both, and their time zones")
            elif end == start and not has_times:
                sheet.refuse(row, clocks[1][-1], "is the day of the start", "Give both with their time of day")
    sheet.findings.check()
    return list(zip(starts, ends, strict=True))


def _with_its_time(sheet: Sheet, column: Column) -> list[Column]:
    """`Start date` may have its time of day beside it, under `Start time`."""
    header = re.sub("(?i)date", "time", column.header)
    time = sheet.table.find(header) if header != column.header else None
    is_apart = time and not moments([sheet.table.rows[0].cells[time.position]])
    return [column, time] if time and is_apart else [column]


def _seconds(sheet: Sheet, texts: list[list[str]], columns: list[Column]) -> dict[str, int]:
    """Each text as seconds since 1970. The whole table settles whether the day or the month comes first."""
    found = moments({text for own in texts for text in own})
    cells = [
        (row, column, text)
        for own, column in zip(texts, columns, strict=True)
        for row, text in zip(sheet.table.rows, own, strict=True)
    ]
    zone, layouts = None, {"%d %m %Y", "%m %d %Y"}
    for row, column, text in cells:
        if (moment := found.get(text)) is None:
            remedy = "Write it like 2026-01-31 14:05. For an incident that is still open, write the present time"
            sheet.refuse(row, column, "is not a date and time", remedy)
        elif moment.zone != (zone := moment.zone if zone is None else zone):
            sheet.refuse(row, column, "is in another time zone than the first", "Give each its offset, like +01:00")
            break
        elif "" not in moment.seconds:
            if layouts.isdisjoint(moment.seconds):
                sheet.refuse(row, column, "has day and month in another order than others", "Write year-month-day")
                break
            layouts &= moment.seconds.keys()
    for row, column, text in cells if len(layouts) > 1 and not sheet.findings.faults else ():
        if len(set(found[text].seconds.values())) > 1:
            sheet.refuse(row, column, "may have the day or the month first", "Write year-month-day, like 2026-01-31")
            break
    sheet.findings.check()
    layout = min(layouts)
    return {text: round(each.seconds[layout if layout in each.seconds else ""]) for text, each in found.items()}

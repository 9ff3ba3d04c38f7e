"""A table of lives: how long each unit ran, and whether it then failed."""

from collections import Counter
from pathlib import Path

import numpy as np

from planner.readers.documents.frames import Frame
from planner.readers.documents.shapes import Scalar
from planner.readers.field_data.sheet import COUNT, Sheet
from planner.readers.spelling import values
from planner.readers.spelling.numerals import Notation, SpellingError
from planner.readers.tables.table import Column, Table
from planner.reliability.fitting.life import Lives
from planner.scenario.errors import refusal
from planner.scenario.field_data import LifeData
from planner.scenario.nearest import listing

_TIME = (
    *("time", "age", "life", "lifetime", "duration", "time to failure", "ttf", "failure time", "run time"),
    *("running time", "operating time", "time in service", "hours in service", "operating hours", "power-on hours"),
    *("hours", "days", "cycles"),
)
_FAILED = ("failed", "failure", "event", "status", "state", "failures")
_CENSORED = ("censored", "suspended")
_EITHER_WAY = ("censoring", "censor", "censoring indicator", "censoring type", "outcome", "result")
_COUNT = ("count", "quantity", "qty", "units", "number of units", "number", "frequency", "n")
_OUTCOMES = dict.fromkeys(("f", "fail", "failed", "failure", "dead"), True)
_OUTCOMES |= dict.fromkeys(("s", "c", "censored", "suspended", "suspension", "running", "working", "survived"), False)


def read_lives(path: Path | Frame, unit: str = "") -> LifeData:
    """`unit` is that of times that name none."""
    sheet = Sheet(path, (*_TIME, *_FAILED, *_CENSORED, *_COUNT))
    table = sheet.table
    time, failed, count = table.require(*_TIME), table.find(*_FAILED), table.find(*_COUNT)
    censored = None if failed else table.find(*_CENSORED)
    failed = failed or (None if censored else _in_words(table))
    others = sheet.unread(time, failed, censored, count)
    if not failed and not censored:
        if others:
            remedy = (
                f"If one of {listing(others)} does, head it 'failed' where 1 marks a unit that failed, "
                "or 'censored' where 1 marks a unit that is still running. If all failed, remove those columns"
            )
            raise refusal(path, "no column is known to say which units failed", remedy, table.header_line)
        sheet.findings.warnings.append(f"{path}: with no column headed 'failed', every unit is taken to have failed")
    clock = sheet.clock(time, unit)
    age, outcome, flag = Scalar(clock.time), Scalar(_outcome), Scalar(_is_censored)
    groups: Counter[tuple[float, bool]] = Counter()
    for row in table.rows:
        lasted = sheet.cell(row, time, age)
        ended = sheet.cell(row, failed, outcome) if failed else not (censored and sheet.cell(row, censored, flag))
        units = sheet.cell(row, count, COUNT) if count else 1
        if lasted == 0 and ended and units:
            sheet.refuse(row, time, "is no life at all", "Leave out units that were dead on arrival")
        elif lasted and units:
            groups[float(lasted), bool(ended)] += units
    sheet.findings.check()
    if not any(ended for _, ended in groups):
        remedy = "Bound the failure rate with `planner fit rates`, or with `observed` in a scenario"
        raise refusal(path, "no unit has failed, so no lifetime can be fitted", remedy)
    times, outcomes, counts = np.array(sorted((*key, units) for key, units in groups.items()), dtype=float).T
    return LifeData(str(path), Lives(times, outcomes > 0, counts), clock.unit, tuple(sheet.findings.warnings))


def _outcome(value: str, notation: Notation) -> bool:
    if (word := value.strip().lower()) in _OUTCOMES:
        return _OUTCOMES[word]
    try:
        return bool(values.whole_between(0, 1)(value, notation)) if word[0].isdigit() else values.boolean(value)
    except SpellingError:
        remedy = (
            "Write F for failed or S for still running in every row, since programs differ in what their numbers mean. "
            "The number of units goes in a column headed count"
        )
        raise SpellingError("does not say whether the unit failed", remedy) from None


def _is_censored(value: str, notation: Notation) -> bool:
    if (word := value.strip().lower()) in _OUTCOMES:
        return not _OUTCOMES[word]
    return values.boolean(value)


def _in_words(table: Table) -> Column | None:
    """A column such as `Censoring` is read only if its cells say what they mean: programs differ on 0 and 1."""
    column = table.find(*_EITHER_WAY)
    return column if column and all(row.cells[column.position].lower() in _OUTCOMES for row in table.rows) else None

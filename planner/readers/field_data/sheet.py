"""What the readers of field data share: cells with their faults collected, and times in the table's own unit."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from planner.readers.documents.frames import Frame
from planner.readers.documents.nodes import Findings
from planner.readers.documents.shapes import Scalar
from planner.readers.spelling import values
from planner.readers.spelling.numerals import PLAIN_NOTATION, Notation, SpellingError, split_numeral
from planner.readers.tables.files import read_table
from planner.readers.tables.headers import Header
from planner.readers.tables.layout import Row
from planner.readers.tables.table import Column
from planner.scenario.errors import refusal
from planner.scenario.nearest import quoted

COUNT = Scalar(values.whole_between(0, 10**12))
FAILURES = ("failures", "failed", "failure count", "number of failures", "drive failures")
_USAGE = ("cycles", "km", "miles", "mi", "operations", "revolutions", "runs")
"""What age is counted in, where that is not time."""
_USUAL_NAMES = {values.HOURS[name]: name for name in ("s", "min", "h", "d", "weeks", "months", "years")}


@dataclass(frozen=True, slots=True)
class Clock:
    """The unit in which a table's times are taken, and its results are given."""

    unit: str = ""
    """Empty where nothing names one."""

    @property
    def hours(self) -> Fraction:
        return values.HOURS[self.unit or "h"]

    def time(self, value: str, notation: Notation = PLAIN_NOTATION) -> Fraction:
        if self.unit:
            return values.duration(value, notation._replace(unit=self.unit)) / self.hours
        if _has_unit(value):
            raise SpellingError("has a unit, and the table's times have none", "Leave it out, or give --unit")
        return values.number(value, notation)

    def rate(self, value: str, notation: Notation = PLAIN_NOTATION) -> Fraction:
        """Per unit of this clock, which a bare number already is."""
        if self.unit and _has_unit(value):
            return values.rate(value, notation) * self.hours
        return Clock().time(value, notation)


def _has_unit(value: str) -> bool:
    try:
        return bool(split_numeral(value, "point", "")[1])
    except SpellingError:
        return False


class Sheet:
    """A table that is being read."""

    def __init__(self, path: Path | Frame, names: Iterable[str]) -> None:
        self.table = read_table(path, names)
        self.findings = Findings(warnings=[*self.table.remarks, *self.table.warnings])
        self.table.read_whole(self.findings)

    def cell(self, row: Row, column: Column, shape: Scalar) -> Any:
        """None once its fault is among the findings."""
        node = self.table.node(row, column)
        if node.value is None:
            return self.findings.refuse(node, column.header, "has no value", "Fill it in, or remove the row")
        return shape.read(node, column.header, self.findings)

    def refuse(self, row: Row, column: Column, problem: str, remedy: str) -> None:
        node = self.table.node(row, column)
        self.findings.refuse(node, column.header, f"{node.describe()} {problem}", remedy)

    def unread(self, *columns: Column | None) -> list[str]:
        """The headers of the other columns that hold anything, which are named in a warning."""
        read = {column.position for column in columns if column}
        others = [
            header or f"column {position + 1}"
            for position, header in enumerate(self.table.headers)
            if position not in read and any(row.cells[position] for row in self.table.rows)
        ]
        self.findings.unread_columns(self.table.file, list(map(quoted, others)))
        return others

    def clock(self, column: Column, given: str) -> Clock:
        """The header's unit, else the one `given`; else hours, if the cells have units of their own."""
        unit = column.origin.notation.unit or Header.of(column.header).unit
        if unit.lower() in _USAGE and not given:
            return Clock()
        if unit and given and values.HOURS.get(unit.lower()) != values.HOURS[given]:
            problem = f"the header gives the unit {quoted(unit)}, and --unit says {given}"
            raise refusal(self.table.file, problem, "Leave out --unit", self.table.header_line)
        if unit and unit.lower() not in values.HOURS:
            remedy = "Use s, min, h, d, weeks, months or years; an age may also be in cycles or km"
            raise refusal(self.table.file, f"{quoted(unit)} is not a unit of time", remedy, self.table.header_line)
        if unit or given:
            return Clock(given or _USUAL_NAMES.get(values.HOURS[unit.lower()], unit.lower()))
        if not (spelt := [row for row in self.table.rows if _has_unit(row.cells[column.position])]):
            return Clock()
        if len(spelt) < len(self.table.rows):
            self.refuse(spelt[0], column, "has a unit, and other times have none", "Give theirs with --unit")
            self.findings.check()
        return Clock("h")

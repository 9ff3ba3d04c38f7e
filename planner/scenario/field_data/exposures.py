"""A table of failures and running time for each class of unit, such as published drive statistics."""

from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from planner.scenario import values
from planner.scenario.field_data.sheet import COUNT, FAILURES, Sheet
from planner.scenario.nearest import listing
from planner.scenario.numerals import SpellingError
from planner.scenario.quantities import Quantity, quantity
from planner.scenario.shapes import Scalar
from planner.scenario.tables import Column, Row, Table

_NAME = ("name", "model", "drive model", "class", "hardware", "component", "part", "type")
_FAILURES = (*FAILURES, "drive failures")
_EXPOSURE = ("exposure", "running time", "operating time", "time")
_COUNTED_TIME = {
    f"{what} {time}".strip(): time
    for what in ("drive", "unit", "device", "machine", "operating", "")
    for time in ("days", "hours", "years")
}
_CAPACITY = ("capacity", "drive size")


@dataclass(frozen=True, slots=True)
class Exposure:
    name: str
    failures: int
    hours: Fraction
    """Of all its units together."""
    capacity: Quantity | None


@dataclass(frozen=True, slots=True)
class ExposureData:
    file: str
    classes: tuple[Exposure, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_exposures(path: Path, unit: str = "") -> ExposureData:
    """Rows of one name, such as the quarters of a year, add up. `unit` is that of exposures that name none."""
    sheet = Sheet(path, (*_NAME, *_FAILURES, *_EXPOSURE, *_COUNTED_TIME, *_CAPACITY))
    table, findings = sheet.table, sheet.findings
    name, failures, exposure = table.require(*_NAME), table.require(*_FAILURES), _exposure_column(table)
    capacity = table.find(*_CAPACITY)
    sheet.unread(name, failures, exposure, capacity)
    exposure = table.column(exposure.position, sheet.clock(exposure, unit).unit)
    label, duration = Scalar(values.name), Scalar(values.duration)
    classes: dict[str, Exposure] = {}
    repeated: dict[str, None] = {}
    for row in table.rows:
        called = sheet.cell(row, name, label)
        failed, hours = sheet.cell(row, failures, COUNT), sheet.cell(row, exposure, duration)
        holds = _capacity(sheet, row, capacity) if capacity else None
        if called is None or failed is None or hours is None:
            continue
        if earlier := classes.get(called.casefold()):
            repeated[earlier.name] = None
            total = replace(earlier, failures=earlier.failures + failed, hours=earlier.hours + hours)
            classes[called.casefold()] = total
        elif hours:
            classes[called.casefold()] = Exposure(called, failed, hours, holds)
        elif failed:
            sheet.refuse(row, exposure, "leaves no time in which to fail", "Check the row")
        else:
            findings.warnings.append(f"{table.node(row, name).place}: left out, as {called} has not run yet")
    if not classes and not findings.faults:
        sheet.refuse(table.rows[0], exposure, "is no running time, and no row has any", "Fill in the column")
    findings.check()
    notes = (f"Rows of the same name are added up: {listing(repeated)}.",) if repeated else ()
    return ExposureData(str(path), tuple(classes.values()), notes, tuple(findings.warnings))


def _capacity(sheet: Sheet, row: Row, column: Column) -> Quantity | None:
    """No rate depends on it, so one that cannot be read is only left out."""
    node = sheet.table.node(row, column)
    try:
        return quantity(node.value, column.origin.notation) if isinstance(node.value, str) else None
    except SpellingError as error:
        sheet.findings.warnings.append(f"{node.place}: the capacity is left out, as {node.describe()} {error.problem}")
        return None


def _exposure_column(table: Table) -> Column:
    if not table.find("exposure"):
        for header, unit in _COUNTED_TIME.items():
            if column := table.find(header):
                return table.column(column.position, f"{column.origin.notation.unit} {unit}".strip())
    return table.require(*_EXPOSURE)

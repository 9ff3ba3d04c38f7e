"""A table of failures and running time for each class of unit, such as published drive statistics."""

from dataclasses import replace
from pathlib import Path

from planner.readers.documents.frames import Frame
from planner.readers.documents.shapes import Scalar
from planner.readers.field_data.sheet import COUNT, FAILURES, Sheet
from planner.readers.spelling import values
from planner.readers.spelling.quantities import quantity
from planner.readers.tables.headers import EXPOSURES, NAMES
from planner.readers.tables.table import Column, Table
from planner.scenario.field_data import Exposure, ExposureData
from planner.scenario.nearest import listing

_EXPOSURE = ("exposure", "running time", "operating time", "time")
_COUNTED_TIME = EXPOSURES | {time: time for time in EXPOSURES.values()}
_CAPACITY = ("capacity", "drive size")


def read_exposures(path: Path | Frame, unit: str = "") -> ExposureData:
    """Rows of one name, such as the quarters of a year, add up. `unit` is that of exposures that name none."""
    sheet = Sheet(path, (*NAMES, *FAILURES, *_EXPOSURE, *_COUNTED_TIME, *_CAPACITY))
    table, findings = sheet.table, sheet.findings
    failures, exposure, capacity = table.require(*FAILURES), _exposure_column(table), table.find(*_CAPACITY)
    name = table.find(*NAMES) or table.first_as_names([failures, exposure, capacity], findings)
    sheet.unread(name, failures, exposure, capacity)
    exposure = table.column(exposure.position, sheet.clock(exposure, unit).unit)
    label, duration, size = Scalar(values.name), Scalar(values.duration), Scalar(quantity)
    classes: dict[str, Exposure] = {}
    repeated: dict[str, None] = {}
    for row in table.rows:
        called = sheet.cell(row, name, label)
        failed, hours = sheet.cell(row, failures, COUNT), sheet.cell(row, exposure, duration)
        holds = sheet.cell(row, capacity, size) if capacity and table.node(row, capacity).value else None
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


def _exposure_column(table: Table) -> Column:
    if not table.find("exposure"):
        for header, unit in _COUNTED_TIME.items():
            if column := table.find(header):
                return table.column(column.position, f"{column.origin.notation.unit} {unit}".strip())
    return table.require(*_EXPOSURE)

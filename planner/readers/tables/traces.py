"""A trace of demand: one column of a table, whose rows weigh the same."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from planner.readers.documents.entries import Entry
from planner.readers.keys.scalars import QUANTITY
from planner.readers.spelling.numerals import ORDINARY, SpellingError, as_decimal
from planner.readers.spelling.quantities import COUNTED_RATES, measurement, quantity
from planner.readers.tables.headers import Header
from planner.readers.tables.table import BLANKS, Column, Table, read_table
from planner.readers.tables.timestamps import CLOCK_HEADERS, usual_step
from planner.scenario.errors import refusal
from planner.scenario.nearest import listing, quoted
from planner.scenario.quantities import Measurement, Quantity

_USUAL_NAMES = ("demand", "load", "value", "requests", "traffic", "qps", "rps")
_CLOCKS = (*CLOCK_HEADERS, "index", "step")
_DECIMAL = re.compile(r"[0-9]{1,25}(?:\.[0-9]{1,50})?")


class Trace(NamedTuple):
    rows: list[Decimal]
    unit: Measurement | None
    unit_from_header: bool
    step: Fraction | None
    """From the table's timestamps, where they are evenly spaced."""


def read_trace(source: Entry) -> Trace | None:
    """None once a fault has been reported."""
    findings, node = source.findings, source.nodes["file"]
    with findings.following(node, "demand"):
        names = [source["column"]] if "column" in source else [*_USUAL_NAMES, *_CLOCKS]
        table = read_table(findings.locate(node), names, source.get("sheet", ""))
        findings.warnings += table.remarks
        column = table.require(source["column"]) if "column" in source else _only_numbers(table)
        return _read_column(table, table.column(column.position, ""), source)
    return None


def _only_numbers(table: Table) -> Column:
    """The one column that can be the demand."""
    numeric = [
        position
        for position, header in enumerate(table.headers)
        if not Header.of(header).match(_CLOCKS) and any(_is_quantity(row.cells[position]) for row in table.rows[:20])
    ]
    numeric = [position for position in numeric if table.headers[position]] or numeric
    if len(numeric) != 1:
        headers = listing([header for header in table.headers if header]) or "give the table a header first"
        problem = f"{len(numeric) or 'no'} columns could hold the demand"
        raise refusal(table.file, problem, f"Name one, as {{file: ..., column: ...}}: {headers}", table.header_line)
    return table.column(numeric[0], "")


def _is_quantity(text: str) -> bool:
    try:
        unit = quantity(text.replace(",", ".", 1) if text.count(",") == 1 and "." not in text else text).unit
    except SpellingError:
        return False
    return unit is None or unit.known


def _read_column(table: Table, column: Column, source: Entry) -> Trace | None:
    findings, faults_before = source.findings, len(source.findings.faults)
    header_unit = _header_unit(column.header)
    unit = header_unit
    ordinary = _DECIMAL if column.origin.notation.mark in ("plain", "point") else ORDINARY
    rows, gaps = [], []
    known: dict[str, Decimal] = {}
    for row in table.rows:
        text = row.cells[column.position]
        if text not in known:
            if ordinary.fullmatch(text):
                known[text] = Decimal(text)
            elif text.lower() in BLANKS:
                gaps.append(str(row.line))
                continue
            else:
                cell: Quantity | None = QUANTITY.read(table.node(row, column), column.header, findings)
                if cell is None:
                    continue
                unit = unit or cell.unit
                if cell.unit and unit and cell.unit.kind != unit.kind:
                    problem = f"{quoted(text)} cannot be compared with {unit.label}"
                    findings.refuse(table.node(row, column), column.header, problem, "Use one kind of unit")
                known[text] = as_decimal(cell.amount * (cell.unit.scale / unit.scale if cell.unit and unit else 1))
        rows.append(known[text])
    if len(findings.faults) > faults_before:
        return None
    if not rows:
        raise refusal(table.file, f"the column {quoted(column.header)} is empty", "Fill it in", table.header_line)
    if _ends_in_total(table, rows):
        findings.warnings.append(f"{table.file}, line {table.rows[-1].line}: left out as a row of totals")
        rows.pop()
    if gaps:
        findings.warnings.append(f"{table.file}: rows with no demand are left out, on lines {listing(gaps)}.")
    return Trace(rows, unit, unit is header_unit, usual_step(table))


def _header_unit(header: str) -> Measurement | None:
    """Brackets in a header may hold a remark, such as `(avg)`, and `requests` may mean a rate: neither is a unit."""
    try:
        unit = measurement(Header.of(header).unit)
    except SpellingError:
        return None
    return unit if unit.known and f"{unit.kind}/s" not in COUNTED_RATES else None


def _ends_in_total(table: Table, rows: list[Decimal]) -> bool:
    """A last row that is the sum of the others, and has lost the label that they have."""
    unlabelled = len(table.rows) > 2 and not table.rows[-1].cells[0] and bool(table.rows[-2].cells[0])
    return unlabelled and rows[-1] > 0 and abs(sum(rows[:-1]) / rows[-1] - 1) < Decimal("1e-9")

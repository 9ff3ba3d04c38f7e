"""A trace of demand from a table, whose rows weigh the same."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from pathlib import Path

from planner.readers.documents.entries import Entry
from planner.readers.documents.frames import Frame
from planner.readers.keys.scalars import QUANTITY
from planner.readers.spelling.numerals import ORDINARY, SpellingError, as_decimal
from planner.readers.spelling.quantities import COUNTED_RATES, may_be_a_multiple, measurement, quantity
from planner.readers.tables.files import read_table
from planner.readers.tables.headers import Header
from planner.readers.tables.layout import Row
from planner.readers.tables.selection import keep_rows
from planner.readers.tables.table import BLANKS, Column, Table
from planner.readers.traces.series import add_up_series, drop_inner_buckets
from planner.readers.traces.timestamps import CLOCK_HEADERS
from planner.readers.traces.trace import Trace, inner_buckets, total
from planner.scenario.errors import refusal
from planner.scenario.nearest import listing, quoted
from planner.scenario.quantities import Measurement
from planner.scenario.types import ONE

_USUAL_NAMES = ("demand", "load", "value", "requests", "traffic", "qps", "rps")
_CLOCKS = (*CLOCK_HEADERS, "index", "step", "le")
_DECIMAL = re.compile(r"[0-9]{1,25}(?:\.[0-9]{1,50})?")
_GAPS = BLANKS | {"undefined", "no data", "nodata", "no value", "none", "nil", "<nil>", "missing"}


def read_columns(path: Path | Frame, source: Entry) -> Trace | None:
    """None once a fault has been reported."""
    findings, written = source.findings, source.get("column", [])
    named = [written] if isinstance(written, str) else written
    every = [name.lower() for name in named] == ["all"]
    names = [*named, *_USUAL_NAMES, *_CLOCKS] if every or not named else named
    table = read_table(path, [*names, *source.get("where", ())], source.get("sheet", ""))
    findings.remark(*table.remarks)
    table.refuse_twins()
    if where := source.get("where"):
        keep_rows([table], where)
        if not where.sound:
            return None
    table.read_whole(findings)
    drop_inner_buckets(table)
    if named and (not every or table.find("all")):
        positions = list(dict.fromkeys(table.require(name).position for name in named))
    else:
        positions = _columns_of_numbers(table, where or (), every=every)
    if len(positions) > 1:
        positions = _outer_buckets(table, positions)
    reader, faults_before = _CellReader(table, source), len(findings.faults)
    columns = [reader.values(table.column(position, "")) for position in positions]
    if reader.bare_columns and reader.unit and (reader.unit.scale != 1 or not reader.unit.known):
        problem = f"{quoted(reader.bare_columns[0].header)} has no unit, and is added to {reader.unit.label}"
        raise refusal(table.file, problem, "Put its unit in its header", table.header_line)
    if len(findings.faults) > faults_before:
        return None
    values = columns[0] if len(columns) == 1 else [total(cells) for cells in zip(*columns, strict=True)]
    if every and len(positions) > 1:
        findings.remark(f"{table.file}: these columns are added up: {_headers(table, positions)}.")
    if _ends_in_total(table, values):
        findings.remark(f"{table.file}, line {table.rows.pop().line}: left out as a row of totals")
        values.pop()
    if gaps := [str(row.line) for row, value in zip(table.rows, values, strict=True) if value is None]:
        findings.warnings.append(f"{table.file}: rows with no demand add nothing, on lines {listing(gaps, 5)}.")
    values, step = add_up_series(table, positions, values, source)
    if not (demands := [value for value in values if value is not None]):
        problem = f"the demand under {_headers(table, positions)} is empty"
        raise refusal(table.file, problem, "Fill it in", table.header_line)
    return Trace(demands, reader.unit, reader.from_header, step)


def _headers(table: Table, positions: Iterable[int]) -> str:
    return listing([quoted(table.headers[position]) for position in positions], 5)


def _outer_buckets(table: Table, positions: list[int]) -> list[int]:
    """Grafana heads the buckets of a histogram with their bounds alone."""
    bare = any(table.headers[position] == "+Inf" for position in positions)
    names = {position: "le=" * bare + table.headers[position] for position in positions}
    inner = inner_buckets(names.values(), table.file)
    return [position for position, name in names.items() if name not in inner]


def _columns_of_numbers(table: Table, filters: Iterable[str], *, every: bool) -> list[int]:
    """The columns that can be the demand, of which there must be one unless `every` one is wanted."""
    taken = {column.position for header in filters if (column := table.find(header))}
    numeric = [
        position
        for position, header in enumerate(table.headers)
        if position not in taken and not Header.of(header).match(_CLOCKS) and _holds_numbers(table, position)
    ]
    numeric = [position for position in numeric if table.headers[position]] or numeric
    if not numeric or (len(numeric) > 1 and not every):
        headers = listing([header for header in table.headers if header]) or "give the table a header first"
        remedy = f"Name it, as {{file: ..., column: ...}}: {headers}"
        if numeric:
            remedy += ". If each holds a part of the demand, list them or write column: all, to add them up"
        raise refusal(table.file, f"{len(numeric) or 'no'} columns could hold the demand", remedy, table.header_line)
    return numeric


def _holds_numbers(table: Table, position: int) -> bool:
    """Gaps are passed over, since a series may start late."""
    filled = (row for row in table.rows if row.cells[position].lower() not in _GAPS)
    return any(
        (row.line, position) in table.uncalculated or _is_quantity(row.cells[position]) for row in islice(filled, 20)
    )


def _is_quantity(text: str) -> bool:
    try:
        unit = quantity(text.replace(",", ".", 1) if text.count(",") == 1 and "." not in text else text).unit
    except SpellingError:
        return False
    return unit is None or unit.known


def _header_unit(header: str) -> Measurement | None:
    """Brackets in a header may hold a remark, such as `(avg)`, and `requests` may mean a rate: neither is a unit."""
    try:
        unit = measurement(Header.of(header).unit)
    except SpellingError:
        return None
    return unit if unit.known and f"{unit.kind}/s" not in COUNTED_RATES else None


class _CellReader:
    """Reads columns into one unit: the first that a header or a cell names."""

    def __init__(self, table: Table, source: Entry) -> None:
        self.table, self.findings = table, source.findings
        self.unit: Measurement | None = None
        self.from_header = False
        self.bare_columns: list[Column] = []

    def values(self, column: Column) -> list[Decimal | None]:
        """None for a gap, or for a cell with a fault."""
        if own := _header_unit(column.header):
            self.table.column(column.position, own.label)  # Refuses one whose number format scales it too.
            self.from_header |= self.unit is None
        bare = self._scale(own, self.table.rows[0], column)
        ordinary = _DECIMAL if column.origin.notation.mark in ("plain", "point") else ORDINARY
        known: dict[str, Decimal | None] = {}
        suffixed: dict[Measurement, Row] = {}
        has_bare = False
        values = []
        for row in self.table.rows:
            if (text := row.cells[column.position]) not in known:
                if bare == 1 and ordinary.fullmatch(text):
                    known[text] = Decimal(text)
                    has_bare = has_bare or bool(known[text])
                elif text.lower() in _GAPS:
                    known[text] = None
                elif cell := QUANTITY.read(self.table.node(row, column), column.header, self.findings):
                    known[text] = as_decimal(cell.amount * (self._scale(cell.unit, row, column) if cell.unit else bare))
                    if cell.unit:
                        suffixed.setdefault(cell.unit, row)
                    has_bare = has_bare or bool(cell.amount and not cell.unit)
            values.append(known.get(text))
        if has_bare and not own:
            self._check_suffixes(suffixed, column)
        self.bare_columns += [column] if has_bare and not own and not suffixed else []
        return values

    def _scale(self, unit: Measurement | None, row: Row, column: Column) -> Fraction:
        """What turns an amount in this unit into one in the common unit."""
        if unit is None:
            return ONE
        self.unit = self.unit or unit
        if unit.kind != self.unit.kind:
            problem = f"{unit.label} cannot be compared with {self.unit.label}"
            self.findings.refuse(self.table.node(row, column), column.header, problem, "Use one kind of unit")
        return unit.scale / self.unit.scale

    def _check_suffixes(self, suffixed: dict[Measurement, Row], column: Column) -> None:
        """Beside bare numbers, a suffix can be the column's unit only if it multiplies nothing."""
        if doubtful := next((unit for unit in suffixed if unit.scale != 1 or may_be_a_multiple(unit)), None):
            node = self.table.node(suffixed[doubtful], column)
            problem = f"{node.describe()} ends in {quoted(doubtful.label)}, which other cells of the column lack"
            remedy = "Export the numbers unformatted, or put the unit of the bare numbers in the header"
            self.findings.refuse(node, column.header, problem, remedy)


def _ends_in_total(table: Table, values: list[Decimal | None]) -> bool:
    """A last row that is the sum of the others, and has lost the label that they have."""
    unlabelled = len(table.rows) > 2 and not table.rows[-1].cells[0] and bool(table.rows[-2].cells[0])
    if not unlabelled or not (last := values[-1]):
        return False
    return math.isclose(math.fsum(value or 0 for value in values[:-1]), last, rel_tol=1e-9)

"""CSV and xlsx tables, as people save them.

table = read_table(path, ["time", "failed"])  # The names that help to find the header.
time = table.find("time", "age")
hours = [DURATION.read(table.node(row, time), time.header, findings) for row in table.rows]
"""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from planner.readers import limits
from planner.readers.documents.files import decode, read_bytes
from planner.readers.documents.nodes import Findings, Node, Origin
from planner.readers.spelling.numerals import IN_DOUBT, Mark, Notation, mark_shown
from planner.readers.tables.headers import Header, folded
from planner.readers.tables.layout import NUMERIC, ROWS_SEARCHED, Row, fit, lay_out
from planner.scenario.errors import refusal
from planner.scenario.nearest import listing, nearest, quoted, suggest

__all__ = ["BLANKS", "Column", "Row", "Table", "is_table", "read_table"]

TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
BLANKS = frozenset(("", "-", "--", "–", "—", "n/a", "#n/a", "na", "n.a.", "null", "nan"))

_DELIMITERS = (",", ";", "\t", "|")
_ONE_DIGIT = str.maketrans("23456789\xa0\u202f", "11111111  ")


class Column(NamedTuple):
    position: int
    header: str
    origin: Origin
    """Its notation holds the column's decimal mark and the header's unit."""


@dataclass(slots=True)
class Table:
    file: str
    header_line: int | None
    """None for a list of numbers with no header."""
    headers: list[str]
    rows: list[Row]
    remarks: list[str]
    """The rows that were set aside, for the user's eyes."""
    presumed_mark: Mark
    from_any_country: bool = False
    """Tabs, bars and a single column are saved alike whatever the decimal mark, so they say nothing of it."""
    _marks: dict[int, set[Mark]] = field(default_factory=dict)

    def find(self, *names: str) -> Column | None:
        """The column for the first of `names` that any header spells, in any case, and with or without a unit."""
        headers = [Header.of(header) for header in self.headers]
        for name in names:
            matches = {i: match for i, header in enumerate(headers) if (match := header.match([folded(name)]))}
            written = [
                i for i, header in enumerate(self.headers) if header.casefold().split() == name.casefold().split()
            ]
            if len(found := written or list(matches)) > 1:
                problem = f"{' and '.join(quoted(self.headers[i]) for i in found[:2])} are both columns for {name}"
                raise refusal(self.file, problem, "Remove or rename one", self.header_line)
            if found:
                return self.column(found[0], matches[found[0]][1] if found[0] in matches else "")
        return None

    def require(self, *names: str) -> Column:
        if column := self.find(*names):
            return column
        headers = [header for header in self.headers if header]
        similar = nearest(names[0], headers)
        remedy = f"Did you mean {quoted(similar)}?" if similar else f"The header reads: {listing(headers, 40)}"
        raise refusal(self.file, f"no column is headed {quoted(names[0])}", remedy, self.header_line)

    def first_as_names(self, taken: Iterable[Column | None], findings: Findings) -> Column:
        """For a table with no known header for its names: the first column, if it holds words and nothing else."""
        header = self.headers[0]
        is_taken = any(column and column.position == 0 for column in taken)
        if is_taken or any(NUMERIC.fullmatch(row.cells[0][:60]) for row in self.rows):
            remedy = f"Head one of them name. The header reads: {listing([quoted(each) for each in self.headers])}"
            raise refusal(self.file, "no column holds the names", remedy, self.header_line)
        findings.warnings.append(f"{self.file}: the names are taken from the first column, {quoted(header)}.")
        return self.column(0, "")

    def column(self, position: int, unit: str) -> Column:
        origin = Origin(self.file, Notation(self._mark(position), unit), Path(self.file).parent, tabular=True)
        return Column(position, self.headers[position], origin)

    def node(self, row: Row, column: Column) -> Node:
        """A cell. One that is empty or says N/A holds None."""
        text = row.cells[column.position]
        return Node(None if text.lower() in BLANKS else text, row.line, column.origin)

    def _mark(self, position: int) -> Mark:
        """The decimal mark that the column shows, else the one that the rest of the table shows."""
        shown = self._marks_in(position) or set().union(*map(self._marks_in, range(len(self.headers))))
        if shown:
            return next(iter(shown)) if len(shown) == 1 else "unknown"
        return "unknown" if self.from_any_country and self._may_group_by_points(position) else self.presumed_mark

    def _may_group_by_points(self, position: int) -> bool:
        """Beside 850, 1.200 is as likely to be in thousands as to be a decimal."""
        numerals = _shapes({row.cells[position] for row in self.rows})
        in_hundreds = any(len(numeral) == 3 and numeral.isdigit() for numeral in numerals)
        return in_hundreds and any("." in numeral and IN_DOUBT.fullmatch(numeral) for numeral in numerals)

    def _marks_in(self, position: int) -> set[Mark]:
        if position not in self._marks:
            cells = {cell for row in self.rows if "." in (cell := row.cells[position]) or "," in cell}
            self._marks[position] = {mark for numeral in _shapes(cells) if (mark := mark_shown(numeral))}
        return self._marks[position]


def _shapes(cells: set[str]) -> set[str]:
    """The cells' bare numerals, with 1 for every digit but 0. A long column has few of these."""
    shapes = {cell.translate(_ONE_DIGIT) for cell in cells}
    matches = (NUMERIC.fullmatch(re.sub(r"(?<=\d)[\s'’](?=\d)", "", shape[:60])) for shape in shapes)
    return {match[1] for match in matches if match}


def is_table(path: Path) -> bool:
    return path.suffix.lower() in TABLE_SUFFIXES


def read_table(path: Path, names: Iterable[str] = (), sheet: str = "") -> Table:
    """Read a table. Its header, and its sheet unless one is named, are those that spell most of `names`."""
    wanted = {folded(name) for name in names}
    content = read_bytes(path)
    if content.startswith(b"\xd0\xcf\x11\xe0") or path.suffix.lower() == ".ods":
        raise refusal(path, "this kind of workbook, or one with a password, cannot be read", "Save it as xlsx or CSV")
    if content.startswith(b"PK\x03\x04"):
        return _from_workbook(content, path, wanted, sheet)
    if sheet:
        raise refusal(path, f"has no sheet {quoted(sheet)}, as it is not a workbook", "Remove the key sheet")
    text = decode(content, path)
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        start = text[: 2**18]
        delimiter = max(_DELIMITERS, key=lambda each: fit(_split(start, each, path, ROWS_SEARCHED), wanted))
    if text.count("\n") > limits.TABLE_ROWS or text.count(delimiter) > limits.TABLE_CELLS:
        problem = f"past the limit of {limits.TABLE_ROWS:,} rows or {limits.TABLE_CELLS:,} cells in a table"
        raise refusal(path, problem, "Cut it down")
    layout = lay_out(str(path), _split(text, delimiter, path, None), wanted)
    table = Table(str(path), *layout, presumed_mark="unknown" if delimiter == ";" else "plain")
    table.from_any_country = delimiter != "," or len(table.headers) == 1
    return table


def _from_workbook(content: bytes, path: Path, wanted: set[str], name: str) -> Table:
    from planner.readers.tables.workbooks import read_sheets

    grids = read_sheets(content, path, name)
    if name and name not in grids:
        raise refusal(path, f"has no sheet {quoted(name)}", suggest(name, grids))
    sheets = {
        title: rows
        for title, grid in grids.items()
        if (rows := [Row(line, cells) for line, cells in enumerate(grid, start=1) if any(cells)])
    }
    title = name or max(sheets, key=lambda each: fit(sheets[each][:ROWS_SEARCHED], wanted)[0], default="")
    rows = sheets.get(title, [])
    width = max((len(row.cells) for row in rows), default=0)
    for row in rows[:ROWS_SEARCHED]:  # A sheet's cells cannot shift, so none lies beyond its header.
        row.cells.extend([""] * (width - len(row.cells)))
    table = Table(str(path), *lay_out(str(path), rows, wanted), presumed_mark="plain")
    if len(sheets) > 1:
        table.remarks.append(f"{path}: only the sheet {quoted(title)} is read")
    return table


def _split(text: str, delimiter: str, path: Path, sample: int | None) -> list[Row]:
    """The rows that hold anything. A `sample` of so many may end in the middle of a row."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows: list[Row] = []
    line = 1
    try:
        for cells in islice(reader, sample and sample * 10):
            if reader.line_num > line and not sample and any(_swallows_rows(cell, delimiter, cells) for cell in cells):
                raise refusal(path, "a quotation mark opens here and runs over other rows", "Close or remove it", line)
            if any(cells := [cell.strip() for cell in cells]):
                rows.append(Row(line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        if not sample:
            raise refusal(path, f"not a readable table ({error})", "Check its quotation marks", line) from None
    return rows[:sample]


def _swallows_rows(cell: str, delimiter: str, row: list[str]) -> bool:
    """Whether a quoted cell of several lines holds what is plainly another row."""
    return any(
        line.count(delimiter) >= max(len(row) - 1, 1) and re.search(r"\d", line) for line in cell.split("\n")[1:]
    )

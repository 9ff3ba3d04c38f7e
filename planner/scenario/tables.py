"""CSV and xlsx tables, as people save them.

table = read_table(path, ["time", "failed"])  # The names that help to find the header.
time = table.find("time", "age")
hours = [DURATION.read(table.node(row, time), time.header, findings) for row in table.rows]
"""

import csv
import io
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from planner.scenario import limits
from planner.scenario.errors import Fault, InputError, Place
from planner.scenario.files import decode, read_bytes, refusal
from planner.scenario.headers import Header, folded
from planner.scenario.nearest import quoted, suggest
from planner.scenario.nodes import Node, Origin
from planner.scenario.numerals import Mark, Notation, mark_shown

TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
BLANKS = frozenset(("", "-", "--", "–", "—", "n/a", "#n/a", "na", "n.a.", "null", "nan"))

_DELIMITERS = (",", ";", "\t", "|")
_ROWS_SEARCHED = 60
_TOTAL = re.compile(
    r"(?:(?:grand|sub)[ -]?)?(?:totals?|totale|totaal|sum|summe|gesamt)(?: ?\(.*\))? ?:?", re.IGNORECASE
)
_NUMERIC = re.compile(r"[-+]?(?:[$€£¥]|[A-Z]{3} )? ?([0-9][0-9.,]*)(?:[eE][-+]?[0-9]+)? ?[%$€£¥/A-Za-z ]{0,12}")


class Row(NamedTuple):
    line: int
    cells: list[str]
    """Stripped, and one for each column."""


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
        remedy = suggest(names[0], [header for header in self.headers if header])
        raise refusal(self.file, f"no column is headed {quoted(names[0])}", remedy, self.header_line)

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
        return self.presumed_mark if not shown else "unknown" if len(shown) > 1 else next(iter(shown))

    def _marks_in(self, position: int) -> set[Mark]:
        if position not in self._marks:
            cells = {cell for row in self.rows if "." in (cell := row.cells[position]) or "," in cell}
            shapes = {cell.translate(_ONE_DIGIT) for cell in cells}  # A long column has few distinct shapes.
            numerals = filter(None, (_NUMERIC.fullmatch(re.sub(r"(?<=\d)[\s'’](?=\d)", "", s[:60])) for s in shapes))
            self._marks[position] = {mark for numeral in numerals if (mark := mark_shown(numeral[1]))}
        return self._marks[position]


_ONE_DIGIT = str.maketrans("23456789\xa0\u202f", "11111111  ")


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
        delimiter = max(_DELIMITERS, key=lambda each: _fit(_split(start, each, path, _ROWS_SEARCHED), wanted))
    rows = _split(text, delimiter, path, None)
    return _assemble(str(path), rows, wanted, "unknown" if delimiter == ";" else "plain")


def _from_workbook(content: bytes, path: Path, wanted: set[str], name: str) -> Table:
    from planner.scenario.workbooks import read_sheets

    sheets = {
        title: rows
        for title, grid in read_sheets(content, path).items()
        if (rows := [Row(line, [cell.strip() for cell in cells]) for line, cells in enumerate(grid, 1) if any(cells)])
    }
    if name and name not in sheets:
        raise refusal(path, f"has no sheet {quoted(name)} with anything in it", suggest(name, sheets))
    title = name or max(sheets, key=lambda each: _fit(sheets[each][:_ROWS_SEARCHED], wanted)[0], default="")
    rows = sheets.get(title, [])
    for row in rows[:_ROWS_SEARCHED]:  # A sheet's cells cannot shift, so none lies beyond its header.
        row.cells.extend([""] * (max(len(other.cells) for other in rows) - len(row.cells)))
    table = _assemble(str(path), rows, wanted, "plain")
    if len(sheets) > 1 and not name:
        table.remarks.append(f"{path}: only the sheet {quoted(title)} is read")
    return table


def _split(text: str, delimiter: str, path: Path, sample: int | None) -> list[Row]:
    """The rows that hold anything. A `sample` of so many may end in the middle of a row."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != " ")
    rows: list[Row] = []
    line, size = 1, 0
    try:
        for cells in islice(reader, sample and sample * 10):
            if reader.line_num > line and not sample and any(_swallows_rows(cell, delimiter, cells) for cell in cells):
                raise refusal(path, "a quotation mark opens here and runs over other rows", "Close or remove it", line)
            if any(cells := [cell.strip() for cell in cells]):
                rows.append(Row(line, cells))
            line, size = reader.line_num + 1, size + len(cells)
            if size > limits.TABLE_CELLS or line > limits.TABLE_ROWS + 2:
                problem = f"past the limit of {limits.TABLE_ROWS:,} rows or {limits.TABLE_CELLS:,} cells in a table"
                raise refusal(path, problem, "Cut it down")
    except csv.Error as error:
        if not sample:
            raise refusal(path, f"not a readable table ({error})", "Check its quotation marks", line) from None
    return rows[:sample]


def _swallows_rows(cell: str, delimiter: str, row: list[str]) -> bool:
    """Whether a quoted cell of several lines holds what is plainly another row."""
    return any(
        line.count(delimiter) >= max(len(row) - 1, 1) and re.search(r"\d", line) for line in cell.split("\n")[1:]
    )


def _fit(rows: list[Row], wanted: Collection[str]) -> tuple[int, bool, int]:
    """How well these rows make a table: the names recognised, whether the rows fit the header, and its width."""
    if not rows:
        return 0, False, 0
    start = _header_index(rows, wanted)
    header = rows[start or 0].cells
    widths = [len(row.cells) for row in rows[start or 0 :]]
    fitting = sum(width == len(header) for width in widths) * 2 > len(widths) and max(widths) <= len(header)
    if start is None:  # With no header, 1,5 is as likely one number as two.
        return 0, fitting, -len(header) if all(cell.isdigit() for cell in header) else len(header)
    return _recognised(header, wanted), fitting or len(header) > 1, len(header)


def _recognised(cells: list[str], wanted: Collection[str]) -> int:
    cells = cells[: limits.TABLE_COLUMNS] if wanted else []
    return len({folded(c) if folded(c) in wanted else (Header.of(c).match(wanted) or [""])[0] for c in cells} - {""})


def _header_index(rows: list[Row], wanted: Collection[str]) -> int | None:
    """Titles may stand above the header, and may hold some of its words."""
    early = rows[:_ROWS_SEARCHED]
    scores = [(_recognised(row.cells, wanted), sum(map(bool, row.cells))) for row in early]
    if max(scores)[0]:
        return scores.index(max(scores))
    widths = [width for _, width in scores]
    usual = max(widths, key=lambda width: (widths.count(width), width))
    worded = [not any(_NUMERIC.fullmatch(cell[:60]) for cell in row.cells) for row in early]
    first = next((i for i, width in enumerate(widths) if width >= usual and not worded[i]), len(early))
    return next((i for i in reversed(range(first)) if widths[i] >= usual - 1 and worded[i]), None)


def _assemble(file: str, rows: list[Row], wanted: Collection[str], presumed_mark: Mark) -> Table:
    if not rows:
        raise refusal(file, "the table is empty", "Give it a header and at least one row")
    start = _header_index(rows, wanted)
    headers = [""] * len(rows[0].cells) if start is None else rows[start].cells
    if len(headers) > limits.TABLE_COLUMNS or len(headers) * len(rows) > limits.TABLE_CELLS:
        problem = f"past the limit of {limits.TABLE_COLUMNS:,} columns or {limits.TABLE_CELLS:,} cells in a table"
        raise refusal(file, problem, "Cut it down")
    body, remarks = _data_rows(file, headers, rows[0 if start is None else start + 1 :])
    _fit_to_header(file, len(headers), body)
    line = None if start is None else rows[start].line
    if not body:
        raise refusal(file, "the table has no rows below its header", "Add at least one", line)
    return Table(file, line, headers, body, remarks, presumed_mark)


def _data_rows(file: str, headers: list[str], rows: list[Row]) -> tuple[list[Row], list[str]]:
    """Set aside repeated headers, comments, and the totals and notes at the foot."""
    aside: dict[int, str] = {}
    for index in reversed(range(1, len(rows))):
        line, cells = rows[index]
        filled = list(filter(None, cells))
        alone = len(filled) == 1 < sum(map(bool, headers)) and not _NUMERIC.fullmatch(filled[0][:60])
        detached = line > rows[index - 1].line + 1
        if _TOTAL.fullmatch(filled[0]):
            aside[line] = "a row of totals"
        elif alone and (detached or len(filled[0].split()) > 3 or filled[0].startswith(("*", "Source:", "Note"))):
            aside[line] = "a note"
        else:
            break
    kept = []
    for row in rows:
        first = row.cells[0]
        if first[:3].lower() == "sub" and _TOTAL.fullmatch(first):
            aside[row.line] = "a row of totals"
        elif first.startswith("# ") or (first.startswith("#") and len(headers) > 1 and not any(row.cells[1:])):
            aside[row.line] = "a comment"
        elif row.line not in aside and row.cells != headers:
            kept.append(row)
    return kept, [f"{Place(file, line)}: left out as {what}" for line, what in sorted(aside.items())[:20]]


def _fit_to_header(file: str, width: int, rows: list[Row]) -> None:
    faults = []
    for line, cells in rows:
        if len(cells) != width:
            if any(cells[width:]):
                problem = f"the row has {len(cells)} cells and the header {width}"
                remedy = "Put quotation marks around a value that holds a comma, or add the missing header"
                faults.append(Fault(problem, remedy, place=Place(file, line)))
            cells[:] = cells[:width] + [""] * (width - len(cells))
    if faults:
        raise InputError(faults[: limits.FAULTS])

"""A table's headers and rows, and its cells as nodes.

table = read_table(path, ["time", "failed"])  # The names that help to find the header.
time = table.find("time", "age")
hours = [DURATION.read(table.node(row, time), time.header, findings) for row in table.rows]
"""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from planner.readers.documents.nodes import Findings, Node, Origin
from planner.readers.spelling.numerals import IN_DOUBT, Mark, Notation, mark_shown
from planner.readers.tables.headers import Header, folded, has_multiple
from planner.readers.tables.layout import NUMERIC, Row
from planner.scenario.errors import refusal
from planner.scenario.nearest import listing, nearest, quoted

BLANKS = frozenset(("", "-", "--", "–", "—", "n/a", "#n/a", "na", "n.a.", "null", "nan"))

_ONE_DIGIT = str.maketrans("23456789\xa0\u202f", "11111111  ")


class Column(NamedTuple):
    position: int
    header: str
    origin: Origin
    """Its notation holds the column's decimal mark and the header's unit."""


@dataclass(slots=True)
class Table:
    file: str
    """For messages. It names the sheet too, where several are read."""
    header_line: int | None
    """None for a list of numbers with no header."""
    headers: list[str]
    rows: list[Row]
    remarks: list[str]
    """The rows that were set aside, for the user's eyes."""
    titles: list[Row]
    """What stands above the header."""
    presumed_mark: Mark
    from_any_country: bool = False
    """Tabs, bars and a single column are saved alike whatever the decimal mark, so they say nothing of it."""
    from_workbook: bool = False
    folder: Path = Path()
    sheet: str = ""
    uncalculated: Collection[tuple[int, int]] = ()
    """The line and position of each formula that was saved with no result."""
    scaled: Collection[int] = ()
    """The positions of columns that a workbook shows in thousands or more."""
    warnings: list[str] = field(default_factory=list)
    """What the user should check, such as other sheets that may hold offers."""
    hidden: Collection[int] = ()
    struck: Collection[tuple[int, int]] = ()
    twins: Collection[str] = ()
    """The sheets that have the same header and are not read, though no sheet was named."""
    _marks: dict[int, set[Mark]] = field(default_factory=dict)

    def withdrawn(self, row: Row, positions: Iterable[int]) -> str:
        """How a row is marked as out of use, going by these of its cells; or nothing."""
        if self.struck and any((row.line, position) in self.struck for position in positions):
            return "struck through"
        return "hidden" if row.line in self.hidden else ""

    def read_whole(self, findings: Findings) -> None:
        """For any table but one of offers. To leave out a row of demand or of failures would be hopeful."""
        everywhere = range(len(self.headers))
        marked = [row for row in self.rows if self.withdrawn(row, everywhere)] if self.from_workbook else []
        if names := [f"{row.line} ({next(filter(None, row.cells), '')[:40]})" for row in marked]:
            problem = f"rows that are hidden or struck through are read like the others: {listing(names, 5)}"
            findings.warnings.append(f"{self.file}: {problem}. To leave them out, delete them")

    def refuse_twins(self) -> None:
        if self.twins:
            problem = f"further sheets have the same header, and may hold more of it: {listing(self.twins, 5)}"
            raise refusal(self.file, problem, "Put all the rows on one sheet, or choose one with the key sheet")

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
        findings.remark(f"{self.file}: the names are taken from the first column, {quoted(header)}.")
        return self.column(0, "")

    def column(self, position: int, unit: str) -> Column:
        if position in self.scaled and has_multiple(unit):
            problem = f"{quoted(self.headers[position])} is in {unit}, and its number format scales what is shown too"
            remedy = "Format its cells as plain numbers, and head it with the unit of those numbers"
            raise refusal(self.file, problem, remedy, self.header_line)
        origin = Origin(self.file, Notation(self._mark(position), unit), self.folder, tabular=True)
        return Column(position, self.headers[position], origin)

    def node(self, row: Row, column: Column) -> Node:
        """A cell. One that is empty or says N/A holds None."""
        text = row.cells[column.position]
        if self.uncalculated and (row.line, column.position) in self.uncalculated:
            problem = f"the formula {quoted(text)} under {quoted(column.header)} was never calculated"
            raise refusal(
                self.file, problem, "Open the workbook in a spreadsheet, recalculate it and save it", row.line
            )
        return Node(None if text.lower() in BLANKS else text, row.line, column.origin)

    def _mark(self, position: int) -> Mark:
        """The decimal mark that the column shows, else the one that the rest of the table shows."""
        if self.from_workbook and not self._marks_in(position) and self._has_round_thousands(position):
            return "unknown"
        shown = self._marks_in(position) or set().union(*map(self._marks_in, range(len(self.headers))))
        if shown:
            return next(iter(shown)) if len(shown) == 1 else "unknown"
        return "unknown" if self.from_any_country and self._may_group_by_points(position) else self.presumed_mark

    def _has_round_thousands(self, position: int) -> bool:
        """A workbook's own numbers never read like 4.000, so that was typed as text, in a notation of its own."""
        numerals = _shapes({cell for row in self.rows if "." in (cell := row.cells[position])})
        return any(IN_DOUBT.fullmatch(numeral) and numeral.endswith("0") for numeral in numerals)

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

"""The sheets of an xlsx workbook as rows of text, each cell spelt as the spreadsheet means it."""

import datetime
import io
import re
import threading
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from planner.readers import limits
from planner.readers.tables.number_formats import numeral, shown
from planner.scenario.errors import InputError, refusal

_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row(?=[^<>]*\s(?:hidden=["'](?:1|true)|ht=["']0["']))[^<>]*\sr=["']([0-9]+)""")
_STRIKE = re.compile(rb"<(?:\w+:)?strike")
_TO_BE_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_STRICT = b"purl.oclc.org/ooxml"
_SILENCING = threading.Lock()


@dataclass(slots=True)
class Grid:
    """One sheet. Row n is at index n − 1, and a cell goes by its row's number and its position from 0."""

    rows: list[list[str]] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)
    uncalculated: set[tuple[int, int]] = field(default_factory=set)
    """The formulas that were saved with no result."""
    scaled: set[int] = field(default_factory=set)
    """The positions of columns that are shown in thousands or more."""


def read_sheets(content: bytes, path: Path, only: str) -> dict[str, Grid]:
    """The visible sheets by name. If `only` names one of them, the others are left empty."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, _openpyxl_silenced():
            book = _Book(content, archive, path)
            sheets = book.sheets(values=True)
            return {
                title: book.grid(sheet) if only == title or only not in sheets else Grid()
                for title, sheet in sheets.items()
            }
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can raise almost anything from inside openpyxl.
        raise refusal(path, f"not a readable xlsx workbook ({error})", "Save it again as xlsx or CSV") from None


@contextmanager
def _openpyxl_silenced() -> Iterator[None]:
    """It warns of styles and extensions, which hold no values.

    `catch_warnings` would put back all the filters as they were, and so undo what other threads did meanwhile.
    """
    with _SILENCING:
        warnings.filterwarnings("ignore", module=r"openpyxl\.(?#while planner reads)")
        filters: Any = warnings.filters
        ours = next(each for each in filters if "while planner reads" in getattr(each[3], "pattern", ""))
        try:
            yield
        finally:
            if ours in filters:
                filters.remove(ours)


class _Book:
    def __init__(self, content: bytes, archive: zipfile.ZipFile, path: Path) -> None:
        self.content, self.archive, self.path = content, archive, path
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_WORKBOOK_BYTES:
            problem = f"unpacks to more than the limit of {limits.UNPACKED_WORKBOOK_BYTES // 2**20} MiB"
            raise refusal(path, problem, "Save the one sheet that is needed as CSV")
        names = archive.namelist()
        index = archive.read("xl/workbook.xml") if "xl/workbook.xml" in names else b""
        if _STRICT in index or "xl/workbook.bin" in names:
            kind = "a Strict Open XML spreadsheet" if index else "a binary workbook (xlsb)"
            raise refusal(path, f"is saved as {kind}, which cannot be read", "Save it as Excel Workbook (xlsx) or CSV")
        styled = (name for name in names if name.endswith(("styles.xml", "sharedStrings.xml")))
        self.has_strikes = any(_STRIKE.search(archive.read(name)) for name in styled)
        self.never_calculated = bool(_TO_BE_CALCULATED.search(index))

    def sheets(self, *, values: bool) -> dict[str, Any]:
        import openpyxl

        file = io.BytesIO(self.content)
        book = openpyxl.load_workbook(file, read_only=True, data_only=values, rich_text=self.has_strikes)
        sheets: dict[str, Any] = {sheet.title: sheet for sheet in book.worksheets if sheet.sheet_state == "visible"}
        for sheet in sheets.values():
            sheet.reset_dimensions()  # Some programs record a size that would cut rows off.
        return sheets

    @cached_property
    def _formulas(self) -> dict[str, Any]:
        return self.sheets(values=False)

    def grid(self, sheet: Any) -> Grid:
        source = self.archive.read(sheet._worksheet_path)
        grid = Grid(hidden={int(line) for line in _HIDDEN_ROW.findall(source)})
        has_formulas, doubtful = bool(_FORMULA.search(source)), set()
        cells, written = 0, source.count(b"<c ") + source.count(b"<c>")
        for line, row in enumerate(sheet.iter_rows(), start=1):
            grid.rows.append([_text(cell, position, grid) for position, cell in enumerate(row)])
            cells += len(row) + 1
            if written > limits.SHEET_CELLS or cells > limits.TABLE_CELLS:
                problem = f"the sheet '{sheet.title}' is past the limit of {limits.SHEET_CELLS:,} cells"
                raise refusal(self.path, problem, "Save it as CSV, or cut it down")
            if self.has_strikes:
                grid.struck |= {(line, position) for position, cell in enumerate(row) if _is_struck(cell)}
            if has_formulas:
                doubtful |= {(line, position) for position, cell in enumerate(row) if self._may_lack_result(cell)}
        if doubtful:
            _mark_uncalculated(grid, doubtful, self._formulas[sheet.title])
        _fill_merged(grid.rows, [area.decode() for area in _MERGED.findall(source)])
        return grid

    def _may_lack_result(self, cell: Any) -> bool:
        """Programs that cannot calculate store nothing or 0, and ask for the workbook to be calculated on loading."""
        if self.never_calculated:
            return cell.value in (None, 0, datetime.time(), datetime.timedelta())
        return cell.value is None and cell.data_type != "str"  # That type marks a result of "".


def _is_struck(cell: Any) -> bool:
    """Text of which only a part is struck through comes as a list of runs."""
    runs = cell.value if isinstance(cell.value, list) else [] if cell.value is None else [cell]
    return any(run.font.strike for run in runs if not isinstance(run, str) and run.font)


def _mark_uncalculated(grid: Grid, doubtful: set[tuple[int, int]], formulas: Any) -> None:
    for line, cells in enumerate(formulas.iter_rows(), start=1):
        for position, cell in enumerate(cells):
            if cell.data_type == "f" and (line, position) in doubtful:
                grid.uncalculated.add((line, position))
                grid.rows[line - 1][position] = cell.value if isinstance(cell.value, str) else "=…"


def _fill_merged(rows: list[list[str]], areas: list[str]) -> None:
    """A cell that is merged down a column holds for each of its rows."""
    from openpyxl.utils import range_boundaries

    for area in areas:
        left, top, right, bottom = (int(edge or 1) - 1 for edge in range_boundaries(area))
        if left == right and top < len(rows) and left < len(rows[top]):
            for row in filter(any, rows[top + 1 : bottom + 1]):
                row.extend([""] * (left + 1 - len(row)))
                row[left] = rows[top][left]


def _text(cell: Any, position: int, grid: Grid) -> str:
    value = cell.value
    if value is None or isinstance(value, str | bool | list):
        return "" if value is None else str(value).strip()
    if isinstance(value, datetime.time):
        value = datetime.timedelta(
            hours=value.hour, minutes=value.minute, seconds=value.second, microseconds=value.microsecond
        )
    if isinstance(value, datetime.timedelta):
        return f"{numeral(value.total_seconds())} s"
    if isinstance(value, datetime.date):
        return value.isoformat()
    text, scaled = shown(value, cell.number_format or "")
    if scaled:
        grid.scaled.add(position)
    return text

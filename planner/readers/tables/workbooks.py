"""The sheets of an xlsx workbook as rows of text, each cell spelt as the spreadsheet means it."""

import datetime
import io
import re
import warnings
import zipfile
from decimal import Decimal
from pathlib import Path
from typing import Any

from planner.readers import limits
from planner.readers.spelling.numerals import IN_DOUBT
from planner.scenario.errors import InputError, refusal

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|([$€£¥])|\[[^\]]*\]|[_*].')
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')


def read_sheets(content: bytes, path: Path, only: str) -> dict[str, list[list[str]]]:
    """The visible sheets by name, all but one left empty if `only` names it. Row n of a sheet is at index n − 1."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_WORKBOOK_BYTES:
                problem = f"unpacks to more than the limit of {limits.UNPACKED_WORKBOOK_BYTES // 2**20} MiB"
                raise refusal(path, problem, "Save the one sheet that is needed as CSV")
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions, which hold no values.
            return {
                sheet.title: _rows(sheet, content, archive, path) if only in ("", sheet.title) else []
                for sheet in _sheets(content, values=True)
            }
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can raise almost anything from inside openpyxl.
        raise refusal(path, f"not a readable xlsx workbook ({error})", "Save it again as xlsx or CSV") from None


def _sheets(content: bytes, *, values: bool) -> list[Any]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)
    sheets: list[Any] = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    for sheet in sheets:
        sheet.reset_dimensions()  # Some programs record a size that would cut rows off.
    return sheets


def _rows(sheet: Any, content: bytes, archive: zipfile.ZipFile, path: Path) -> list[list[str]]:
    source = archive.read(sheet._worksheet_path)
    rows, cells, written = [], 0, source.count(b"<c ") + source.count(b"<c>")
    for row in sheet.iter_rows():
        rows.append([_text(cell) for cell in row])
        cells += len(row) + 1
        if written > limits.SHEET_CELLS or cells > limits.TABLE_CELLS:
            problem = f"the sheet '{sheet.title}' is past the limit of {limits.SHEET_CELLS:,} cells"
            raise refusal(path, problem, "Save it as CSV, or cut it down")
    if re.search(rb"</f>(?:<v ?/>|<v></v>)?</c>", source):
        _show_uncalculated(rows, next(other for other in _sheets(content, values=False) if other.title == sheet.title))
    _fill_merged(rows, [area.decode() for area in _MERGED.findall(source)])
    return rows


def _show_uncalculated(rows: list[list[str]], formulas: Any) -> None:
    """A formula that was saved without its result must not pass for an empty cell."""
    for row, cells in zip(rows, formulas.iter_rows(), strict=False):
        for index, cell in enumerate(cells):
            if cell.data_type == "f" and not row[index] and not str(cell.value).count('""'):
                row[index] = str(cell.value)


def _fill_merged(rows: list[list[str]], areas: list[str]) -> None:
    """A cell that is merged down a column holds for each of its rows."""
    from openpyxl.utils import range_boundaries

    for area in areas:
        left, top, right, bottom = (int(edge or 1) - 1 for edge in range_boundaries(area))
        if left == right and top < len(rows) and left < len(rows[top]):
            for row in filter(any, rows[top + 1 : bottom + 1]):
                row.extend([""] * (left + 1 - len(row)))
                row[left] = rows[top][left]


def _text(cell: Any) -> str:
    value = cell.value
    if value is None or isinstance(value, str | bool):
        return "" if value is None else str(value).strip()
    if isinstance(value, datetime.time):
        value = datetime.timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, datetime.timedelta):
        return f"{_numeral(value.total_seconds())} s"
    if isinstance(value, datetime.date):
        return value.isoformat()
    layout = (cell.number_format or "").partition(";")[0]
    if "%" in _LITERAL.sub("", layout):
        return f"{_numeral(value, shift=2)}%"
    unit = "".join("".join(parts) for parts in _LITERAL.findall(layout)).strip()
    return f"{_numeral(value)} {unit}" if re.fullmatch(r"[^\d(),.-]+", unit) else _numeral(value)


def _numeral(value: float, shift: int = 0) -> str:
    """The 15 digits that a spreadsheet shows, unless they would round an availability up to 1."""
    shown = f"{value:.15g}"
    text = f"{Decimal(repr(value) if shown in ('1', '100') else shown).scaleb(shift).normalize():f}"
    return f"{text}0" if IN_DOUBT.fullmatch(text) else text  # 1.2340 cannot be taken for 1,234.

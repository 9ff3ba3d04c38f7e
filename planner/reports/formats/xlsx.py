"""A report's tables as a workbook: a sheet for each, with the columns of its CSV file."""

import io
import sys
from collections.abc import Iterator
from datetime import datetime
from functools import cache
from typing import Any

import xlsxwriter

from planner.reports.columns import AVAILABILITY, COUNT, Column, Plain
from planner.reports.document import Facts, Report, Signatures, Table
from planner.reports.text import one_line

MOST_ROWS = 10_000
"""In one sheet. A workbook is several times slower to write than CSV, which has every row."""
_MOST_ROWS_IN_A_HURRY = 100
_MOST_CHARACTERS = 4000
"""A cell holds eight times as many, which leaves room for escapes. Longer text is whole in CSV."""
_CREATED = datetime(2000, 1, 1)
"""Not the time of writing, so that the same report gives the same bytes."""
_WIDEST_COLUMN = 50


def workbook(report: Report) -> bytes:
    """The first sheet has the answer and the warnings."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        writer = _Writer(book)
        most = _MOST_ROWS_IN_A_HURRY if report.run.is_over else MOST_ROWS
        long = [table.name for table in report.tables.values() if len(table.rows) > most]
        cuts = [f"The sheet {name} has the first {most:,} rows; {name}.csv has them all." for name in long]
        opening = [*filter(None, [report.byline]), report.summary, *_first_page(report)]
        writer.summary(report.title, [*opening, *report.caveats, *cuts])
        for table in report.tables.values():
            writer.table(table, most)
    return file.getvalue()


def _first_page(report: Report) -> Iterator[str]:
    """The first page's sentences. Its tables have sheets of their own."""
    for section in report.parts.get("first page", []):
        for block in section.blocks:
            match block:
                case str():
                    yield f"{section.title}: {block}"
                case Facts(items):
                    yield from (f"{section.title}, {label.lower()}: {text}" for label, text in items)
                case Signatures():
                    yield from map("  ".join, block.lines())
                case Table(name):
                    yield f"{section.title}: see the sheet {name}."


class _Writer:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._style = cache(lambda **properties: book.add_format(properties))

    def summary(self, title: str, sentences: list[str]) -> None:
        sheet = self._book.add_worksheet("summary")
        sheet.set_column(0, 0, 120)
        for row, text in enumerate([title, *sentences]):
            self._text(sheet, row, 0, text, bold=not row, text_wrap=True)

    def table(self, table: Table, most_rows: int) -> None:
        sheet = self._book.add_worksheet(table.name)
        sheet.freeze_panes(1, 0)
        rows = [*table.rows[:most_rows], *([] if table.total is None else [table.total])]
        for at, column in enumerate(table.columns):
            values = [column.export(row[at]) for row in rows]
            texts = [len(value) for value in values if isinstance(value, str)]
            sheet.set_column(at, at, min(max(len(column.key), 16 * column.kind.numeric, *texts) + 2, _WIDEST_COLUMN))
            self._text(sheet, 0, at, column.key, bold=True, bottom=1, align="right" if column.kind.numeric else "left")
            for row, value in enumerate(values, 1):
                self._cell(sheet, row, at, value, column, bold=table.total is not None and row == len(rows))

    def _cell(self, sheet: Any, row: int, at: int, value: Plain, column: Column, bold: bool) -> None:
        if value is None or value == "":
            return
        if isinstance(value, bool):
            sheet.write_boolean(row, at, value, self._style(bold=bold))
        elif isinstance(value, str) or not -sys.float_info.max <= value <= sys.float_info.max:
            self._text(sheet, row, at, str(value), bold=bold)
        else:
            sheet.write_number(row, at, float(value), self._style(bold=bold, num_format=_display(column, float(value))))

    def _text(self, sheet: Any, row: int, at: int, text: str, **properties: Any) -> None:
        """The quote prefix keeps it text even when the cell is edited."""
        text, style = one_line(text), self._style(quote_prefix=True, **properties)
        if len(text) > _MOST_CHARACTERS:
            text = f"{text[: _MOST_CHARACTERS - 1]}…"
        if text.startswith("<r>"):  # XlsxWriter would take it for markup of its own, unless it comes in pieces.
            sheet.write_rich_string(row, at, text[:1], text[1:2], text[2:], style)
        else:
            sheet.write_string(row, at, text, style)


def _display(column: Column, value: float) -> str:
    if column.kind is AVAILABILITY:
        return "0.0##############"  # The usual format would round eleven nines up to 1.
    if column.kind is COUNT or (column.kind.in_cents and value.is_integer()):
        return "#,##0"
    return "#,##0.00" if column.kind.in_cents and abs(value) >= 1 else "General"

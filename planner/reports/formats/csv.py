"""A table as CSV: plain numbers at full precision, and text that no spreadsheet will run."""

import csv
import io
from decimal import Decimal

from planner.reports.columns import Plain
from planner.reports.document import Report, Table
from planner.reports.text import one_line

_FORMULA_STARTS = ("=", "+", "-", "@")


def render(report: Report) -> str:
    return render_table(report.table)


def render_table(table: Table) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_cell(column.key) for column in table.columns)
    writer.writerows(map(_cell, record.values()) for record in table.records(total=True))
    return text.getvalue()


def _cell(value: Plain) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "true" if value else "false"
        case Decimal():
            return f"{value:f}"
        case str():
            text = one_line(value)
            return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text
    return str(value)

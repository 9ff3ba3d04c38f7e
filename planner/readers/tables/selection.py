"""`where`: keeping only some of a table's rows, or of a reply's series."""

import re
import unicodedata
from collections.abc import Callable
from fnmatch import translate

from planner.readers.documents.entries import Entry
from planner.readers.spelling.values import plain_name
from planner.readers.tables.table import Table
from planner.scenario.nearest import listing, quoted, suggest


def matcher(wanted: str | list[str]) -> Callable[[str], bool]:
    """Whether a text is one of these, in any case. `*` stands for anything."""
    choices = [wanted] if isinstance(wanted, str) else wanted
    patterns = (translate(re.sub(r"[\[?]", r"[\g<0>]", comparable(each))) for each in choices)
    pattern = re.compile("|".join(patterns), re.IGNORECASE)
    return lambda text: bool(pattern.match(comparable(text)))


def comparable(text: str) -> str:
    """Some programs save 2 as 2.0."""
    return re.sub(r"^([0-9]+)\.0+$", r"\1", plain_name(unicodedata.normalize("NFKC", text)).rstrip("."))


def keep_rows(tables: list[Table], where: Entry) -> None:
    """`tables` are the sheets of one file. Each condition must apply to some sheet, and leave some row."""
    for header, wanted in where.items():
        columns = [(table, table.find(header)) for table in tables]
        if not any(column for _, column in columns):
            remedy = suggest(header, [each for table in tables for each in table.headers if each])
            where.refuse(header, f"{tables[0].file} has no column headed {quoted(header)}", remedy)
            return
        matches = matcher(wanted)
        seen: dict[str, bool] = {}
        for table, column in columns:
            if column is None:
                continue
            for row in table.rows:
                if (text := row.cells[column.position]) not in seen:
                    table.node(row, column)  # Refuses a formula with no result.
                    seen[text] = matches(text)
            table.rows = [row for row in table.rows if seen[row.cells[column.position]]]
        for table in (table for table, column in columns if column is None):
            if any(cell and seen.get(cell) is False for row in table.rows for cell in row.cells):
                remedy = f"Head that column {quoted(header)} there too"
                where.refuse(header, f"{table.file} has values to leave out, but under another header", remedy)
            where.warn(header, f"{table.file} has no such column, so all its rows are kept")
        if not any(seen.values()):
            held = listing([each for each in seen if each], 20)
            where.refuse(header, "leaves no row", f"The column holds: {held}" if held else "The column is empty")
            return
        if dropped := [quoted(text) for text, kept in seen.items() if not kept]:
            where.findings.notes.append(f"Rows are left out whose {header} is {listing(dropped, 5)}.")

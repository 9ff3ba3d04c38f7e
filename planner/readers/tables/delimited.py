"""A table from CSV, or from text with another delimiter."""

import csv
import io
import re
from itertools import islice
from pathlib import Path

from planner.readers import limits
from planner.readers.tables.layout import NUMERIC, ROWS_SEARCHED, Row, fit, lay_out
from planner.readers.tables.table import Table
from planner.scenario.errors import refusal

_DELIMITERS = (",", ";", "\t", "|")


def from_text(text: str, path: Path, wanted: set[str]) -> Table:
    """`wanted` holds the folded names that a header is likely to have."""
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        start = text[: 2**18]
        delimiter = max(_DELIMITERS, key=lambda each: fit(_split(start, each, path, ROWS_SEARCHED), wanted))
    if text.count("\n") > limits.TABLE_ROWS or text.count(delimiter) > limits.TABLE_CELLS:
        problem = f"past the limit of {limits.TABLE_ROWS:,} rows or {limits.TABLE_CELLS:,} cells in a table"
        raise refusal(path, problem, "Cut it down")
    layout = lay_out(str(path), _split(text, delimiter, path, None), wanted)
    table = Table(str(path), *layout, presumed_mark="unknown" if delimiter == ";" else "plain", folder=path.parent)
    table.from_any_country = delimiter != "," or len(table.headers) == 1
    return table


def _split(text: str, delimiter: str, path: Path, sample: int | None) -> list[Row]:
    """The rows that hold anything. A `sample` of so many may end in the middle of a row."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows: list[Row] = []
    line = 1
    try:
        for cells in islice(reader, sample and sample * 10):
            if (
                reader.line_num > line
                and not sample
                and _swallows_rows(cells, delimiter, rows[-1].cells if rows else [])
            ):
                raise refusal(path, "a quotation mark opens here and runs over other rows", "Close or remove it", line)
            if any(cells := [cell.strip() for cell in cells]):
                rows.append(Row(line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        if not sample:
            raise refusal(path, f"not a readable table ({error})", "Check its quotation marks", line) from None
    return rows[:sample]


def _swallows_rows(row: list[str], delimiter: str, above: list[str]) -> bool:
    """Whether a quoted cell holds a line that is plainly another row: one with numbers where this table has them."""
    width = max(len(row), len(above))
    numeric = {at for cells in (row, above) for at, cell in enumerate(cells) if NUMERIC.fullmatch(cell.strip()[:60])}
    for line in (line for cell in row for line in cell.split("\n")[1:]):
        cells = [cell.strip('" ') for cell in line.split(delimiter)]
        figures = [cells[at] for at in numeric if at < len(cells) and cells[at]]
        if (
            numeric
            and len(cells) >= width
            and figures
            and sum(bool(NUMERIC.fullmatch(each[:60])) for each in figures) * 2 > len(figures)
        ):
            return True
        if len(cells) >= max(width, 2) and re.search(r"\d", line) and (not numeric or len(row) < len(above)):
            return True
    return False

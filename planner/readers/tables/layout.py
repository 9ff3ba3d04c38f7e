"""Where the header and the data are, among the titles, notes and totals that people put around them."""

import re
from collections.abc import Collection
from typing import NamedTuple

from planner.readers import limits
from planner.readers.tables.headers import Header, folded, is_unit_word
from planner.scenario.errors import Fault, InputError, Place, refusal

ROWS_SEARCHED = 60
NUMERIC = re.compile(r"[-+]?(?:[$€£¥]|[A-Z]{3} )? ?([0-9][0-9.,]*)(?:[eE][-+]?[0-9]+)? ?[%$€£¥/A-Za-z ]{0,12}")

_DATE_OR_TIME = re.compile(r"[0-9]+[-/:.][0-9]")
_TOTAL = re.compile(
    r"(?:(?:grand|sub)[ -]?)?(?:totals?|totale|totaal|sum|summe|gesamt|gesamtsumme)(?: ?\(.*\)| cost| price)? ?:?",
    re.IGNORECASE,
)


class EmptyTableError(InputError):
    """There is a header, and nothing below it."""

    def __init__(self, file: str, line: int | None, headers: list[str]) -> None:
        super().__init__(Fault("the table has no rows below its header", "Add at least one", place=Place(file, line)))
        self.headers = headers


class Row(NamedTuple):
    line: int
    cells: list[str]
    """Stripped. In a finished table there is one for each column."""


class Layout(NamedTuple):
    header_line: int | None
    headers: list[str]
    rows: list[Row]
    remarks: list[str]
    titles: list[Row]


def lay_out(file: str, rows: list[Row], wanted: Collection[str]) -> Layout:
    """`wanted` holds the folded names that a header is likely to have."""
    if not rows:
        raise refusal(file, "the table is empty", "Give it a header and at least one row")
    start = _header_index(rows, wanted)
    if start is None:
        line, headers, below = None, [""] * len(rows[0].cells), rows
    else:
        (line, headers), below = rows[start], rows[start + 1 :]
    if len(headers) > limits.TABLE_COLUMNS or len(headers) * len(rows) > limits.TABLE_CELLS:
        problem = f"past the limit of {limits.TABLE_COLUMNS:,} columns or {limits.TABLE_CELLS:,} cells in a table"
        raise refusal(file, problem, "Cut it down")
    body, remarks = _data_rows(file, headers, below)
    _fit_to_header(file, len(headers), body)
    if body and _holds_units(body[0].cells):
        units = (unit.strip("()[]-") for unit in body.pop(0).cells)
        headers = [f"{header} ({unit})" if unit else header for header, unit in zip(headers, units, strict=True)]
    if not body:
        raise EmptyTableError(file, line, headers)
    return Layout(line, headers, body, remarks, rows[: start or 0])


def _holds_units(cells: list[str]) -> bool:
    """Whether a row is the second line of the header: `,USD,%,hours`."""
    filled = [cell for cell in cells if cell.strip("-")]
    if len(cells) < 2 or any(character.isdigit() for cell in filled for character in cell):
        return False
    if all(cell.startswith(("(", "[")) for cell in filled) and filled:
        return True
    return cells[0] not in filled and any(is_unit_word(word) for cell in filled for word in Header.of(cell).words)


def fit(rows: list[Row], wanted: Collection[str]) -> tuple[int, bool, int]:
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
    early = rows[:ROWS_SEARCHED]
    scores = [
        (0 if _is_title(row, following) else _recognised(row.cells, wanted), sum(map(bool, row.cells)))
        for row, following in zip(early, [*early[1:], early[-1]], strict=True)
    ]
    if max(scores)[0]:
        return scores.index(max(scores))
    widths = [width for _, width in scores]
    usual = max(widths, key=lambda width: (widths.count(width), width))
    worded = [not any(NUMERIC.fullmatch(cell[:60]) or _DATE_OR_TIME.match(cell) for cell in row.cells) for row in early]
    first = next((i for i, width in enumerate(widths) if width >= usual and not worded[i]), None)
    if first is None:
        return widths.index(usual)
    return next((i for i in reversed(range(first)) if widths[i] >= usual - 1 and worded[i]), None)


def _is_title(row: Row, following: Row) -> bool:
    """A row with one cell is a header only if a number stands below it."""
    filled = [position for position, cell in enumerate(row.cells) if cell]
    return len(filled) == 1 and not NUMERIC.fullmatch("".join(following.cells[filled[0] : filled[0] + 1])[:60])


def _data_rows(file: str, headers: list[str], rows: list[Row]) -> tuple[list[Row], list[str]]:
    """Set aside repeated headers, comments, and the totals and notes at the foot."""
    aside: dict[int, str] = {}
    for index in reversed(range(1, len(rows))):
        line, cells = rows[index]
        filled = list(filter(None, cells))
        alone = len(filled) == 1 < sum(map(bool, headers)) and not NUMERIC.fullmatch(filled[0][:60])
        above = rows[index - 1]
        detached = line > above.line + 1 or _TOTAL.fullmatch(next(filter(None, above.cells)))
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
        elif row.line not in aside and row.cells != headers and not _is_rule(row.cells):
            kept.append(row)
    return kept, [f"{Place(file, line)}: left out as {what}" for line, what in sorted(aside.items())[:5]]


def _is_rule(cells: list[str]) -> bool:
    """A row of dashes across a table of several columns."""
    return len(cells) > 1 and not any(cell.strip("-–—=") for cell in cells)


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

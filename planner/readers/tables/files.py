"""Tables from CSV files and workbooks, as people save them."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from planner.readers.documents.files import decode, read_bytes
from planner.readers.documents.frames import Frame
from planner.readers.tables.delimited import from_text
from planner.readers.tables.headers import folded
from planner.readers.tables.layout import ROWS_SEARCHED, EmptyTableError, Row, fit, lay_out
from planner.readers.tables.table import Table
from planner.readers.tables.workbooks import Grid, read_sheets
from planner.scenario.errors import refusal
from planner.scenario.nearest import listing, quoted, suggest

TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
EVERY_SHEET = "all"


def is_table(path: Path) -> bool:
    return path.suffix.lower() in TABLE_SUFFIXES


def read_table(path: Path | Frame, names: Iterable[str] = (), sheet: str = "") -> Table:
    """Read a table. Its header, and its sheet unless one is named, are those that spell most of `names`."""
    return read_tables(path, names, sheet, several=False)[0]


def read_tables(path: Path | Frame, names: Iterable[str], sheet: str, *, several: bool) -> list[Table]:
    """With `several`, the sheet `all` stands for each one whose header spells any of `names`."""
    if isinstance(path, Frame):
        return [_from_frame(path, next(iter(names), ""), sheet)]
    wanted = {folded(name) for name in names}
    content = read_bytes(path)
    if content.startswith(b"\xd0\xcf\x11\xe0") or path.suffix.lower() == ".ods":
        raise refusal(path, "this kind of workbook, or one with a password, cannot be read", "Save it as xlsx or CSV")
    if not content.startswith(b"PK\x03\x04"):
        if sheet and content:
            raise refusal(path, f"has no sheet {quoted(sheet)}, as it is not a workbook", "Remove the key sheet")
        return [from_text(decode(content, path), path, wanted)]
    grids = read_sheets(content, path, sheet)
    filled = {title: rows for title, grid in grids.items() if (rows := _filled_rows(grid))}
    fits = {title: fit(rows[:ROWS_SEARCHED], wanted)[0] for title, rows in filled.items()}
    if several and sheet.lower() == EVERY_SHEET and sheet not in grids:
        return _every_sheet(path, grids, filled, [title for title in fits if fits[title]], wanted)
    if sheet and sheet not in grids:
        raise refusal(path, f"has no visible sheet {quoted(sheet)}", suggest(sheet, grids))
    title = sheet or max(fits, key=fits.__getitem__, default="")
    table = _from_sheet(str(path), path, grids.get(title, Grid()), filled.get(title, []), wanted)
    if len(filled) > 1 and not sheet:
        header = {folded(each) for each in table.headers} - {""}
        others = {name: rows[:ROWS_SEARCHED] for name, rows in filled.items() if name != title}
        alike = (name for name, rows in others.items() if any(header <= set(map(folded, row.cells)) for row in rows))
        table.twins = list(alike) if header else []
        if several and any(fits[name] for name in others):
            table.warnings.append(f"{path}: only the sheet {quoted(title)} is read. For more, write sheet: all")
        else:
            table.remarks.append(f"{path}: only the sheet {quoted(title)} is read")
    return [table]


def _from_frame(frame: Frame, usual_header: str, sheet: str) -> Table:
    """Its header and its numbers leave nothing to guess. Lines count its rows from 1."""
    if sheet:
        raise refusal(frame, f"has no sheet {quoted(sheet)}, as it is not a workbook", "Remove the key sheet")
    if not (rows := [Row(line, cells) for line, cells in enumerate(frame.rows, start=1) if any(cells)]):
        raise EmptyTableError(str(frame), None, frame.headers)
    return Table(str(frame), None, [header or usual_header for header in frame.headers], rows, [], [], "point")


def _every_sheet(
    path: Path, grids: dict[str, Grid], filled: dict[str, list[Row]], fitting: list[str], wanted: set[str]
) -> list[Table]:
    tables = []
    for title in fitting:
        with suppress(EmptyTableError):
            tables.append(_from_sheet(f"{path}, sheet {quoted(title)}", path, grids[title], filled[title], wanted))
            tables[-1].sheet = title
    if not tables:
        raise refusal(path, "no sheet has a table with a header that fits", "Name the headers under columns")
    if others := [quoted(title) for title in filled if all(title != table.sheet for table in tables)]:
        tables[0].warnings.append(f"{path}: sheets with no table that fits are not read: {listing(others, 5)}")
    return tables


def _filled_rows(grid: Grid) -> list[Row]:
    return [Row(line, cells) for line, cells in enumerate(grid.rows, start=1) if any(cells)]


def _from_sheet(file: str, path: Path, grid: Grid, rows: list[Row], wanted: set[str]) -> Table:
    width = max((len(row.cells) for row in rows), default=0)
    for row in rows[:ROWS_SEARCHED]:  # A sheet's cells cannot shift, so none lies beyond its header.
        row.cells.extend([""] * (width - len(row.cells)))
    layout = lay_out(file, rows, wanted)
    table = Table(file, *layout, "plain", from_workbook=True, folder=path.parent)
    table.uncalculated, table.scaled = grid.uncalculated, grid.scaled
    table.hidden, table.struck = grid.hidden, grid.struck
    return table

"""A report for the terminal."""

import io
from collections.abc import Iterator
from dataclasses import replace

import rich.box
import rich.table
from rich.cells import cell_len
from rich.console import Console, RenderableType
from rich.text import Text

from planner.reports import figures
from planner.reports.columns import Column
from planner.reports.document import Block, Bullets, Code, Facts, Report, Section, Signatures, Table
from planner.reports.text import one_line, printable

_MOST_ROWS = 200
"""Nobody reads more on a terminal, and each takes about a millisecond to lay out."""
_UNLIMITED = 100_000
_NARROWEST_TEXT = 12
_GAP = 2
_RULES = rich.box.Box("    \n    \n ── \n    \n ── \n    \n    \n    \n")


def render(report: Report, *, width: int | None = None, styled: bool = False, full: bool = True) -> str:
    """Without a `width` nothing is wrapped, so that each sentence and row is one line for grep."""
    if not full:
        report = replace(report, compose=report.brief or report.compose)
    text = io.StringIO()
    console = Console(
        file=text,
        width=width or _UNLIMITED,
        height=_UNLIMITED,
        force_terminal=styled,
        color_system="standard" if styled else None,
        force_jupyter=False,
        legacy_windows=False,
    )
    console.print(_text(report.summary, "bold"))
    if report.byline:
        console.print(_text(report.byline))
    for part, sections in report.parts.items():
        if part == "appendix":
            console.print()
            console.print(_text("APPENDIX", "bold"))
        for section in sections:
            shown = section if full or section.in_brief is None else replace(section, blocks=section.in_brief)
            _print_section(console, shown, is_spaced=full or not report.brief)
    closing = []
    if apart := len(report.left_unlisted.intersection(report.warnings)) * (not report.parts.get("first page")):
        closing.append(f"{figures.counted(apart, 'warning')} went to stderr.")
    if not full and (report.brief or any(section.in_brief is not None for section in report.sections)):
        closing.append("--full prints the whole report.")
    if closing:
        console.print()
        console.print(_text(" ".join(closing)))
    return "".join(f"{line.rstrip()}\n" for line in text.getvalue().splitlines())


def _print_section(console: Console, section: Section, *, is_spaced: bool) -> None:
    parts = [part for block in section.blocks for part in _block(block, console.width)]
    if parts and section.on_terminal:
        console.print()
        if section.title:
            console.print(_text(section.title, "bold cyan"))
        for index, part in enumerate(parts):
            if index and is_spaced:
                console.print()
            console.print(part, crop=False)


def _block(block: Block, width: int) -> Iterator[RenderableType]:
    match block:
        case str():
            yield _text(block)
        case Bullets(items):
            yield _pairs([("-", item) for item in items], gap=1)
        case Facts(items):
            yield _pairs(list(items), _GAP)
        case Signatures():
            yield _pairs(block.lines(), _GAP)
        case Table():
            yield from _table(block, width)
        case Code(text):
            yield Text(printable(text).rstrip(), no_wrap=True, overflow="ignore")


def _pairs(items: list[tuple[str, str]], gap: int) -> RenderableType:
    grid = rich.table.Table.grid(padding=(0, gap))
    grid.add_column(overflow="fold")
    grid.add_column(overflow="fold")
    for label, value in items[:_MOST_ROWS]:
        grid.add_row(_text(label), _text(value))
    if len(items) > _MOST_ROWS:
        grid.add_row("", _text(f"and {len(items) - _MOST_ROWS:,} more, which --format markdown shows"))
    return grid


def _table(table: Table, width: int) -> Iterator[RenderableType]:
    columns, rows, note = table.for_the_eye(_MOST_ROWS)
    rows = [tuple(map(one_line, row)) for row in rows]
    widths = _widths(columns, rows, width)
    grid = rich.table.Table(
        box=_RULES, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False, width=sum(widths) + _GAP * (len(widths) - 1)
    )
    for column, cells in zip(columns, widths, strict=True):
        justify: rich.console.JustifyMethod = "right" if column.kind.numeric else "left"
        grid.add_column(_text(column.heading), justify=justify, overflow="fold", width=cells)
    for index, row in enumerate(rows, 1):
        is_total = table.total is not None and index == len(rows)
        if is_total:
            grid.add_section()
        grid.add_row(*map(Text, row), style="bold" if is_total else None)
    yield grid
    if note:
        yield _text(note, "dim")


def _widths(columns: list[Column], rows: list[tuple[str, ...]], width: int) -> list[int]:
    """To fit, headings wrap first and then the widest text. A number is never cut, even if the table overflows."""
    room = width - _GAP * (len(columns) - 1)
    cells = [max((cell_len(row[at]) for row in rows), default=0) for at in range(len(columns))]
    widths = [max(widest, cell_len(column.heading)) for widest, column in zip(cells, columns, strict=True)]
    if sum(widths) <= room:
        return widths
    words = [max(map(cell_len, column.heading.split())) for column in columns]
    widths = list(map(max, cells, words))
    texts = [at for at, column in enumerate(columns) if not column.kind.numeric]
    while texts and sum(widths) > room and widths[widest := max(texts, key=widths.__getitem__)] > _NARROWEST_TEXT:
        widths[widest] -= 1
    return widths


def _text(text: str, style: str = "") -> Text:
    return Text(one_line(text), style)

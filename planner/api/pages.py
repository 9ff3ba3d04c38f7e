"""What a page needs beside the rest: text that is not yet saved, and results as data to lay out."""

from __future__ import annotations

from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from planner.api.calls import isolated

if TYPE_CHECKING:
    from collections.abc import Iterator

    from planner.api.types import Report, Result, Scenario


@isolated
def load_text(text: str, path: Path) -> Scenario:
    """As though the file at `path` held the text. Files are named from its folder, and none outside that is read."""
    from planner.readers.load import load

    with _beside(path) as name:
        return load(name, text=text, within=path.parent)


@isolated
def table_rows(text: str, path: Path, key: str) -> tuple[Any, list[str]]:
    """The table that the text names under `key`, as data to write in its place, or else None; and any warnings."""
    from planner.readers.written_out import written_out

    with _beside(path) as name:
        return written_out(name, text, key, path.parent)


@isolated
def starter_beside(path: Path, manifests: str) -> str:
    """What `init --from` would write at `path`, for manifests in its folder."""
    from planner.readers.starter import from_manifests

    with _beside(path):
        return from_manifests([manifests], Path())


@isolated
def components_beside(path: Path, incidents: str) -> list[str]:
    """The components of a table of incidents that lies beside `path`."""
    from planner.readers.field_data.incidents import read_incidents

    with _beside(path):
        return list(read_incidents(Path(incidents), key="period").components)


@isolated
def headers_beside(path: Path, table: str, sheet: str = "") -> list[str]:
    """The headers of a table that lies beside `path`. The sheet `all` stands for every one."""
    from planner.readers.documents.nodes import Findings, Node, Origin
    from planner.readers.tables.files import read_tables

    with _beside(path):
        file = Findings(within=path.parent).locate(Node(table, None, Origin()))
        tables = read_tables(file, ("name", "cost", "price", "time"), sheet, several=True)
    return list(dict.fromkeys(header for each in tables for header in each.headers if header))


@contextmanager
def _beside(path: Path) -> Iterator[Path]:
    from planner.readers.documents.files import FOLDER

    earlier = FOLDER.set(path.parent)
    try:
        yield Path(path.name)
    finally:
        FOLDER.reset(earlier)


def read_file(path: Path) -> bytes:
    """Raises `InputError` for one that is missing, unreadable or too large."""
    from planner.readers.documents.files import read_bytes

    return read_bytes(path)


def decode(content: bytes, path: Path) -> str:
    """A file's text as every reader takes it, with newlines for line endings."""
    from planner.readers.documents.files import decode

    return decode(content, path)


def is_table(path: Path) -> bool:
    from planner.readers.tables.files import is_table

    return is_table(path)


@isolated
def outline(made: Report) -> dict[str, Any]:
    """The summary and the sections, as plain data."""
    from planner.reports.formats.outline import outline

    return outline(made)


@isolated
def drawing(made: Report, name: str) -> str | None:
    """The SVG of one of the report's charts or diagrams."""
    from planner.reports.charts import drawings

    return drawings(made, only=name).get(name)


@isolated
def cards(result: Result) -> list[dict[str, Any]]:
    """The result's designs in brief."""
    from dataclasses import asdict

    from planner.reports.cards import cards
    from planner.reports.text import printable_data

    return [printable_data(asdict(card)) for card in cards(result)]


@isolated
def exploration(result: Result) -> dict[str, Any] | None:
    """The data for the chart of `explorer_files`. None for a result that has no frontier."""
    from planner.reports.explorer.data import exploration
    from planner.results.advice import TradeOff
    from planner.results.rivals import Rivalry

    return exploration(result) if isinstance(result, TradeOff | Rivalry) else None


def explorer_files() -> dict[str, str]:
    """The scripts and styles of `explore.html`, by name."""
    from planner.reports.explorer.page import SCRIPTS, STYLES, source

    return {name: source(name) for name in (*SCRIPTS, *STYLES)}

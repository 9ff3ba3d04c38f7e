"""The trace that a scenario's `demand` names."""

from pathlib import Path

from planner.readers.documents.entries import Entry
from planner.readers.documents.frames import Frame
from planner.readers.tables.files import is_table
from planner.readers.traces.prometheus import read_reply
from planner.readers.traces.tabular import read_columns
from planner.readers.traces.trace import Trace


def is_trace(name: str) -> bool:
    return isinstance(name, Frame) or is_table(path := Path(name.strip())) or _is_reply(path)


def _is_reply(path: Path) -> bool:
    return path.suffix.lower() == ".json"


def read_trace(source: Entry) -> Trace | None:
    """None once a fault has been reported."""
    node = source.nodes["file"]
    with source.findings.following(node, "demand"):
        path = source.findings.table(node)
        return read_reply(path, source) if isinstance(path, Path) and _is_reply(path) else read_columns(path, source)
    return None

"""The scenario's text as fields and tables, and each fault at its cell."""

import json
import tomllib
from collections.abc import Collection, Iterator
from typing import Any

from planner import api
from planner.web.cells import Group
from planner.web.groups import SHARED, Groups
from planner.web.spans import Span, UnreadableError, parse, resolved
from planner.web.workspace import Source

_MENDED_ELSEWHERE = (
    ("top-level horizon", "horizon"),
    ("under defaults", "hardware.file"),
    ("the hosts' capacity", "hardware.file"),
)
"""Words of a remedy, and the place in the tables where it can be followed. `.file` asks for a table in a file."""


def form(source: Source, text: str, kept: Collection[str] = ()) -> dict[str, Any]:
    """`groups` is None where the text cannot be shown as tables."""
    is_toml = source.path.suffix.lower() == ".toml"
    root = None
    try:
        data = tomllib.loads(text, parse_float=str) if is_toml else resolved(root := parse(text))
        data = json.loads(json.dumps(data, default=str), parse_int=str)
    except (UnreadableError, ValueError, RecursionError):
        data = None
    shared = root and root.at(SHARED)
    groups = None if data is None else Groups(data, kept, shared and shared.written(), source.headers).all()
    stamp = source.stamp(text)
    try:
        source.load(text)
        faults = []
    except api.InputError as error:
        faults = placed(error, source, groups)
    for fault in (each for each in faults if each["line"] and not each["at"]):  # A blank is known by its line alone.
        fields = (cell for group in groups or () for cell in group["fields"] if cell["key"] == fault["key"])
        for cell, span in ((cell, root and root.at(cell["path"])) for cell in fields):
            if span and text.count("\n", 0, span.start) + 1 == fault["line"]:
                fault |= {"at": cell["id"], "isExact": True, "message": "fill this in"}
    spans = dict(_spans(root, groups)) if root and groups else {}
    return {"groups": groups, "isLocked": is_toml, "faults": faults, "spans": spans, "stamp": stamp}


def _spans(root: Span, groups: list[Group]) -> Iterator[tuple[str, tuple[int, int]]]:
    """Where each cell's plain value is written, so that the page can still put in a new one if the server is gone."""
    for group in groups:
        for cell in (*group["fields"], *(cell for row in group.get("rows", ()) for cell in row["cells"])):
            span = root.at(cell["path"])
            if span and span.kind == "scalar" and span.start < span.end and not span.anchor:
                yield cell["id"], (span.start, span.end)


def placed(error: api.InputError, source: Source, groups: list[Group] | None = None) -> list[dict[str, Any]]:
    """Each fault has its line if it is in this text, and the id of the cell or the group that is nearest to it."""
    places = dict(_places(groups or []))
    faults = []
    for fault in error.faults:
        is_here = fault.place.file in (source.path.name, "")
        fitting = (key for key in places if fault.key == key or fault.key.startswith((f"{key}.", f"{key}[")))
        key = max(fitting, key=len, default="")
        is_exact = is_here and key == fault.key
        elsewhere = next((at for words, at in _MENDED_ELSEWHERE if words in fault.remedy and at in places), "")
        if elsewhere and (is_here or fault.key.startswith("hardware")):
            key, is_exact = elsewhere.removesuffix(".file"), False
        said = str(fault) if not is_here else str(api.Fault(fault.problem, fault.remedy))
        faults.append(
            {
                "message": api.printable(said),
                "key": api.printable(fault.key) if is_here else "",
                "line": fault.place.line if is_here else None,
                "at": places.get(key),
                "isExact": is_exact,
                "kind": api.printable(f"{fault.key.rpartition('.')[2]}: {fault.remedy or fault.problem}"),
            }
        )
    fields = ((cell, group["id"]) for group in groups or () for cell in group["fields"])
    readers = {cell["value"]: reader for cell, reader in fields if cell["key"] == "file"}
    for hint in error.warnings:
        faults.append(
            {"message": api.printable(hint), "key": "", "line": None, "at": readers.get(hint.partition(":")[0])}
        )
    return faults


def _places(groups: list[Group]) -> Iterator[tuple[str, str]]:
    """The keys by which a fault may name each place. Of two rows with one name, the later is the one refused."""
    for group in groups:
        yield group["id"], group["id"]
        for cell in group["fields"]:
            yield ".".join(map(str, cell["path"])), cell["id"]
        for row in group.get("rows", ()):
            table, at, *part = row["path"]
            for prefix in (f"{table}[{at}]", f"{table}.{row['name']}"):
                yield ".".join([prefix, *part]), row["cells"][0]["id"]
                yield from ((f"{prefix}.{cell['path'][2]}", cell["id"]) for cell in reversed(row["cells"]))
                for column, cell in zip(group["columns"], row["cells"], strict=True):
                    yield f"{prefix}.{column['key']}", cell["id"]

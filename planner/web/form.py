"""The scenario's text as fields and tables, and each fault at its cell."""

import json
import tomllib
from collections.abc import Collection, Iterator
from typing import Any

from planner import api
from planner.web.groups import SHOWN, Group, Groups
from planner.web.spans import Span, UnreadableError, parse, resolved
from planner.web.workspace import Source


def form(source: Source, text: str, kept: Collection[str] = ()) -> dict[str, Any]:
    """`groups` is None where the text cannot be shown as tables."""
    is_toml = source.path.suffix.lower() == ".toml"
    root = None
    try:
        data = tomllib.loads(text, parse_float=str) if is_toml else resolved(root := parse(text))
        data = json.loads(json.dumps(data, default=str), parse_int=str)
    except (UnreadableError, ValueError, RecursionError):
        data = None
    groups = None if data is None else Groups(data, kept).all()
    try:
        source.load(text)
        faults = []
    except api.InputError as error:
        faults = placed(error, source, groups)
    others = [key for key in data or () if key not in SHOWN and key not in ("version", "$schema")]
    spans = dict(_spans(root, groups)) if root and groups else {}
    return {"groups": groups, "others": others, "isLocked": is_toml, "faults": faults, "spans": spans}


def _spans(root: Span, groups: list[Group]) -> Iterator[tuple[str, tuple[int, int]]]:
    """Where each cell's plain value is written, so that the page can still put in a new one if the server is gone."""
    for group in groups:
        for cell in (*group["fields"], *(cell for row in group.get("rows", ()) for cell in row["cells"])):
            span: Span | None = root
            for key in cell["path"]:
                span = span and span.children.get(key)
            if span and span.kind == "scalar" and span.start < span.end and not span.anchor:
                yield cell["id"], (span.start, span.end)


def placed(error: api.InputError, source: Source, groups: list[Group] | None = None) -> list[dict[str, Any]]:
    """Each fault has its line if it is in this text, and the id of the cell or the group that is nearest to it."""
    places = dict(_places(groups or []))
    faults = []
    for fault in error.faults:
        is_here = fault.place.file in (str(source.path), "")
        fitting = (key for key in places if fault.key == key or fault.key.startswith((f"{key}.", f"{key}[")))
        key = max(fitting, key=len, default="")
        is_exact = is_here and key == fault.key
        said = str(fault) if not is_here else str(api.Fault(fault.problem, fault.remedy))
        faults.append(
            {
                "message": source.local(said),
                "key": api.printable(fault.key) if is_here else "",
                "line": fault.place.line if is_here else None,
                "at": places.get(key),
                "isExact": is_exact,
            }
        )
    hints = [{"message": source.local(hint), "key": "", "line": None, "at": None} for hint in error.warnings]
    return faults + hints


def _places(groups: list[Group]) -> Iterator[tuple[str, str]]:
    """The keys by which a fault may name each place. Of two rows with one name, the later is the one refused."""
    for group in groups:
        yield group["id"], group["id"]
        for cell in group["fields"]:
            yield ".".join(cell["path"]), cell["id"]
        for row in group.get("rows", ()):
            for prefix in (f"{group['id']}[{row['path'][1]}]", f"{group['id']}.{row['name']}"):
                yield prefix, row["cells"][0]["id"]
                for column, cell in zip(group["columns"], row["cells"], strict=True):
                    yield f"{prefix}.{column['key']}", cell["id"]

"""What groups are made of: cells, rows and actions, as data for the page to draw."""

import json
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from planner.web.labels import GROUPS, LABELS, LISTED, describe, keys_of
from planner.web.splicing import Key, flow

_RANKS = {key: rank for rank, key in enumerate(LABELS)}

Group = dict[str, Any]
Edit = dict[str, Any]
Rows = dict[Any, dict[str, Any]]


def file_source(written: Any) -> dict[str, Any] | None:
    """The long form of a table that is read from a file."""
    source = {"file": written} if isinstance(written, str) and written else written
    return source if isinstance(source, dict) and isinstance(source.get("file"), str) else None


def rows_in(written: Any) -> Rows | None:
    """By position or by name. None where something else is written."""
    rows = dict(enumerate(written)) if isinstance(written, list) else written or {}
    if isinstance(rows, dict) and all(isinstance(row or {}, dict) for row in rows.values()):
        return {at: row or {} for at, row in rows.items()}
    return None


def rank(key: str) -> tuple[int, str]:
    return _RANKS.get(key, len(_RANKS)), key


def spare(table: str, keys: Iterable[str], shown: Collection[str]) -> list[dict[str, Any]]:
    """The fields or columns that can be added."""
    plain = (key for key in keys if key not in shown and "properties" not in keys_of(table).get(key, {}))
    return [describe(table, key) for key in sorted(plain, key=rank)]


def empty_group(key: str) -> Group:
    return {"id": key, "title": GROUPS[key][0], "hint": GROUPS[key][1], "fields": [], "actions": []}


def edit_of(do: str, path: list[Key], value: Any = None) -> Edit:
    return {"do": do, "path": path, "value": value}


def together(*edits: Edit) -> Edit:
    """As one step for Undo."""
    *first, last = (step for each in edits for step in (*each.get("first", ()), each | {"first": ()}))
    return last | {"first": first}


def action(label: str, do: str, key: str, value: Any = None) -> dict[str, Any]:
    return {"label": label, "edit": edit_of(do, [key], value)}


def offer(label: str, edits: Iterable[tuple[Any, dict[str, Any]]]) -> dict[str, Any]:
    """An action for which the user picks a subsystem."""
    return {"label": label, "options": [{"label": str(name), "edit": edit} for name, edit in edits]}


def name_of(at: Key, row: dict[str, Any]) -> str:
    return at if isinstance(at, str) else _shown(row.get("name"), "name")


def row_of(path: list[Key], row: dict[str, Any], keys: Sequence[str]) -> dict[str, Any]:
    name, split = name_of(path[1], row), {key.partition(".")[0] for key in keys if "." in key}
    cells = [cell_of(path, row | {"name": name}, key) for key in keys]
    for key, cell in zip(keys, cells, strict=True):
        if key in split and isinstance(row.get(key), dict):  # Its parts have columns of their own.
            cell["value"] = ""
    return {"path": path, "name": name, "cells": cells, "edit": edit_of("remove", path)}


def cell_of(parent: Sequence[Key], written: dict[str, Any], key: str) -> dict[str, Any]:
    head, dot, part = (key, "", "") if key in written or parent[-1:] in (["columns"], ["where"]) else key.partition(".")
    value, path = written.get(head), [*parent, head, *[part] * bool(dot)]
    if dot:
        value = value.get(part) if isinstance(value, dict) else None
    return {
        "id": json.dumps(path, separators=(",", ":"), ensure_ascii=False),
        "path": path,
        "value": _shown(value, path[-1]),
    }


def _shown(value: Any, key: Key) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    are_names = isinstance(value, list) and all(isinstance(each, str) and "," not in each for each in value)
    return ", ".join(value) if are_names and key in LISTED else flow(value)

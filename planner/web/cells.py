"""What groups are made of: cells, rows and actions, as data for the page to draw."""

import json
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from planner.web.labels import GROUPS, LABELS, LISTED, describe, describe_header, keys_of
from planner.web.splicing import Key, flow

_USUAL_DEFAULTS = ("availability", "mttf", "mttr")
_RANKS = {key: rank for rank, key in enumerate(LABELS)}

Group = dict[str, Any]


def from_a_file(table: str, source: dict[str, Any]) -> Group:
    """A price list seldom says how its units fail, or which of its columns is the capacity, so these have fields."""
    defaults, columns = source.get("defaults") or {}, source.get("columns") or {}
    is_workbook = source["file"].lower().endswith((".xlsx", ".xlsm"))
    keys = dict.fromkeys(["file", *["sheet"] * is_workbook, *source])
    for key, parts in (("defaults", defaults), ("columns", columns)):
        if isinstance(parts, dict):
            keys.pop(key, None)
    fields = [describe(table, key) | cell_of([table], source, key) for key in keys]
    for key in dict.fromkeys(columns or ["capacity"]) if isinstance(columns, dict) else ():
        fields.append(describe_header(key) | cell_of([table, "columns"], columns, key))
    for key in dict.fromkeys([*_USUAL_DEFAULTS, *defaults]) if isinstance(defaults, dict) else ():
        fields.append(describe(table, key) | cell_of([table, "defaults"], defaults, key))
    hint = "The rows are read from a file. Figures that you give here are the defaults for rows that lack them."
    return empty_group(table) | {
        "hint": hint,
        "fields": fields,
        "actions": [action("Stop reading the file", "remove", table)],
    }


def rank(key: str) -> tuple[int, str]:
    return _RANKS.get(key, len(_RANKS)), key


def spare(table: str, keys: Iterable[str], shown: Collection[str]) -> list[dict[str, Any]]:
    """The fields or columns that can be added."""
    plain = (key for key in keys if key not in shown and "properties" not in keys_of(table)[key])
    return [describe(table, key) for key in sorted(plain, key=rank)]


def empty_group(key: str) -> Group:
    return {"id": key, "title": GROUPS[key][0], "hint": GROUPS[key][1], "fields": [], "actions": []}


def edit_of(do: str, path: list[Key], value: Any = None) -> dict[str, Any]:
    return {"do": do, "path": path, "value": value}


def action(label: str, do: str, key: str, value: Any = None) -> dict[str, Any]:
    return {"label": label, "edit": edit_of(do, [key], value)}


def offer(label: str, edits: Iterable[tuple[Any, dict[str, Any]]]) -> dict[str, Any]:
    """An action for which the user picks a subsystem."""
    return {"label": label, "options": [{"label": str(name), "edit": edit} for name, edit in edits]}


def name_of(at: Key, row: dict[str, Any]) -> str:
    return at if isinstance(at, str) else _shown(row.get("name"), "name")


def row_of(path: list[Key], row: dict[str, Any], keys: Sequence[str]) -> dict[str, Any]:
    name = name_of(path[1], row)
    return {"path": path, "name": name, "cells": [cell_of(path, row | {"name": name}, key) for key in keys]}


def cell_of(parent: Sequence[Key], written: dict[str, Any], key: str) -> dict[str, Any]:
    head, dot, part = (key, "", "") if key in written or parent[-1:] == ["columns"] else key.partition(".")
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

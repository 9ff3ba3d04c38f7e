"""A scenario's data as groups of fields and tables. Each cell has the path by which an edit names it."""

import json
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from planner.web import limits
from planner.web.labels import LABELS, describe, describe_header, keys_of
from planner.web.splicing import Key, flow

_ABOUT = ("name", "currency", "exchange_rates", "horizon")
SHOWN = (*_ABOUT, "goal", "demand", "subsystems", "hardware", "zones", "schedule")
_NEW_UNIT = {"cost": "1000", "availability": "99.9%"}
_USUAL_DEFAULTS = ("availability", "mttf", "mttr")
_RANKS = {key: rank for rank, key in enumerate(LABELS)}

Group = dict[str, Any]


class Groups:
    def __init__(self, data: dict[str, Any], kept: Collection[str] = ()) -> None:
        """`kept` names the fields and columns to show even if they are empty, as `hardware.pack`."""
        self._data, self._kept = data, kept

    def all(self) -> list[Group]:
        goal = self._fields("goal", ["target", "budget"])
        years = self._fields("schedule", ["years", "step", "growth", "discount_rate", "budgets", "start"])
        return [
            _group("goal", "Goal", "A target gives the cheapest plan. A budget alone gives the most available.", goal),
            self._subsystems(),
            self._hardware(),
            self._demand(),
            self._zones(),
            _group("schedule", "Buying over years", "Give a number of years to see what to buy in each.", years),
            _group("about", "Name and money", "", [self._whole(key) for key in _ABOUT]),
        ]

    def _subsystems(self) -> Group:
        hint = "Give each part a price and an availability, or hardware to choose from."
        if "structure" in self._data:
            hint += " The structure, under Text, says how they combine."
        rows, has_classes = self._data.get("subsystems") or [], bool(self._data.get("hardware"))
        own = ["cost", "availability", *(["capacity"] if self._data.get("demand") else [])]
        if has_classes and _are_rows(rows) and all("hardware" in row for row in rows):
            own = []
        columns = ["name", *(["hardware"] if has_classes else []), *own, "need"]
        new = {"name": "subsystem", **(_NEW_UNIT if own else {"hardware": "all"})}
        return self._table(_group("subsystems", "Subsystems", hint), columns, "Add a subsystem", new)

    def _hardware(self) -> Group:
        group = _group("hardware", "Hardware", "Classes of unit. The plan picks among those that a subsystem names.")
        columns = ["name", "cost", "availability", "capacity"]
        return self._table(group, columns, "Add a class", {"name": "class", **_NEW_UNIT})

    def _demand(self) -> Group:
        demand = self._data.get("demand")
        group = _group("demand", "Demand", "What the service must carry, in the unit of the capacities.")
        if isinstance(demand, list):
            return self._table(group, ["level", "share"], "Add a level", {"share": "1"})
        if isinstance(demand, dict):
            fields = self._fields("demand", ["file", "column", "factor"])
            return group | {"fields": fields, "actions": [_action("Remove the trace", "remove", "demand")]}
        vary = _action("Vary it over time", "put", "demand", [{"level": demand, "share": "100"}])
        return group | {"fields": [self._whole("demand")], "actions": [vary]}

    def _zones(self) -> Group:
        group = _group("zones", "Zones", "A zone that fails takes down every unit in it. Leave empty for none.")
        if isinstance(self._data.get("zones"), list):
            return self._table(group, ["name", "availability"], "Add a zone", {"name": "zone", "availability": "99.9%"})
        return group | {"fields": self._fields("zones", ["count", "availability", "mttf", "mttr"])}

    def _whole(self, key: str) -> dict[str, Any]:
        return describe("", key) | _cell([key], self._data.get(key))

    def _fields(self, table: str, usual: Sequence[str]) -> list[dict[str, Any]]:
        written = self._data.get(table) or {}
        if not isinstance(written, dict):
            return [self._whole(table)]
        keys = dict.fromkeys([*usual, *self._in_order(table, written)])
        return [describe(table, key) | _cell([table, key], written.get(key)) for key in keys]

    def _table(self, group: Group, usual: Sequence[str], add: str, new: dict[str, str]) -> Group:
        """Each key that any row has gets a column. `spare` has those that could be added."""
        table = group["id"]
        written = self._data.get(table) or []
        if isinstance(written, str):
            return _from_a_file(group, {"file": written})
        if isinstance(written, dict) and isinstance(written.get("file"), str):
            return _from_a_file(group, written)
        rows = dict(enumerate(written)) if isinstance(written, list) else written
        if not isinstance(rows, dict) or not _are_rows([row or {} for row in rows.values()]):
            return group | {"fields": [self._whole(table)]}
        shown = {at: row or {} for at, row in list(rows.items())[: limits.ROWS]}
        used = {key for row in shown.values() for key in row}
        if "mttf" in used:
            usual = [key for key in usual if key != "availability"]
        keys = self._in_order(table, [*usual, *used])
        spare = [
            key
            for key in keys_of(table)
            if key not in keys and table != "demand" and (table, key) != ("zones", "count")
        ]
        return group | {
            "columns": [self._column(table, key) for key in keys],
            "spare": [describe(table, key) for key in sorted(spare, key=_rank)],
            "rows": [_row([table, at], row, keys) for at, row in shown.items()],
            "note": f"The other {len(rows) - len(shown):,} rows are under Text." if len(rows) > len(shown) else "",
            "actions": [_action(add, "add", table, new)],
        }

    def _column(self, table: str, key: str) -> dict[str, Any]:
        classes = self._data.get("hardware")
        if key == "hardware" and isinstance(classes, dict) and "file" not in classes:
            return describe(table, key) | {"choices": ["all", *classes][: limits.ROWS]}
        return describe(table, key)

    def _in_order(self, table: str, keys: Iterable[str]) -> list[str]:
        """Always the same order, so that no column moves while it is typed in."""
        kept = (each.removeprefix(f"{table}.") for each in self._kept if each.startswith(f"{table}."))
        return sorted({*keys, *kept}, key=_rank)


def _from_a_file(group: Group, source: dict[str, Any]) -> Group:
    """A price list seldom says how its units fail, or which of its columns is the capacity, so these have fields."""
    table, defaults, columns = group["id"], source.get("defaults") or {}, source.get("columns") or {}
    is_workbook = source["file"].lower().endswith((".xlsx", ".xlsm"))
    keys = dict.fromkeys(["file", *["sheet"] * is_workbook, *source])
    for key, parts in (("defaults", defaults), ("columns", columns)):
        if isinstance(parts, dict):
            keys.pop(key, None)
    fields = [describe(table, key) | _cell([table, key], source.get(key)) for key in keys]
    for key in dict.fromkeys(columns or ["capacity"]) if isinstance(columns, dict) else ():
        fields.append(describe_header(key) | _cell([table, "columns", key], columns.get(key)))
    for key in dict.fromkeys([*_USUAL_DEFAULTS, *defaults]) if isinstance(defaults, dict) else ():
        fields.append(describe(table, key) | _cell([table, "defaults", key], defaults.get(key)))
    hint = "The rows are read from a file. Figures that you give here go to the rows that lack them."
    return group | {"hint": hint, "fields": fields, "actions": [_action("Stop reading the file", "remove", table)]}


def _rank(key: str) -> tuple[int, str]:
    return _RANKS.get(key, len(_RANKS)), key


def _group(key: str, title: str, hint: str, fields: Sequence[dict[str, Any]] = ()) -> Group:
    return {"id": key, "title": title, "hint": hint, "fields": fields, "actions": []}


def _action(label: str, do: str, key: str, value: Any = None) -> dict[str, Any]:
    return {"label": label, "edit": {"do": do, "path": [key], "value": value}}


def _row(path: list[Key], row: dict[str, Any], keys: Sequence[str]) -> dict[str, Any]:
    values = row | {"name": path[1]} if isinstance(path[1], str) else row
    cells = [_cell([*path, key], values.get(key)) for key in keys]
    return {"path": path, "name": _shown(values.get("name"), "name"), "cells": cells}


def _cell(path: Sequence[Key], value: Any) -> dict[str, Any]:
    name = json.dumps(path, separators=(",", ":"), ensure_ascii=False)
    return {"id": name, "path": path, "value": _shown(value, path[-1])}


def _shown(value: Any, key: Key) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    are_names = isinstance(value, list) and all(isinstance(each, str) and "," not in each for each in value)
    return ", ".join(value) if are_names and value[1:] and key in ("hardware", "spread") else flow(value)


def _are_rows(rows: Any) -> bool:
    return isinstance(rows, list) and all(isinstance(row, dict) for row in rows)

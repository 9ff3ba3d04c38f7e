"""How a scenario's data becomes fields and tables. Each cell has the path by which an edit names it.

A key within a key, such as `autoscale.delay`, has a field or a column of its own.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from planner.web import additions, limits
from planner.web.cells import (
    Edit,
    Group,
    Rows,
    cell_of,
    edit_of,
    empty_group,
    file_source,
    name_of,
    rank,
    row_of,
    rows_in,
    spare,
    together,
)
from planner.web.labels import describe, keys_of
from planner.web.sources import Headers, from_a_file

_BY_RESOURCE = ("uses", "capacity", "overhead")
_RESOURCES = ("vcpu", "memory", "bays", "gpu")


class Grids:
    def __init__(self, data: dict[str, Any], kept: Collection[str], shared: Any, headers: Headers) -> None:
        """`kept` names the fields and columns to show even if they are empty, as `hardware.pack`.

        `shared` has the figures that all pods share.
        """
        self._data, self._kept, self._shared, self._headers = data, kept, shared, headers
        self._has_hosts = bool(data.get("hosts"))
        self._has_named_zones = isinstance(data.get("zones"), list)
        self._elsewhere = ("autoscale", "outages", *("runs_on", "uses") * self._has_hosts)
        """The keys of a subsystem that have a table of their own."""

    def _whole(self, key: str) -> Group:
        return empty_group(key) | {"fields": [describe("", key) | cell_of([], self._data, key)]}

    def _fields(self, table: str, usual: Sequence[str]) -> Group:
        written = self._data.get(table) or {}
        if not isinstance(written, dict):
            return self._whole(table)
        keys = dict.fromkeys([*usual, *self._in_order(table, self._used(table, [written]))])
        fields = [describe(table, key) | cell_of([table], written, key) for key in keys]
        others = (key for key in keys_of(table) if key not in ("name", "region", "level", "share"))  # Those of a row.
        return empty_group(table) | {"fields": fields, "spare": spare(table, others, keys)}

    def _table(self, table: str, usual: Sequence[str], add: str, new: Edit) -> Group:
        """Each key that any row has gets a column. `new` adds a row."""
        if table in ("hardware", "subsystems") and (source := file_source(self._data.get(table))):
            rooms = [key for key in usual if key.startswith("capacity")] or ["capacity"]
            return from_a_file(table, source, self._headers(source), self._in_order(table, ()), rooms)
        if (rows := self._rows(table)) is None:
            return self._whole(table)

        def is_own(key: str) -> bool:
            return table != "subsystems" or key.partition(".")[0] not in self._elsewhere

        used = set(filter(is_own, self._used(table, map(_without_a_store, rows.values()))))
        keys = self._in_order(table, [*(key for key in usual if key != "availability" or "mttf" not in used), *used])
        others = (
            key for key in self._keys(table) if is_own(key) and table != "demand" and (table, key) != ("zones", "count")
        )
        return self._grid(table, table, rows, keys, others) | {"actions": [{"label": add, "edit": new}]}

    def _some_columns(self, key: str, rows: Rows, usual: Sequence[str], heads: Collection[str]) -> Group:
        """A table of some subsystems. To remove a row is to remove its keys among `heads`."""

        def is_own(name: str) -> bool:
            return name.partition(".")[0] in heads

        used = (name for name in self._used("subsystems", rows.values()) if is_own(name) and name != "need")
        group = self._grid(
            key, "subsystems", rows, self._in_order(key, [*usual, *used]), filter(is_own, self._keys("subsystems"))
        )
        for row in group["rows"]:
            row["edit"] = together(*(edit_of("remove", [*row["path"], head]) for head in heads))
            row["path"] = [*row["path"], key]
        return group | {"isOfSubsystems": True}

    def _grid(self, key: str, table: str, rows: Rows, keys: Sequence[str], others: Iterable[str]) -> Group:
        more = len(rows) - limits.ROWS
        return empty_group(key) | {
            "columns": [self._described(table, each, key) for each in keys],
            "spare": spare(table, others, keys) if rows else [],
            "rows": [row_of([table, at], row, keys) for at, row in list(rows.items())[: limits.ROWS]],
            "note": f"The other {more:,} rows are under Text." if more > 0 else "",
        }

    def _rows(self, table: str) -> Rows | None:
        return rows_in(self._data.get(table))

    def _names(self, table: str) -> list[str]:
        rows = self._rows(table) if table != "zones" or self._has_named_zones else None
        return [name_of(at, row) for at, row in (rows or {}).items()]

    def _originals(self) -> Rows:
        return {at: row for at, row in (self._rows("subsystems") or {}).items() if not row.get("same_as")}

    def _resources(self) -> list[str]:
        """What hosts have, and units use."""
        rooms = (row.get("capacity") for row in (self._rows("hardware") or {}).values())
        return [*{name for each in rooms if isinstance(each, dict) for name in each}] or ["vcpu", "memory"]

    def _keys(self, table: str) -> list[str]:
        resources = {*_RESOURCES, *self._resources()} if self._has_hosts else ()
        return [
            *keys_of(table),
            *(f"{key}.{each}" for key in _BY_RESOURCE if key in keys_of(table) for each in resources),
        ]

    def _used(self, table: str, rows: Iterable[dict[str, Any]]) -> Iterator[str]:
        for key, value in (pair for row in rows for pair in row.items()):
            has_parts = "properties" in keys_of(table).get(key, {}) or (key in _BY_RESOURCE and self._has_hosts)
            yield from (f"{key}.{part}" for part in value) if has_parts and isinstance(value, dict) else [key]

    def _described(self, table: str, key: str, group: str) -> dict[str, Any]:
        """A cell that names rows of other tables offers their names."""
        named = {"hardware": ["hardware"], "spread": ["regions", "zones"], "region": ["regions"], "runs_on": ["hosts"]}
        names = [name for each in named.get(key, ["subsystems"] * (key == "same_as")) for name in self._names(each)]
        choices = ["all"] * (key in ("hardware", "spread")) + names[: limits.ROWS]
        return describe(table, key, group) | ({"choices": choices} if choices else {})

    def _in_order(self, group: str, keys: Iterable[str]) -> list[str]:
        """Always the same order, so that no column moves while it is typed in."""
        kept = (each.removeprefix(f"{group}.") for each in self._kept if each.startswith(f"{group}."))
        return sorted({*keys, *kept}, key=rank)


def _without_a_store(row: dict[str, Any]) -> dict[str, Any]:
    """Those keys are in the table of stores."""
    return {key: row[key] for key in row if key not in additions.STORE_KEYS} if additions.is_store(row) else row

"""A scenario's data as groups of fields and tables. Each cell has the path by which an edit names it.

A key within a key, such as `autoscale.delay`, has a field or a column of its own.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from planner.web import limits
from planner.web.cells import (
    Group,
    action,
    cell_of,
    edit_of,
    empty_group,
    from_a_file,
    name_of,
    offer,
    rank,
    row_of,
    spare,
)
from planner.web.examples import PLACEHOLDERS
from planner.web.labels import GROUPS, describe, keys_of
from planner.web.splicing import Key

SHARED: list[Key] = ["subsystems", 0, "<<"]
"""Where `init --from` leaves the figures of a pod, for all subsystems to share."""
_NEW_UNIT = PLACEHOLDERS[1]
_NEW_HOST = {"cost": "6000", "mttf": "1 year", "mttr": "4 h", "capacity": {"vcpu": "16", "memory": "64 GiB"}}
_NEW_SITE = {"mttf": "2 years", "mttr": "4 h"}
_BY_RESOURCE = ("uses", "capacity", "overhead")

Rows = dict[Any, dict[str, Any]]


class Groups:
    def __init__(self, data: dict[str, Any], kept: Collection[str] = (), shared: Any = None) -> None:
        """`kept` names the fields and columns to show even if they are empty, as `hardware.pack`.

        `shared` is what is written at `SHARED`.
        """
        self._data, self._kept, self._shared = data, kept, shared
        self._has_hosts = bool(data.get("hosts"))
        self._elsewhere = ("autoscale", "outages", *("runs_on", "uses") * self._has_hosts)
        """The keys of a subsystem that have a table of their own."""

    def all(self) -> list[Group]:
        journey = {"name": "journey", "target": "99.9%", "needs": self._names("subsystems")}
        return [
            self._fields("goal", ["target", "budget"]),
            *self._pod(),
            self._subsystems(),
            self._hardware(),
            self._demand(),
            self._zones(),
            self._regions(),
            self._structure(),
            self._table("journeys", ["name", "target", "needs"], "Add a journey", journey),
            self._part("autoscale", ["delay", "utilisation", "floor"], "Scale a subsystem", {"delay": "3 min"}),
            *self._hosts(),
            self._part("outages", ["mttf", "mttr"], "Give a subsystem outages", {"mttf": "90 d", "mttr": "15 min"}),
            self._fields("schedule", ["years", "step", "growth", "discount_rate", "budgets", "start"]),
            self._about(),
        ]

    def _pod(self) -> Iterator[Group]:
        if isinstance(self._shared, dict):
            keys = self._in_order("shared", self._used("subsystems", [self._shared]))
            fields = [self._described("subsystems", key) | cell_of(SHARED, self._shared, key) for key in keys]
            others = (key for key in keys_of("subsystems") if key != "name")
            yield empty_group("shared") | {"fields": fields, "spare": spare("subsystems", others, keys)}

    def _subsystems(self) -> Group:
        rows, has_classes = self._rows("subsystems") or {}, bool(self._data.get("hardware"))
        has_own = not has_classes or any(row.keys().isdisjoint(("hardware", "same_as")) for row in rows.values())
        columns = ["name", "need", *["hardware"] * has_classes, *["cost", "availability"] * has_own]
        columns += ["capacity"] * bool(has_own and self._data.get("demand")) + ["spread"] * bool(self._names("zones"))
        new = {"name": "subsystem", **(_NEW_UNIT if has_own else {"hardware": "all"})}
        return self._table("subsystems", columns, "Add a subsystem", new)

    def _hardware(self) -> Group:
        capacity = ["capacity.vcpu", "capacity.memory"] if self._has_hosts else ["capacity"]
        group = self._table(
            "hardware", ["name", "cost", "availability", *capacity], "Add a class", {"name": "class", **_NEW_UNIT}
        )
        rows = self._rows("subsystems") or {}
        if (
            self._data.get("hardware")
            and rows
            and not self._has_hosts
            and not any("hardware" in row for row in rows.values())
        ):
            uses = (
                (row.get("name"), edit_of("type", ["subsystems", at, "hardware"], "all")) for at, row in rows.items()
            )
            group["warning"] = "No subsystem chooses from this hardware, so it plays no part in the answer."
            group["actions"].insert(0, offer("Use it for a subsystem", uses))
        return group

    def _demand(self) -> Group:
        demand = self._data.get("demand")
        if isinstance(demand, list):
            return self._table("demand", ["level", "share"], "Add a level", {"share": "1"})
        if isinstance(demand, dict):
            group = self._fields("demand", ["file", "column", "factor", "unit"])
            return group | {"actions": [action("Remove the trace", "remove", "demand")]}
        vary = action("Vary it over time", "put", "demand", [{"level": demand, "share": "100"}])
        return self._whole("demand") | {"actions": [vary]}

    def _zones(self) -> Group:
        if isinstance(self._data.get("zones"), list):
            columns = ["name", "availability", *["region"] * bool(self._data.get("regions"))]
            return self._table("zones", columns, "Add a zone", {"name": "zone", **_NEW_SITE})
        naming = action("Name the zones", "put", "zones", self._named_zones())
        return self._fields("zones", ["count", "availability", "mttf", "mttr"]) | {"actions": [naming]}

    def _named_zones(self) -> list[dict[str, Any]]:
        """Counted zones, under the names that they have in reports."""
        written = self._data.get("zones")
        figures = {key: each for key, each in written.items() if each} if isinstance(written, dict) else {}
        count = str(figures.pop("count", ""))
        numbers = range(1, min(int(count) if count.isdecimal() and not count[4:] else 2, limits.ROWS) + 1)
        return [{"name": f"zone-{number}", **(figures or _NEW_SITE)} for number in numbers]

    def _regions(self) -> Group:
        """Only a zone with a name can be put in a region."""
        naming = [] if isinstance(self._data.get("zones"), list) else [edit_of("put", ["zones"], self._named_zones())]
        return self._table("regions", ["name", "availability"], "Add a region", {"name": "region", **_NEW_SITE}, naming)

    def _structure(self) -> Group:
        """The page draws each gate, and writes it back whole."""
        if self._rows("subsystems") is None:  # They are in a file, so the diagram would not know their names.
            return self._whole("structure")
        rows, journeys = self._rows("subsystems") or {}, self._rows("journeys") or {}
        gates = [
            {
                "title": "The whole service",
                "path": ["structure"],
                "gate": self._data.get("structure") or self._names("subsystems"),
            }
        ]
        gates += [
            {"title": name_of(at, row), "path": ["journeys", at, "needs"], "gate": row.get("needs") or []}
            for at, row in journeys.items()
        ]
        members = [
            {key: row.get(key) for key in ("name", "same_as", "spread", "placed", "external")} for row in rows.values()
        ]
        return empty_group("structure") | {
            "diagram": {"gates": gates, "subsystems": members, "regions": self._names("regions")}
        }

    def _hosts(self) -> Iterator[Group]:
        first_class = [] if self._data.get("hardware") else [edit_of("put", ["hardware", "server"], _NEW_HOST)]
        new = {"name": "pool", "hardware": "server" if first_class else "all"}
        columns = ["name", "hardware", "restart", "autoscale.delay"]
        yield self._table("hosts", columns, "Add a pool of hosts", new, first_class)
        if self._has_hosts:
            rows = {at: row for at, row in (self._rows("subsystems") or {}).items() if not row.get("same_as")}
            yield self._some_columns("runs_on", rows, ["runs_on", "uses.vcpu", "uses.memory"], ("runs_on", "uses"))

    def _part(self, key: str, usual: Sequence[str], add: str, new: dict[str, str]) -> Group:
        """A table of the subsystems that have this key."""
        rows = {at: row for at, row in (self._rows("subsystems") or {}).items() if not row.get("same_as")}
        own = {at: row for at, row in rows.items() if row.get(key) is not None}
        others = [
            (row.get("name"), edit_of("put", ["subsystems", at, key], new)) for at, row in rows.items() if at not in own
        ]
        group = self._some_columns(key, own, [f"{key}.{each}" for each in usual], (key,))
        return group | {"actions": [offer(add, others)] if others else []}

    def _some_columns(self, key: str, rows: Rows, usual: Sequence[str], heads: Collection[str]) -> Group:
        def is_own(name: str) -> bool:
            return name.partition(".")[0] in heads

        keys = self._in_order(key, [*usual, *filter(is_own, self._used("subsystems", rows.values()))])
        group = self._grid(key, "subsystems", rows, keys, filter(is_own, keys_of("subsystems")))
        return group | {"rows": [row | {"path": [*row["path"], key]} for row in group["rows"]], "isOfSubsystems": True}

    def _about(self) -> Group:
        def is_own(key: str) -> bool:
            return key.partition(".")[0] not in (*GROUPS, "version", "$schema")

        used = ["name", "currency", "exchange_rates", "horizon", *self._used("", [self._data])]
        keys = self._in_order("about", filter(is_own, used))
        fields = [describe("", key) | cell_of([], self._data, key) for key in keys]
        return empty_group("about") | {"fields": fields, "spare": spare("", filter(is_own, keys_of("")), keys)}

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

    def _table(
        self, table: str, usual: Sequence[str], add: str, new: dict[str, Any], first: Sequence[Any] = ()
    ) -> Group:
        """Each key that any row has gets a column. A new row may need other edits `first`."""
        written = self._data.get(table)
        source = {"file": written} if isinstance(written, str) else written
        if table in ("hardware", "subsystems") and isinstance(source, dict) and isinstance(source.get("file"), str):
            return from_a_file(table, source)
        if (rows := self._rows(table)) is None:
            return self._whole(table)

        def is_own(key: str) -> bool:
            return table != "subsystems" or key.partition(".")[0] not in self._elsewhere

        used = set(filter(is_own, self._used(table, rows.values())))
        keys = self._in_order(table, [*(key for key in usual if key != "availability" or "mttf" not in used), *used])
        others = (
            key for key in keys_of(table) if is_own(key) and table != "demand" and (table, key) != ("zones", "count")
        )
        adding = {"label": add, "edit": edit_of("add", [table], new) | {"first": first}}
        return self._grid(table, table, rows, keys, others) | {"actions": [adding]}

    def _grid(self, key: str, table: str, rows: Rows, keys: Sequence[str], others: Iterable[str]) -> Group:
        more = len(rows) - limits.ROWS
        return empty_group(key) | {
            "columns": [self._described(table, each) for each in keys],
            "spare": spare(table, others, keys) if rows else [],
            "rows": [row_of([table, at], row, keys) for at, row in list(rows.items())[: limits.ROWS]],
            "note": f"The other {more:,} rows are under Text." if more > 0 else "",
        }

    def _rows(self, table: str) -> Rows | None:
        """By position or by name. None where something else is written."""
        written = self._data.get(table) or []
        rows = dict(enumerate(written)) if isinstance(written, list) else written
        if isinstance(rows, dict) and all(isinstance(row or {}, dict) for row in rows.values()):
            return {at: row or {} for at, row in rows.items()}
        return None

    def _names(self, table: str) -> list[str]:
        return [name_of(at, row) for at, row in (self._rows(table) or {}).items()]

    def _used(self, table: str, rows: Iterable[dict[str, Any]]) -> Iterator[str]:
        for key, value in (pair for row in rows for pair in row.items()):
            has_parts = "properties" in keys_of(table).get(key, {}) or (key in _BY_RESOURCE and self._has_hosts)
            yield from (f"{key}.{part}" for part in value) if has_parts and isinstance(value, dict) else [key]

    def _described(self, table: str, key: str) -> dict[str, Any]:
        """A cell that names rows of other tables offers their names."""
        named = {"hardware": ["hardware"], "spread": ["regions", "zones"], "region": ["regions"], "runs_on": ["hosts"]}
        names = [name for each in named.get(key, ["subsystems"] * (key == "same_as")) for name in self._names(each)]
        choices = ["all"] * (key in ("hardware", "spread")) + names[: limits.ROWS]
        return describe(table, key) | ({"choices": choices} if choices else {})

    def _in_order(self, group: str, keys: Iterable[str]) -> list[str]:
        """Always the same order, so that no column moves while it is typed in."""
        kept = (each.removeprefix(f"{group}.") for each in self._kept if each.startswith(f"{group}."))
        return sorted({*keys, *kept}, key=rank)

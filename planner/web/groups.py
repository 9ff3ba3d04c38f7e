"""The groups of the Tables tab, each with its usual keys and its actions."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from planner.web import additions, limits
from planner.web.cells import (
    Edit,
    Group,
    action,
    cell_of,
    edit_of,
    empty_group,
    name_of,
    offer,
    spare,
    together,
)
from planner.web.examples import PLACEHOLDERS
from planner.web.grids import Grids
from planner.web.labels import GROUPS, describe, keys_of
from planner.web.sources import columns_note
from planner.web.splicing import Key

SHARED: list[Key] = ["subsystems", 0, "<<"]
"""Where `init --from` leaves the figures of a pod, for all subsystems to share."""
_NEW_UNIT = PLACEHOLDERS[1]


class Groups(Grids):
    def all(self) -> list[Group]:
        needs = self._data.get("structure") or self._names("subsystems")  # A list would need each standby as well.
        journey = _adding("journeys", "journey", {"target": "99.9%", "needs": needs})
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
            self._stores(),
            *self._hosts(),
            self._part("outages", ["mttf", "mttr"], "Give a subsystem outages", {"mttf": "90 d", "mttr": "15 min"}),
            self._fields("schedule", ["years", "step", "growth", "discount_rate", "budgets", "start"]),
            self._about(),
        ]

    def _pod(self) -> Iterator[Group]:
        if isinstance(self._shared, dict):
            keys = self._in_order("shared", self._used("subsystems", [self._shared]))
            fields = [self._described("subsystems", key, "shared") | cell_of(SHARED, self._shared, key) for key in keys]
            others = (key for key in keys_of("subsystems") if key != "name")
            yield empty_group("shared") | {"fields": fields, "spare": spare("subsystems", others, keys)}

    def _subsystems(self) -> Group:
        rows, has_classes = self._rows("subsystems") or {}, bool(self._data.get("hardware"))
        has_own = not has_classes or any(row.keys().isdisjoint(("hardware", "same_as")) for row in rows.values())
        columns = ["name", "need", *["hardware"] * has_classes, *["cost", "availability"] * has_own]
        columns += ["capacity"] * bool(has_own and self._data.get("demand")) + ["spread"] * self._has_named_zones
        columns += ["mttf", "mttr"] * (has_own and "failover" in str(self._data.get("structure")))  # It needs rates.
        new = _adding("subsystems", "subsystem", _NEW_UNIT if has_own else {"hardware": "all"})
        return self._table("subsystems", columns, "Add a subsystem", new)

    def _hardware(self) -> Group:
        rows = self._originals()
        choosing = [row for row in rows.values() if "hardware" in row]
        columns = ["name", "cost", "availability", *["capacity"] * bool(choosing or not self._has_hosts)]
        for key in ["capacity", *["uses"] * any("runs_on" in row for row in choosing)] * self._has_hosts:
            columns += [f"{key}.{each}" for each in self._resources()]
        group = self._table("hardware", columns, "Add a class", _adding("hardware", "class", _NEW_UNIT))
        if rows and additions.has_idle_hardware(self._data):
            uses = (
                (row.get("name"), edit_of("type", ["subsystems", at, "hardware"], "all")) for at, row in rows.items()
            )
            group["warning"] = "Nothing chooses from this hardware, so it plays no part in the answer."
            hosts = {"label": "Use it for hosts", "edit": additions.new_pool(self._data)}
            group["actions"][:0] = [offer("Use it for a subsystem", uses), hosts]
        elif group.get("rows"):
            copies = islice(additions.copies(self._data), limits.ROWS)
            options = [{"label": original, "row": name, "edit": edit} for original, name, edit in copies]
            group["actions"].append({"label": "Add one like another", "options": options})
        return group

    def _demand(self) -> Group:
        demand = self._data.get("demand")
        if isinstance(demand, list):
            return self._table("demand", ["level", "share"], "Add a level", edit_of("add", ["demand"], {"share": "1"}))
        if isinstance(demand, dict):
            group = self._fields("demand", ["file", "column", "factor", "unit"])
            headers = self._headers(demand)
            for field in group["fields"]:
                field["choices"] = headers if field["key"] == "column" else field["choices"]
            return group | {"actions": [action("Remove the trace", "remove", "demand")], "note": columns_note(headers)}
        vary = action("Vary it over time", "put", "demand", [{"level": demand, "share": "100"}])
        return self._whole("demand") | {"actions": [vary]}

    def _zones(self) -> Group:
        if self._has_named_zones:
            columns = ["name", "availability", *["region"] * bool(self._data.get("regions"))]
            return self._table("zones", columns, "Add a zone", _adding("zones", "zone", additions.SITE))
        naming = action("Name the zones", "put", "zones", additions.named_zones(self._data))
        return self._fields("zones", ["count", "availability", "mttf", "mttr"]) | {"actions": [naming]}

    def _regions(self) -> Group:
        return self._table("regions", ["name", "availability"], "Add a region", additions.new_region(self._data))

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

    def _stores(self) -> Group:
        rows = self._originals()
        stores = {at: row for at, row in rows.items() if additions.is_store(row)}
        others = [
            (row.get("name"), additions.new_store(self._data, at, row)) for at, row in rows.items() if at not in stores
        ]
        usual = ["demand", "need.from", "need.to", "max", "durability", "shards", "placement"]
        group = self._some_columns("stores", stores, usual, additions.STORE_KEYS)
        return group | {"spare": [], "actions": [offer("Make a subsystem a store", others)] if others else []}

    def _hosts(self) -> Iterator[Group]:
        columns = ["name", "hardware", "restart", "autoscale.delay"]
        yield self._table("hosts", columns, "Add a pool of hosts", additions.new_pool(self._data))
        if self._has_hosts:
            rows = self._originals()
            is_typed = "kubernetes" not in self._data and any("hardware" not in row for row in rows.values())
            uses = [f"uses.{each}" for each in self._resources() if is_typed]
            yield self._some_columns("runs_on", rows, ["runs_on", *uses], ("runs_on", "uses"))

    def _part(self, key: str, usual: Sequence[str], add: str, new: dict[str, str]) -> Group:
        """A table of the subsystems that have this key."""
        rows = self._originals()
        own = {at: row for at, row in rows.items() if row.get(key) is not None}
        others = [
            (row.get("name"), edit_of("put", ["subsystems", at, key], new)) for at, row in rows.items() if at not in own
        ]
        if others[2:]:
            others.append(("All of these", together(*(edit for _, edit in others))))
        needs_a_capacity = key == "autoscale" and any("hardware" not in row for row in own.values())
        group = self._some_columns(
            key, own, [*["capacity"] * needs_a_capacity, *(f"{key}.{each}" for each in usual)], (key,)
        )
        return group | {"actions": [offer(add, others)] if others else []}

    def _about(self) -> Group:
        def is_own(key: str) -> bool:
            return key.partition(".")[0] not in (*GROUPS, "version", "$schema")

        used = ["name", "currency", "exchange_rates", "horizon", *self._used("", [self._data])]
        keys = self._in_order("about", filter(is_own, used))
        fields = [describe("", key) | cell_of([], self._data, key) for key in keys]
        return empty_group("about") | {"fields": fields, "spare": spare("", filter(is_own, keys_of("")), keys)}


def _adding(table: str, stem: str, figures: dict[str, Any]) -> Edit:
    return edit_of("add", [table], {"name": stem, **figures})

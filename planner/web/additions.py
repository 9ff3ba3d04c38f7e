"""Edits that add several things at once, so that what they add works from the start. Their figures are made up."""

import re
from collections.abc import Iterator
from itertools import count
from typing import Any

from planner.web import limits
from planner.web.cells import Edit, Rows, edit_of, file_source, name_of, rows_in, together
from planner.web.editing import next_name

SITE = {"mttf": "2 years", "mttr": "4 h"}
_NODE = {"cost": "6000", "mttf": "1 year", "mttr": "4 h", "capacity": {"vcpu": "16", "memory": "64 GiB"}}
_SERVER = {"cost": "5500", "mttf": "3 years", "mttr": "24 h", "capacity": {"bays": "24"}}
_DRIVE = {"cost": "260", "afr": "1.2%", "mttr": "3 d", "capacity": "16 TB"}
_STORE = {
    "need": {"from": "6", "to": "17"},
    "max": "24",
    "shards": "auto",
    "placement": "staggered",
    "durability": "11 nines",
}
STORE_KEYS = ("demand", *_STORE)

Data = dict[str, Any]


def is_store(row: Data) -> bool:
    return "durability" in row or row.get("shards") == "auto"


def has_idle_hardware(data: Data) -> bool:
    """As when a price list has just been dropped."""
    return bool(data.get("hardware")) and not any("hardware" in row for _, _, row in _choosers(data))


def named_zones(data: Data, otherwise: int = 2) -> list[Data]:
    """Counted zones, under the names that they have in reports."""
    figures = {key: each for key, each in data["zones"].items() if each} if isinstance(data.get("zones"), dict) else {}
    written = str(figures.pop("count", ""))
    number = min(int(written) if written.isdecimal() and not written[4:] else otherwise, limits.ROWS)
    return [{"name": f"zone-{at + 1}", **(figures or SITE)} for at in range(number)]


def new_region(data: Data) -> Edit:
    """It takes the zones that lie in none, or else gets a new one."""
    name, zones, first = next_name("region", data.get("regions")), data.get("zones"), []
    if not isinstance(zones, list):  # Only a zone with a name can be put in a region.
        first.append(edit_of("put", ["zones"], zones := named_zones(data, 1)))
    free = [at for at, row in (rows_in(zones) or {}).items() if not row.get("region")]
    first += [edit_of("put", ["zones", at, "region"], name) for at in free]
    first += [] if free else [edit_of("add", ["zones"], {"name": "zone", "region": name, **SITE})]
    return together(*first, edit_of("add", ["regions"], {"name": "region", **SITE}))


def new_pool(data: Data) -> Edit:
    """The first one takes the stores or, with none, the subsystems that describe their own units."""
    rows = {} if data.get("hosts") else _own(data)
    stores = {at: row for at, row in rows.items() if is_store(row)}
    guests = stores or {at: row for at, row in rows.items() if "hardware" not in row}
    hardware, first = _hardware_for(data, "server", _SERVER if stores else _NODE)
    first += [edit_of("put", ["subsystems", at, "runs_on"], "pool-1") for at in guests]
    for at, row in stores.items():
        drives = [["hardware", key] for key, each in _classes(data).items() if name_of(key, each) in _chosen(row)]
        first += [
            edit_of("put", [*path, "uses", "bays"], "1")
            for path in (drives if "hardware" in row else [["subsystems", at]])
        ]
    return together(*first, edit_of("add", ["hosts"], {"name": "pool", "hardware": hardware}))


def new_store(data: Data, at: int, row: Data) -> Edit:
    """It holds the scenario's demand, if that is an amount of data."""
    edits: list[Edit] = []
    if "hardware" not in row:
        hardware, edits = _hardware_for(data, "drive", _DRIVE)
        edits.append(edit_of("type", ["subsystems", at, "hardware"], hardware))
    figures = _STORE if re.search(r"[GTPE]i?B$", str(data.get("demand"))) else {"demand": "1 PB"} | _STORE
    return together(
        *edits, *(edit_of("put", ["subsystems", at, key], figures[key]) for key in figures if key not in row)
    )


def copies(data: Data) -> Iterator[tuple[str, str, Edit]]:
    """For each class: its name, its copy's, and the edit. Whatever names the one can then choose the other too."""
    classes = _classes(data)
    for at, row in classes.items():
        original = name_of(at, row)
        name = _free_name(data, re.sub(r"-\d+$", "", original))
        joins = (
            edit_of("put", [table, key, "hardware"], [*_chosen(each), name])
            for table, key, each in _choosers(data)
            if original in _chosen(each)
        )
        yield original, name, together(*joins, _put_class(data, name, row))


def _hardware_for(data: Data, stem: str, figures: Data) -> tuple[str, list[Edit]]:
    """What to choose from, and the edits that make it."""
    if has_idle_hardware(data) or file_source(data.get("hardware")):
        return "all", []
    return (name := _free_name(data, stem)), [_put_class(data, name, figures)]


def _put_class(data: Data, name: str, figures: Data) -> Edit:
    if isinstance(data.get("hardware"), list):
        return edit_of("put", ["hardware", len(data["hardware"])], {"name": name} | figures | {"name": name})
    return edit_of("put", ["hardware", name], figures)


def _free_name(data: Data, stem: str) -> str:
    taken = {name_of(at, row) for at, row in _classes(data).items()}
    return next(name for number in count(1) if (name := f"{stem}-{number}") not in taken)


def _classes(data: Data) -> Rows:
    return rows_in(data.get("hardware")) or {}


def _own(data: Data) -> Rows:
    rows = rows_in(data.get("subsystems")) or {}
    return {at: row for at, row in rows.items() if not (row.get("same_as") or row.get("external"))}


def _choosers(data: Data) -> Iterator[tuple[str, Any, Data]]:
    for table in ("subsystems", "hosts"):
        yield from ((table, at, row) for at, row in (rows_in(data.get(table)) or {}).items())


def _chosen(row: Data) -> list[Any]:
    return row["hardware"] if isinstance(row.get("hardware"), list) else [row.get("hardware")]

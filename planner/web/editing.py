"""What each edit in the tables does to the scenario's text."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from planner.web.errors import RefusedError
from planner.web.labels import LISTED
from planner.web.spans import UnreadableError, parse, resolved
from planner.web.splicing import Key, Text

_REFERENCES = {
    "hardware": (
        ["subsystems.*.hardware", "hosts.*.hardware"],
        [f"subsystems.*.{key}" for key in ("count", "current", "support", "max_share", "placed.*")],
    ),
    "subsystems": (["subsystems.*.same_as", "structure", "journeys.*.needs"], []),
    "zones": (["subsystems.*.spread", "subsystems.*.witness.zone"], ["subsystems.*.placed"]),
    "regions": (["subsystems.*.spread", "zones.*.region"], []),
    "hosts": (["subsystems.*.runs_on"], []),
}
"""For each table, the places whose values name its rows, and those whose keys do."""
_BY_NAME = ("hardware", "hosts", "journeys")
"""The tables that are written as mappings."""
_OF_ITS_OWN_CLASS = ("cost", "running_cost", "availability", "afr", "mttf", "mttr", "capacity")


def editable(text: str, path: Path) -> Text:
    if path.suffix.lower() == ".toml":
        raise RefusedError("The tables show a TOML file but cannot change it. Change it under Text.")
    return Text(text, is_json=path.suffix.lower() == ".json")


def apply(text: Text, edit: Mapping[str, Any]) -> None:
    """`type` sets a cell from what was typed, `name` renames a row, `put` writes data, and `add` appends a row.

    The edits under `first` come before it, as one step.
    """
    for earlier in edit["first"] if isinstance(edit.get("first"), list) else ():
        apply(text, {**earlier, "first": None} if isinstance(earlier, dict) else {})
    path, value = edit.get("path"), edit.get("value")
    if not path or not isinstance(path, list) or not all(type(key) in (str, int) for key in path):
        raise RefusedError("An edit needs a path.")
    names_a_file = _spell_out_a_file(text, path)
    match edit.get("do"):
        case "type" if names_a_file and path[1:] == ["file"]:  # Without this key, the others would pass for rows.
            text.set(path, str(value).strip())
        case "type" if str(value).strip():
            text.set(path, _typed(str(value).strip(), path))
            if path[::2] == ["subsystems", "hardware"]:  # Its figures now come from the class, and may not stand here.
                _remove_own_class(text, path[:2])
        case "type" if "<<" in path:  # It stays as a blank to fill in.
            text.set(path, None)
        case "remove" if path == ["subsystems", 0] and _lends_to_the_next_row(text):
            _remove_the_first_pod(text)
        case "type" | "remove":
            _remove(text, path)
        case "name":
            _rename(text, path, str(value).strip())
        case "put":
            text.set(path, value)
        case "add" if isinstance(value, dict):
            _add(text, path, dict(value))
        case _:
            raise RefusedError("That is no kind of edit.")


def _spell_out_a_file(text: Text, path: Sequence[Key]) -> bool:
    """Whether the path leads into a table that is read from a file. Its short form has no room for other keys."""
    if path[0] not in ("hardware", "subsystems") or not path[1:]:
        return False
    if isinstance(file := text.get(path[:1]), str) and file:
        text.set(path[:1], {"file": file})
    return isinstance(text.get([path[0], "file"]), str)


def _typed(value: str, path: Sequence[Key]) -> Any:
    """As in a table's cell, a list or a mapping is written in brackets, and names need only commas."""
    if value.startswith(("[", "{")) and path[-1] not in ("name", "source"):
        try:
            return resolved(parse(f"value: {value}"))["value"]
        except UnreadableError:
            return value  # Half typed. Loading it points at the cell.
    if len(path) == 3 and path[-1] in LISTED and "," in value:
        return [name.strip() for name in value.split(",") if name.strip()]
    return value


def _remove(text: Text, path: Sequence[Key]) -> None:
    """What it leaves empty goes too, but for a row of a table."""
    text.remove(path)
    parent = path[:-1]
    is_row = (
        len(parent) == 2
        and parent[0] not in ("goal", "sla")
        and parent[1] not in ("defaults", "columns", "where", "maintenance")
    )
    is_row |= parent[::2] in (["subsystems", "autoscale"], ["subsystems", "outages"])
    if parent and not is_row and text.get(parent) in ({}, []):
        _remove(text, parent)


def _lends_to_the_next_row(text: Text) -> bool:
    """Whether the first subsystem holds the figures that the second shares, and no other anchor."""
    row, merged = text.root.at(["subsystems", 0]), text.root.at(["subsystems", 1, "<<"])
    if not (row and merged and merged.kind == "alias") or row.anchor:
        return False
    return {key: each.anchor for key, each in row.children.items() if each.anchor} == {"<<": merged.text}


def _remove_the_first_pod(text: Text) -> None:
    """The shared figures have to stay, so their row takes the next one's own keys."""
    first, second = ([*text.root.children["subsystems"].children[at].keys] for at in (0, 1))
    for key in (each for each in first if each not in second):
        text.remove(["subsystems", 0, key])
    for key in (each for each in second if each != "<<"):
        text.set(["subsystems", 0, key], text.get(["subsystems", 1, key]))
    text.remove(["subsystems", 1])


def _remove_own_class(text: Text, row: Sequence[Key]) -> None:
    for key in _OF_ITS_OWN_CLASS:
        with suppress(RefusedError):  # It is shared through an anchor. Loading it points at the cell.
            text.remove([*row, key])


def _names(rows: Any) -> list[Any]:
    if isinstance(rows, list):
        return [row.get("name") for row in rows if isinstance(row, dict)]
    return list(rows) if isinstance(rows, dict) else []


def next_name(stem: str, rows: Any) -> str:
    """That of the row which is added next."""
    taken = _names(rows)
    return next(name for number in count(len(taken) + 1) if (name := f"{stem}-{number}") not in taken)


def _add(text: Text, path: Sequence[Key], row: dict[str, Any]) -> None:
    rows = text.get(path)
    if "name" in row:
        row["name"] = next_name(row["name"], rows)
    if path[0] in _BY_NAME and "name" in row and not isinstance(rows, list):
        text.set([*path, row.pop("name")], row)
    else:
        text.set([*path, len(rows or ())], row)


def _rename(text: Text, path: Sequence[Key], name: str) -> None:
    """The path leads to a row. Whatever refers to it follows."""
    old = path[-1] if isinstance(path[-1], str) else text.get([*path, "name"])
    if name == old:
        return
    if not name:
        raise RefusedError("A row needs a name.")
    names = _names(text.get(path[:-1]))
    if name in names:
        raise RefusedError(f"Another row is named '{name}'. Give each a name of its own.")
    if isinstance(path[-1], str):
        text.rename(path, name)
    else:
        text.set([*path, "name"], name)
    if old is not None and names.count(old) == 1:
        _follow(text, str(path[0]), old, name)


def _follow(text: Text, table: str, old: Any, name: str) -> None:
    has_its_own_class = table == "subsystems" and old not in _names(text.get(["hardware"]))
    for by_value, by_key in (_REFERENCES.get(each, ([], [])) for each in [table, *["hardware"] * has_its_own_class]):
        for place in _matching(text, by_value):
            for found in list(_paths_to(old, text.get(place), place)):
                if text.get(found) == old:  # A copy of an anchor has changed with it.
                    text.set(found, name)
        for place in _matching(text, by_key):
            if isinstance(counts := text.get(place), dict) and old in counts:
                text.rename([*place, old], name)


def _matching(text: Text, patterns: list[str]) -> Iterator[list[Key]]:
    for pattern in patterns:
        paths: list[list[Key]] = [[]]
        for step in pattern.split("."):
            paths = [[*path, key] for path in paths for key, _ in _children(text.get(path)) if step in ("*", key)]
        yield from paths


def _children(value: Any) -> list[tuple[Key, Any]]:
    return list(value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ())


def _paths_to(name: str, value: Any, path: list[Key]) -> Iterator[list[Key]]:
    if value == name and path[-1] not in ("at_least", "time", "success"):
        yield path
    for key, child in _children(value):
        yield from _paths_to(name, child, [*path, key])

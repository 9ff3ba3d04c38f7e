"""The fields of a table that is read from a file. A price list seldom has our headers, or says how its units fail."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

from planner.web.cells import Group, action, cell_of, empty_group, rank
from planner.web.labels import describe, keys_of

Headers = Callable[[dict[str, Any]], list[str]]
"""Those of the file that a table's long form names; none if it cannot be read."""

_HINT = "The rows are read from a file. Name any column that planner does not recognise, and give what the rows lack."
_PARTS = ("columns", "where", "defaults")


def from_a_file(
    table: str, source: dict[str, Any], headers: list[str], kept: Collection[str], rooms: Sequence[str]
) -> Group:
    """`rooms` are the keys of a capacity."""
    parts = {key: source.get(key) or {} for key in _PARTS if isinstance(source.get(key) or {}, dict)}
    is_workbook = source["file"].lower().endswith((".xlsx", ".xlsm"))
    usual = [f"columns.{key}" for key in ("cost", "running_cost", *rooms)]
    usual += [f"defaults.{key}" for key in ("availability", "mttf", "mttr")]
    written = [f"{part}.{key}" for part, own in parts.items() for key in own]
    shown = {"file", *["sheet"] * is_workbook, *usual, *kept, *written, *source.keys() - parts.keys()}
    plain = [key for key, schema in keys_of(table).items() if "properties" not in schema]
    others = {"join", *(f"where.{each}" for each in headers), *(f"columns.{key}" for key in plain)}
    others |= {f"defaults.{key}" for key in plain if key != "name"}

    def field(key: str) -> dict[str, Any]:
        part, _, own = key.partition(".")
        cell = cell_of([table, part], parts.get(part, {}), own) if own else cell_of([table], source, key)
        return _described(table, key, headers) | cell

    return empty_group(table) | {
        "hint": _HINT,
        "fields": [field(key) for key in sorted(shown, key=_place)],
        "spare": [_described(table, key, []) for key in sorted(others - shown, key=_place)],
        "note": columns_note(headers),
        "actions": [action("Stop reading the file", "remove", table)],
    }


def columns_note(headers: list[str]) -> str:
    return f"Its columns: {', '.join(headers[:30])}{' and more' * bool(headers[30:])}." if headers else ""


def _place(key: str) -> tuple[int, tuple[int, str]]:
    part, _, own = key.partition(".")
    return _PARTS.index(part) if part in _PARTS else -1, rank(own or key)


def _described(table: str, key: str, headers: list[str]) -> dict[str, Any]:
    part, _, own = key.partition(".")
    plain = describe(table, own or key) | {"key": key}
    if part == "columns" and own:
        label, meaning = f"{plain['label']} column", f"The header of {plain['help']}"
        return plain | {"label": label, "example": "", "help": meaning, "choices": headers}
    if part == "where" and own:
        meaning = f"{key}: Keeps the rows with this value, in which * stands for anything"
        return {"key": key, "label": f"Only rows whose {own} is", "example": "", "help": meaning, "choices": []}
    return plain | {"help": f"For rows that lack it. {plain['help']}"} if own else plain

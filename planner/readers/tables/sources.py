"""`hardware` or `subsystems` given as tables, turned into the nodes that the same rows would be in YAML."""

import json
import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from planner.readers.documents.document import from_text
from planner.readers.documents.entries import Entry
from planner.readers.documents.nodes import Findings, Node
from planner.readers.documents.shapes import Record
from planner.readers.keys.subsystems import SUBSYSTEM_KEYS
from planner.readers.keys.tables import HARDWARE_TABLE, SUBSYSTEM_TABLE, TABLE
from planner.readers.keys.units import FAILURE_KEYS, PLAIN_FAILURE_KEYS, REPAIR_KEYS, UNIT_KEYS
from planner.readers.spelling.values import plain_name
from planner.readers.tables.columns import named_columns, recognised_columns, report_unread, vocabulary
from planner.readers.tables.table import Column, Table, read_table
from planner.scenario.errors import refusal
from planner.scenario.nearest import quoted

_FREE_TEXT = ("name", "source", "model", "same_as")
_LISTS = ("hardware", "spread")
_PAIRS = ("price_breaks", "uses", "placed", "maintenance", "survive", "witness")


class _Sheet(NamedTuple):
    table: Table
    named: dict[str, Column | None]
    recognised: dict[str, Column]


def is_table_source(node: Node | None) -> bool:
    """A class could be named `file`, but it would be a mapping."""
    if node and isinstance(node.value, dict):
        return any(key in node.value and isinstance(node.value[key].value, str) for key in ("file", "join"))
    return bool(node and isinstance(node.value, str))


def read_rows(node: Node, key: str, extra: Mapping[str, str], findings: Findings) -> dict[str, Node] | None:
    """A mapping for each row, by name; None once a fault has been reported.

    `extra` gives the keys for headers that only this scenario knows, such as the name of a limit.
    """
    shape = HARDWARE_TABLE if key == "hardware" else SUBSYSTEM_TABLE
    row_keys = UNIT_KEYS if key == "hardware" else SUBSYSTEM_KEYS
    faults_before = len(findings.faults)
    source = _entry(node, shape, key, findings)
    if source is None or not source.sound:
        return None
    spellings = vocabulary(row_keys, extra)
    sheets = []
    for each in [source, *_joined(source)]:
        with findings.following(each.nodes["file"], key):
            sheets.append(_open(each, spellings, row_keys))
    if len(findings.faults) > faults_before:
        return None
    defaults = source["defaults"].nodes if "defaults" in source else {}
    rows: dict[str, Node] = {}
    for sheet, columns in zip(sheets, _columns_to_read(sheets, defaults), strict=True):
        report_unread(sheet.table, columns.values(), spellings, findings)
        _join(rows, _rows(sheet.table, columns, key, findings), key, findings)
    return {name: _finished(row, defaults, key) for name, row in rows.items()}


def _entry(node: Node, shape: Record, path: str, findings: Findings) -> Entry | None:
    return shape.read(node.holding({"file": node}) if isinstance(node.value, str) else node, path, findings)


def _joined(source: Entry) -> list[Entry]:
    if "join" not in source:
        return []
    node = source.nodes["join"]
    nodes = node.value if isinstance(node.value, list) else [node]
    return list(filter(None, (_entry(each, TABLE, f"{source.path}.join", source.findings) for each in nodes)))


def _open(source: Entry, spellings: Mapping[str, str], row_keys: Collection[str]) -> _Sheet:
    findings, written = source.findings, source.get("columns")
    headers = [choice["column"] if isinstance(choice, Entry) else choice for choice in (written or {}).values()]
    table = read_table(findings.locate(source.nodes["file"]), [*spellings, *headers], source.get("sheet", ""))
    findings.warnings += table.remarks
    named = named_columns(table, written, row_keys) if written else {}
    recognised = recognised_columns(table, spellings, named, row_keys)
    if not named.get("name") and "name" not in recognised and (written is None or written.sound):
        recognised["name"] = table.first_as_names([*named.values(), *recognised.values()], findings)
    return _Sheet(table, named, recognised)


def _columns_to_read(sheets: list[_Sheet], defaults: Collection[str]) -> list[dict[str, Column]]:
    """A named column beats a recognised one. Counts of failures are read only where nothing else gives a rate."""
    named = {key for sheet in sheets for key, column in sheet.named.items() if column and key != "name"}
    recognised = {key for sheet in sheets for key in sheet.recognised}
    observed = {"observed.failures", "observed.exposure"}
    passed_over = set(named)
    if any(key.partition(".")[0] in FAILURE_KEYS for key in named):
        passed_over |= set(FAILURE_KEYS) | (set() if named & observed else observed)
        passed_over |= set(REPAIR_KEYS) if named.intersection(PLAIN_FAILURE_KEYS) else set()
    elif not observed <= recognised or recognised.union(defaults).intersection(FAILURE_KEYS):
        passed_over |= observed
    passed_over |= {key.partition(".")[0] for key in named}
    return [
        {key: column for key, column in sheet.recognised.items() if key not in passed_over}
        | {key: column for key, column in sheet.named.items() if column}
        for sheet in sheets
    ]


def _rows(table: Table, columns: Mapping[str, Column], path: str, findings: Findings) -> dict[str, Node]:
    """Each row as a flat mapping from dotted keys to cells."""
    rows: dict[str, Node] = {}
    for row in table.rows:
        cells = {key: table.node(row, column) for key, column in columns.items()}
        label = cells["name"].holding(name := plain_name(row.cells[columns["name"].position]))
        if not name:
            findings.refuse(label, f"{path}.name", "the row has no name", "Give it one, or remove the row")
        elif name in rows:
            problem = f"{quoted(name)} is already used on line {rows[name].line}"
            findings.refuse(label, f"{path}.name", problem, "Give each row a name of its own")
        else:
            rows[name] = label.holding({key: _cell(key, node) for key, node in cells.items()} | {"name": label})
    return rows


def _cell(key: str, node: Node) -> Node:
    if not isinstance(node.value, str) or key in _FREE_TEXT:
        return node
    if node.value.startswith(("[", "{")):
        return from_text(node.value, node, key)
    if key in _PAIRS and ":" in node.value:
        pairs = (pair.partition(":") for pair in re.split(r"[;|]|, ", node.value) if pair.strip())
        written = (f"{name}: {json.dumps(value.strip(), ensure_ascii=False)}" for name, _, value in pairs)
        return from_text(f"{{{', '.join(written)}}}", node, key)
    if key in _LISTS and len(items := re.split(r"[,;|]", node.value)) > 1:
        return node.holding([node.holding(item) for item in items if item.strip()])
    return node


def _join(rows: dict[str, Node], others: dict[str, Node], path: str, findings: Findings) -> None:
    """Add a table's cells to the rows of the same name, in any case. A row with no match becomes a row of its own."""
    names = {name.casefold(): name for name in rows}
    for name, other in others.items():
        row = rows.setdefault(name if name in rows else names.get(name.casefold(), name), other)
        cells = _cells(row)
        for key, cell in _cells(other).items():
            first = cells.setdefault(key, cell)
            if first.value is None:
                cells[key] = cell
            elif key != "name" and cell.value not in (None, first.value):
                problem = f"{cell.describe()} differs from {first.describe()} ({first.place})"
                findings.refuse(cell, f"{path}.{name}.{key}", problem, "Choose one of the two under columns")


def _cells(row: Node) -> dict[str, Node]:
    assert isinstance(row.value, dict)
    return row.value


def _finished(row: Node, defaults: Mapping[str, Node], path: str) -> Node:
    """Nest the dotted keys, and fill the gaps from the defaults."""
    nested: dict[str, Node] = {}
    for key, cell in _cells(row).items():
        if cell.value is not None or "." not in key:
            _place(nested, key.split(".", 2 if key.startswith(("life", "repair", "support", "placed")) else 1), cell)
    if path == "hardware":
        del nested["name"]
    if "observed" in nested and isinstance(record := nested["observed"].value, dict) and len(record) < 2:
        del nested["observed"]  # Half a record gives no rate, so the row counts as lacking one.
    given = {key for key, node in nested.items() if node.value is not None}
    for key, default in defaults.items():
        if isinstance(default.value, dict) and key in given and isinstance(parts := nested[key].value, dict):
            if key in ("capacity", "uses", "demand"):
                nested[key] = nested[key].holding(default.value | parts)
        elif not given.intersection(_ruled_out_by(key, defaults, given)):
            nested[key] = default
    return row.holding(nested)


def _place(mapping: dict[str, Node], parts: list[str], cell: Node) -> None:
    first, *rest = parts
    present = mapping[first].value if first in mapping else None
    if present is not None and not (rest and isinstance(present, dict)):
        if cell.value is not None:
            raise refusal(cell.origin.file, f"{first} is given both whole and in parts", "Keep one form", cell.line)
    elif rest:
        mapping[first] = cell.holding(inner := dict(present) if isinstance(present, dict) else {})
        _place(inner, rest, cell)
    else:
        mapping[first] = cell


def _ruled_out_by(key: str, defaults: Collection[str], given: Collection[str]) -> tuple[str, ...]:
    """The keys that keep a default from a row that has any of them."""
    borrowed = ("hardware", "same_as") if key in UNIT_KEYS else () if key == "spread" else ("same_as",)
    if key in FAILURE_KEYS:
        return (*FAILURE_KEYS, *borrowed)
    if key in REPAIR_KEYS:
        timed = set(FAILURE_KEYS).difference(PLAIN_FAILURE_KEYS).intersection(given)
        plain_by_default = not timed and any(each in defaults for each in PLAIN_FAILURE_KEYS)
        return (*given,) if plain_by_default else (*REPAIR_KEYS, *PLAIN_FAILURE_KEYS, *borrowed)
    return (key, *borrowed)

"""From a row's cells, by their dotted keys, to the node that the same row would be in YAML."""

import json
import re
from collections.abc import Collection, Mapping

from planner.readers.documents.document import from_text
from planner.readers.documents.nodes import Node
from planner.readers.keys.subsystems import MAPPINGS
from planner.readers.keys.units import FAILURE_KEYS, PLAIN_FAILURE_KEYS, REPAIR_KEYS, UNIT_KEYS
from planner.scenario.errors import refusal

_FREE_TEXT = ("name", "source", "model", "same_as", "vendor", "description", "quote_number")
_LISTS = ("hardware", "spread")


def cell_value(key: str, node: Node) -> Node:
    """A cell, with any list or mapping in it taken apart."""
    if not isinstance(node.value, str) or key in _FREE_TEXT:
        return node
    if node.value.startswith(("[", "{")):
        return from_text(node.value, node, key)
    if key in MAPPINGS and ":" in node.value:
        pairs = (pair.partition(":") for pair in re.split(r"[;|]|, ", node.value) if pair.strip())
        written = (f"{name}: {json.dumps(value.strip(), ensure_ascii=False)}" for name, _, value in pairs)
        return from_text(f"{{{', '.join(written)}}}", node, key)
    if key in _LISTS and len(items := re.split(r"[,;|]", node.value)) > 1:
        return node.holding([node.holding(item) for item in items if item.strip()])
    return node


def nested_row(cells: Mapping[str, Node], defaults: Mapping[str, Node]) -> dict[str, Node]:
    """Nest the dotted keys, and fill the gaps from the defaults."""
    nested: dict[str, Node] = {}
    for key, cell in cells.items():
        if cell.value is not None or "." not in key:
            _place(nested, key.split(".", 2 if key.startswith(("life", "repair", "support", "placed")) else 1), cell)
    if "observed" in nested and isinstance(record := nested["observed"].value, dict) and len(record) < 2:
        del nested["observed"]  # Half a record gives no rate, so the row counts as lacking one.
    elif "observed.failures" in cells and "observed" in nested and "afr" in cells:
        nested.pop(
            "afr", None
        )  # Both are read only so that the counts can stand in for the ratio, where a row has them.
    given = {key for key, node in nested.items() if node.value is not None}
    for key, default in defaults.items():
        if isinstance(default.value, dict) and key in given and isinstance(parts := nested[key].value, dict):
            if key in ("capacity", "uses", "demand"):
                nested[key] = nested[key].holding(default.value | parts)
        elif not given.intersection(_ruled_out_by(key, defaults, given)):
            nested[key] = default
    return nested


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

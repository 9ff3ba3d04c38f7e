"""The rows of a table as the text that a scenario would hold, so that they can be edited there."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from planner.readers.documents.document import read_document
from planner.readers.documents.nodes import Findings, Node, Origin
from planner.readers.documents.shapes import Shape
from planner.readers.keys.subsystems import SUBSYSTEM_KEYS
from planner.readers.load import with_tables_read
from planner.readers.spelling.numerals import Notation
from planner.scenario.quantities import Quantity

Speller = Callable[[str, Notation], str]

_WITH_A_POINT = str.maketrans({",": ".", ".": None})


def written_out(path: Path, text: str, key: str, within: Path) -> tuple[Any, list[str]]:
    """The rows of the table that the scenario's `text` names under `key`, and the warnings from reading it.

    A cell may owe its unit to a header and its decimal mark to a column. The rows are None unless every cell can be
    spelt so that it reads the same on its own. Raises `InputError` if the table cannot be read at all.
    """
    findings = Findings(within=within)
    root, unreadable = with_tables_read(read_document(path, findings, text), findings)
    if key in unreadable or not unreadable:  # Another table's faults are not this one's.
        findings.check()
    assert isinstance(root.value, dict)
    table = root.value[key].value
    named = dict(enumerate(table)) if isinstance(table, list) else table
    assert isinstance(named, dict)
    rows = {name: _row(row) for name, row in named.items()}
    if findings.conflicts or None in rows.values() or (key == "hardware" and _has_gaps(list(rows.values()))):
        return None, findings.warnings
    return list(rows.values()) if isinstance(table, list) else rows, findings.warnings


def _has_gaps(rows: list[Any]) -> bool:
    """A figure that a row lacks leaves it out of a table, but would count as 0 or as endless in a scenario."""
    given = [
        {*row, *["cost"] * ("owned" in row)} & {"cost", "running_cost", "repair_cost", "service_life", "uses"}
        for row in rows
    ]
    return any(each != given[0] for each in given)


def _row(row: Node) -> dict[str, Any] | None:
    assert isinstance(row.value, dict)
    cells = {key: node for key, node in row.value.items() if node.value is not None}
    spelt = {key: _cell(node, SUBSYSTEM_KEYS[key].shape) for key, node in cells.items()}
    return None if None in spelt.values() else spelt


def _cell(node: Node, shape: Shape) -> Any:
    meaning = _meaning(node, shape)
    spellings = (_respelt(node, speller) for speller in _SPELLERS)
    return next((each.plain() for each in spellings if _meaning(each, shape) == meaning), None)


def _meaning(node: Node, shape: Shape) -> object:
    """A faulty cell has to stay faulty."""
    findings = Findings()
    value = shape.read(node, "", findings)
    return None if findings.faults else (_wherever_its_unit_is(value), list(findings.currencies))


def _wherever_its_unit_is(value: object) -> object:
    if isinstance(value, dict):
        return {key: _wherever_its_unit_is(each) for key, each in value.items()}
    return value._replace(from_header=False) if isinstance(value, Quantity) else value


def _respelt(node: Node, speller: Speller) -> Node:
    match node.value:
        case str(text):
            return Node(speller(text, node.origin.notation), None, Origin())
        case list(items):
            return Node([_respelt(item, speller) for item in items], None, Origin())
        case dict(pairs):
            return Node({key: _respelt(each, speller) for key, each in pairs.items()}, None, Origin())
    return Node(None, None, Origin())


def _number(text: str, notation: Notation) -> str:
    return text.translate(_WITH_A_POINT) if notation.mark == "comma" else text.replace(",", "")


def _with_unit(text: str, notation: Notation) -> str:
    unit = " ".join(filter(None, (notation.currency, notation.unit)))
    return f"{_number(text, notation)}{'' if unit.startswith(('%', '/')) else ' '}{unit}".strip()


_SPELLERS: tuple[Speller, ...] = (
    lambda text, _: text,
    _number,
    _with_unit,
    lambda text, notation: _with_unit(text, notation._replace(currency="")),
)

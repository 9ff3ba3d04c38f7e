"""Declared shapes of data. One declaration reads nodes into values, reports their faults and gives the JSON Schema.

POINT = Record({"x": Key(Scalar(values.number), "Across", required=True)})
entry = POINT.read(node, "point", findings)  # None if it is no mapping; a faulty value is left out.
findings.check()
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, Protocol

from planner.readers.documents.entries import Entry, Held
from planner.readers.documents.nodes import OVERRIDE, Findings, Node
from planner.readers.spelling.money import Money
from planner.readers.spelling.numerals import DecimalMarkError, SpellingError
from planner.readers.spelling.values import Parser
from planner.scenario.nearest import nearest, quoted, suggest
from planner.scenario.quantities import Quantity

_SETTLING_A_COLUMN = (
    "where no number in a column shows its decimal mark, one cell settles them all: "
    "1,200.0 for a decimal point, or 1.200,0 for a decimal comma."
)

_TAIL_OF_A_NUMBER = re.compile(r"[0-9][0-9.]* ?[^\s:]*")
_COMMA_REMEDY = "A comma inside { } or [ ] ends a value: write the number without it, or put it in quotes"


class Shape(Protocol):
    def read(self, node: Node, path: str, findings: Findings) -> Any:
        """The value, or None once its fault is in `findings`."""

    def schema(self) -> dict[str, Any]: ...


def _wrong_shape(node: Node, path: str, findings: Findings, wanted: str) -> None:
    findings.refuse(node, path, f"found {node.describe()}", f"Write {wanted}")


class Scalar:
    """One value, read by `parse`, or one of some `words`, which are matched in any case."""

    def __init__(self, parse: Parser[Any] | None, *words: str, types: tuple[str, ...] = ("string", "number")) -> None:
        self.parse = parse and lru_cache(maxsize=1024)(parse)
        self.words = words
        self.types = types

    def read(self, node: Node, path: str, findings: Findings) -> Any:
        text = node.value
        if not isinstance(text, str):
            return _wrong_shape(node, path, findings, "one value")
        if self.words and (word := text.strip().lower()) in self.words:
            return word
        if self.parse is None:
            return findings.refuse(node, path, f"{quoted(text)} is not known", suggest(text, self.words))
        try:
            value = self.parse(text, node.origin.notation)
            return _at_home(value, node, path, findings) if type(value) is Money else value
        except SpellingError as error:
            if isinstance(error, DecimalMarkError) and node.origin.tabular:
                findings.hint(f"{node.origin.file}: {_SETTLING_A_COLUMN}")
            remedy = f"{error.remedy}, or {' or '.join(self.words)}" if self.words else error.remedy
            remedy = suggest(text, self.words) if nearest(text, self.words) else remedy
            return findings.refuse(node, path, f"{quoted(text)} {error.problem}", remedy)

    def schema(self) -> dict[str, Any]:
        if self.parse is None:
            return {"enum": list(self.words)}
        return {"type": list(self.types)} | ({"examples": list(self.words)} if self.words else {})


def _at_home(money: Money, node: Node, path: str, findings: Findings) -> Fraction | Quantity:
    """The amount in the scenario's currency. A currency with no rate is noted, to be checked against the others."""
    amount = money.amount
    if money.currency and (rate := findings.exchange.rate(money.currency, path)):
        amount *= rate
    elif money.currency:
        findings.currencies.setdefault(money.currency, (node, path))
    return Quantity(amount, money.per) if money.per else amount


@dataclass(frozen=True, slots=True)
class Key:
    shape: Shape
    meaning: str = ""
    required: bool = False


class Record:
    """A mapping with known keys, read into an `Entry`. A key with no value counts as left out."""

    def __init__(self, keys: Mapping[str, Key], hints: Mapping[str, str] | None = None) -> None:
        """`hints` holds the remedy for each wrong key that people often write."""
        self.keys = keys
        self.hints = hints or {}
        self.required = [name for name, key in keys.items() if key.required]

    def read(self, node: Node, path: str, findings: Findings) -> Entry | None:
        if not isinstance(node.value, dict):
            _wrong_shape(node, path, findings, f"a mapping with keys such as {', '.join(list(self.keys)[:3])}")
            return None
        entry = Entry(node, node.value, path, findings)
        faults_before, prefix = len(findings.faults), f"{path}." if path else ""
        for name, child in node.value.items():
            if (key := self.keys.get(name)) is None:
                entry.has_unknown_keys = True
                entry.refuse(name[:100], "unknown key", self._remedy(name, child))
            elif child.value is not None and (value := key.shape.read(child, prefix + name, findings)) is not None:
                entry[name] = value
        for name in self.required:
            if name not in entry and not entry.written(name) and not self._misspelt(name, node.value):
                entry.refuse(name, "missing", f"Add it. {self.keys[name].meaning}".rstrip(". "))
        entry.sound = len(findings.faults) == faults_before
        return entry

    def _remedy(self, name: str, child: Node) -> str:
        if child.value is None and _TAIL_OF_A_NUMBER.fullmatch(name):
            return _COMMA_REMEDY
        return "Put a space after the colon" if ":" in name else self.hints.get(name) or suggest(name, self.keys)

    def _misspelt(self, name: str, written: dict[str, Node]) -> bool:
        return any(nearest(other, self.keys) == name for other in written if other not in self.keys)

    def schema(self) -> dict[str, Any]:
        properties = {name: key.shape.schema() | {"description": key.meaning} for name, key in self.keys.items()}
        result = {"type": "object", "properties": properties, "additionalProperties": False}
        return result | {"required": self.required} if self.required else result


@dataclass(frozen=True, slots=True)
class CatalogueRow:
    """A record that may be a table's row. What reading a row finds is held back, as nothing may ever use it."""

    record: Record

    def read(self, node: Node, path: str, findings: Findings) -> Entry | None:
        if not node.origin.tabular:
            return self.record.read(node, path, findings)
        first, currencies, findings.currencies = len(findings.faults), findings.currencies, {}
        entry = self.record.read(node, path, findings)
        own, findings.currencies = findings.currencies, currencies
        faults = findings.faults[first:]
        if entry is not None and (faults or own):
            findings.faults[first:] = [fault for fault in faults if fault.place.file == OVERRIDE.file]
            entry.held = Held(faults, own)
        return entry

    def schema(self) -> dict[str, Any]:
        return self.record.schema()


@dataclass(frozen=True, slots=True)
class MapOf:
    """A mapping whose keys the user chooses, read into an `Entry`."""

    item: Shape

    def read(self, node: Node, path: str, findings: Findings) -> Entry | None:
        if not isinstance(node.value, dict):
            _wrong_shape(node, path, findings, "a mapping, as {name: value}")
            return None
        entry, faults_before = Entry(node, node.value, path, findings), len(findings.faults)
        for name, child in node.value.items():
            if child.value is None:
                entry.refuse(name, "has no value", _COMMA_REMEDY if _TAIL_OF_A_NUMBER.fullmatch(name) else "Give one")
            elif (value := self.item.read(child, f"{path}.{name}", findings)) is not None:
                entry[name] = value
        entry.sound = len(findings.faults) == faults_before
        return entry

    def schema(self) -> dict[str, Any]:
        return {"type": "object", "additionalProperties": self.item.schema()}


@dataclass(frozen=True, slots=True)
class ListOf:
    """A list of at least one item. Faulty items are left out."""

    item: Shape

    def read(self, node: Node, path: str, findings: Findings) -> list[Any] | None:
        if not isinstance(node.value, list):
            _wrong_shape(node, path, findings, "a list, as [first, second]")
            return None
        if not node.value:
            findings.refuse(node, path, "the list is empty", "Give at least one item")
            return None
        items = []
        for index, child in enumerate(node.value):
            name = child.value.get("name") if isinstance(child.value, dict) else None
            label = f"{path}.{name.value[:100]}" if name and isinstance(name.value, str) else f"{path}[{index}]"
            if (item := self.item.read(child, label, findings)) is not None:
                items.append(item)
        return items

    def schema(self) -> dict[str, Any]:
        return {"type": "array", "items": self.item.schema(), "minItems": 1}


class Either:
    """A value that may be written in several forms, each with its own shape."""

    def __init__(self, *, text: Shape | None = None, items: Shape | None = None, mapping: Shape | None = None) -> None:
        forms = {str: text, list: items, dict: mapping}
        self.forms: dict[type, Shape] = {form: shape for form, shape in forms.items() if shape}

    def read(self, node: Node, path: str, findings: Findings) -> Any:
        if shape := self.forms.get(str if isinstance(node.value, str) else type(node.value)):
            return shape.read(node, path, findings)
        words: dict[type, str] = {str: "one value", list: "a list", dict: "a mapping"}
        return _wrong_shape(node, path, findings, " or ".join(words[form] for form in self.forms))

    def schema(self) -> dict[str, Any]:
        return {"anyOf": [shape.schema() for shape in self.forms.values()]}


@dataclass(frozen=True, slots=True)
class Unread:
    """A node that is handed on as it is, for a reader of its own. `definition` is its JSON Schema."""

    definition: Mapping[str, Any]

    def read(self, node: Node, path: str, findings: Findings) -> Node:
        return node

    def schema(self) -> dict[str, Any]:
        return dict(self.definition)

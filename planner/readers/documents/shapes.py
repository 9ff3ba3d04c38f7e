"""Declared shapes of data. One declaration reads nodes into values, reports their faults and gives the JSON Schema.

POINT = Record({"x": Key(Scalar(values.number), "Across", required=True)})
entry = POINT.read(node, "point", findings)  # None if it is no mapping; a faulty value is left out.
findings.check()
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Protocol

from planner.readers.documents.nodes import Findings, Node
from planner.readers.spelling.money import Money
from planner.readers.spelling.numerals import DecimalMarkError, SpellingError
from planner.readers.spelling.values import Parser
from planner.scenario.nearest import nearest, quoted, suggest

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
        except SpellingError as error:
            if isinstance(error, DecimalMarkError) and node.origin.tabular:
                findings.hint(f"{node.origin.file}: {_SETTLING_A_COLUMN}")
            remedy = f"{error.remedy}, or {' or '.join(self.words)}" if self.words else error.remedy
            remedy = suggest(text, self.words) if nearest(text, self.words) else remedy
            return findings.refuse(node, path, f"{quoted(text)} {error.problem}", remedy)
        if type(value) is Money:
            if value.currency:
                findings.currencies.setdefault(value.currency, (node, path))
            return value.amount
        return value

    def schema(self) -> dict[str, Any]:
        if self.parse is None:
            return {"enum": list(self.words)}
        return {"type": list(self.types)} | ({"examples": list(self.words)} if self.words else {})


@dataclass(frozen=True, slots=True)
class Key:
    shape: Shape
    meaning: str = ""
    required: bool = False


class Entry(dict[str, Any]):
    """The sound values of one mapping, with the means to refuse any of them for what it means."""

    __slots__ = ("findings", "has_unknown_keys", "node", "nodes", "path", "sound")
    findings: Findings
    has_unknown_keys: bool
    """A key that seems to be missing may then only be misspelt."""
    node: Node
    nodes: dict[str, Node]
    path: str
    sound: bool
    """False once anything in it has been refused, so that one slip is not reported again through its effects."""

    def written(self, key: str) -> bool:
        """Whether the key has a value, even a faulty one."""
        return key in self.nodes and self.nodes[key].value is not None

    def where(self, key: str) -> str:
        """How a warning about `key` begins."""
        return ": ".join(filter(None, (str(self.nodes.get(key, self.node).place), self._path_to(key))))

    def _path_to(self, key: str) -> str:
        return ".".join(filter(None, (self.path, key)))

    def warn(self, key: str, text: str) -> None:
        """Draw attention to a key that is valid."""
        self.findings.warnings.append(f"{self.where(key)}: {text}.")

    def refuse(self, key: str, problem: str, remedy: str = "") -> None:
        """Report a fault at `key`, or at the whole mapping if `key` is empty."""
        self.sound = False
        self.findings.refuse(self.nodes.get(key, self.node), self._path_to(key), problem, remedy)


def entries_by_name(entries: Sequence[Entry]) -> dict[str, Entry]:
    """Entries by their `name`, which must not be repeated."""
    named: dict[str, Entry] = {}
    for entry in entries:
        if "name" in entry and (first := named.setdefault(entry["name"], entry)) is not entry:
            where = f" on line {first.node.line}" if first.node.line else ""
            entry.refuse("name", f"{quoted(entry['name'])} is already used{where}", "Give each a name of its own")
    return named


def _entry(node: Node, nodes: dict[str, Node], path: str, findings: Findings) -> Entry:
    entry = Entry()
    entry.findings, entry.node, entry.nodes, entry.path, entry.sound = findings, node, nodes, path, True
    entry.has_unknown_keys = False
    return entry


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
        entry = _entry(node, node.value, path, findings)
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
class MapOf:
    """A mapping whose keys the user chooses, read into an `Entry`."""

    item: Shape

    def read(self, node: Node, path: str, findings: Findings) -> Entry | None:
        if not isinstance(node.value, dict):
            _wrong_shape(node, path, findings, "a mapping, as {name: value}")
            return None
        entry, faults_before = _entry(node, node.value, path, findings), len(findings.faults)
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
        if shape := self.forms.get(type(node.value)):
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

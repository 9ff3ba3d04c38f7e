"""YAML, JSON, TOML and Python data as nodes. `planner.readers.documents.shapes` reads nodes into values."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import repeat
from pathlib import Path

from planner.readers import limits
from planner.readers.documents.files import decode, read_text, too_deep, too_many_values, within_limit
from planner.readers.documents.frames import frame_of, is_frame
from planner.readers.documents.nodes import Findings, Node, Origin
from planner.scenario.errors import Fault, InputError, refusal
from planner.scenario.nearest import quoted

_JSON_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[\[{]|[^\s,:\]}]++')
_SURROGATE = re.compile("[\ud800-\udfff]")


def read_document(path: Path, findings: Findings, text: str | None = None) -> Node:
    """Read a file, or the `text` that stands for it, by its suffix and as YAML by default.

    A repeated key goes to `findings`; bad syntax raises.
    """
    text = read_text(path) if text is None else decode(within_limit(_printable(text).encode(), path), path)
    origin = Origin(str(path), folder=path.parent)
    if not text.strip():
        return Node(None, None, origin)
    if path.suffix.lower() in (".json", ".toml") and text.count(",") + text.count("=") > limits.DOCUMENT_VALUES:
        raise too_many_values(origin.file)
    if path.suffix.lower() == ".json":
        return _parse_json(text, origin, findings)
    if path.suffix.lower() == ".toml":
        from planner.readers.documents.toml_syntax import add_lines, parse_toml

        root = from_data(parse_toml(text, origin.file), origin, findings)
        add_lines(root, text)
        return root
    from planner.readers.documents.yaml_syntax import parse_yaml

    return parse_yaml(text, origin, findings)


def from_data(data: object, origin: Origin, findings: Findings) -> Node:
    """Nodes for Python data. A float counts as its shortest decimal, so 0.1 is exactly a tenth."""
    return _Converter(origin, findings, repeat(None).__next__).node(data, 0)


def from_text(text: str, at: Node, key: str) -> Node:
    """A cell or an option, in which a list or a mapping is written in YAML's flow style."""
    if not text.lstrip().startswith(("[", "{")):
        return at.holding(text)
    from planner.readers.documents.yaml_syntax import parse_yaml

    within = Findings()
    try:
        node = parse_yaml(text, at.origin, within)
        within.check()
    except InputError as error:
        problem = f"{quoted(text)} cannot be read: {error.faults[0].problem}"
        raise InputError(Fault(problem, error.faults[0].remedy, key, at.place)) from None
    return _moved(node, at.line)


def _moved(node: Node, line: int | None) -> Node:
    node.line = line
    if isinstance(node.value, dict | list):
        for child in node.value.values() if isinstance(node.value, dict) else node.value:
            _moved(child, line)
    return node


class _Pairs(tuple[tuple[str, object], ...]):
    """A JSON object, with any repeated keys still in it."""


def _parse_json(text: str, origin: Origin, findings: Findings) -> Node:
    try:
        data = json.loads(text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_Pairs)
    except json.JSONDecodeError as error:
        remedy = "Check the commas, quotes and brackets. For comments, use YAML"
        raise refusal(
            origin.file, f"not valid JSON: {error.msg} at column {error.colno}", remedy, error.lineno
        ) from None
    except RecursionError:
        raise too_deep(origin.file) from None
    return _Converter(origin, findings, _token_lines(text).__next__).node(data, 0)


def _token_lines(text: str) -> Iterator[int]:
    """The line of each key, scalar and opening bracket of valid JSON, in order."""
    if "\n" not in text.rstrip():
        return repeat(1)
    lines = enumerate(text.split("\n"), start=1)
    return iter([number for number, line in lines for _ in _JSON_TOKEN.findall(line)])


class _Converter:
    def __init__(self, origin: Origin, findings: Findings, next_line: Callable[[], int | None]) -> None:
        self.origin = origin
        self.findings = findings
        self.next_line = next_line
        self.size = 0

    def node(self, data: object, depth: int) -> Node:
        line = self.next_line()
        if isinstance(data, str):
            return Node(data if data.isascii() else _printable(data), line, self.origin)
        if isinstance(data, (int, float)) or data is None:
            return Node(None if data is None else _numeral(data), line, self.origin)
        if depth > limits.NESTING:
            raise too_deep(self.origin.file, line)
        if self.size > limits.DOCUMENT_VALUES:
            raise too_many_values(self.origin.file)
        if isinstance(data, _Pairs):
            return Node(self.mapping(data, depth + 1), line, self.origin)
        if isinstance(data, (dict, Mapping)):
            return Node(self.mapping(data.items(), depth + 1), line, self.origin)
        if isinstance(data, (list, tuple)):
            self.size += len(data)
            return Node([self.node(item, depth + 1) for item in data], line, self.origin)
        if is_frame(data):
            return Node(frame_of(data), line, self.origin)
        if hasattr(data, "__array__") and hasattr(data, "tolist"):
            return self.node(data.tolist() if getattr(data, "ndim", 1) else str(data), depth)
        return Node(str(data), line, self.origin)

    def mapping(self, items: Iterable[tuple[object, object]], depth: int) -> dict[str, Node]:
        pairs: dict[str, Node] = {}
        for written, data in items:
            key = written if isinstance(written, str) and written.isascii() else _printable(str(written))
            line = self.next_line()
            value = self.node(data, depth)
            value.line = line
            if pairs.setdefault(key, value) is not value:
                self.findings.refuse(value, key, f"given twice, first on line {pairs[key].line}", "Keep one")
        self.size += len(pairs)
        return pairs


def _numeral(number: float) -> str:
    try:
        return str(number)
    except ValueError:  # Python will not print an integer of thousands of digits.
        return "inf"


def _printable(text: str) -> str:
    """Half of a surrogate pair, which JSON can escape, could not be written to any report."""
    return _SURROGATE.sub("\ufffd", text)

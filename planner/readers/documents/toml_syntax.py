"""TOML to nodes. `tomllib` reads the values; as it keeps no lines, a second pass over the valid text finds them."""

import re
import tomllib
from collections.abc import Iterator
from typing import TypeAlias

from planner.readers import limits
from planner.readers.documents.files import too_deep
from planner.readers.documents.nodes import Node
from planner.scenario.errors import refusal

KeyPath: TypeAlias = tuple[str | int, ...]

_TOKEN = re.compile(
    r"""#.*|"{3}(?:[^\\]|\\[\s\S])*?"{3,5}|'{3}[\s\S]*?'{3,5}|"(?:[^"\\]|\\.)*+"|'[^']*'|[\n\[\]{}=,.]|[^\s\[\]{}=,.#]+"""
)
_LONG_KEY = re.compile(rf"^[ \t\[]*+(?:[\w\"' -]++\.){{{limits.NESTING}}}", re.MULTILINE)


def parse_toml(text: str, file: str) -> dict[str, object]:
    """The document's data, with each decimal left as its text."""
    try:
        if _LONG_KEY.search(text):  # tomllib takes time that is quadratic in the parts of a key.
            raise RecursionError
        return tomllib.loads(text + "\n", parse_float=str)  # Else a fault on the last line gets no line number.
    except RecursionError:
        raise too_deep(file) from None
    except ValueError as error:
        problem, line = str(error), None
        if match := re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", problem):
            problem, line = match[1], int(match[2])
        source = text.split("\n")[line - 1].strip()[:60] if line else ""
        remedy = 'Give each key once, and quote a value that has a unit: "4 h"'
        raise refusal(
            file, f"not valid TOML: {problem}" + (f" in {source!r}" if source else ""), remedy, line
        ) from None


def add_lines(root: Node, text: str) -> None:
    _number(root, (), _Locator(text).lines, 1)


def _number(node: Node, path: KeyPath, lines: dict[KeyPath, int], enclosing: int) -> None:
    node.line = lines.get(path, enclosing)
    if isinstance(node.value, dict | list):
        for step, child in node.value.items() if isinstance(node.value, dict) else enumerate(node.value):
            _number(child, (*path, step), lines, node.line)


class _Locator:
    """The line on which each key and list item first appears."""

    def __init__(self, text: str) -> None:
        self.line = 1
        self.lines: dict[KeyPath, int] = {}
        self.lengths: dict[KeyPath, int] = {}
        self.tokens = self.scan(text)
        table: KeyPath = ()
        for token in self.tokens:
            if token == "[":
                table = self.header()
            elif token not in ("\n", "]"):
                self.assignment(table, token)

    def scan(self, text: str) -> Iterator[str]:
        for token in _TOKEN.findall(text):
            if not token.startswith("#"):
                yield token
                self.line += token.count("\n")

    def header(self) -> KeyPath:
        first = next(self.tokens)
        *parents, last = self.key(next(self.tokens) if first == "[" else first)
        path: KeyPath = ()
        for part in parents:
            path = (*path, part)
            path = (*path, self.lengths[path] - 1) if path in self.lengths else path
        path = (*path, last)
        self.lines.setdefault(path, self.line)
        if first == "[":
            self.lengths[path] = self.lengths.get(path, 0) + 1
            path = (*path, self.lengths[path] - 1)
            self.lines[path] = self.line
        return path

    def key(self, token: str) -> list[str]:
        parts = []
        while token not in ("=", "]"):
            if token != ".":
                parts.append(token.strip("\"'"))
            token = next(self.tokens, "=")
        return parts

    def assignment(self, path: KeyPath, first: str) -> str:
        for part in self.key(first):
            path = (*path, part)
            self.lines.setdefault(path, self.line)
        return self.value(path, next(self.tokens, "\n"))

    def value(self, path: KeyPath, token: str) -> str:
        """Pass over a value, and return the token that ends it."""
        if closer := {"[": "]", "{": "}"}.get(token):
            index, token = 0, next(self.tokens, closer)
            while token != closer:
                if token in (",", "\n"):
                    token = next(self.tokens, closer)
                elif closer == "}":
                    token = self.assignment(path, token)
                else:
                    self.lines[*path, index] = self.line
                    token, index = self.value((*path, index), token), index + 1
            token = next(self.tokens, "\n")
        while token not in (",", "\n", "]", "}"):
            token = next(self.tokens, "\n")
        return token

"""YAML to nodes. Working from the parser's events keeps each value's text, and bounds nesting and aliases."""

import re
from collections.abc import Callable
from typing import Any

import yaml

from planner.readers import limits
from planner.readers.documents.files import too_deep, too_many_values
from planner.readers.documents.nodes import Findings, Node, Origin
from planner.scenario.errors import refusal

_LOADER: Any = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = frozenset(("", "~", "null", "Null", "NULL"))
_ODD_INDENT = re.compile("^[ \t\xa0]*[\t\xa0][ \t\xa0]*", re.MULTILINE)


def parse_yaml(text: str, origin: Origin, findings: Findings, *, several: bool = False) -> Node:
    """With `several`, a list of the documents."""
    loader = None
    try:
        loader = _LOADER(text.replace("\xa0", " "))  # Text copied from a web page is indented with no-break spaces.
        return _Composer(loader.get_event, origin, findings).document(several)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        if "nesting depth" in str(error.problem):  # libyaml reads ahead, and may reach a limit of its own first.
            raise too_deep(origin.file, line) from None
        began = f", {error.context} from line {error.context_mark.line + 1}" if error.context_mark else ""
        tabbed = line and _ODD_INDENT.match(text.split("\n")[min(line - 1, text.count("\n"))])
        remedy = "Indent with spaces" if tabbed else "Check the indentation and brackets, and quote text with : or #"
        raise refusal(origin.file, f"not valid YAML: {error.problem}{began}", remedy, line) from None
    except (yaml.YAMLError, UnicodeError) as error:
        problem = str(error).partition("\n")[0]
        raise refusal(origin.file, f"not valid YAML: {problem}", "Remove that character") from None
    finally:
        if loader:
            loader.dispose()


class _Composer:
    def __init__(self, next_event: Callable[[], Any], origin: Origin, findings: Findings) -> None:
        self.next_event = next_event
        self.origin = origin
        self.findings = findings
        self.anchors: dict[str, tuple[Node, int, int]] = {}
        """Each anchor's node, its size and its height."""
        self.size = 0
        self.deepest = 0

    def document(self, several: bool) -> Node:
        roots: list[Node] = []
        while not isinstance(event := self.next_event(), yaml.StreamEndEvent):
            if isinstance(event, yaml.NodeEvent) and (node := self.node(event, 0)).value is not None:
                if roots and not several:
                    raise refusal(self.origin.file, "a second document starts here", "Keep one in a file", node.line)
                roots.append(node)
        return Node(roots, None, self.origin) if several else roots[0] if roots else Node(None, None, self.origin)

    def node(self, event: Any, depth: int) -> Node:
        kind, line = type(event), event.start_mark.line + 1
        if kind is yaml.AliasEvent:
            return self.alias(event.anchor, line, depth)
        if event.tag and not event.tag.startswith("tag:yaml.org,2002:"):
            raise refusal(self.origin.file, f"the tag {event.tag} has no meaning here", "Remove it", line)
        size_before, deepest_before = self.size, self.deepest
        self.size += 1
        self.deepest = depth
        if kind is yaml.ScalarEvent:
            node = Node(None if event.value in _NULLS and not event.style else event.value, line, self.origin)
        else:
            self.check_limits(line)
            content = self.mapping(depth + 1) if kind is yaml.MappingStartEvent else self.sequence(depth + 1)
            node = Node(content, line, self.origin)
        if event.anchor:
            self.anchors[event.anchor] = (node, self.size - size_before, self.deepest - depth)
        if deepest_before > self.deepest:
            self.deepest = deepest_before
        return node

    def alias(self, anchor: str, line: int, depth: int) -> Node:
        if anchor not in self.anchors:
            remedy = f"Define &{anchor} above and outside this place, or quote the text"
            raise refusal(self.origin.file, f"*{anchor} refers to no finished anchor", remedy, line)
        node, size, height = self.anchors[anchor]
        self.size += size
        self.deepest = max(self.deepest, depth + height)
        self.check_limits(line)
        return Node(node.value, line, self.origin)

    def sequence(self, depth: int) -> list[Node]:
        items = []
        while type(event := self.next_event()) is not yaml.SequenceEndEvent:
            items.append(self.node(event, depth))
            if self.size > limits.DOCUMENT_VALUES:
                self.check_limits(items[-1].line)
        return items

    def mapping(self, depth: int) -> dict[str, Node]:
        pairs: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        while type(event := self.next_event()) is not yaml.MappingEndEvent:
            simple = type(event) is yaml.ScalarEvent and not event.anchor
            key = event.value if simple else self.node(event, depth).value
            value = self.node(self.next_event(), depth)
            value.line = event.start_mark.line + 1
            if not isinstance(key, str):
                self.findings.refuse(value, "", "a key must be text", "Remove the brackets around it")
            elif key == "<<":
                merged = self.merged(value) | merged
            elif key in pairs:
                self.findings.refuse(value, key, f"given twice, first on line {pairs[key].line}", "Keep one")
            else:
                pairs[key] = value
            if self.size > limits.DOCUMENT_VALUES:
                self.check_limits(value.line)
        return merged | pairs if merged else pairs

    def merged(self, sources: Node) -> dict[str, Node]:
        """The keys that `<<` brings in. The earlier of two sources wins."""
        pairs: dict[str, Node] = {}
        for source in reversed(sources.value) if isinstance(sources.value, list) else [sources]:
            if isinstance(source.value, dict):
                pairs |= source.value
            else:
                self.findings.refuse(source, "<<", f"{source.describe()} cannot be merged", "Refer to a mapping")
        return pairs

    def check_limits(self, line: int | None) -> None:
        if self.deepest > limits.NESTING:
            raise too_deep(self.origin.file, line)
        if self.size > limits.DOCUMENT_VALUES:
            raise too_many_values(self.origin.file, line)

"""A YAML or JSON text as a tree that knows where each value is written."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import yaml

from planner.web import limits

_LOADER: Any = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_LINE_BREAK = re.compile("[\n\x85\u2028\u2029]")
_NULLS = ("", "~", "null", "Null", "NULL")


class UnreadableError(ValueError):
    """The text is not one tree of a size that tables can show. Loading it says why."""


@dataclass
class Span:
    kind: Literal["scalar", "alias", "mapping", "list"]
    start: int
    end: int
    """Of a block, the end of its last value: the comments that follow are not its own."""
    text: str | None = None
    """A scalar's value, or the name that an alias refers to."""
    is_flow: bool = False
    anchor: str | None = None
    children: dict[str | int, "Span"] = field(default_factory=dict)
    keys: dict[str | int, "Span"] = field(default_factory=dict)

    def written(self) -> Any:
        """As data, with each alias left as a reference."""
        if self.kind in ("scalar", "alias"):
            return self.text if self.kind == "scalar" else ("alias", self.text)
        children = {key: child.written() for key, child in self.children.items()}
        return children if self.kind == "mapping" else list(children.values())

    def at(self, path: Sequence[str | int]) -> "Span | None":
        child = self.children.get(path[0])
        return child.at(path[1:]) if child and path[1:] else child

    def scalars(self) -> Iterator["Span"]:
        if self.kind == "scalar":
            yield self
        for child in (*self.keys.values(), *self.children.values()):
            yield from child.scalars()


def parse(text: str) -> Span:
    starts = [0, *(found.end() for found in _LINE_BREAK.finditer(text)), len(text)]
    events = yaml.parse(text.replace("\xa0", " "), _LOADER)

    def at(mark: Any) -> int:
        return min(int(starts[mark.line] + mark.column), len(text))

    def span(event: Any, depth: int) -> Span:
        start, end = at(event.start_mark), at(event.end_mark)
        if isinstance(event, yaml.AliasEvent):
            return Span("alias", start, end, event.anchor)
        if isinstance(event, yaml.ScalarEvent):
            value = None if event.value in _NULLS and not event.style else event.value
            return Span("scalar", start, start + len(text[start:end].rstrip()), value, anchor=event.anchor)
        if depth > limits.NESTING:
            raise UnreadableError
        is_mapping = isinstance(event, yaml.MappingStartEvent)
        made = Span("mapping" if is_mapping else "list", start, end, None, bool(event.flow_style), event.anchor)
        while not isinstance(event := next(events), yaml.CollectionEndEvent):
            key: str | int = len(made.children)
            if is_mapping:
                name = span(event, depth + 1)
                if name.kind != "scalar" or (key := name.text or "") in made.children:
                    raise UnreadableError
                made.keys[key], event = name, next(events)
            made.children[key] = span(event, depth + 1)
            made.end = made.children[key].end
        made.end = at(event.end_mark) if made.is_flow else made.end
        return made

    try:
        roots = [span(event, 0) for event in events if isinstance(event, yaml.NodeEvent)]
    except (yaml.YAMLError, UnicodeError):
        raise UnreadableError from None
    roots = [root for root in roots if root.written() is not None] or [Span("mapping", len(text), len(text))]
    if len(roots) > 1 or roots[0].kind != "mapping":
        raise UnreadableError
    return roots[0]


def resolved(root: Span) -> dict[str, Any]:
    """As data, with aliases and `<<` written out."""
    anchors: dict[str | None, tuple[Any, int]] = {}
    size = 0

    def value(span: Span) -> Any:
        nonlocal size
        before, size = size, size + 1
        if span.kind == "alias":
            if span.text not in anchors:
                raise UnreadableError
            made, more = anchors[span.text]
            size += more
        elif span.kind == "scalar":
            made = span.text
        else:
            children = {key: value(child) for key, child in span.children.items()}
            made = _merged(children) if span.kind == "mapping" else list(children.values())
        if size > limits.VALUES:
            raise UnreadableError
        if span.anchor:
            anchors[span.anchor] = made, size - before
        return made

    return dict(value(root))


def _merged(pairs: dict[Any, Any]) -> dict[str, Any]:
    sources = pairs.pop("<<", [])
    for source in sources if isinstance(sources, list) else [sources]:
        if isinstance(source, dict):
            pairs |= {key: each for key, each in source.items() if key not in pairs}
    return pairs

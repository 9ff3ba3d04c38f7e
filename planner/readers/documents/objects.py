"""Files of Kubernetes objects and the like: several documents, of which only some kinds matter."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from planner.readers.documents.nodes import Findings, Node, Origin
from planner.scenario.errors import InputError, refusal

_START_OF_A_DOCUMENT = re.compile(r"^(?=---(?:\s|$))", re.MULTILINE)
_RENDER = "Save what `helm template` or `kustomize build` prints, and name that file"
_PLACEHOLDER = re.compile(r"\{\{|\{%|\$[{(]")


def read_objects(text: str, path: Path, wanted: re.Pattern[str]) -> list[Node]:
    """The documents in which `wanted` is found, with the items of a List in its place. The others are never parsed."""
    from planner.readers.documents.yaml_syntax import parse_yaml

    documents = _START_OF_A_DOCUMENT.split(text)
    kept = "".join(each if wanted.search(each) else "\n" * each.count("\n") for each in documents)
    findings = Findings()
    try:
        root = parse_yaml(kept, Origin(str(path), folder=path.parent), findings, several=True)
        findings.check()
    except InputError as error:
        fault = error.faults[0]
        near = kept.split("\n", fault.place.line or 1)[max((fault.place.line or 1) - 3, 0) : fault.place.line]
        if any("{{" in line or "{%" in line for line in near):
            raise refusal(path, "this is a template that was never rendered", _RENDER, fault.place.line) from None
        if fault.problem.startswith(("*", "the tag")):  # These quote the value, which may be a password.
            fault = replace(fault, problem="not valid YAML", remedy="Quote a value that starts with * or !")
        raise InputError(fault) from None
    return list(_unlisted(items(root)))


def _unlisted(nodes: list[Node]) -> Iterator[Node]:
    for node in nodes:
        if isinstance(node.value, list) or isinstance(at(node, "items").value, list):
            yield from _unlisted(items(node) or items(node, "items"))
        else:
            yield node


def at(node: Node, path: str = "") -> Node:
    """What lies at a path such as `spec template`. Where nothing does, an empty node at the last place on the way."""
    for key in path.split():
        node = node.value[key] if isinstance(node.value, dict) and key in node.value else node.holding(None)
    return node


def items(node: Node, path: str = "") -> list[Node]:
    return found if isinstance(found := at(node, path).value, list) else []


def pairs(node: Node, path: str = "") -> dict[str, str]:
    """A mapping of texts, such as labels."""
    found = at(node, path).value
    return {key: str(each.value or "") for key, each in found.items()} if isinstance(found, dict) else {}


def word(node: Node, path: str = "") -> str:
    """Empty where there is no text."""
    if not isinstance((found := at(node, path)).value, str):
        return ""
    if _PLACEHOLDER.search(found.value):
        raise refusal(found.origin.file, "this is a template that was never rendered", _RENDER, found.line)
    return found.value.strip()

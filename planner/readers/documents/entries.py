"""A mapping once it is read: its values, and the places to which a fault or a warning about them can point."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from planner.readers.documents.nodes import Findings, Node
from planner.scenario.errors import Fault
from planner.scenario.nearest import quoted


class Held(NamedTuple):
    """What reading found, but has not yet put among the findings."""

    faults: list[Fault]
    currencies: dict[str, tuple[Node, str]]


class Entry(dict[str, Any]):
    """The sound values of one mapping, with the means to refuse any of them for what it means."""

    __slots__ = ("findings", "has_unknown_keys", "held", "node", "nodes", "path", "sound")

    def __init__(self, node: Node, nodes: dict[str, Node], path: str, findings: Findings) -> None:
        self.node, self.nodes, self.path, self.findings = node, nodes, path, findings
        self.has_unknown_keys = False
        """A key that seems to be missing may then only be misspelt."""
        self.sound = True
        """False once anything in it has been refused, so that one slip is not reported again through its effects."""
        self.held: Held | None = None

    def release(self) -> None:
        """Report what was held back, now that this entry is known to matter."""
        held, self.held = self.held, None
        if held:
            for currency, first in held.currencies.items():
                self.findings.currencies.setdefault(currency, first)
            self.findings.add(*held.faults)

    def over(self, base: "Entry", without: Collection[str]) -> "Entry":
        """This entry, with the other keys of `base` but for those named."""
        nodes = {key: node for key, node in base.nodes.items() if key not in without}
        nodes |= {key: node for key, node in self.nodes.items() if node.value is not None}
        merged = Entry(self.node, nodes, self.path, self.findings)
        merged.update({key: value for key, value in base.items() if key not in without} | self)
        merged.sound = self.sound and base.sound
        merged.has_unknown_keys = self.has_unknown_keys or base.has_unknown_keys
        return merged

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
        self.findings.warnings.append(f"{self.where(key)}: {text}{'' if text.endswith('?') else '.'}")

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

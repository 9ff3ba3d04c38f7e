"""Gates: how subsystems combine."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal

from planner.readers.documents.entries import Entry
from planner.readers.documents.nodes import Node
from planner.readers.keys.scenario import GATE
from planner.readers.parts.zones import Zones
from planner.readers.spelling.values import plain_name
from planner.scenario.nearest import listing, quoted, suggest
from planner.scenario.types import ZERO, Gate, Reliability, Subsystem

_KINDS: dict[str, Literal["all", "any", "at_least", "sum", "failover"]] = {
    "all": "all",
    "any": "any",
    "sum": "sum",
    "of": "at_least",
    "failover": "failover",
}
_FORMS = ({"all"}, {"any"}, {"sum"}, {"at_least", "of"}, {"failover", "time"}, {"failover", "time", "success"})


class GateReader:
    """Reads gates over one scenario's subsystems. `subsystems` holds the sound ones among `names`."""

    def __init__(self, names: Sequence[str], subsystems: Mapping[str, Subsystem], zones: Zones, top: Entry) -> None:
        self.names = names
        self.indices = {name: index for index, name in enumerate(names)}
        self.subsystems = subsystems
        self.zones = zones
        self.findings = top.findings
        self.stacks: dict[str, list[str]] = {name: each.get("of", []) for name, each in top.get("stacks", {}).items()}

    def structure(self, scenario: Entry) -> Gate:
        if "structure" not in scenario:
            if len(self.stacks) > 1:
                scenario.warn(
                    "stacks", f"all are required. If one will do, write structure: {{any: [{', '.join(self.stacks)}]}}"
                )
            return Gate("all", tuple(self.indices.values()))
        faults_before = len(self.findings.faults)
        gate = self.gate(scenario["structure"], "structure")
        mentioned = set(gate.subsystems())
        absent = [name for name, index in self.indices.items() if index not in mentioned]
        if absent and len(self.findings.faults) == faults_before:
            scenario.refuse("structure", f"does not mention {listing(absent)}", "Give every subsystem a place in it")
        return gate

    def gate(self, node: Node, path: str) -> Gate:
        """A name alone is a gate of one member. Members with a fault are left out."""
        root = self._member(node, path)
        return root if isinstance(root, Gate) else Gate("all", () if root is None else (root,))

    def _member(self, node: Node, path: str) -> Gate | int | None:
        if not self.names:  # The subsystems could not be read, so no name can be checked.
            return None
        if isinstance(node.value, str):
            if (name := plain_name(node.value)) in self.stacks:
                return Gate("all", tuple(self.indices[each] for each in self.stacks[name] if each in self.indices))
            if name not in self.indices:
                remedy = suggest(name, [*self.indices, *self.stacks])
                self.findings.refuse(node, path, f"no subsystem is named {quoted(name)}", remedy)
            return self.indices.get(name)
        entry = GATE.read(node, path, self.findings)
        if entry is None or not entry.sound or not _has_a_form(entry):
            return None
        (key,) = entry.keys() & _KINDS.keys()
        members = [self._member(child, f"{path}.{key}") for child in entry[key]]
        named = [member for member, child in zip(members, entry[key], strict=True) if isinstance(child.value, str)]
        named = [member for member in named if member is not None]
        if key in ("sum", "of", "failover") and len(set(named)) < len(named):
            entry.refuse(key, "counts one subsystem twice", "Name it once. For a second copy, use same_as")
        if entry.get("at_least", 0) > len(members):
            entry.refuse("at_least", f"{entry['at_least']} is more than its {len(members)} members", "Lower it")
        if key == "failover" and entry.sound:
            self._check_failover(entry, members)
        sound = tuple(member for member in members if member is not None)
        return Gate(_KINDS[key], sound, entry.get("at_least", 0), entry.get("time", ZERO), entry.get("success", ZERO))

    def _check_failover(self, entry: Entry, members: list[Gate | int | None]) -> None:
        if len(members) != 2:
            remedy = "Write [primary, standby]. Each may be a gate, such as {all: [app, db]}"
            entry.refuse("failover", f"takes two members, not {len(members)}", remedy)
        elif (primary := members[0]) is not None:
            parts = (part for index in Gate("all", (primary,)).subsystems() for part in self._parts(self.names[index]))
            if plain := dict.fromkeys(name for name, reliability in parts if reliability.probability):
                problem = (
                    f"needs to know how often its primary fails, and these have only a probability: {listing(plain)}"
                )
                entry.refuse("failover", problem, "Give each of them mttf and mttr")

    def _parts(self, name: str) -> Iterator[tuple[str, Reliability]]:
        """Whatever can take the subsystem down."""
        if (subsystem := self.subsystems.get(name)) is None:
            return
        for unit, _ in subsystem.offers:
            yield from ((unit.name, level.reliability) for level in unit.levels)
        yield from self.zones.domains(subsystem.zones)


def _has_a_form(entry: Entry) -> bool:
    if set(entry) in _FORMS:
        return True
    if set(entry) | {"time"} in _FORMS:
        entry.refuse("time", "missing", "Say how long a cut-over takes, such as 15 min. If it takes none, write any")
    else:
        remedy = (
            "Write one of all, any or sum, at_least with of, or failover with time. "
            "To combine them, put one inside the other's list"
        )
        entry.refuse("", f"has {' and '.join(entry) or 'no members'}", remedy)
    return False

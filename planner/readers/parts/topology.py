"""Zones, regions and `structure`: where units stand, and how subsystems combine."""

from collections.abc import Collection
from typing import Literal

from planner.readers import keys, limits
from planner.readers.documents.nodes import Node
from planner.readers.documents.shapes import Entry, entries_by_name
from planner.readers.parts.failures import FailureReader
from planner.readers.spelling.values import plain_name
from planner.scenario.nearest import listing, quoted, suggest
from planner.scenario.types import Gate, Region, Zone

_KINDS: dict[str, Literal["all", "any", "at_least", "sum"]] = {
    "all": "all",
    "any": "any",
    "sum": "sum",
    "of": "at_least",
}


class Zones:
    """A scenario's zones and regions. Those with a fault are missing from `zones`, but their names are known."""

    def __init__(self, scenario: Entry, failures: FailureReader) -> None:
        self.unreadable = scenario.written("zones")
        self.zones: list[Zone] = []
        self.regions: list[Region] = []
        names: list[str] = []
        written = scenario.get("zones")
        regions = entries_by_name(scenario.get("regions", []))
        if isinstance(written, Entry):
            names = [f"zone-{number}" for number in range(1, written.get("count", 0) + 1)]
            if reliability := failures.read(written, "zones"):
                self.zones = [Zone(name, reliability) for name in names]
        elif written and len(written) > limits.ZONES:
            scenario.refuse("zones", f"past the limit of {limits.ZONES:,} zones", "List fewer")
        elif written:
            named = entries_by_name(written)
            names = list(named)
            self._read_named(named, list(regions), failures)
        self._read_regions(regions, written if isinstance(written, list) else [], failures)
        self.unreadable &= not names
        self.indices = {name: index for index, name in enumerate(names)}
        self.everywhere = tuple(self.indices.values())

    def spread(self, subsystem: Entry, default: tuple[int, ...]) -> tuple[int, ...]:
        written = subsystem.get("spread")
        if written is None or self.unreadable:
            return default
        if isinstance(written, str) and written.lower() == "none":
            return ()
        if not self.indices:
            subsystem.refuse("spread", "the scenario has no zones", "Add zones, or remove spread")
            return ()
        if isinstance(written, str) and written.lower() == "all":
            return self.everywhere
        if isinstance(written, str) and (written[0].isdigit() or written[0] == "-") and not self._is_name(written):
            count = keys.UNITS.read(subsystem.nodes["spread"], f"{subsystem.path}.spread", subsystem.findings)
            if count is not None and not 1 <= count <= len(self.indices):
                remedy = f"Write 1 to {len(self.indices)}, or none for outside every zone"
                subsystem.refuse("spread", f"{count} is not a number of zones that this scenario has", remedy)
            return self.everywhere[:count]
        names = [written] if isinstance(written, str) else written
        for name in [name for name in names if name not in self.indices]:
            subsystem.refuse("spread", f"no zone is named {quoted(name)}", suggest(name, self.indices))
        if len(set(names)) < len(names):
            subsystem.refuse("spread", "lists a zone twice", "List each once")
        return tuple(self.indices[name] for name in names if name in self.indices)

    def _is_name(self, text: str) -> bool:
        return text in self.indices and not text.isdigit()

    def _read_named(self, entries: dict[str, Entry], regions: list[str], failures: FailureReader) -> None:
        for name, entry in entries.items():
            region = entry.get("region")
            if region is not None and region not in regions:
                remedy = suggest(region, regions) or "Describe it under the top-level key regions"
                entry.refuse("region", f"no region is named {quoted(region)}", remedy)
            if (reliability := failures.read(entry, name)) and entry.sound:
                self.zones.append(Zone(name, reliability, None if region is None else regions.index(region)))

    def _read_regions(self, entries: dict[str, Entry], zones: list[Entry], failures: FailureReader) -> None:
        occupied = {zone.get("region") for zone in zones}
        for name, entry in entries.items():
            if name not in occupied and all(zone.sound for zone in zones):
                entry.refuse("", "no zone lies in this region", f"List the zones, and give some region: {name}")
            if reliability := failures.read(entry, name):
                self.regions.append(Region(name, reliability))


def read_structure(scenario: Entry, names: Collection[str]) -> Gate:
    if "structure" not in scenario:
        return Gate("all", tuple(range(len(names))))
    faults_before = len(scenario.findings.faults)
    root = _member(scenario["structure"], "structure", {name: index for index, name in enumerate(names)}, scenario)
    gate = root if isinstance(root, Gate) else Gate("all", () if root is None else (root,))
    mentioned = set(gate.subsystems())
    absent = [name for index, name in enumerate(names) if index not in mentioned]
    if absent and len(scenario.findings.faults) == faults_before:
        scenario.refuse("structure", f"does not mention {listing(absent)}", "Give every subsystem a place in it")
    return gate


def _member(node: Node, path: str, indices: dict[str, int], scenario: Entry) -> Gate | int | None:
    findings = scenario.findings
    if isinstance(node.value, str):
        if (name := plain_name(node.value)) not in indices:
            findings.refuse(node, path, f"no subsystem is named {quoted(name)}", suggest(name, indices))
        return indices.get(name)
    entry = keys.GATE.read(node, path, findings)
    if entry is None or not entry.sound:
        return None
    if sorted(entry) not in (["all"], ["any"], ["sum"], ["at_least", "of"]):
        remedy = "Write one of all, any or sum, or at_least with of. To combine them, put one inside the other's list"
        entry.refuse("", f"has {' and '.join(entry) or 'no members'}", remedy)
        return None
    (key,) = entry.keys() - {"at_least"}
    members = [_member(child, f"{path}.{key}", indices, scenario) for child in entry[key]]
    named = [member for member in members if isinstance(member, int)]
    if key in ("sum", "of") and len(set(named)) < len(named):
        entry.refuse(key, "counts one subsystem twice", "Name it once. For a second copy, use same_as")
    if entry.get("at_least", 0) > len(members):
        entry.refuse("at_least", f"{entry['at_least']} is more than its {len(members)} members", "Lower it")
    return Gate(_KINDS[key], tuple(member for member in members if member is not None), entry.get("at_least", 0))

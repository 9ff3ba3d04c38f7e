"""`stacks`: some subsystems that are written once and stand several times. Later steps see only ordinary ones."""

from planner.readers import limits
from planner.readers.documents.entries import Entry
from planner.readers.documents.nodes import Findings, Node
from planner.readers.keys.subsystems import STACKS
from planner.readers.spelling.values import plain_name
from planner.scenario.nearest import quoted, suggest

_FOR_ALL = ("spread", "runs_on")
_ONLY_ONCE = ("owned", "stock")


def with_stacks_placed(root: Node, findings: Findings) -> Node:
    """Each stack's copies, named SUBSYSTEM-STACK, take the place of what they copy. Its `of` then lists them."""
    top = root.value if isinstance(root.value, dict) else {}
    stacks, listed = top.get("stacks"), top.get("subsystems")
    if not (stacks and stacks.value is not None and listed and isinstance(listed.value, list)):
        return root
    written = {_name(each): each for each in listed.value if _name(each)}
    entries: dict[str, Entry] = STACKS.read(stacks, "stacks", findings) or {}
    members = {name: _members(name, entry, written) for name, entry in entries.items()}
    if sum(map(len, members.values())) > limits.COPIES_IN_STACKS:
        findings.refuse(stacks, "stacks", f"make more than {limits.COPIES_IN_STACKS:,} subsystems", "Use fewer")
    findings.check()
    copies = {name: [_copy(written[each], name, entries[name], own) for each in own] for name, own in members.items()}
    copied = {written[each] for own in members.values() for each in own}
    subsystems = [each for each in listed.value if each not in copied] + [it for own in copies.values() for it in own]
    placed = {
        name: entry.node.holding({"of": entry.node.holding([_keys(each)["name"] for each in copies[name]])})
        for name, entry in entries.items()
    }
    return root.holding(top | {"subsystems": listed.holding(subsystems), "stacks": stacks.holding(placed)})


def _keys(node: Node | None) -> dict[str, Node]:
    return node.value if node and isinstance(node.value, dict) else {}


def _name(subsystem: Node, key: str = "name") -> str:
    node = _keys(subsystem).get(key)
    return plain_name(node.value) if node and isinstance(node.value, str) else ""


def _members(name: str, entry: Entry, written: dict[str, Node]) -> list[str]:
    members = list(dict.fromkeys(entry.get("of", written)))
    if name in written:
        entry.refuse("", f"{quoted(name)} is also a subsystem", "Rename one of them")
    for each in (each for each in members if each not in written):
        entry.refuse("of", f"no subsystem is named {quoted(each)}", suggest(each, written))
    for each, changes in entry.get("with", {}).items():
        if each not in members:
            entry["with"].refuse(each, "is not one of this stack's subsystems", suggest(each, members))
        elif not isinstance(changes.value, dict) or "name" in changes.value:
            entry["with"].refuse(each, "must be the keys in which it differs, but for name", "Write it like {count: 2}")
    for key, each in (
        (key, each) for each in members for key in _ONLY_ONCE if _name(written.get(each, entry.node), key)
    ):
        remedy = "Write it under a stack's with, or describe the class under the top-level key hardware"
        entry.findings.refuse(
            _keys(written[each])[key], f"subsystems.{each}.{key}", "would count in each stack", remedy
        )
    return members


def _copy(original: Node, stack: str, entry: Entry, members: list[str]) -> Node:
    keys, name = dict(_keys(original)), _name(original)
    shared = {key: entry.nodes[key] for key in _FOR_ALL if key in entry and not _name(original, "external")}
    if same_as := _name(original, "same_as"):
        keys["same_as"] = keys["same_as"].holding(f"{same_as}-{stack}" if same_as in members else same_as)
        shared = {key: node for key, node in shared.items() if key == "spread"}
    keys |= shared | _keys(entry.get("with", {}).get(name)) | {"name": keys["name"].holding(f"{name}-{stack}")}
    return original.holding(keys)

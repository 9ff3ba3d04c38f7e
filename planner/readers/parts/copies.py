"""`same_as`: a subsystem that repeats another somewhere else."""

from collections.abc import Mapping
from dataclasses import replace

from planner.readers.documents.entries import Entry
from planner.readers.parts.counts import read_placed
from planner.readers.parts.zones import Zones
from planner.scenario.nearest import quoted, suggest
from planner.scenario.types import Subsystem

_OWN_KEYS = ("name", "same_as", "spread", "placed", "workload")


def original_of(name: str, entries: Mapping[str, Entry], roots: dict[str, str | None]) -> str | None:
    """Follow `same_as` to a subsystem that is no copy. `roots` remembers the answers."""
    trail: dict[str, None] = {}
    root: str | None = name
    while root is not None and root not in roots and "same_as" in (entry := entries[root]):
        trail[root] = None
        if (root := entry["same_as"]) in trail:
            entry.refuse("same_as", f"{quoted(root)} leads back to this subsystem", "Name one that is not a copy")
            root = None
        elif root not in entries:
            others = [other for other in entries if other != entry["name"]]
            entry.refuse("same_as", f"no subsystem is named {quoted(root)}", suggest(root, others))
            root = None
    root = None if root is None else roots.get(root, root)
    roots.update(dict.fromkeys(trail, root))
    return root


def read_copy(entry: Entry, original: Subsystem, zones: Zones) -> Subsystem:
    for key in [key for key in entry if key not in _OWN_KEYS]:
        entry.refuse(key, f"a copy takes this from {quoted(original.name)}", "Remove it, or set it there")
    spread, placed, placement = zones.spread(entry, default=original.spread), original.placed, original.placement
    if pinned := read_placed(entry, original.hardware, zones):
        (spread, placed), placement = pinned, "even"
        if pinned.counts != original.count:
            problem = f"a copy has the same units as {quoted(original.name)}, which does not pin these"
            entry.refuse("placed", problem, "Give the original a count or placed with the same totals")
    elif placed and spread and len(spread) != len(placed) and not entry.written("placed"):
        problem = f"has {len(spread)} zones, and {quoted(original.name)} is placed in {len(placed)}"
        entry.refuse("spread", problem, "Give the copy its own placed")
    if original.external and spread:
        entry.refuse("placed" if pinned else "spread", "an external service is outside every zone", "Remove it")
    return replace(
        original,
        name=entry["name"],
        same_as=original.name,
        spread=spread,
        placed=placed if spread else None,
        placement=placement if spread else "even",
        place=entry.node.place,
    )

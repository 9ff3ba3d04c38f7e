"""Pinned units: how many of each class, and in which zones."""

from typing import NamedTuple

from planner.readers import limits
from planner.readers.documents.entries import Entry
from planner.readers.parts.failures import written_among
from planner.readers.parts.zones import Zones
from planner.readers.spelling.values import plain_name
from planner.scenario.nearest import suggest
from planner.scenario.types import Counts, Placed, Unit


class Pinned(NamedTuple):
    spread: tuple[int, ...]
    placed: Placed

    @property
    def counts(self) -> Counts:
        return tuple(map(sum, zip(*self.placed, strict=True)))


def read_counts(entry: Entry, key: str, hardware: tuple[Unit, ...]) -> int | Counts | None:
    """A bare total is left as it is where it does not say which class."""
    written: Entry | int | None = entry.get(key)
    if isinstance(written, Entry):
        names = dict.fromkeys(unit.name for unit in hardware)
        counts = {plain_name(name): count for name, count in written.items()}
        for name in written:
            if plain_name(name) not in names:
                written.refuse(name, "is not among this subsystem's classes", suggest(name, names))
        if sum(written.values()) > limits.UNITS:
            entry.refuse(
                key, f"is above the limit of {limits.UNITS:,} units", "Check the numbers, or count in larger units"
            )
        return tuple(counts.get(name, 0) for name in names)
    if written is not None and (len(hardware) == 1 or not written):
        return (written,) * len(hardware)
    return written


def read_counts_by_class(entry: Entry, key: str, hardware: tuple[Unit, ...]) -> Counts | None:
    counts = read_counts(entry, key, hardware)
    if isinstance(counts, int):
        entry.refuse(key, "does not say which class", f"Write it like {{{hardware[0].name}: {counts}}}")
        return None
    return counts


def read_placed(entry: Entry, hardware: tuple[Unit, ...], zones: Zones) -> Pinned | None:
    """The zones come in the order in which they are written."""
    written: Entry | None = entry.get("placed")
    if written is None or not written.sound:
        return None
    for key in written_among(entry, ("count", "spread", "placement")):
        entry.refuse(key, "placed already says how many units stand in each zone", f"Remove {key} or placed")
    indices = [zones.index(plain_name(name), written, name) for name in written]
    by_zone = [read_counts_by_class(written, name, hardware) for name in written]
    if not written.sound:
        return None
    pinned = Pinned(tuple(index for index in indices if index is not None), tuple(filter(None, by_zone)))
    if not written or len(set(indices)) < len(indices):
        entry.refuse("placed", "names a zone twice" if written else "names no zone", "Write it like {a: 2, b: 1}")
    elif sum(pinned.counts) > limits.UNITS:
        entry.refuse(
            "placed", f"is above the limit of {limits.UNITS:,} units", "Check the numbers, or count in larger units"
        )
    return pinned if entry.sound else None

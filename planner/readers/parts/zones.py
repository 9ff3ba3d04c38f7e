"""Zones and regions: where units may stand."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

from planner.readers import limits
from planner.readers.documents.entries import Entry, entries_by_name
from planner.readers.keys.scalars import UNITS
from planner.readers.parts.failures import FailureReader
from planner.readers.parts.policies import read_maintenance
from planner.scenario.nearest import quoted, suggest
from planner.scenario.types import ONE, ZERO, Region, Reliability, Zone


class Zones:
    """A scenario's zones and regions. Those with a fault are missing from `zones`, but their names are known."""

    def __init__(self, scenario: Entry, failures: FailureReader) -> None:
        self.unreadable = scenario.written("zones")
        self.zones: list[Zone] = []
        self.regions: list[Region] = []
        self._in_region: dict[str, list[str]] = {}
        names: list[str] = []
        written = scenario.get("zones")
        regions = entries_by_name(scenario.get("regions", []))
        if isinstance(written, Entry):
            names = [f"zone-{number}" for number in range(1, written.get("count", 0) + 1)]
            if (zone := _zone(written, "zones", None, failures)) is not None:
                self.zones = [replace(zone, name=name) for name in names]
        elif written and len(written) > limits.ZONES:
            scenario.refuse("zones", f"past the limit of {limits.ZONES:,} zones", "List fewer")
        elif written:
            named = entries_by_name(written)
            names = list(named)
            self._read_named(named, list(regions), failures)
        self._read_regions(regions, written if isinstance(written, list) else [], failures)
        self.unreadable &= not names
        self.indices = {name: index for index, name in enumerate(names)}
        self.sound = len(self.zones) == len(names) and len(self.regions) == len(regions) and not self.unreadable
        self.everywhere = self._round_the_regions(self.indices.values())
        if sum(zone.maintenance.share for zone in self.zones if zone.maintenance) > 1:
            problem = "their maintenance takes more than all of the time, and no two zones are ever out together"
            scenario.refuse("zones", problem, "Shorten takes, or lengthen every")

    def index(self, name: str, entry: Entry, key: str) -> int | None:
        """The zone that `entry` names at `key`. None once a fault has been reported."""
        if name not in self.indices:
            entry.sound = False
            if not self.unreadable:
                remedy = suggest(name, self.indices) or "Describe it under the top-level key zones"
                entry.refuse(key, f"no zone is named {quoted(name)}", remedy)
        return self.indices.get(name)

    def at(self, indices: Iterable[int]) -> list[tuple[Zone, Region | None]]:
        """These zones, each with its region. While any has a fault, the indices mean nothing, and there are none."""
        zones = [self.zones[index] for index in indices] if self.sound else []
        return [(zone, None if zone.region is None else self.regions[zone.region]) for zone in zones]

    def domains(self, indices: Iterable[int]) -> Iterator[tuple[str, Reliability]]:
        """How these zones and their regions fail, by name."""
        return ((each.name, each.reliability) for pair in self.at(indices) for each in pair if each)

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
            count = UNITS.read(subsystem.nodes["spread"], f"{subsystem.path}.spread", subsystem.findings)
            if count is not None and not 1 <= count <= len(self.indices):
                remedy = f"Write 1 to {len(self.indices)}, or all"
                subsystem.refuse("spread", f"{count} is not a number of zones that this scenario has", remedy)
            return self._round_the_regions(list(self.indices.values())[:count])
        places = [written] if isinstance(written, str) else written
        names = [name for place in places for name in self._zones_of(place)]
        indices = [self.index(name, subsystem, "spread") for name in names]
        if len(set(names)) < len(names):
            subsystem.refuse("spread", "lists a zone twice", "List each once")
        known = tuple(index for index in indices if index is not None)
        return known if names == places else self._round_the_regions(known)

    def _round_the_regions(self, indices: Iterable[int]) -> tuple[int, ...]:
        """The first zone of each region, then the second of each. A zone in no region is a region of its own."""
        turns, seen = {}, Counter[int]()
        for index in indices:
            region = self.zones[index].region if self.sound else None
            seen[key := -1 - index if region is None else region] += 1
            turns[index] = seen[key], list(seen).index(key)
        return tuple(sorted(turns, key=turns.__getitem__))

    def _zones_of(self, place: str) -> list[str]:
        """A region stands for its zones, unless a zone has its name."""
        return [place] if place in self.indices else self._in_region.get(place, [place])

    def _is_name(self, text: str) -> bool:
        return (text in self.indices or text in self._in_region) and not text.isdigit()

    def _read_named(self, entries: dict[str, Entry], regions: list[str], failures: FailureReader) -> None:
        for name, entry in entries.items():
            region = entry.get("region")
            if region is not None:
                self._in_region.setdefault(region, []).append(name)
            if region is not None and region not in regions:
                remedy = suggest(region, regions) or "Describe it under the top-level key regions"
                entry.refuse("region", f"no region is named {quoted(region)}", remedy)
            if zone := _zone(entry, name, regions.index(region) if region in regions else None, failures):
                self.zones.append(zone)

    def _read_regions(self, entries: dict[str, Entry], zones: list[Entry], failures: FailureReader) -> None:
        occupied = {zone.get("region") for zone in zones}
        for name, entry in entries.items():
            if name not in occupied and all(zone.sound for zone in zones):
                entry.refuse("", "no zone lies in this region", f"List the zones, and give some region: {name}")
            if reliability := failures.read(entry, f"region {name}"):
                self.regions.append(Region(name, reliability, entry.get("price_factor", ONE)))


def _zone(entry: Entry, name: str, region: int | None, failures: FailureReader) -> Zone | None:
    reliability, maintenance = (
        failures.read(entry, name if "count" in entry.nodes else f"zone {name}"),
        read_maintenance(entry),
    )
    if reliability is None or not entry.sound:
        return None
    return Zone(name, reliability, region, entry.get("price_factor", ONE), entry.get("fixed_cost", ZERO), maintenance)

"""The figures that a table's row lacks, and that would count as 0 or as endless if it were used."""

from collections.abc import Collection, Mapping

from planner.readers.documents.entries import Entry
from planner.readers.parts.conversion import dimension_drawn_on, priced_resources
from planner.readers.parts.units import levels_of
from planner.readers.spelling.loads import Load
from planner.scenario.nearest import quoted


class Gaps:
    """A row needs what its rivals have, what its own column has for other rows, and what an unread column may hold."""

    def __init__(self, scenario: Entry, rows: Mapping[str, Entry]) -> None:
        self.scenario, self.findings, self.rows = scenario, scenario.findings, rows
        self.uses = {f"uses.{resource}" for resource in priced_resources(scenario)}
        self.given = {name: _given(row) for name, row in rows.items()}
        self.known = {name: _shown_to_others(row, self.given[name]) for name, row in rows.items()}
        self.anywhere = set().union(*self.known.values())

    def among(self, names: Collection[str], subsystem: Entry, rooms: Collection[str] = ()) -> dict[str, list[str]]:
        """What each of the rows that a subsystem chooses among lacks. A pool's must have `rooms` for its units."""
        rivals = set().union(*(self.known[name] for name in names))
        needed = rivals | (self.anywhere & self.uses)
        needed |= self.anywhere & {"capacity"} if self._is_sized(subsystem) else set()
        wanted = self._wanted(subsystem, [self.rows[name] for name in names], mixed="capacity" in rivals)
        wanted |= {"capacity", *(f"capacity.{each}" for each in rooms)} if rooms else set()
        return {name: self._of(self.rows[name], wanted - self.given[name], needed, self.anywhere) for name in names}

    def of_own_class(self, subsystem: Entry) -> list[str]:
        """The rows of a table of subsystems are no rivals, so only a column that is not read can show a gap."""
        return self._of(subsystem, self._wanted(subsystem, [], mixed=False) - _given(subsystem), (), ())

    def _is_sized(self, subsystem: Entry) -> bool:
        loaded = self.scenario.written("demand") and subsystem.get("load") != 0 and not subsystem.get("external")
        return loaded or any(map(subsystem.written, ("demand", "durability", "rebuild_rate")))

    def _wanted(self, subsystem: Entry, rows: list[Entry], *, mixed: bool) -> set[str]:
        """The figures on which this subsystem's plan can depend."""
        demand, load = subsystem.get("demand"), subsystem.get("load")
        wanted = {"capacity"} if self._is_sized(subsystem) or (mixed and load != 0) else set()
        wanted |= {f"capacity.{dimension}" for dimension in demand} if isinstance(demand, Entry) else set()
        if isinstance(load, Load):
            wanted |= {f"capacity.{dimension_drawn_on(load, row.get('capacity'))}" for row in rows}
        if subsystem.get("external"):
            return wanted
        wanted |= {"running_cost", "repair_cost"} if self.scenario.written("horizon") else set()
        wanted |= {"running_cost", "repair_cost", "service_life"} if self.scenario.written("schedule") else set()
        return wanted | self.uses | {"cost"}

    def _of(self, row: Entry, absent: set[str], needed: Collection[str], anywhere: Collection[str]) -> list[str]:
        files = dict.fromkeys(node.origin.file for node in (row.node, *row.nodes.values()))
        doubts = {key: header for file in files for key, header in self.findings.doubts.get(file, {}).items()}
        if "capacity" in absent:
            absent = {key for key in absent if not key.startswith("capacity.")}
        if row.get("owned"):
            absent -= {"cost"}
        elif not row.get("cost") and (rent := next(filter(row.written, ("running_cost", "committed")), None)):
            is_rented = row.nodes[rent].origin.file in self.findings.rented and "cost" not in doubts
            absent -= {"service_life", "repair_cost", *["cost"] * is_rented}
        return [
            f"{key} (is it under {quoted(doubts[key])}?)" if key in doubts else key
            for key in sorted(absent)
            if key in doubts or key in needed or (key in row.nodes and key in anywhere)
        ]


def _given(row: Entry) -> set[str]:
    keys = {key for key in ("cost", "running_cost", "repair_cost", "service_life", "capacity") if row.written(key)}
    keys |= {"running_cost" for level in levels_of(row).values() if level.written("running_cost")}
    keys |= {"running_cost"} if row.get("committed") else set()
    parts = ((key, row[key]) for key in ("capacity", "uses") if isinstance(row.get(key), Entry))
    return keys | {f"{key}.{part}" for key, entry in parts for part in entry}


def _shown_to_others(row: Entry, given: set[str]) -> set[str]:
    """A price of 0 is none, and a rent is no running cost that a unit which is bought would have too."""
    hidden = {key for key in ("cost", "running_cost") if row.get(key) == 0}
    return given - hidden - (set() if row.get("cost") or row.get("owned") else {"running_cost"})

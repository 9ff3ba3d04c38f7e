"""Pools of hosts, and the subsystems that run on them."""

from collections.abc import Mapping
from dataclasses import replace

from planner.readers.documents.entries import Entry
from planner.readers.parts.conversion import priced_resources
from planner.readers.parts.hardware import Catalogue
from planner.readers.parts.units import amounts, pin_support
from planner.scenario.nearest import listing, quoted, suggest
from planner.scenario.types import PLAIN, ZERO, Pool, Subsystem, Unit


class Pools:
    def __init__(
        self, scenario: Entry, subsystems: Mapping[str, Entry], catalogue: Catalogue, choices: Mapping[str, list[str]]
    ) -> None:
        self._scenario, self._subsystems = scenario, subsystems
        self._entries: dict[str, Entry] = dict(scenario.get("hosts", {}))

        def taken(pool: str) -> set[str]:
            classes = (
                own for name, it in subsystems.items() if it.get("runs_on") == pool for own in choices.get(name, ())
            )
            requested = ("vcpu", "memory") if "kubernetes" in scenario else ()
            return set(requested).union(*(catalogue.entries[each].get("uses", ()) for each in classes))

        self.choices = {
            name: catalogue.chosen_by(it, taken(name)) for name, it in self._entries.items() if "hardware" in it
        }
        """The classes of each pool."""
        for name, entry in subsystems.items():
            if "runs_on" in entry and entry["runs_on"] not in self._entries and (scenario.sound or self._entries):
                remedy = suggest(entry["runs_on"], self._entries) or "Describe it under the top-level key hosts"
                entry.refuse("runs_on", f"no pool of hosts is named {quoted(entry['runs_on'])}", remedy)
            elif name in self._entries:
                entry.refuse("name", f"{quoted(name)} is also a pool of hosts", "Rename one of them")

    def rooms(self, classes: Mapping[str, Entry]) -> list[Entry]:
        """What is compared with the units' `uses`."""
        found = [classes[each].get("capacity") for own in self.choices.values() for each in own]
        found += [entry.get("overhead") for entry in self._entries.values()]
        return list({id(each): each for each in found if isinstance(each, Entry)}.values())

    def attach(self, subsystems: dict[str, Subsystem], units: Mapping[str, Unit]) -> dict[str, Subsystem]:
        pools = {name: self._pool(name, entry, units) for name, entry in self._entries.items()}
        for name, subsystem in subsystems.items():
            entry = self._subsystems[subsystem.same_as or name]
            if pool := pools.get(entry.get("runs_on", "")):
                subsystems[name] = self._on(pool, subsystem, entry)
            elif "runs_on" not in entry and subsystem.survive and subsystem.survive.hosts:
                entry["survive"].refuse("hosts", "its units stand on no hosts", "Add runs_on, or remove this")
        if self._scenario.get("goal", {}).get("survive", {}).get("hosts") and not self._scenario.written("hosts"):
            self._scenario["goal"]["survive"].refuse("hosts", "the scenario has no hosts", "Add hosts, or remove this")
        for name in self._entries.keys() - {entry.get("runs_on") for entry in self._subsystems.values()}:
            self._scenario["hosts"].warn(name, "has no effect, as no subsystem has it under runs_on")
        return subsystems

    def _pool(self, name: str, entry: Entry, units: Mapping[str, Unit]) -> Pool | None:
        if not entry.sound or not all(each in units for each in self.choices[name]) or not self.choices[name]:
            return None
        hardware, scaling = (
            pin_support(entry, tuple(units[each] for each in self.choices[name])),
            entry.get("autoscale"),
        )
        key, count = ("autoscale", scaling.get("floor")) if scaling else ("count", entry.get("count"))
        pool = Pool(
            name,
            hardware,
            amounts(entry.get("overhead")),
            entry.get("restart"),
            count,
            entry.get("spares"),
            entry.get("max"),
            scaling["delay"] if scaling else None,
        )
        for host in (level for unit in hardware for level in unit.levels):
            problems = {
                "has no capacity that names what units use": not host.capacity or PLAIN in host.capacity,
                "has a shelf or a correlation, and hosts fail independently": host.keeps_spares or host.correlation,
                "has only a probability, and restart needs an mttf": pool.restart and host.reliability.mttf is None,
            }
            if problem := next((text for text, applies in problems.items() if applies), None):
                remedy = "Write it like {capacity: {vcpu: 16, memory: 64 GiB}, mttf: 1 year, mttr: 4 h}"
                entry.refuse("hardware", f"{quoted(host.name)} {problem}", remedy)
                return None
        for resource in pool.overhead.keys() - set(pool.resources):
            entry["overhead"].refuse(
                resource, "no class of the pool has such a capacity", suggest(resource, pool.resources)
            )
        if scaling and "count" in entry:
            entry.refuse("count", "pins a number that autoscale changes", "Write it as autoscale's floor")
        if scaling and self._scenario.written("mission"):
            entry.refuse("autoscale", "cannot be combined with a mission", "Remove one of the two")
        if pool.spares and pool.restart is None:
            entry.refuse(
                "spares", "are of no use unless units move to them", "Add how long that takes, as restart: 5 min"
            )
        if count and pool.max and count > pool.max:
            entry.refuse(key, f"{count} is above max, which is {pool.max}", "Change one of them")
        return replace(pool, spares=0) if pool.restart is None else pool

    def _on(self, pool: Pool, subsystem: Subsystem, entry: Entry) -> Subsystem:
        from planner.features.hosts import takes  # Loads numpy, which reading needs for little else.

        known = {*pool.resources, *priced_resources(self._scenario)}
        if subsystem.external:
            entry.refuse("runs_on", "an external service stands on no hosts", "Remove one of the two")
        for unit in subsystem.hardware:
            if unknown := [each for each in unit.uses if each not in known]:
                problem = (
                    f"{quoted(unit.name)} uses {quoted(unknown[0])}, which no class of {pool.name} has as a capacity"
                )
                entry.refuse(
                    "runs_on", problem, f"Add it to the hosts' capacity. {suggest(unknown[0], pool.resources)}"
                )
            elif not any(unit.uses.get(each) for each in pool.resources):
                entry.refuse(
                    "runs_on",
                    f"{quoted(unit.name)} takes no room on a host",
                    f"Give it uses for {listing(pool.resources)}",
                )
        if entry.sound and not any(takes(pool, host, unit) for host in pool.hardware for unit in subsystem.hardware):
            problem = f"{listing([unit.name for unit in subsystem.hardware], 5)} fits no host of {pool.name}"
            entry.refuse("runs_on", problem, "List a larger class of host, or lower the uses or the overhead")
        asked = (name for name in pool.resources if all(unit.uses.get(name) for unit in subsystem.hardware))
        for name in asked if entry.sound else ():
            lacking = [host.name for host in pool.hardware if name not in host.capacity]
            entry.findings.leave_out(f"of {pool.name} for lack of capacity.{name}", lacking)
        rule = subsystem.autoscale and replace(
            subsystem.autoscale, delay=subsystem.autoscale.delay + (pool.delay or ZERO)
        )
        return replace(subsystem, runs_on=pool, autoscale=rule)

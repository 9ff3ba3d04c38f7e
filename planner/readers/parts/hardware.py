"""Classes of unit: those under `hardware`, and those written into a subsystem."""

import re
import sys
from bisect import bisect_left
from collections.abc import Collection
from fnmatch import translate
from fractions import Fraction
from functools import cached_property

from planner.readers.documents.shapes import Entry
from planner.readers.keys.scalars import TOTAL
from planner.readers.keys.units import UNIT_KEYS
from planner.readers.parts.failures import FailureReader
from planner.readers.spelling.values import plain_name
from planner.scenario.nearest import listing, quoted, suggest
from planner.scenario.quantities import Quantity
from planner.scenario.types import PLAIN, ZERO, Unit

_UNIT_KEYS = frozenset(UNIT_KEYS) - {"correlation"}


def unit_keys_in(subsystem: Entry) -> list[str]:
    """The keys with which a subsystem describes a class of its own."""
    return [key for key, node in subsystem.nodes.items() if key in _UNIT_KEYS and node.value is not None]


def amounts(written: Quantity | Entry | None) -> dict[str, Fraction]:
    """A capacity, a demand or `uses`, by dimension."""
    if written is None:
        return {}
    if isinstance(written, Quantity):
        return {PLAIN: written.amount}
    return {dimension: quantity.amount for dimension, quantity in written.items()}


class Catalogue:
    """All classes by name. A table's row that lacks a needed value is listed, and is a fault only if it is named."""

    def __init__(self, scenario: Entry, failures: FailureReader) -> None:
        self.findings = scenario.findings
        self.failures = failures
        self.limited: Collection[str] = scenario.get("goal", {}).get("limits", {})
        self.entries: dict[str, Entry] = {}
        self.unreadable = scenario.written("hardware") and "hardware" not in scenario
        self.faulty: set[str] = set()
        self._declare(scenario.get("hardware", []))
        self.declared = list(self.entries)
        self.own_classes: set[str] = set()
        self.gaps = {
            name: gaps
            for name, entry in self.entries.items()
            if entry.node.origin.tabular and (gaps := self._gaps(entry))
        }
        self.left_out: dict[str, dict[str, None]] = {}
        """For each missing value, the rows that a pattern would have chosen."""
        self._matches: dict[str, list[str]] = {}

    def add_own_class(self, subsystem: Entry, name: str) -> None:
        if name in self.entries:
            remedy = "Rename one of them. To use a class, list it under the subsystem's hardware"
            subsystem.refuse("name" if "name" in subsystem else "", f"{quoted(name)} is also a class", remedy)
        else:
            self.entries[name] = subsystem
            self.own_classes.add(name)

    def chosen_by(self, subsystem: Entry) -> list[str]:
        """The classes that a subsystem's `hardware` names or matches, in order."""
        written = subsystem["hardware"]
        chosen: dict[str, None] = {}
        named: set[str] = set()
        for name in [written] if isinstance(written, str) else written:
            if name in named:
                subsystem.refuse("hardware", f"{quoted(name)} is listed twice", "List it once")
            elif name in self.gaps and not (subsystem.get("external") and self.gaps[name] == ["cost"]):
                problem = f"{quoted(name)} ({self.entries[name].node.place}) lacks {' and '.join(self.gaps[name])}"
                subsystem.refuse("hardware", problem, "Fill it in, join a table that has it, or give it a default")
            elif name in self.entries:
                chosen[name] = None
                named.add(name)
            elif name in self.faulty or self.unreadable:
                subsystem.sound = False
            elif matches := self._matching(name):
                chosen |= dict.fromkeys(matches)
            else:
                remedy = suggest(name, self.entries) or "Describe it under the top-level key hardware"
                subsystem.refuse("hardware", f"no class is named {quoted(name)}", remedy)
        return list(chosen) if len(chosen) == len(named) else self._complete(list(chosen), named, subsystem)

    def units(self, bought: Collection[str], external: Collection[str]) -> dict[str, Unit]:
        """The sound classes. Rows that no subsystem uses are passed over, and an external service needs no cost."""
        units = {}
        for name, entry in self.entries.items():
            if name in bought or name in external or not entry.node.origin.tabular:
                if (name in bought or name not in external) and not _priced(entry) and not entry.has_unknown_keys:
                    entry.refuse(
                        "cost",
                        "has no value" if "cost" in entry.nodes else "missing",
                        "Give the price of one unit, or 0 if it is free",
                    )
                if unit := self._unit(name, entry):
                    units[name] = unit
        return units

    def warnings(self) -> list[str]:
        unused: dict[str, list[str]] = {}
        for name, gaps in self.gaps.items():
            if name not in self.left_out.get(lack := " and ".join(gaps), {}):
                unused.setdefault(lack, []).append(name)
        return [
            *(f"Left out for lack of {lack}: {listing(names, len(names))}." for lack, names in self.left_out.items()),
            *(f"Not used, and without {lack}: {listing(names, 20)}." for lack, names in unused.items()),
        ]

    def _declare(self, written: Entry | list[Entry]) -> None:
        if isinstance(written, Entry):
            named = [(plain_name(name), entry) for name, entry in written.items()]
            self.faulty = written.nodes.keys() - written.keys()
        else:
            named = [(entry["name"], entry) for entry in written if "name" in entry]
        for name, entry in named:
            if not name:
                entry.refuse("", "a class has no name", "Give it one")
            elif self.entries.setdefault(name, entry) is not entry:
                entry.refuse("", f"{quoted(name)} is also the class at {self.entries[name].node.place}", "Rename one")

    def _gaps(self, entry: Entry) -> list[str]:
        return ([] if _priced(entry) else ["cost"]) + self.failures.lacking(entry)

    def _matching(self, pattern: str) -> list[str]:
        wildcard = "*" if pattern.lower() == "all" else pattern
        if "*" in wildcard and pattern not in self._matches:
            matcher = re.compile(translate(wildcard.replace("[", "[[]")), re.IGNORECASE)
            start = wildcard.partition("*")[0].partition("?")[0].casefold()
            first, last = (bisect_left(self._alphabet, (bound,)) for bound in (start, start + chr(sys.maxunicode)))
            starting_so = (self.declared[index] for index in sorted(index for _, index in self._alphabet[first:last]))
            self._matches[pattern] = list(filter(matcher.match, starting_so))
        return self._matches.get(pattern, [])

    @cached_property
    def _alphabet(self) -> list[tuple[str, int]]:
        """So that a pattern for each of many subsystems does not go through every class."""
        return sorted((name.casefold(), index) for index, name in enumerate(self.declared))

    def _complete(self, chosen: list[str], named: set[str], subsystem: Entry) -> list[str]:
        """Leave out the rows that a pattern matched, but that lack a value which the others have."""
        figures = {name: self._figures(self.entries[name], subsystem) for name in chosen}
        needed = set().union(*figures.values())
        lacks = {}
        for name in chosen:
            if name not in named and self.entries[name].node.origin.tabular:
                absent = ["capacity"] if "capacity" in needed - figures[name] else sorted(needed - figures[name])
                if gaps := self.gaps.get(name, absent):
                    lacks[name] = " and ".join(gaps)
                    self.left_out.setdefault(lacks[name], {})[name] = None
        if len(lacks) == len(chosen):
            problem = f"every class that it matches lacks {listing(sorted(set(lacks.values())), 3)}"
            subsystem.refuse("hardware", problem, "Name its column under columns, join a table, or give a default")
        return [name for name in chosen if name not in lacks]

    def _figures(self, entry: Entry, subsystem: Entry) -> set[str]:
        """Those of a class's capacities and uses that this subsystem's plan depends on."""
        capacity, wanted = entry.get("capacity"), subsystem.get("demand")
        figures = {"capacity"} if capacity else set()
        if isinstance(capacity, Entry) and isinstance(wanted, Entry):
            figures |= {f"capacity.{dimension}" for dimension in capacity if dimension in wanted}
        return figures | {f"uses.{resource}" for resource in entry.get("uses", ()) if resource in self.limited}

    def _unit(self, name: str, entry: Entry) -> Unit | None:
        reliability = self.failures.read(entry, name)
        price_breaks = _price_breaks(entry["price_breaks"]) if "price_breaks" in entry else ()
        if reliability is None or not entry.sound:
            return None
        return Unit(
            name,
            entry.get("cost", ZERO),
            reliability,
            entry.get("running_cost", ZERO),
            amounts(entry.get("capacity")),
            amounts(entry.get("uses")),
            ZERO if name in self.own_classes else entry.get("correlation", ZERO),
            entry.get("owned", 0),
            entry.get("stock"),
            entry.get("pack", 1),
            price_breaks,
            entry.get("source", ""),
            place=entry.node.place,
        )


def _priced(entry: Entry) -> bool:
    """Something rented needs no price, but an empty cell in a column of prices is a gap."""
    return "cost" in entry or entry.written("cost") or ("cost" not in entry.nodes and entry.written("running_cost"))


def _price_breaks(written: Entry) -> tuple[tuple[int, Fraction], ...]:
    prices: dict[int, Fraction] = {}
    for text, price in written.items():
        quantity = TOTAL.read(written.nodes[text].holding(text), written.path, written.findings)
        if quantity == 0 or quantity in prices:
            written.refuse(text, "is zero or repeated", "Give each quantity once, from 1 upward")
        elif quantity:
            prices[quantity] = price
    return tuple(sorted(prices.items()))

"""Classes of unit: those under `hardware`, and those written into a subsystem."""

import re
import sys
from bisect import bisect_left
from collections.abc import Iterable
from fnmatch import translate
from functools import cached_property

from planner.readers.documents.entries import Entry
from planner.readers.parts.conversion import dimension_drawn_on, priced_resources
from planner.readers.parts.failures import FailureReader
from planner.readers.parts.units import is_priced, levels_of
from planner.readers.spelling.loads import Load
from planner.readers.spelling.money import NO_PRICE
from planner.readers.spelling.values import plain_name
from planner.scenario.errors import Fault
from planner.scenario.nearest import listing, quoted, suggest

_FAULTY_ROWS_SHOWN = 10
_A_REAL_PRICE = "a price above 0 (list a free class by name, or say that it is owned)"


class Catalogue:
    """All classes by name. A table's row that is faulty or lacks a value is an error only if it is named."""

    def __init__(self, scenario: Entry, failures: FailureReader) -> None:
        self.findings = scenario.findings
        self.failures = failures
        self.resources = priced_resources(scenario)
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
        self.unread: dict[str, Fault] = {}
        """The rows that a pattern would have chosen, but that cannot be read."""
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
                remedy = (
                    self._qualified(name)
                    or suggest(name, self.entries)
                    or "Describe it under the top-level key hardware"
                )
                subsystem.refuse("hardware", f"no class is named {quoted(name)}", remedy)
        return list(chosen) if len(chosen) == len(named) else self._complete(list(chosen), named, subsystem)

    def take(self, names: Iterable[str]) -> dict[str, Entry]:
        """The classes that subsystems may use. What is wrong with a table's row is reported only now."""
        used = {name: self.entries[name] for name in names}
        for name, entry in used.items():
            entry.release()
            self.findings.add(*self.findings.conflicts.get(name, ()))
        return used

    def report(self) -> None:
        unused: dict[str, list[str]] = {}
        for name, gaps in self.gaps.items():
            if name not in self.left_out.get(lack := " and ".join(gaps), {}):
                unused.setdefault(lack, []).append(name)
        shown, others = list(self.unread.items())[:_FAULTY_ROWS_SHOWN], list(self.unread)[_FAULTY_ROWS_SHOWN:]
        self.findings.warnings += [
            *(f"Left out, as its row cannot be read: {name}. {fault}" for name, fault in shown),
            *([f"Also left out, as their rows cannot be read: {listing(others, len(others))}."] if others else []),
            *(f"Left out for lack of {lack}: {listing(names, len(names))}." for lack, names in self.left_out.items()),
        ]
        self.findings.remark(*(f"Not used, and without {lack}: {listing(names, 5)}." for lack, names in unused.items()))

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

    def _qualified(self, name: str) -> str:
        """Advice for a name that several rows share, each of which has a vendor or a second column in its own."""
        for pattern in (f"*/{name}", f"{name}/*"):
            if matches := self._matching(pattern):
                return f"Name one of {listing(matches)}, or write '{pattern}' for any of them"
        return ""

    def _gaps(self, entry: Entry) -> list[str]:
        return ([] if is_priced(entry) else ["cost"]) + list(
            dict.fromkeys(gap for level in levels_of(entry).values() or [entry] for gap in self.failures.lacking(level))
        )

    def _matching(self, pattern: str) -> list[str]:
        wildcard = "*" if pattern.lower() == "all" else pattern
        if "*" in wildcard and pattern not in self._matches:
            matcher = re.compile(translate(wildcard.replace("[", "[[]")), re.IGNORECASE)
            start = wildcard.partition("*")[0].partition("?")[0].casefold()
            first, last = (bisect_left(self._alphabet, (bound,)) for bound in (start, start + chr(sys.maxunicode)))
            matching = {index for _, index, name in self._alphabet[first:last] if matcher.match(name)}
            self._matches[pattern] = [self.declared[index] for index in sorted(matching)]
        return self._matches.get(pattern, [])

    @cached_property
    def _alphabet(self) -> list[tuple[str, int, str]]:
        """So that a pattern for each of many subsystems does not go through every class.

        `vendor/name` is listed under its plain name too, or `web-*` would miss the models that two vendors offer.
        """
        names = []
        for index, name in enumerate(self.declared):
            vendor, _, plain = name.partition("/")
            is_qualified = plain and vendor.casefold() == self.entries[name].get("vendor", "").casefold()
            names += [(each.casefold(), index, each) for each in ([name, plain] if is_qualified else [name])]
        return sorted(names)

    def _complete(self, chosen: list[str], named: set[str], subsystem: Entry) -> list[str]:
        """Leave out the rows that a pattern matched, but that cannot be read or lack a value which the others have."""
        figures = {name: self._figures(self.entries[name], subsystem) for name in chosen}
        needed = set().union(*figures.values())
        rows = {name: row for name in chosen if name not in named and (row := self.entries[name]).node.origin.tabular}
        for_sale = any(row.get("cost") for row in rows.values())
        lacks, faulty = {}, {}
        for name, row in rows.items():
            absent = ["capacity"] if "capacity" in needed - figures[name] else sorted(needed - figures[name])
            if row.held and any(fault.problem.endswith(NO_PRICE) for fault in row.held.faults):
                lacks[name] = "a price"
            elif row.held and row.held.faults:
                faulty[name] = row.held.faults[0]
            elif gaps := self.gaps.get(name, absent):
                lacks[name] = " and ".join(gaps)
            elif not subsystem.get("external") and _priced_at_zero(row, for_sale=for_sale):
                lacks[name] = _A_REAL_PRICE
        if len(lacks) + len(faulty) < len(chosen):
            self.unread |= faulty
            for name, lack in lacks.items():
                self.left_out.setdefault(lack, {})[name] = None
        elif faulty:
            subsystem.sound = False
            self.take(faulty)
        else:
            problem = f"every class that it matches lacks {listing(sorted(set(lacks.values())), 3)}"
            subsystem.refuse("hardware", problem, "Name its column under columns, join a table, or give a default")
        return [name for name in chosen if name not in lacks and name not in faulty]

    def _figures(self, entry: Entry, subsystem: Entry) -> set[str]:
        """Those of a class's capacities and uses that this subsystem's plan depends on."""
        capacity, wanted = entry.get("capacity"), subsystem.get("demand")
        figures = {"capacity"} if capacity else set()
        if isinstance(capacity, Entry) and isinstance(wanted, Entry):
            figures |= {f"capacity.{dimension}" for dimension in capacity if dimension in wanted}
        if isinstance(load := subsystem.get("load"), Load) and (drawn_on := dimension_drawn_on(load, capacity)):
            figures.add(f"capacity.{drawn_on}")
        return figures | {f"uses.{resource}" for resource in entry.get("uses", ()) if resource in self.resources}


def _priced_at_zero(row: Entry, *, for_sale: bool) -> bool:
    """A list writes 0 where it has no price. `for_sale` says that the rows beside this one have a price to buy."""
    zero = {key for key in ("cost", "running_cost") if row.get(key) == 0 and row.nodes[key].origin.tabular}
    if row.get("owned") or not zero or row.get("cost"):
        return False
    return not row.get("running_cost") or (for_sale and "cost" in zero)

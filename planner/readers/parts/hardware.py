"""Classes of unit: those under `hardware`, and those written into a subsystem."""

import re
import sys
from bisect import bisect_left
from collections.abc import Collection, Iterable
from fnmatch import translate
from functools import cached_property

from planner.readers import limits
from planner.readers.documents.entries import Entry
from planner.readers.parts.failures import FailureReader
from planner.readers.parts.gaps import Gaps
from planner.readers.parts.units import is_priced, levels_of
from planner.readers.spelling.money import NO_PRICE
from planner.readers.spelling.values import plain_name
from planner.scenario.errors import Fault
from planner.scenario.nearest import listing, quoted, suggest

_A_REAL_PRICE = "a price above 0 (list a free class by name, or say that it is owned)"


class Catalogue:
    """All classes by name. A table's row that is faulty or lacks a value is an error only if it is named."""

    def __init__(self, scenario: Entry, failures: FailureReader) -> None:
        self.findings = scenario.findings
        self.failures = failures
        self.entries: dict[str, Entry] = {}
        self.unreadable = scenario.written("hardware") and "hardware" not in scenario
        self.faulty: set[str] = set()
        self._declare(scenario.get("hardware", []))
        self.declared = list(self.entries)
        self.own_classes: set[str] = set()
        rows = {name: entry for name, entry in self.entries.items() if entry.node.origin.tabular}
        self.rows = Gaps(scenario, {name: row for name, row in rows.items() if name not in self.findings.withdrawn})
        self.gaps = {name: gaps for name, row in self.rows.rows.items() if (gaps := self._gaps(row))}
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
            if subsystem.node.origin.tabular and "name" in subsystem and (gaps := self.rows.of_own_class(subsystem)):
                subsystem.refuse("", f"lacks {' and '.join(gaps)}", _remedy(gaps))

    def chosen_by(self, subsystem: Entry, rooms: Collection[str] = ()) -> list[str]:
        """The classes that a subsystem's `hardware` names or matches, in order."""
        written = subsystem["hardware"]
        chosen: dict[str, None] = {}
        named: set[str] = set()
        for name in [written] if isinstance(written, str) else written:
            if name in named:
                subsystem.refuse("hardware", f"{quoted(name)} is listed twice", "List it once")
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
        return self._complete(list(chosen), named, subsystem, rooms)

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
            if not any(name in names for names in self.left_out.values()):
                unused.setdefault(" and ".join(gaps), []).append(name)
        for name, fault in list(self.unread.items())[: limits.NAMES_SHOWN]:
            self.findings.warnings.append(f"Left out, as its row cannot be read: {name}. {fault}")
        self.findings.leave_out("too, as their rows cannot be read", list(self.unread)[limits.NAMES_SHOWN :])
        for lack, names in self.left_out.items():
            self.findings.leave_out(f"for lack of {lack}", names)
        for lack, others in unused.items():
            self.findings.remark(f"Not used, and without {lack}: {listing(others, limits.NAMES_SHOWN)}.")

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

    def _complete(self, chosen: list[str], named: set[str], subsystem: Entry, rooms: Collection[str]) -> list[str]:
        """Leave out the rows that are withdrawn, cannot be read or lack a figure. One that is `named` is an error."""
        rows = {name: self.entries[name] for name in chosen if name in self.rows.rows}
        absent = self.rows.among(rows, subsystem, rooms) if rows else {}
        for_sale = any(row.get("cost") for name, row in rows.items() if name not in named)
        lacks, faulty = {}, {}
        for name, row in rows.items():
            gaps = [gap for gap in self.gaps.get(name, ()) if gap != "cost" or not subsystem.get("external")]
            if row.held and row.held.faults and name in named:
                continue  # Its faults are reported once it is taken.
            if row.held and any(fault.problem.endswith(NO_PRICE) for fault in row.held.faults):
                lacks[name] = "a price"
            elif row.held and row.held.faults:
                faulty[name] = row.held.faults[0]
            elif gaps or (absent[name] and name not in self.findings.conflicts):
                lacks[name] = " and ".join(gaps or absent[name])
            elif name not in named and not subsystem.get("external") and _priced_at_zero(row, for_sale=for_sale):
                lacks[name] = _A_REAL_PRICE
        gone = self.findings.withdrawn.intersection(chosen) - named
        kept = [name for name in chosen if name not in lacks and name not in faulty and name not in gone]
        for name in filter(named.__contains__, lacks):
            problem = f"{quoted(name)} ({rows[name].node.place}) lacks {lacks[name]}"
            subsystem.refuse("hardware", problem, _remedy([lacks[name]]))
        if kept:
            self.unread |= faulty
            for name, lack in lacks.items():
                self.left_out.setdefault(lack, {})[name] = None
        elif faulty or (gone and not lacks):
            subsystem.sound = False
            self.take(faulty or sorted(gone))
        elif lacks.keys() - named:
            missing = sorted({gap for lack in lacks.values() for gap in lack.split(" and ")})
            problem = f"every class that it matches lacks {' or '.join(missing[:3])}"
            subsystem.refuse("hardware", problem, _remedy(lacks.values()))
        return kept


def _remedy(gaps: Iterable[str]) -> str:
    remedy = "Fill it in, name its header under columns, join a table that has it, or give it under defaults"
    return remedy + ". If the demand does not reach it, set load: 0" * any("capacity" in gap for gap in gaps)


def _priced_at_zero(row: Entry, *, for_sale: bool) -> bool:
    """A list writes 0 where it has no price. `for_sale` says that the rows beside this one have a price to buy."""
    zero = {key for key in ("cost", "running_cost") if row.get(key) == 0 and row.nodes[key].origin.tabular}
    if row.get("owned") or not zero or row.get("cost"):
        return False
    return not row.get("running_cost") or (for_sale and "cost" in zero)

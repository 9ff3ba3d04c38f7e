"""What every kind of file is read into, and where its faults are collected."""

import os
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from planner.readers import limits
from planner.readers.documents.files import on_disk
from planner.readers.documents.frames import Frame
from planner.readers.spelling.currencies import Exchange, take_currencies
from planner.readers.spelling.numerals import PLAIN_NOTATION, Notation
from planner.scenario.errors import Fault, InputError, Place, refusal
from planner.scenario.nearest import listing, quoted


class Origin(NamedTuple):
    """What the values of one file, or of one column, have in common."""

    file: str = ""
    notation: Notation = PLAIN_NOTATION
    folder: Path = Path()
    """Where the paths written here start from."""
    tabular: bool = False


OVERRIDE = Origin("override")


@dataclass(slots=True, eq=False)
class Node:
    """Text exactly as it was written, a list, a mapping, or None for nothing. Aliases share a node: never edit one."""

    value: "str | list[Node] | dict[str, Node] | None"
    line: int | None
    origin: Origin

    @property
    def place(self) -> Place:
        return Place(self.origin.file, self.line)

    def holding(self, value: "str | list[Node] | dict[str, Node] | None") -> "Node":
        """Another value at the same place."""
        return Node(value, self.line, self.origin)

    @property
    def currency(self) -> str:
        """The most definite one that the value, its header or its row names."""
        _, unit, of_row = self.origin.notation
        texts = (self.value[:200] if isinstance(self.value, str) else "", unit)
        return max([of_row, *(each for text in texts if text for each in take_currencies(text)[1])], key=len)

    def plain(self) -> object:
        """The value with no places, and with no keys that hold nothing."""
        if isinstance(self.value, dict):
            return {key: each.plain() for key, each in self.value.items() if each.value is not None}
        return [item.plain() for item in self.value] if isinstance(self.value, list) else self.value

    def describe(self) -> str:
        if isinstance(self.value, str):
            return quoted(self.value)
        return "nothing" if self.value is None else "a list" if isinstance(self.value, list) else "a mapping"


@dataclass(slots=True)
class Findings:
    """Everything that reading has to tell the user, so that all faults are reported together."""

    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    remarks: set[str] = field(default_factory=set)
    """Those of the warnings that only say how a file was read."""
    notes: list[str] = field(default_factory=list)
    currencies: dict[str, tuple[Node, str]] = field(default_factory=dict)
    """The first value, and its key, that was written in each currency that was not converted."""
    exchange: Exchange = field(default_factory=Exchange)
    conflicts: dict[str, list[Fault]] = field(default_factory=dict)
    """By name, what is wrong between the rows of a catalogue. It is a fault only if a subsystem uses that row."""
    withdrawn: set[str] = field(default_factory=set)
    """Those of the `conflicts` that are rows which are hidden or struck through."""
    doubts: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each table, the keys that it may hold in a column that is not read, with that column's header."""
    rented: set[str] = field(default_factory=set)
    """The tables in which a price per time is plainly the whole price."""
    files: list[str] = field(default_factory=list)
    within: Path | None = None
    """The folder outside which no file may be read."""
    _hints: list[str] = field(default_factory=list)

    def locate(self, node: Node) -> Path:
        """The file that a value names, which is recorded as an input."""
        written = str(node.value).strip()
        path = node.origin.folder / written
        if "\\" in written and (self.within or not os.path.lexists(path)):  # Written on Windows.
            path = node.origin.folder / written.replace("\\", "/")
        self.confine(path)
        self.files.append(str(path))
        return path

    def table(self, node: Node) -> Path | Frame:
        return node.value if isinstance(node.value, Frame) else self.locate(node)

    def confine(self, path: Path) -> None:
        """Refuse a path that leads out of the folder, in the same words whether or not there is such a file."""
        if self.within is None:
            return
        try:
            inside = _may_be_opened(on_disk(path), self.within)
        except (OSError, ValueError):
            inside = False
        if not inside:
            raise refusal(
                path, "only ordinary files in the scenario's folder can be read here", "Copy it into that folder"
            )

    @contextmanager
    def following(self, node: Node, key: str) -> Iterator[None]:
        """Collect the faults of a file that `node` names. If it cannot be opened, point at the name too."""
        try:
            yield
        except InputError as error:
            if len(self.faults) >= limits.FAULTS:
                raise
            for fault in error.faults:
                if fault.place.line or not node.origin.file or fault.place.file == node.origin.file:
                    self.add(fault)
                else:
                    self.refuse(node, key, str(replace(fault, remedy="")), fault.remedy)

    def remark(self, *texts: str) -> None:
        """Say how a file was read, where that neither leaves out an offer nor makes a figure more hopeful."""
        self.warnings += texts
        self.remarks.update(texts)

    def leave_out(self, why: str, names: Collection[str]) -> None:
        """Name offers that no plan can use. This is said even if reading fails, which it may explain."""
        if names:
            self.warnings.append(f"Left out {why}: {listing(names, limits.NAMES_SHOWN)}.")
            self.hint(self.warnings[-1])

    def unread_columns(self, file: str, headers: Sequence[str]) -> None:
        """Named even if reading fails, since a misspelt header shows up as a value that is missing."""
        if headers:
            self.remark(f"{file}: columns that are not read: {listing(headers, limits.NAMES_SHOWN)}.")
            self.hint(self.warnings[-1])

    def hint(self, text: str) -> None:
        """Said once, below the faults, if there are any."""
        if text not in self._hints:
            self._hints.append(text)

    def refuse(self, node: Node, key: str, problem: str, remedy: str = "") -> None:
        self.add(Fault(problem, remedy, key, node.place))

    def add(self, *faults: Fault) -> None:
        self.faults.extend(faults)
        if len(self.faults) >= limits.FAULTS:
            last = Fault(f"reading stopped at the limit of {limits.FAULTS} faults", "Mend these and run again")
            raise InputError([*self._in_order()[: limits.FAULTS], last], self._hints)

    def check(self) -> None:
        """Raise `InputError` if anything was refused."""
        if self.faults:
            raise InputError(self._in_order(), self._hints)

    def _in_order(self) -> list[Fault]:
        return sorted(dict.fromkeys(self.faults), key=lambda fault: (fault.place.file, fault.place.line or 0))


def _may_be_opened(path: Path, folder: Path) -> bool:
    if path.drive.startswith("\\\\") and path.drive != folder.drive:  # To resolve a Windows share would contact it.
        return False
    real, folder = Path(os.path.realpath(path)), Path(os.path.realpath(folder))
    # The error for a missing file looks at the names beside it, so its folder must be inside as well.
    if not (real.is_relative_to(folder) and Path(os.path.realpath(path.parent)).is_relative_to(folder)):
        return False
    return real.is_file() or not real.exists()  # A pipe or a device could block for ever.

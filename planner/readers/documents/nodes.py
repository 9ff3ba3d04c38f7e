"""What every kind of file is read into, and where its faults are collected."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from planner.readers import limits
from planner.readers.spelling.currencies import Exchange
from planner.readers.spelling.numerals import PLAIN_NOTATION, Notation
from planner.scenario.errors import Fault, InputError, Place
from planner.scenario.nearest import quoted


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

    def describe(self) -> str:
        if isinstance(self.value, str):
            return quoted(self.value)
        return "nothing" if self.value is None else "a list" if isinstance(self.value, list) else "a mapping"


@dataclass(slots=True)
class Findings:
    """Everything that reading has to tell the user, so that all faults are reported together."""

    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    currencies: dict[str, tuple[Node, str]] = field(default_factory=dict)
    """The first value, and its key, that was written in each currency that was not converted."""
    exchange: Exchange = field(default_factory=Exchange)
    conflicts: dict[str, list[Fault]] = field(default_factory=dict)
    """By name, what is wrong between the rows of a catalogue. It is a fault only if a subsystem uses that row."""
    files: list[str] = field(default_factory=list)
    _hints: list[str] = field(default_factory=list)

    def locate(self, node: Node) -> Path:
        """The file that a value names, which is recorded as an input."""
        written = str(node.value).strip()
        path = node.origin.folder / written
        if "\\" in written and not os.path.lexists(path):  # Written on Windows.
            path = node.origin.folder / written.replace("\\", "/")
        self.files.append(str(path))
        return path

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

    def unread_columns(self, file: str, headers: Sequence[str]) -> None:
        """Named even if reading fails, since a misspelt header shows up as a value that is missing."""
        if headers:
            self.warnings.append(f"{file}: columns that are not read: {', '.join(headers)}.")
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

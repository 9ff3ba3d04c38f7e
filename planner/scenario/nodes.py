"""What every kind of file is read into, and where its faults are collected."""

from dataclasses import dataclass, field
from typing import NamedTuple

from planner.scenario import limits
from planner.scenario.errors import Fault, InputError, Place
from planner.scenario.nearest import quoted
from planner.scenario.numerals import PLAIN_NOTATION, Notation


class Origin(NamedTuple):
    """What the values of one file, or of one column, have in common."""

    file: str = ""
    notation: Notation = PLAIN_NOTATION
    tabular: bool = False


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
    """The first value, and its key, that was written in each currency."""

    def refuse(self, node: Node, key: str, problem: str, remedy: str = "") -> None:
        self.add(Fault(problem, remedy, key, node.place))

    def add(self, *faults: Fault) -> None:
        self.faults.extend(faults)
        if len(self.faults) >= limits.FAULTS:
            last = Fault(f"reading stopped at the limit of {limits.FAULTS} faults", "Mend these and run again")
            raise InputError([*self._in_order()[: limits.FAULTS], last])

    def check(self) -> None:
        """Raise `InputError` if anything was refused."""
        if self.faults:
            raise InputError(self._in_order())

    def _in_order(self) -> list[Fault]:
        return sorted(dict.fromkeys(self.faults), key=lambda fault: (fault.place.file, fault.place.line or 0))

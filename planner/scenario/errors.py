"""The one way in which bad input is reported."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, slots=True)
class Place:
    """Where something was written. Each part is left empty where it is not known."""

    file: str = ""
    line: int | None = None

    def __str__(self) -> str:
        return ", ".join(part for part in (self.file, f"line {self.line}" if self.line else "") if part)


NOWHERE = Place()


@dataclass(frozen=True, slots=True)
class Fault:
    """One thing wrong with the input: what it is, and what to write instead."""

    problem: str
    remedy: str = ""
    key: str = ""
    place: Place = NOWHERE

    def __str__(self) -> str:
        message = f"{self.problem}. {self.remedy}" if self.remedy else self.problem
        return ": ".join(part for part in (str(self.place), self.key, message) if part)


class InputError(ValueError):
    """The input cannot be used as it stands. Holds every fault that was found."""

    def __init__(self, faults: Fault | Iterable[Fault], warnings: Iterable[str] = ()) -> None:
        self.faults = (faults,) if isinstance(faults, Fault) else tuple(faults)
        self.warnings = tuple(warnings)
        """What may explain the faults, such as a column that was not read."""
        super().__init__(self.faults, self.warnings)

    def __str__(self) -> str:
        return "\n".join([*map(str, self.faults), *self.warnings])


class UnsupportedError(InputError):
    """The input is valid, but combines features that have no exact method here. Simulation can evaluate it."""


class NotExportedError(InputError):
    """The design is sound, but what it claims would not hold once it was deployed."""


def refusal(file: Path | str, problem: str, remedy: str = "", line: int | None = None) -> InputError:
    """The error for a fault that stops a whole file from being read."""
    return InputError(Fault(problem, remedy, place=Place(str(file), line)))


class Hopeful(str):
    """The sentence for an approximation that may err towards too little risk. No report is too short to show it."""

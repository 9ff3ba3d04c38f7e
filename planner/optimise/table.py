"""A choice problem, with what each of its candidates stands for."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate

from planner.arrays import Bools, Ints
from planner.optimise.candidates.listing import Listing, Tail
from planner.optimise.resolution import Grid
from planner.scenario.deployment import Deployment, Design
from planner.search.problem import ChoiceProblem

Entry = Tail | dict[int, Deployment]


@dataclass(frozen=True, eq=False)
class Table:
    problem: ChoiceProblem
    is_bound: Bools
    """Whether a candidate takes a tail bound for any of its subsystems."""
    is_exact: bool
    """False where the conditions are a relaxation, so that a plan's risk may be understated."""
    grid: Grid
    listings: Sequence[Listing]
    segments: Sequence[Ints]
    """The candidates in turn, as [row, subsystem]: the numbers of their own rows, among those of all the listings."""
    _entries: dict[int, list[Entry]] = field(default_factory=dict, init=False)

    def entries(self, row: int) -> list[Entry]:
        if row not in self._entries:
            segment = bisect_right(self._segment_starts, row) - 1
            numbers = self.segments[segment][row - self._segment_starts[segment]].tolist()
            owners = (bisect_right(self._listing_starts, number) - 1 for number in numbers)
            self._entries[row] = [
                self.listings[at].entry(number - self._listing_starts[at])
                for at, number in zip(owners, numbers, strict=True)
            ]
        return self._entries[row]

    def tails(self, rows: Ints) -> Iterator[Tail]:
        for row in rows[self.is_bound[rows]].tolist():
            yield from (entry for entry in self.entries(row) if isinstance(entry, Tail))

    def deployments(self, rows: Ints) -> dict[int, Deployment]:
        """By subsystem, the real deployments among these candidates."""
        found: dict[int, Deployment] = {}
        for row in rows.tolist():
            for entry in self.entries(row):
                found.update({} if isinstance(entry, Tail) else entry)
        return found

    def design(self, rows: Ints) -> Design:
        """The design that these candidates make. None of them may be a tail bound."""
        found = self.deployments(rows)
        return tuple(map(found.__getitem__, range(len(found))))

    @cached_property
    def _segment_starts(self) -> list[int]:
        return list(accumulate(map(len, self.segments), initial=0))

    @cached_property
    def _listing_starts(self) -> list[int]:
        return list(accumulate(map(len, self.listings), initial=0))

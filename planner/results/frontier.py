"""The plans that no other beats on both cost and availability."""

from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal

from planner.results.availability import Available
from planner.scenario.deployment import Design
from planner.scenario.types import Scenario


@dataclass(frozen=True, slots=True)
class Point(Available):
    """One plan. Its design is spelt out on demand, since a frontier can hold millions of counts."""

    cost: Decimal
    unavailability: float
    _design: Callable[[], Design] = field(repr=False, compare=False)
    ratio: float | None = None
    """With journeys: the largest unavailability over its allowance, among them and `goal.target`."""

    @property
    def risk(self) -> float:
        """What falls along the frontier."""
        return self.unavailability if self.ratio is None else self.ratio

    @property
    def design(self) -> Design:
        return self._design()


@dataclass(frozen=True, slots=True)
class Frontier:
    """By rising cost, from the cheapest plan that serves anything."""

    scenario: Scenario = field(repr=False)
    solver: str
    points: tuple[Point, ...]
    complete: bool = True
    """False where a limit stopped the search. The points that there are, are proved, but others may lie between."""
    reason: str = ""
    """Why it is empty, incomplete, or ends short of two nines past the target."""
    searched: int = 0
    """Where it is not complete, so many of the first points are known to have no others between them."""

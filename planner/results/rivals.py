"""What comparing rival architectures gives."""

from dataclasses import dataclass

from planner.display import Displayed
from planner.results.explanation import Explanation
from planner.results.frontier import Frontier, Point
from planner.results.outcomes import Outcome


@dataclass(frozen=True, slots=True)
class Rival:
    """One architecture, planned for its own goal."""

    name: str
    plan: Outcome
    explanation: Explanation | None = None
    """Of its plan, or else of the nearest. None without either, or where time ran out."""
    frontier: Frontier | None = None
    known_to: float = 0
    """The cost up to which no better plan is missing from the frontier. Infinite where it ends at its ceiling."""


@dataclass(frozen=True, slots=True)
class Lead:
    """From this plan's cost until the next lead's, the rival gives the most availability for the money."""

    name: str
    point: Point


@dataclass(frozen=True, slots=True)
class Rivalry(Displayed):
    """Several architectures side by side."""

    alternatives: tuple[Rival, ...]
    """The best first; those without a plan last."""
    by_cost: bool
    """Whether they are ranked by cost. Otherwise all have budgets alone, and are ranked by availability."""
    leads: tuple[Lead, ...]
    """By rising cost, from one nine up, and as far as every frontier goes. Empty unless all are complete."""
    complete: bool
    """Whether every frontier was traced to its end."""
    warnings: tuple[str, ...]
    """How the files differ in what ought to be the same."""

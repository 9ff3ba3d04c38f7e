"""One question to a search, and its answer."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, Protocol, TypeVar

from planner.arrays import Bools, Floats, Ints
from planner.search.dominance import FLOAT_SLACK

SERVES_ANYTHING = 1 - 1e-9
"""A plan with more risk than this serves nothing."""

RISK_RESOLUTION = 1e-9
"""The least risk is found to within this share of itself."""


_Risk = TypeVar("_Risk", float, Floats)


def just_below(risk: _Risk) -> _Risk:
    """The most risk that counts as less."""
    return risk * (1 - RISK_RESOLUTION) - 1e-300


@dataclass(frozen=True, slots=True)
class Pick:
    """One candidate of each block, by their numbers."""

    rows: Ints
    cost: int
    risk: float


class Outcome(Protocol):
    @property
    def cost(self) -> int: ...

    @property
    def risk(self) -> float: ...


@dataclass(frozen=True, slots=True)
class Query:
    """Minimise one of cost and risk, within bounds on both and within the problem's caps."""

    minimise: Literal["cost", "risk"]
    max_cost: int
    max_risk: float
    allowed: Bools | None = None
    """Which candidates may be picked; None for all."""
    cuts: tuple[Bools, ...] = ()
    """No-good cuts. Each marks a set of candidates of which one at least must be picked."""
    careful: bool = False
    """Whether a plan on the line has failed the exact check, so that near ties in risk must not be broken by floats."""
    by_programme: bool = False
    """Whether the integer programme is to solve it even where the exact search would be enough."""

    @property
    def risk_line(self) -> float:
        """`max_risk`, widened so that rounding cannot exclude a plan that meets it."""
        return self.max_risk * (1 + FLOAT_SLACK)

    def value(self, pick: Pick) -> float | int:
        return pick.cost if self.minimise == "cost" else pick.risk

    def admits(self, pick: Pick) -> bool:
        """Whether a pick that keeps to the caps is an answer."""
        within = pick.cost <= self.max_cost and pick.risk <= self.risk_line
        return within and all(cut[pick.rows].any() for cut in self.cuts)

    def no_worse_than(self, pick: Outcome | None) -> "Query":
        if pick is None:
            return self
        if self.minimise == "cost":
            return replace(self, max_cost=min(self.max_cost, pick.cost))
        return replace(self, max_risk=min(self.max_risk, pick.risk))

    def better_than(self, pick: Pick | None) -> "Query":
        if pick is None:
            return self
        return self.no_worse_than(replace(pick, cost=pick.cost - 1, risk=just_below(pick.risk)))

    def better(self, best: Pick | None, other: Pick | None) -> Pick | None:
        """The better answer; of two equal ones, the first."""
        if other is None or not self.admits(other):
            return best
        return other if best is None or self.value(other) < self.value(best) else best


@dataclass(frozen=True, slots=True)
class Watcher:
    """Hears of what a search learns on its way, which is what is left if it is stopped."""

    found: Callable[[Pick], None] = lambda _pick: None
    bounded: Callable[[float], None] = lambda _bound: None
    """No answer has a smaller value than this."""


@dataclass(frozen=True, slots=True)
class Answer:
    """The optimum of a query, or None where no pick answers it, and what that rests on."""

    pick: Pick | None
    proved_by: tuple[Literal["programme", "search"], ...]
    solved: int = 0
    """How many candidates the solver chose among; 0 where it was not asked."""
    only_rivals: bool = False
    """Whether those were just the search's optimum and its closest rivals, and not all that the bounds left."""
    candidates: int = 0
    """In the whole problem."""

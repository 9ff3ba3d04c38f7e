"""The choice problem: a multiple-choice knapsack whose goals are chances of falling short."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from planner.arrays import Amounts, Floats, Ints
from planner.reliability.decision_diagram import Diagram
from planner.search.goals import Goals
from planner.search.solvers.programme import Programme, Terms

CERTAIN_HAZARD = 750.0
"""Stands for infinity: exp(−this) is zero in floats."""

_WIDE = 1000


def hazard_of(chance: Floats) -> Floats:
    """−log(1 − chance). The hazards of independent things that are all required add up."""
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log1p(-np.minimum(chance, 1)), CERTAIN_HAZARD)


class Total(NamedTuple):
    """What a plan uses of one resource, for the programme: `least` plus the terms, and never more than `most`."""

    terms: Terms
    least: int
    most: int


class Coupling(Protocol):
    """A cost that follows from a whole plan's `uses`, such as a pooled order. It never falls as they rise."""

    def cost(self, uses: Amounts) -> Amounts:
        """For `uses[plan, resource]`. It is beyond any budget where a plan breaks one of the coupling's own rules."""

    def line_below(self, uses: Amounts) -> tuple[Floats, float]:
        """(prices, rebate) such that every plan costs at least uses · prices − rebate. It is closest near `uses`."""

    def by_resource(self, most: Amounts) -> dict[int, Amounts] | None:
        """Where the cost is a sum over single resources: each one's, for every total that is allowed up to its most."""

    def formulate(self, programme: Programme, totals: Sequence[Total]) -> Terms:
        """Add the variables and rows, and return the cost in them."""


@dataclass(frozen=True)
class Paths:
    """A goal whose parts each depend on one block and have the same conditions, joined by and and or."""

    blocks: tuple[int, ...]
    """The block of each part."""
    weights: Floats
    """Of the conditions of one part."""
    constant: float
    diagram: Callable[[Sequence[int]], Diagram]
    """Whether the whole falls short, given the variable that stands for each part."""


@dataclass(frozen=True)
class Blocks:
    """Candidates that stand in groups, of which a plan takes one each."""

    block: Ints
    """For each candidate; rising, with no number left out."""

    @cached_property
    def starts(self) -> Ints:
        """Where each block's candidates begin."""
        return np.flatnonzero(np.diff(self.block, prepend=-1))

    @cached_property
    def members(self) -> list[slice]:
        """Each block's candidates."""
        edges = [*self.starts.tolist(), len(self.block)]
        return list(map(slice, edges, edges[1:]))

    def least(self, values: Amounts) -> Amounts:
        """By block."""
        return self._reduced(np.minimum, values)

    def most(self, values: Amounts) -> Amounts:
        """By block."""
        return self._reduced(np.maximum, values)

    def _reduced(self, operation: np.ufunc, values: Amounts) -> Amounts:
        if values.ndim == 2 and values.size > _WIDE * len(self.starts) and values.shape[1] > 8:
            # `reduceat` goes down one column at a time, which is several times slower for a wide table.
            return np.array([operation.reduce(values[own]) for own in self.members])
        return np.asarray(operation.reduceat(values, self.starts)) if len(values) else values

    def first_least(self, values: Amounts) -> Ints:
        """The position of each block's least value."""
        lowest = np.flatnonzero(values == self.least(values)[self.block])
        return lowest if len(lowest) == len(self.starts) else lowest[np.searchsorted(lowest, self.starts)]


@dataclass(frozen=True)
class ChoiceProblem(Blocks):
    """A plan takes one candidate of each block. Their costs, uses and hazards add up.

    The plan's cost is that sum and the coupling's. Its uses must keep to the caps, and `goals` turns its hazards into
    a risk.
    """

    cost: Amounts
    uses: Amounts
    """[candidate, resource]"""
    caps: Amounts
    hazard: Floats
    """[candidate, condition]: the conditions of each goal in turn."""
    goals: Goals
    coupling: Coupling | None = None
    paths: Paths | None = None
    """The same goal in another form, where the search over a decision diagram applies."""

    def total(self, cost: Amounts, uses: Amounts) -> Amounts:
        """The whole cost of plans with these sums."""
        return cost if self.coupling is None else cost + self.coupling.cost(uses)

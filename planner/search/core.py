"""What is left of a choice problem while candidates are ruled out."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.arrays import Amounts, Bools, Floats, Ints
from planner.run import Run
from planner.search.dominance import undominated
from planner.search.goals import Goals, SeriesGoal
from planner.search.problem import Blocks, ChoiceProblem
from planner.search.query import Pick, Query

_FLAT = 1e15
"""One condition of this weight, with hazards divided by it, has a risk that is linear in them."""


@dataclass(frozen=True)
class Core(Blocks):
    """Every amount is counted from its block's least, so that a large common part cannot drown the differences.

    The sums of those least amounts are `base_cost`, `base_uses` and part of the `goals`. Blocks with one candidate
    left are `settled`, and conditions in which all candidates are alike are gone.
    """

    problem: ChoiceProblem
    rows: Ints
    """The candidates' numbers in the problem."""
    cost: Amounts
    uses: Amounts
    hazard: Floats
    goals: Goals
    settled: Ints
    base_cost: int
    base_uses: Amounts
    low: Floats
    high: Floats
    """By condition: plans whose hazard is outside this range are left to another case."""

    @staticmethod
    def of(problem: ChoiceProblem) -> "Core":
        rows, high = np.arange(len(problem.cost)), np.full(problem.hazard.shape[1], np.inf)
        amounts = (problem.cost, problem.uses, problem.hazard, problem.goals)
        return Core(problem.block, problem, rows, *amounts, rows[:0], 0, problem.caps * 0, -high, high).shifted()

    @property
    def goal(self) -> SeriesGoal:
        """The one goal, for the searches that take a single series."""
        assert self.goals.only is not None
        return self.goals.only

    @cached_property
    def reach(self) -> Floats:
        """By condition, the most hazard that a plan of this case can have."""
        return np.asarray(np.minimum(self.most(self.hazard).sum(axis=0) * (1 + 1e-9), self.high))

    @cached_property
    def minorant(self) -> SeriesGoal:
        """A series whose risk is nowhere above the true one, among the plans of this case."""
        if only := self.goals.only:
            return only
        cheapest = self.hazard[self.first_least(self.cost)].sum(axis=0)
        return self.goals.below(self.low, np.maximum(self.reach, self.low), cheapest)

    @cached_property
    def most_uses(self) -> Amounts:
        """Of each resource, the most that a whole plan can use."""
        return np.asarray(self.base_uses + self.most(self.uses).sum(axis=0))

    @cached_property
    def binding(self) -> Ints:
        """The columns of `uses` that can make a difference."""
        return np.flatnonzero(self.most_uses > (self.base_uses if self.problem.coupling else self.problem.caps))

    def total(self, cost: Amounts, uses: Amounts) -> Amounts:
        """The whole cost of plans with these sums."""
        return self.problem.total(cost + self.base_cost, uses + self.base_uses)

    def fits(self, cost: Amounts, uses: Amounts, hazard: Floats, query: Query, *, roughly: bool = False) -> Bools:
        """Which sums can still be part of an answer. `roughly` spares the evaluation of a network."""
        fits = (self.total(cost, uses) <= query.max_cost) & (uses + self.base_uses <= self.problem.caps).all(axis=1)
        fits &= (hazard <= self.high).all(axis=1)
        hazard = np.maximum(hazard, self.low) if self.low.any() else hazard
        if self.goals.are_series:
            return np.asarray(fits & (self.goals.risk(hazard) <= query.risk_line))
        fits &= self.minorant.risk(hazard) <= query.risk_line
        if not roughly:
            fits[fits] = self.goals.risk(hazard[fits]) <= query.risk_line
        return np.asarray(fits)

    def pick(self, positions: Ints) -> Pick | None:
        """The plan that takes the candidates at these positions; None where it breaks a cap."""
        cost, uses = self.cost[positions].sum(axis=0, keepdims=True), self.uses[positions].sum(axis=0, keepdims=True)
        if (uses + self.base_uses > self.problem.caps).any():
            return None
        risk = self.goals.risk(self.hazard[positions].sum(axis=0))
        return Pick(np.concatenate([self.settled, self.rows[positions]]), int(self.total(cost, uses)[0]), float(risk))

    def positions(self, pick: Pick) -> Ints:
        """Where those of a plan's candidates are that are still here."""
        return np.flatnonzero(np.isin(self.rows, pick.rows))

    def keeping(self, keep: Bools) -> "Core | None":
        """Without the other candidates; None where that empties a block."""
        if not np.bincount(self.block[keep], minlength=len(self.starts)).all():
            return None
        kept = {name: getattr(self, name)[keep] for name in ("block", "rows", "cost", "uses", "hazard")}
        return replace(self, **kept).shifted()

    def within(self, query: Query, *, roughly: bool = False) -> "Core | None":
        """Without the candidates that break a bound even with every other block at its least."""
        core: Core | None = self
        while core is not None:
            nothing = (np.zeros(1, core.cost.dtype), core.base_uses[None] * 0, core.low[None] * 0)
            if not core.fits(*nothing, query)[0]:
                return None
            if (keep := core.fits(core.cost, core.uses, core.hazard, query, roughly=roughly)).all():
                break
            core = core.keeping(keep)
        return core

    def linear(self, risks: Floats, constant: float) -> "Core":
        """The same choice where a plan's risk is a constant plus the sum of its candidates' risks."""
        goals = Goals((SeriesGoal(np.array([_FLAT]), constant, np.zeros(1, np.int64)),))
        flat = replace(self, hazard=risks[:, None] / _FLAT, goals=goals, low=np.zeros(1), high=np.full(1, np.inf))
        return flat.shifted()

    def undominated(self, run: Run) -> "Core":
        """Without the candidates that another of their block beats."""
        keep = np.zeros(len(self.rows), dtype=bool)
        for own in self.members:
            amounts = [self.cost[own], *self.uses[own][:, self.binding].T]
            keep[own.start + undominated(amounts, self.hazard[own], run)] = True
        return self.keeping(keep) or self

    def shifted(self) -> "Core":
        """With each amount counted from its block's least again."""
        sizes = np.diff(self.starts, append=len(self.block))
        free = sizes[self.block] > 1
        amounts = (self.cost, self.uses, self.hazard)
        least = [self.least(amount) for amount in amounts]
        block = self.block[free]
        cost, uses, hazard = (amount[free] - low[block] for amount, low in zip(amounts, least, strict=True))
        shift = least[2].sum(axis=0)
        goals, kept = self.goals.shifted(shift, hazard.any(axis=0))
        return replace(
            self,
            rows=self.rows[free],
            block=(np.cumsum(sizes > 1) - 1)[block],
            cost=cost,
            uses=uses,
            hazard=hazard if kept.all() else hazard[:, kept],
            goals=goals,
            settled=np.concatenate([self.settled, self.rows[~free]]),
            base_cost=self.base_cost + int(least[0].sum()),
            base_uses=self.base_uses + least[1].sum(axis=0),
            low=np.maximum(self.low - shift * (1 + 1e-12), 0)[kept],
            high=(self.high - shift * (1 - 1e-12))[kept],
        )

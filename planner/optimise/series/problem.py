"""Blocks in series, as a problem that shrinks while candidates are ruled out."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.optimise.candidates.table import Candidates
from planner.optimise.dominance import undominated
from planner.optimise.ledger import Ledger
from planner.optimise.query import Pick, Query
from planner.system.arithmetic import Array

CERTAIN_HAZARD = 750.0
"""Stands for infinity: exp(−this) is zero in floats."""
_FLAT = 1e15
"""One condition of this weight, with hazards divided by it, has a risk that is linear in them."""


@dataclass(frozen=True)
class Blocks:
    """Candidates that stand in groups, of which a plan takes one each."""

    block: Array
    """For each candidate; rising, with no number left out."""

    @cached_property
    def starts(self) -> Array:
        """Where each block's candidates begin."""
        return np.flatnonzero(np.diff(self.block, prepend=-1))

    @cached_property
    def members(self) -> list[slice]:
        """Each block's candidates."""
        edges = [*self.starts.tolist(), len(self.block)]
        return list(map(slice, edges, edges[1:]))

    def least(self, values: Array) -> Array:
        """By block."""
        return np.minimum.reduceat(values, self.starts) if len(values) else values

    def most(self, values: Array) -> Array:
        """By block."""
        return np.maximum.reduceat(values, self.starts) if len(values) else values

    def first_least(self, values: Array) -> Array:
        """The position of each block's least value."""
        lowest = np.flatnonzero(values == self.least(values)[self.block])
        return lowest if len(lowest) == len(self.starts) else lowest[np.searchsorted(lowest, self.starts)]


@dataclass(frozen=True)
class Series(Blocks):
    """In each condition a candidate has the hazard −log(1 − P(short)), and a plan's hazards add up.

    Every amount is counted from its block's least, and the sums of these are the `base` amounts. That keeps a large
    common part from drowning the differences. Blocks with one candidate left are `settled`.
    """

    ledger: Ledger
    candidates: int
    """How many there were at first."""
    rows: Array
    """The candidates' numbers, grouped by block."""
    cost: Array
    uses: Array
    hazard: Array
    """[candidate, condition]"""
    weights: Array
    settled: Array
    base_cost: int
    base_uses: Array
    base_risk: float
    low: Array
    high: Array
    """By condition: plans whose hazard is outside this range are left to another case."""

    @staticmethod
    def of(candidates: Candidates, ledger: Ledger, allowed: Array | None = None) -> "Series | None":
        """None where some block has no candidate."""
        if len(np.unique(candidates.block)) < len(candidates.services):
            return None
        with np.errstate(divide="ignore"):
            hazard = np.minimum(-np.log1p(-np.minimum(candidates.short[:, 0], 1)), CERTAIN_HAZARD)
        rows = np.arange(len(hazard))
        amounts = (candidates.cost, candidates.uses, hazard, candidates.weights)
        ranges = np.zeros(hazard.shape[1]), np.full(hazard.shape[1], np.inf)
        whole = Series(
            candidates.block,
            ledger,
            len(rows),
            rows,
            *amounts,
            rows[:0],
            0,
            ledger.caps * 0,
            candidates.certain,
            *ranges,
        )
        return whole.keeping(candidates.survives if allowed is None else candidates.survives & allowed)

    def risk(self, hazard: Array) -> Array:
        """Of plans with these hazards."""
        return np.asarray(self.base_risk - np.expm1(-hazard) @ self.weights)

    def fits(self, cost: Array, uses: Array, hazard: Array, query: Query) -> Array:
        """Which plans with these amounts keep to the query's bounds and the caps."""
        uses = uses + self.base_uses
        within = self.ledger.total(cost + self.base_cost, uses) <= query.max_cost
        within &= (hazard <= self.high).all(axis=1)
        return np.asarray(within & (uses <= self.ledger.caps).all(axis=1) & (self.risk(hazard) <= query.risk_line))

    def pick(self, positions: Array) -> Pick | None:
        """The plan that takes the candidates at these positions; None where it breaks a cap."""
        uses = self.base_uses + self.uses[positions].sum(axis=0)
        if (uses > self.ledger.caps).any():
            return None
        cost = self.ledger.total(np.array([self.base_cost + self.cost[positions].sum()], self.ledger.dtype), uses[None])
        risk = self.risk(self.hazard[positions].sum(axis=0))
        return Pick(np.concatenate([self.settled, self.rows[positions]]), int(cost[0]), float(risk))

    def positions(self, pick: Pick) -> Array:
        """Where those of a plan's candidates are that are still here."""
        return np.flatnonzero(np.isin(self.rows, pick.rows))

    def keeping(self, keep: Array) -> "Series | None":
        """Without the other candidates; None where that empties a block."""
        sizes = np.bincount(self.block[keep], minlength=len(self.starts))
        if not sizes.all():
            return None
        starts, block = np.cumsum(sizes) - sizes, self.block[keep]
        free = sizes[block] > 1
        amounts = [self.cost[keep], self.uses[keep], self.hazard[keep]]
        least = [np.minimum.reduceat(amount, starts) if len(amount) else amount for amount in amounts]
        cost, uses, hazard = ((amount - low[block])[free] for amount, low in zip(amounts, least, strict=True))
        shift = least[2].sum(axis=0)
        weights = self.weights * np.exp(-shift)
        open_conditions = (weights > 0) & hazard.any(axis=0)
        return replace(
            self,
            rows=self.rows[keep][free],
            block=(np.cumsum(sizes > 1) - 1)[block[free]],
            cost=cost,
            uses=uses,
            hazard=hazard[:, open_conditions],
            weights=weights[open_conditions],
            settled=np.concatenate([self.settled, self.rows[keep][~free]]),
            base_cost=self.base_cost + int(least[0].sum()),
            base_uses=self.base_uses + least[1].sum(axis=0),
            base_risk=float(self.risk(shift)),
            low=np.maximum(self.low - shift * (1 + 1e-12), 0)[open_conditions],
            high=(self.high - shift * (1 - 1e-12))[open_conditions],
        )

    def within(self, query: Query) -> "Series | None":
        """Without the candidates that break a bound even with every other block at its least."""
        nothing = np.zeros((1, len(self.weights)))
        if not self.fits(np.zeros(1, self.ledger.dtype), self.base_uses[None] * 0, nothing, query)[0]:
            return None
        keep = self.fits(self.cost, self.uses, self.hazard, query)
        if keep.all():
            return self
        smaller = self.keeping(keep)
        return smaller and smaller.within(query)

    def linear(self, risks: Array, constant: float) -> "Series | None":
        """The same choice where a plan's risk is the base, plus a constant, plus the sum of its candidates' risks."""
        flat = replace(
            self,
            hazard=risks[:, None] / _FLAT,
            weights=np.array([_FLAT]),
            base_risk=self.base_risk + constant,
            low=np.zeros(1),
            high=np.full(1, np.inf),
        )
        return flat.keeping(np.ones(len(risks), dtype=bool))

    def undominated(self) -> "Series":
        """Without the candidates that another of their block beats."""
        keep = np.zeros(len(self.rows), dtype=bool)
        for own in self.members:
            amounts = [self.cost[own], *self.uses[own][:, self.binding].T]
            keep[own.start + undominated(amounts, self.hazard[own])] = True
        return self.keeping(keep) or self

    @cached_property
    def binding(self) -> Array:
        """The columns of `uses` that can make a difference."""
        can_exceed = self.base_uses + self.most(self.uses).sum(axis=0) > self.ledger.caps
        return np.flatnonzero(can_exceed | (np.arange(len(can_exceed)) >= self.ledger.limited))

"""A lower bound by Lagrange multipliers, and how far above it each candidate puts any plan that takes it.

Any multipliers give a true bound; the search for good ones only makes it tighter.
"""

import math

import numpy as np

from planner.optimise.query import Pick, Query
from planner.optimise.series import Series
from planner.system.arithmetic import Array

_ROUNDING = 1e-12
_MOST_ELLIPSOID_STEPS = 240


class Dual:
    """For every plan that answers the query, the `reduced` amounts of its candidates add up to at most `gap(query)`."""

    def __init__(self, series: Series, query: Query) -> None:
        self._series, self._query = series, query
        ledger = series.ledger
        lines = np.array([ledger.lowest_line(unit) for unit in ledger.pooled], dtype=float).reshape(-1, 2)
        cost = series.cost.astype(float) + series.uses[:, ledger.limited :].astype(float) @ lines[:, 0]
        pooled = zip(ledger.pooled, series.base_uses[ledger.limited :].tolist(), strict=True)
        self._base_cost = series.base_cost
        for unit, count in pooled:
            slope, rebate = ledger.lowest_line(unit)
            self._base_cost += slope * count - rebate
        risk = _linear_risk(series, query)
        self._objective, other = (cost, risk) if query.minimise == "cost" else (risk, cost)
        rooms = [self._room(query, "risk" if query.minimise == "cost" else "cost"), *(ledger.caps - series.base_uses)]
        rows = zip([other, *series.uses.T.astype(float)], map(float, rooms), strict=True)
        shares = [row / room for row, room in rows if 0 < room < series.most(row).sum()]
        self._shares = np.array(shares).reshape(len(shares), len(cost))
        self._best = (-math.inf, np.zeros(len(shares)))
        self._feasible: tuple[float, Array | None] = (math.inf, None)
        self._ascend()
        self.bound, multipliers = self._best
        scores = self._objective + multipliers @ self._shares
        least = series.least(scores)
        self.reduced = scores - least[series.block]
        self._rounding = _ROUNDING * float(least.sum() + multipliers.sum())

    def gap(self, query: Query) -> float:
        """For the same query, perhaps with a tighter bound on what it minimises. Negative: nothing answers it."""
        room = self._room(query, query.minimise)
        return room * (1 + _ROUNDING) - self.bound + self._rounding

    def lowest_value(self) -> float:
        """No plan has a lower cost or risk, whichever the query minimises."""
        series, bound = self._series, max(self.bound - self._rounding, 0.0)
        if self._query.minimise == "cost":
            return self._base_cost + bound
        return float(series.risk(np.array([bound]))) if len(series.weights) == 1 else series.base_risk + bound

    def guess(self) -> Pick | None:
        """The best plan met on the way that keeps to the linear rows."""
        positions = self._feasible[1]
        return None if positions is None else self._series.pick(positions)

    def _room(self, query: Query, quantity: str) -> float:
        series = self._series
        if quantity == "cost":
            return float(query.max_cost - self._base_cost)
        room = query.risk_line - series.base_risk
        return float(most_hazard(series, query)[0]) if len(series.weights) == 1 else room

    def _try(self, multipliers: Array) -> tuple[float, Array]:
        """The bound at these multipliers, and its slope in each."""
        positions = self._series.first_least(self._objective + multipliers @ self._shares)
        value, excess = float(self._objective[positions].sum()), self._shares[:, positions].sum(axis=1) - 1
        bound = value + float(multipliers @ excess)
        if bound > self._best[0]:
            self._best = (bound, multipliers)
        if value < self._feasible[0] and (excess <= 0).all():
            self._feasible = (value, positions)
        return bound, excess

    def _ascend(self) -> None:
        rows = len(self._shares)
        positive = self._objective[self._objective > 0]
        if (self._try(np.zeros(rows))[1] <= 0).all() or not len(positive):
            return
        # Risks span hundreds of powers of ten, so first find the scale, with all multipliers alike.
        low, high = math.log(positive.min()) - 1, math.log(positive.max()) + 25
        while high - low > (0.5 if rows > 1 else 2e-4):
            middle = (low + high) / 2
            low, high = (middle, high) if self._try(np.full(rows, math.exp(middle)))[1].sum() > 0 else (low, middle)
        if rows > 1:
            self._ellipsoid(rows, math.exp(high))

    def _ellipsoid(self, rows: int, scale: float) -> None:
        centre, shape = np.ones(rows), np.eye(rows) * (2.0 * rows) ** 2
        for _ in range(min(12 * rows * rows, _MOST_ELLIPSOID_STEPS)):
            slope = np.eye(rows)[centre.argmin()] if centre.min() < 0 else self._try(centre * scale)[1]
            width = float(slope @ shape @ slope)
            if width <= 0:
                return
            step = shape @ slope / math.sqrt(width)
            centre = centre + step / (rows + 1)
            shape = (shape - 2 / (rows + 1) * np.outer(step, step)) * rows**2 / (rows**2 - 1)


def most_hazard(series: Series, query: Query) -> Array:
    """By condition, the hazard at which it alone uses up the query's risk; infinite where it cannot."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(-np.log1p(-np.clip((query.risk_line - series.base_risk) / series.weights, 0, 1)))


def _linear_risk(series: Series, query: Query) -> Array:
    """With one condition, the hazard. With more, a sum over the candidates that is never above the added risk."""
    if len(series.weights) == 1:
        return series.hazard[:, 0]
    cap = most_hazard(series, query)
    # A chord of 1 − exp(−x) lies below it. Where a condition may be given up, P(short) ≤ hazard keeps the chord short.
    terms = np.where(np.isfinite(cap), series.hazard, -np.expm1(-series.hazard))
    reach = np.maximum(np.minimum(series.most(terms).sum(axis=0), cap), 1e-300)
    return np.asarray(terms @ (series.weights * -np.expm1(-reach) / reach))

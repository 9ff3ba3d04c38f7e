"""The optimum of a long series with several conditions, by splitting the range of each condition's hazard into cases.

Within a case, the chord of 1 − exp(−hazard) over each range lies below the curve. That leaves a series with one linear
row, whose optimum bounds the case. A case is split where its chords are furthest from the truth, until each is ruled
out or its optimum passes as it stands.
"""

import heapq
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from planner.optimise.combinations import combinations
from planner.optimise.formulation import CERTAIN, finite_hazard
from planner.optimise.lagrange import Dual, most_hazard
from planner.optimise.query import RISK_RESOLUTION, Pick, Query, Watcher
from planner.optimise.reduction import Reduction
from planner.optimise.series import Series
from planner.system.arithmetic import Array

MOST_CELLS = 400_000
_MOST_NARROWINGS = 3
_EXCHANGE_RATES = (0.03, 0.3, 3.0)
_BINS = 32
_TELLING = 2
_TRIED_QUANTILES = np.linspace(0.05, 0.95, 7)


class Cases:
    """One search. `best` is the best plan so far, and at the end the optimum."""

    def __init__(self, reduction: Reduction, query: Query, best: Pick | None, watcher: Watcher) -> None:
        self._reduction, self._query, self._watcher = reduction, query, watcher
        self.best = best

    def solve(self, series: Series) -> Pick | None:
        """Lowest bound first."""
        self._whole = series
        numbers = count()
        waiting = [(0.0, next(numbers), series)]
        while waiting:
            self._reduction.clock.check()
            bound, _, case = heapq.heappop(waiting)
            self._watcher.bounded(min(bound, self._query.value(self.best)) if self.best else bound)
            for lowest, part in self._examine(case):
                heapq.heappush(waiting, (max(lowest, bound), next(numbers), part))
        return self.best

    @property
    def _wanted(self) -> Query:
        """Of a linear relaxation, which knows nothing of exact checks."""
        return replace(self._query.better_than(self.best), worth_a_solver=False, cuts=(), careful=False)

    def _examine(self, case: Series | None) -> Iterator[tuple[float, Series]]:
        """The parts of a case that are still in doubt, with a bound on each."""
        for narrowing in range(_MOST_NARROWINGS + 1):
            wanted = self._wanted
            case = case and case.within(wanted)
            if case is None:
                return
            low, high = _ranges(case, wanted)
            slopes = case.weights * np.exp(-low) * -np.expm1(low - high) / (high - low)
            linear = case.linear(case.hazard @ slopes, float(case.risk(low) - case.base_risk - slopes @ low))
            if (linear := linear and linear.within(wanted)) is None:
                return
            dual = Dual(linear, wanted)
            if (gap := dual.gap(wanted)) < 0:
                return
            guess = dual.guess()
            self._offer(guess)
            reduced = np.full(len(case.rows), np.inf)
            reduced[np.isin(case.rows, linear.settled)] = 0
            reduced[np.searchsorted(case.rows, linear.rows)] = dual.reduced
            if self._listed(case, reduced, gap):
                return
            narrowed = _narrowed(case, reduced, gap, low, high)
            if narrowed is None:
                return
            if narrowing == _MOST_NARROWINGS or _worst_error(narrowed, wanted) > 0.8 * _worst_error(case, wanted):
                break
            case = narrowed
        assert case is not None and linear is not None and narrowed is not None
        errors = None if guess is None else _errors(narrowed, wanted, guess)
        if errors is None or errors.sum() * dual.price_of_risk() < 0.5 * gap:
            guess = self._reduction.solve(linear, wanted, None, Watcher())
            if guess is None:
                return
            self._offer(guess)
            if not self._wanted.admits(guess):
                return
            lowest = float(wanted.value(guess))
        else:
            lowest = dual.lowest_value()
        assert guess is not None
        for part in _split(narrowed, self._wanted, guess):
            yield lowest, part

    def _offer(self, pick: Pick | None) -> None:
        """Take a plan of a linear relaxation at its true risk."""
        better = self._query.better(self.best, pick and self._whole.pick(self._whole.positions(pick)))
        if better is not None and better is not self.best:
            self.best = better
            self._watcher.found(better)

    def _listed(self, case: Series, reduced: Array, gap: float) -> bool:
        """Settle the case by going through its combinations, if few are within the gap."""
        within = np.zeros(_BINS + 1)
        within[0] = 1
        near = reduced <= gap
        bins = np.zeros((len(case.starts), _BINS + 1))
        np.add.at(bins, (case.block[near], np.round(reduced[near] / (gap or 1) * _BINS).astype(int)), 1)
        for own in bins[bins.sum(axis=1) > 1]:
            within = np.convolve(within, own)[: _BINS + 1]
            if within.sum() * (len(case.weights) + 8) > MOST_CELLS:
                return False
        core = case.keeping(near)
        if core is None:
            return True
        own_reduced = reduced[np.searchsorted(case.rows, core.rows)]
        found = combinations(
            core, self._query.better_than(self.best), self._reduction.clock, 2 * MOST_CELLS, own_reduced, gap
        )
        if found is not None:
            self._offer(found.best(core, self._query))
        return found is not None


def _ranges(case: Series, query: Query) -> tuple[Array, Array]:
    high = np.minimum(np.minimum(case.high, case.most_in_all), most_hazard(case, query))
    low = np.minimum(case.low, high)
    return low, np.maximum(high, low * (1 + 1e-9) + 1e-300)


def _chord_errors(case: Series, query: Query, hazard: Array) -> Array:
    low, high = _ranges(case, query)
    along = np.clip(hazard, low, high) - low
    chord = -np.expm1(low - high) * along / (high - low)
    return np.asarray(case.weights * np.exp(-low) * (-np.expm1(-along) - chord))


def _worst_error(case: Series, query: Query) -> float:
    low, high = _ranges(case, query)
    return float(_chord_errors(case, query, low + np.minimum((high - low) / 2, 3)).sum())


def _errors(case: Series, query: Query, pick: Pick) -> Array:
    return _chord_errors(case, query, case.hazard[case.positions(pick)].sum(axis=0))


def _narrowed(case: Series, reduced: Array, gap: float, low: Array, high: Array) -> Series | None:
    """Only candidates within the gap, and only the hazards that their reduced amounts can pay for together."""
    near = reduced <= gap
    price = np.where(near, reduced / (gap or 1), 1e9)[:, None]
    capped = np.minimum(case.hazard, CERTAIN)
    low, high, width = low.copy(), high.copy(), np.minimum(high - low, CERTAIN)
    for rate in _EXCHANGE_RATES:
        worth = rate * width
        low = np.maximum(low, (case.least(capped + price * worth).sum(axis=0) - worth) * (1 - 1e-9))
        high = np.minimum(high, (case.most(case.hazard - price * worth).sum(axis=0) + worth) * (1 + 1e-9))
    if (low > high).any():
        return None
    return replace(case, low=low, high=high).keeping(near)


def _split(case: Series, query: Query, pick: Pick) -> Iterator[Series]:
    """Parts that between them hold every plan of the case, and are each less wrong about this one."""
    positions = case.positions(pick)
    hazard = case.hazard[positions].sum(axis=0)
    errors = _chord_errors(case, query, hazard)
    if errors.sum() > RISK_RESOLUTION * query.max_risk / 10 and len(positions) == len(case.starts):
        condition, better, worse = _most_telling(case, errors)
        if (
            errors[better | worse].sum() * len(case.starts) > _TELLING * errors.sum()
            or errors[condition] > 0.1 * errors.sum()
        ):
            low, high = _ranges(case, query)
            finite = float(case.most(finite_hazard(case)[:, condition]).sum())
            below = above = float(hazard[condition])
            if finite < CERTAIN <= high[condition] and low[condition] < CERTAIN:
                below, above = finite * (1 + 1e-9), CERTAIN
            yield replace(case, high=np.where(better, np.minimum(case.high, below), case.high))
            yield replace(case, low=np.where(worse, np.maximum(case.low, above), case.low))
            return
    yield from _split_block(case, errors)


def _most_telling(case: Series, errors: Array) -> tuple[int, Array, Array]:
    """The condition to split, with those that are always better and always worse, whose ranges it cuts as well."""
    shares = np.cumsum(np.maximum(errors, 0))
    tried = {int(errors.argmax()), *np.searchsorted(shares, shares[-1] * _TRIED_QUANTILES).tolist()}

    def relations(condition: int) -> tuple[int, Array, Array]:
        own = case.hazard[:, [condition]]
        return condition, (case.hazard - own).max(axis=0) <= 0, (case.hazard - own).min(axis=0) >= 0

    return max(map(relations, sorted(tried)), key=lambda found: errors[found[1]].sum() * errors[found[2]].sum())


def _split_block(case: Series, errors: Array) -> Iterator[Series]:
    """Where no condition is to blame, halve the candidates of the block that leaves the most in doubt."""
    if not len(case.rows):
        yield case
        return
    doubt = -np.expm1(-case.hazard) @ (errors if errors.any() else case.weights)
    own = case.members[int((case.most(doubt) - case.least(doubt)).argmax())]
    for dropped in np.array_split(own.start + np.argsort(doubt[own], kind="stable"), 2):
        if (part := case.keeping(~np.isin(np.arange(len(case.rows)), dropped))) is not None:
            yield part

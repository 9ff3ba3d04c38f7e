"""The optimum of a long series with several conditions, by splitting the range of each condition's hazard into cases.

Within a case, the chord of 1 − exp(−hazard) over each range lies below the curve. That leaves a series with one linear
row, whose optimum bounds the case. A case is split where its chords are furthest from the truth, until each is ruled
out or its optimum passes as it stands.
"""

import heapq
from dataclasses import replace
from itertools import count

import numpy as np

from planner.optimise.query import Pick, Query, Watcher
from planner.optimise.series.chords import Chords
from planner.optimise.series.combinations import combinations
from planner.optimise.series.lagrange import Dual
from planner.optimise.series.problem import Series
from planner.optimise.series.reduction import Reduction
from planner.system.arithmetic import Array

MOST_CELLS = 400_000
_MOST_NARROWINGS = 3
_BINS = 32


class Cases:
    """One search, from the best plan known."""

    def __init__(self, reduction: Reduction, series: Series, query: Query, best: Pick | None, watcher: Watcher) -> None:
        self._reduction, self._whole, self._query, self._watcher = reduction, series, query, watcher
        self._best = best

    def solve(self) -> Pick | None:
        """Lowest bound first."""
        numbers = count()
        waiting = [(0.0, next(numbers), self._whole)]
        while waiting:
            self._reduction.clock.check()
            bound, _, case = heapq.heappop(waiting)
            self._watcher.bounded(min(bound, self._query.value(self._best)) if self._best else bound)
            if (within := case.within(self._wanted)) is not None:
                for lowest, part in self._examine(Chords(within, self._wanted), _MOST_NARROWINGS):
                    heapq.heappush(waiting, (max(lowest, bound), next(numbers), part))
        return self._best

    @property
    def _wanted(self) -> Query:
        """Of a linear relaxation, which knows nothing of exact checks."""
        return replace(self._query.better_than(self._best), worth_a_solver=False, cuts=(), careful=False)

    def _examine(self, chords: Chords, narrowings: int) -> list[tuple[float, Series]]:
        """The parts of a case that are still in doubt, with a bound on each."""
        case, wanted = chords.case, self._wanted
        if (linear := chords.relaxation()) is None or (gap := (dual := Dual(linear, wanted)).gap(wanted)) < 0:
            return []
        self._offer(guess := dual.guess())
        reduced = np.where(np.isin(case.rows, linear.settled), 0, np.inf)
        reduced[np.searchsorted(case.rows, linear.rows)] = dual.reduced
        if self._listed(case, reduced, gap) or (narrowed := chords.narrowed(reduced, gap)) is None:
            return []
        if narrowings and narrowed.worst_error() < 0.8 * chords.worst_error():
            return self._examine(narrowed, narrowings - 1)
        lowest = dual.lowest_value()
        if guess is None or narrowed.errors(guess).sum() * dual.price_of_risk() < gap / 2:
            # The chords are close enough that the relaxation's own optimum may settle the case.
            self._offer(guess := self._reduction.solve(linear, wanted, None, Watcher()))
            if guess is None or not self._wanted.admits(guess):
                return []
            lowest = float(wanted.value(guess))
        return [(lowest, part) for part in narrowed.split(guess)]

    def _offer(self, pick: Pick | None) -> None:
        """Take a plan of a linear relaxation at its true risk."""
        better = self._query.better(self._best, pick and self._whole.pick(self._whole.positions(pick)))
        if better is not None and better is not self._best:
            self._best = better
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
            core, self._query.better_than(self._best), self._reduction.clock, 2 * MOST_CELLS, own_reduced, gap
        )
        if found is not None:
            self._offer(found.best(core, self._query))
        return found is not None

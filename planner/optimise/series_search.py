"""The optimum of blocks in series: rule out what cannot be in it, and give the rest to the integer programme."""

import math
from dataclasses import replace

import numpy as np

from planner.optimise.candidates import Candidates
from planner.optimise.clock import Clock
from planner.optimise.combinations import combinations
from planner.optimise.first_plans import first_plan
from planner.optimise.lagrange import Dual
from planner.optimise.ledger import Ledger
from planner.optimise.query import Pick, Query, Watcher
from planner.optimise.refinement import solve_exactly
from planner.optimise.series import Series
from planner.solvers.choice import Solver

SOLVED_AS_IT_IS = 40
"""So few candidates are not worth reducing."""
MOST_CELLS = 1_500_000
MOST_CELLS_WITH_CONDITIONS = 200_000
_FIRST_IN_DOUBT = 24
_FINALISTS = 3


class SeriesSearch:
    """A `Search` for candidates with no gate."""

    def __init__(self, candidates: Candidates, ledger: Ledger, solver: Solver, clock: Clock) -> None:
        self._solver, self._clock = solver, clock
        self.series = Series.of(candidates, ledger)
        self._pruned = self.series
        if self.series is not None and len(self.series.weights) > 1:
            self._pruned = self.series.undominated()

    def solve(self, query: Query, start: Pick | None, watcher: Watcher) -> Pick | None:
        series = self.series if query.careful or query.allowed is not None else self._pruned
        if series is not None and query.allowed is not None:
            series = series.keeping(query.allowed[series.rows]) if query.allowed[series.settled].all() else None
        series = series and series.within(query.no_worse_than(start))
        if series is None:
            return start
        best = start
        if len(series.weights) > 1:
            best = first_plan(series, query, start, self._unproved)
            series = series.within(query.no_worse_than(best))
        if best is not None:
            watcher.found(best)
        if series is None or len(series.rows) <= SOLVED_AS_IT_IS:
            return solve_exactly(series, query, best, self._solver, self._clock, watcher)
        return self._widening(series, query, best, watcher)

    def _widening(self, series: Series, query: Query, best: Pick | None, watcher: Watcher) -> Pick | None:
        """Search within a small gap above the Lagrangian bound, and widen it until it holds all that could be better."""
        dual = Dual(series, query.no_worse_than(best))
        watcher.bounded(dual.lowest_value())
        best = query.better(best, dual.guess())
        everything = float(series.most(dual.reduced).sum())
        gap = _first_gap(dual) if len(series.weights) <= 1 or best is None else math.inf
        while True:
            if best is not None:
                watcher.found(best)
            gap = min(gap, dual.gap(query.no_worse_than(best)))
            core = series.keeping(dual.reduced <= gap)
            finalists = None if query.careful else self._finalists(series, query.no_worse_than(best), dual, gap)
            for finalist in finalists or ():
                best = query.better(best, finalist)
            complete = gap >= min(dual.gap(query.no_worse_than(best)), everything)
            if finalists is None:
                listening = watcher if complete else Watcher(watcher.found)
                best = solve_exactly(core, query, best, self._solver, self._clock, listening)
                if gap >= min(dual.gap(query.no_worse_than(best)), everything):
                    return best
            elif complete:
                rows = [pick.rows for pick in (*finalists, best) if pick is not None]
                core = series.keeping(np.isin(series.rows, rows)) if rows else None
                return solve_exactly(core, query, best, self._solver, self._clock, watcher)
            gap = max(3 * gap, float(dual.reduced[dual.reduced > gap].min(initial=everything)))

    def _finalists(self, series: Series, query: Query, dual: Dual, gap: float) -> list[Pick] | None:
        """The best few plans within the gap; None where the combinations are too many to go through."""
        core = series.keeping(dual.reduced <= gap)
        if core is None:
            return []
        most_cells = MOST_CELLS if len(core.weights) <= 1 else MOST_CELLS_WITH_CONDITIONS
        reduced = dual.reduced[np.searchsorted(series.rows, core.rows)]
        found = combinations(core, query, self._clock, most_cells, reduced, gap)
        if found is None:
            return None
        order = np.arange(len(found.cost))[:: 1 if query.minimise == "cost" else -1]
        return [pick for positions in found.positions(order[:_FINALISTS]) if (pick := core.pick(positions))]

    def _unproved(self, series: Series, query: Query) -> Pick | None:
        """A good plan of a series with one condition."""
        query = replace(query, cuts=())
        within = series.within(query)
        if within is None:
            return None
        dual = Dual(within, query)
        best, gap = query.better(None, dual.guess()), _first_gap(dual)
        for _ in range(3):
            gap = min(gap, dual.gap(query.no_worse_than(best)))
            for finalist in self._finalists(within, query.no_worse_than(best), dual, gap) or ():
                best = query.better(best, finalist)
            if gap >= dual.gap(query.no_worse_than(best)):
                break
            gap *= 3
        return best


def _first_gap(dual: Dual) -> float:
    doubts = np.sort(dual.reduced[dual.reduced > 0])
    return float(doubts[min(_FIRST_IN_DOUBT, len(doubts) - 1)]) if len(doubts) else 0.0

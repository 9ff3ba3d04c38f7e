"""The optimum of a series with one condition: rule out what cannot be in it, and solve for the rest."""

from dataclasses import dataclass

import numpy as np

from planner.optimise.clock import Clock
from planner.optimise.combinations import combinations
from planner.optimise.lagrange import Dual
from planner.optimise.query import Pick, Query, Watcher
from planner.optimise.refinement import solve_exactly
from planner.optimise.series import Series
from planner.solvers.choice import Solver

SOLVED_AS_IT_IS = 40
"""So few candidates go to the integer programme without more ado."""
MOST_CELLS = 1_500_000
FIRST_IN_DOUBT = 6


@dataclass(frozen=True, slots=True)
class Reduction:
    """Searches a small gap above the Lagrangian bound, and widens it until it holds all that could be better."""

    solver: Solver
    clock: Clock

    def solve(self, series: Series, query: Query, best: Pick | None, watcher: Watcher) -> Pick | None:
        """The optimum, or `best` where that is no worse."""
        dual = Dual(series, query.no_worse_than(best))
        watcher.bounded(dual.lowest_value())
        small = SOLVED_AS_IT_IS if query.worth_a_solver and best is None else 0
        best = query.better(best, dual.guess())
        doubts = np.sort(dual.reduced[dual.reduced > 0])
        gap = float(doubts[min(FIRST_IN_DOUBT, len(doubts) - 1)]) if len(doubts) else 0.0
        everything = float(series.most(dual.reduced).sum())
        while True:
            if best is not None:
                watcher.found(best)
            gap = min(gap, dual.gap(query.no_worse_than(best)))
            best = self._within(series, query, best, dual, gap, small, Watcher(watcher.found))
            if gap >= min(dual.gap(query.no_worse_than(best)), everything):
                return best
            gap, small = max(3 * gap, float(doubts[doubts > gap].min(initial=everything))), 0

    def _within(
        self, series: Series, query: Query, best: Pick | None, dual: Dual, gap: float, small: int, watcher: Watcher
    ) -> Pick | None:
        core = series.keeping(dual.reduced <= gap)
        if core is None:
            return best
        if len(core.rows) > small and not query.careful:
            reduced = dual.reduced[np.searchsorted(series.rows, core.rows)]
            found = combinations(core, query.no_worse_than(best), self.clock, MOST_CELLS, reduced, gap)
            if found is not None:
                return query.better(best, found.best(core, query))
        return solve_exactly(core, query, best, self.solver, self.clock, watcher)

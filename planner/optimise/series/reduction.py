"""The optimum of a series with one condition: rule out what cannot be in it, and solve for the rest."""

from dataclasses import dataclass

import numpy as np

from planner.optimise.query import Pick, Query, Watcher
from planner.optimise.series.combinations import combinations
from planner.optimise.series.lagrange import Dual
from planner.optimise.series.problem import Series
from planner.optimise.series.refinement import prove_by_programme, solve_programme
from planner.run import Run
from planner.search.solvers.choice import Solver
from planner.system.arithmetic import Array

SOLVED_AS_IT_IS = 40
"""So few candidates go to the integer programme without more ado."""
MOST_CELLS = 1_500_000
FIRST_IN_DOUBT = 6


@dataclass(frozen=True, slots=True)
class Reduction:
    """Searches a small gap above the Lagrangian bound, and widens it until it holds all that could be better."""

    solver: Solver
    clock: Run

    def solve(self, series: Series, query: Query, best: Pick | None, watcher: Watcher) -> Pick | None:
        """The optimum, or `best` where that is no worse."""
        dual = Dual(series, query.no_worse_than(best))
        watcher.bounded(dual.lowest_value())
        ask_solver = query.worth_a_solver and best is None
        best = query.better(best, dual.guess())
        doubts = np.sort(dual.reduced[dual.reduced > 0])
        gap = float(doubts[min(FIRST_IN_DOUBT, len(doubts) - 1)]) if len(doubts) else 0.0
        everything = float(series.most(dual.reduced).sum())
        while True:
            if best is not None:
                watcher.found(best)
            gap = min(gap, dual.gap(query.no_worse_than(best)))
            if (core := series.keeping(dual.reduced <= gap)) is not None:
                if ask_solver and len(core.rows) <= SOLVED_AS_IT_IS:
                    best = query.better(best, solve_programme(core, query, None, self.solver, self.clock, Watcher()))
                reduced = dual.reduced[np.searchsorted(series.rows, core.rows)]
                best = self._within(core, query, best, reduced, gap, Watcher(watcher.found))
            if gap >= min(dual.gap(query.no_worse_than(best)), everything):
                return best
            gap, ask_solver = max(3 * gap, float(doubts[doubts > gap].min(initial=everything))), False

    def _within(
        self, core: Series, query: Query, best: Pick | None, reduced: Array, gap: float, watcher: Watcher
    ) -> Pick | None:
        found = combinations(core, query.no_worse_than(best), self.clock, MOST_CELLS, reduced, gap)
        if found is None:
            return prove_by_programme(core, query, best, self.solver, self.clock, watcher)
        return query.better(best, found.best(core, query))

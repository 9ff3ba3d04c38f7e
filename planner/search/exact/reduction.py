"""The optimum of a series with one condition: reduced-cost fixing, and then the combinations of what is left."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats
from planner.run import Run
from planner.search.core import Core
from planner.search.exact.combinations import Sieve, combinations
from planner.search.exact.lagrange import Dual
from planner.search.query import Pick, Query, Watcher


@dataclass
class Reduction:
    """Searches a small gap above the Lagrangian bound, and widens it until it holds all that could be better."""

    by_programme: Callable[[Core, Query, Pick | None, Watcher], Pick | None]
    """Solves what has too many combinations to list."""
    run: Run
    left_to_programme: int = 0
    """The most candidates whose combinations were too many, so that the solver's word had to be taken."""

    def solve(self, whole: Core, query: Query, best: Pick | None, watcher: Watcher) -> Pick | None:
        """The optimum, or `best` where that is no worse."""
        dual = Dual(whole, query.no_worse_than(best))
        watcher.bounded(dual.lowest_value())
        best = query.better(best, dual.guess())
        doubts, everything = np.sort(dual.reduced[dual.reduced > 0]), float(whole.most(dual.reduced).sum())
        gap = float(doubts[min(self.run.settings.first_in_doubt, len(doubts) - 1)]) if len(doubts) else 0.0
        while True:
            if best is not None:
                watcher.found(best)
            gap = min(gap, dual.gap(query.no_worse_than(best)))
            if (core := whole.keeping(dual.reduced <= gap)) is not None:
                reduced = dual.reduced[np.searchsorted(whole.rows, core.rows)]
                best = self._within(core, query, best, reduced, gap, Watcher(watcher.found))
            if gap >= min(dual.gap(query.no_worse_than(best)), everything):
                return best
            gap = max(3 * gap, float(doubts[doubts > gap].min(initial=everything)))

    def _within(
        self, core: Core, query: Query, best: Pick | None, reduced: Floats, gap: float, watcher: Watcher
    ) -> Pick | None:
        sieve = Sieve.of_gap(core, reduced, gap)
        found = combinations(core, query.no_worse_than(best), self.run, self.run.settings.listed_cells, sieve)
        if found is not None:
            return query.better(best, found.best(core, query))
        self.left_to_programme = max(self.left_to_programme, len(core.rows))
        return self.by_programme(core, query, best, watcher)

"""The optimum of blocks in series. A small problem goes straight to the integer programme; a large one is reduced.

A solver can be wrong about its optimum, so its answer is the plan to beat in a search that does not rest on it.
"""

from dataclasses import replace

from planner.optimise.candidates.table import Candidates
from planner.optimise.ledger import Ledger
from planner.optimise.query import Pick, Query, Watcher
from planner.optimise.series.cases import Cases
from planner.optimise.series.first_plans import first_plan
from planner.optimise.series.problem import Series
from planner.optimise.series.reduction import SOLVED_AS_IT_IS, Reduction
from planner.optimise.series.refinement import solve_programme
from planner.run import Run
from planner.search.solvers.choice import Solver
from planner.system.arithmetic import Array

_FEW_CONDITIONS = 1000
"""Past this, hardly a candidate beats another in all of them."""


class SeriesSearch:
    """A `Search` for candidates with no gate."""

    def __init__(self, candidates: Candidates, ledger: Ledger, solver: Solver, clock: Run) -> None:
        self._solver, self._clock, self._reduction = solver, clock, Reduction(solver, clock)
        self._whole = self._pruned = Series.of(candidates, ledger)
        if self._whole is not None and 1 < len(self._whole.weights) <= _FEW_CONDITIONS:
            self._pruned = self._whole.undominated()

    def solve(self, query: Query, start: Pick | None, watcher: Watcher) -> Pick | None:
        series = self._whole if query.careful or query.allowed is not None else self._pruned
        if series is not None and query.allowed is not None:
            series = series.keeping(query.allowed[series.rows]) if query.allowed[series.settled].all() else None
        for cut in query.cuts:
            series = series and _obeying(series, cut)
        series = series and series.within(query.no_worse_than(start))
        if series is None:
            return start
        best, is_small = start, len(series.rows) <= SOLVED_AS_IT_IS
        if is_small and start is None and query.worth_a_solver:
            best = solve_programme(series, query, None, self._solver, self._clock, Watcher(watcher.found))
            query = replace(query, worth_a_solver=False)
        if len(series.weights) <= 1:
            return self._reduction.solve(series, query, best, watcher)
        if not is_small and (best := first_plan(series, query, best, self._reduction)) is not None:
            watcher.found(best)
        return Cases(self._reduction, series, query, best, watcher).solve()


def _obeying(series: Series, cut: Array) -> Series | None:
    """Where a cut marks candidates of one block alone, the block's others go. Bounds know nothing of cuts."""
    marked = cut[series.rows]
    blocks = set(series.block[marked].tolist())
    if cut[series.settled].any() or len(blocks) > 1:
        return series
    return series.keeping(marked | (series.block != blocks.pop())) if blocks else None

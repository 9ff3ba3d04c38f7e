"""The optimum of blocks in series. A small problem goes straight to the integer programme; a large one is reduced."""

from planner.optimise.candidates import Candidates
from planner.optimise.cases import Cases
from planner.optimise.clock import Clock
from planner.optimise.first_plans import first_plan
from planner.optimise.ledger import Ledger
from planner.optimise.query import Pick, Query, Watcher
from planner.optimise.reduction import SOLVED_AS_IT_IS, Reduction
from planner.optimise.refinement import solve_exactly
from planner.optimise.series import Series
from planner.solvers.choice import Solver


class SeriesSearch:
    """A `Search` for candidates with no gate."""

    def __init__(self, candidates: Candidates, ledger: Ledger, solver: Solver, clock: Clock) -> None:
        self._solver, self._clock, self._reduction = solver, clock, Reduction(solver, clock)
        self._whole = self._pruned = Series.of(candidates, ledger)
        if self._whole is not None and len(self._whole.weights) > 1:
            self._pruned = self._whole.undominated()

    def solve(self, query: Query, start: Pick | None, watcher: Watcher) -> Pick | None:
        series = self._whole if query.careful or query.allowed is not None else self._pruned
        if series is not None and query.allowed is not None:
            series = series.keeping(query.allowed[series.rows]) if query.allowed[series.settled].all() else None
        series = series and series.within(query.no_worse_than(start))
        if series is None:
            return start
        if query.worth_a_solver and start is None and len(series.rows) <= SOLVED_AS_IT_IS:
            return solve_exactly(series, query, None, self._solver, self._clock, watcher)
        if len(series.weights) <= 1:
            return self._reduction.solve(series, query, start, watcher)
        if (best := first_plan(series, query, start, self._reduction)) is not None:
            watcher.found(best)
        if query.careful:
            return solve_exactly(series, query, best, self._solver, self._clock, watcher)
        return Cases(self._reduction, query, best, watcher).solve(series)

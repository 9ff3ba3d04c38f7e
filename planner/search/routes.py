"""Which methods solve a choice problem, and in what order.

| Problem | Solved by | Confirmed by |
|---|---|---|
| Series: small, with several goals, or with racks or the like | the programme | the exact search, where that is cheap |
| Any other series | the exact search | the programme, over the optimum and its closest rivals |
| A network | the exact search | |

Where the programme's cuts close in slowly, as they do for a budget that is just too small, the search takes over.
"""

import math
import time
from contextlib import suppress
from dataclasses import replace

import numpy as np

from planner.arrays import Bools
from planner.run import Run, StoppedError
from planner.search.core import Core
from planner.search.diagram.branching import DiagramSearch
from planner.search.exact.brackets import Brackets, first_brackets
from planner.search.exact.cases import Cases
from planner.search.exact.combinations import TooManyCombinationsError, combinations
from planner.search.exact.lagrange import Dual, linear_cost
from planner.search.exact.reduction import Reduction
from planner.search.first_plans import first_plan
from planner.search.problem import ChoiceProblem
from planner.search.programme.cutting_planes import CuttingPlanes, StalledError
from planner.search.query import Answer, Pick, Query, Watcher
from planner.search.solvers.choice import Solver
from planner.search.solvers.programme import SolverError


class Search:
    """Answers queries about one problem."""

    def __init__(self, problem: ChoiceProblem, solver: Solver, run: Run) -> None:
        self.problem, self._run, self._programme = problem, run, CuttingPlanes(solver, run)
        self._briefly = CuttingPlanes(solver, run, run.settings.rounds_of_cuts)
        self._whole = Core.of(problem)
        self._diagram = problem.paths and DiagramSearch(problem, problem.paths, run)

    def core(self, query: Query) -> Core | None:
        """The candidates that the query's bounds leave."""
        core: Core | None = self._whole
        if query.allowed is not None:
            core = (
                self._whole.keeping(query.allowed[self._whole.rows])
                if query.allowed[self._whole.settled].all()
                else None
            )
        for cut in query.cuts:
            core = core and _obeying(core, cut)
        return core and self._narrowed(core, query)

    def _narrowed(self, whole: Core, query: Query) -> Core | None:
        core = whole.within(query, roughly=not whole.goals.are_series)
        if core is None or query.careful or len(core.low) <= 1 or core.hazard.size > self._run.settings.listed_cells:
            return core
        return core.undominated(self._run)

    def guess(self, query: Query) -> Pick | None:
        """A good answer with no proof, or None where none is found quickly."""
        core = self.core(query)
        return None if core is None else first_plan(core, query, None, self._run)

    def solve(self, query: Query, start: Pick | None, watcher: Watcher) -> Answer:
        """The proven optimum. `start` is a known answer."""
        if self._diagram:
            return Answer(self._diagram.solve(query, start, watcher), ("search",))
        if (core := self.core(query.no_worse_than(start))) is None:
            return Answer(start, ("search",))
        coupling = self.problem.coupling
        is_small = len(core.rows) <= self._run.settings.programme_candidates
        if not is_small and (len(core.low) > 1 or coupling or not core.goals.only):
            if (start := first_plan(core, query, start, self._run)) is not None:
                watcher.found(start)
            if (core := core.within(query.no_worse_than(start), roughly=True)) is None:
                return Answer(start, ("search",))
        is_series = core.goals.are_series
        if is_series and (not core.goals.only or (is_small and (query.by_programme or coupling))):
            return self._by_programme(core, query, start, watcher)
        answer = (self._by_brackets if coupling else self._by_search)(core, query, start, watcher)
        if not answer.proved_by:
            return self._by_programme(core, query, answer.pick, watcher)
        if query.by_programme and is_series and answer.pick is not None and not answer.solved:
            return self._confirmed_by_programme(core, query, answer.pick)
        return answer

    def _by_search(self, core: Core, query: Query, best: Pick | None, watcher: Watcher) -> Answer:
        reduction = Reduction(self._programme.solve, self._run)
        return _answer(_searched(reduction, core, query, best, watcher), reduction)

    def _by_brackets(self, core: Core, query: Query, best: Pick | None, watcher: Watcher) -> Answer:
        """For coupled costs. A series that it does not suit is left unproved, for the programme."""
        is_series = core.goals.are_series
        reduction = Reduction(_give_up if is_series else self._programme.solve, self._run)
        if (first := first_brackets(core, best, self._run)) is None:
            return Answer(best, ()) if is_series else self._by_search(core, query, best, watcher)

        def uncoupled(whole: Core, wanted: Query, own: Watcher) -> Pick | None:
            left = self._narrowed(whole, wanted)
            # A bracket's lines and caps weaken the bounds from outlays, which then only slow its search.
            return None if left is None else _searched(reduction, left, wanted, None, own, by_outlays=False)

        search = Brackets(uncoupled, core, query, best, watcher)
        try:
            search.solve(first, self._run.settings.most_brackets if is_series else math.inf)
        except TooManyCombinationsError:
            return Answer(search.best, ())
        return _answer(search.best, reduction)

    def _by_programme(self, core: Core, query: Query, start: Pick | None, watcher: Watcher) -> Answer:
        if not query.by_programme and (listed := self._by_listing(core, query, start)):
            return listed
        size = len(core.rows) + len(core.settled)
        is_plain = core.goals.only and not self.problem.coupling
        started = time.monotonic()
        try:
            best, last = self._briefly.solved(core, query, start, watcher)
        except StalledError as stalled:
            # With several goals or coupled costs the search may stall too, so it gets as long as the programme had.
            seconds = math.inf if is_plain else max(time.monotonic() - started, self._run.settings.seconds_to_take_over)
            answer = self._taken_over(core, query, stalled.best, watcher, seconds)
            if answer.proved_by:
                return self._confirmed_by_programme(core, query, answer.pick) if answer.pick else answer
            best, last = self._programme.solved(core, query, answer.pick, watcher)
        searched = self._by_search(core, query, best, watcher) if is_plain else self._by_listing(core, query, best)
        if searched is None:
            if best is not None and last is None:
                raise SolverError("The solver finds no plan where one is known. Try the other `--solver`.")
            return Answer(self._programme.challenge(core, query, best, watcher), ("programme",), size)
        agrees = query.better(best, searched.pick) is best and (last is not None or best is None)
        is_close = best and searched.pick and query.minimise == "risk" and best.risk < searched.pick.risk * (1 + 1e-7)
        if searched.solved:
            return replace(searched, solved=size)
        return Answer(searched.pick, ("programme", "search") if agrees or (is_close and last) else ("search",), size)

    def _taken_over(self, core: Core, query: Query, best: Pick | None, watcher: Watcher, seconds: float) -> Answer:
        """Give the exact search so many seconds. If it needs more, the answer is its best plan, with no proof."""

        def found(pick: Pick) -> None:
            nonlocal best
            best = query.better(best, pick)
            watcher.found(pick)

        with suppress(StoppedError), self._run.at_most(seconds):
            return self._by_search(core, query, best, Watcher(found, watcher.bounded))
        self._run.check()
        return Answer(best, ())

    def _by_listing(self, whole: Core, query: Query, best: Pick | None) -> Answer | None:
        """None where the combinations are too many to be cheap."""
        if (core := whole.within(query.no_worse_than(best))) is None:
            return Answer(best, ("search",))
        found = combinations(core, query.no_worse_than(best), self._run, self._run.settings.case_cells // 2)
        return None if found is None else Answer(query.better(best, found.best(core, query)), ("search",))

    def _confirmed_by_programme(self, core: Core, query: Query, best: Pick) -> Answer:
        rivals = self.rivals(core, query, best, self._run.settings.rivals)
        try:
            found, last = self._briefly.solved(rivals, query.no_worse_than(best), None, Watcher())
        except StalledError:
            found, last = None, None
        agrees = (
            found is not None
            and last is not None
            and query.value(found) <= query.value(best) * (1 + 1e-7 * (query.minimise == "risk"))
        )
        size = len(rivals.rows) + len(rivals.settled)
        return Answer(best, ("programme", "search") if agrees else ("search",), size, only_rivals=True)

    @staticmethod
    def rivals(core: Core, query: Query, best: Pick, most: int) -> Core:
        """The optimum's candidates, and at most so many others that come closest to them."""
        taken = np.isin(core.rows, best.rows)
        if core.goals.only and len(core.low) <= 1:
            dual = Dual(core, query.no_worse_than(best))
            distance = np.where(dual.reduced <= dual.gap(query.no_worse_than(best)), dual.reduced, np.inf)
        else:
            cost = linear_cost(core)[0]
            distance = np.abs(cost - cost[core.first_least(~taken)][core.block])
        closest = np.argsort(np.where(taken, np.inf, distance), kind="stable")[:most]
        taken[closest[np.isfinite(distance[closest])]] = True
        return core.keeping(taken) or core


def _searched(
    reduction: Reduction, core: Core, query: Query, best: Pick | None, watcher: Watcher, *, by_outlays: bool = True
) -> Pick | None:
    if core.goals.only and len(core.low) <= 1:
        return reduction.solve(core, query, best, watcher)
    return Cases(reduction, core, query, best, watcher).solve(by_outlays=by_outlays)


def _give_up(core: Core, query: Query, best: Pick | None, watcher: Watcher) -> Pick | None:
    """One programme for the whole is quicker than one for each case."""
    raise TooManyCombinationsError


def _answer(best: Pick | None, reduction: Reduction) -> Answer:
    return Answer(best, ("programme",) if reduction.left_to_programme else ("search",), reduction.left_to_programme)


def _obeying(core: Core, cut: Bools) -> Core | None:
    """Apply a cut that concerns one block alone by dropping candidates, so that the bounds gain from it too."""
    marked = cut[core.rows]
    blocks = set(core.block[marked].tolist())
    if cut[core.settled].any() or len(blocks) > 1:
        return core
    return core.keeping(marked | (core.block != blocks.pop())) if blocks else None

"""The optimum of a scenario: solve a relaxation, offer its winner, and tighten it until the winner is as it seems."""

import heapq
import math
from contextlib import suppress
from dataclasses import replace
from itertools import count

from planner.features import meaning
from planner.model.limits import SearchLimitError
from planner.optimise.exact_check import ExactCheck
from planner.optimise.first_plans import easier_scenarios, first_plan, sparse_plan
from planner.optimise.goals import LEAST_RISK, Cheapest, Found, Goal, Safest
from planner.optimise.progress import Progress
from planner.optimise.relaxation import Relaxation
from planner.rules.placement import all_lots
from planner.run import Run, StoppedError
from planner.scenario.deployment import Design
from planner.scenario.errors import Fault, Place
from planner.scenario.types import Scenario
from planner.search.query import Pick, Query, Watcher
from planner.search.solvers.choice import Solver


class Optimiser:
    """Answers questions about the plans within a scope. What one question has tightened, the next one keeps."""

    def __init__(
        self, check: ExactCheck, scope: Goal, solver: Solver, run: Run, easier: Scenario | None = None
    ) -> None:
        """With an `easier` scenario, whose designs are some of the checked one's, it finds plans and proves nothing."""
        self._check, self._scope, self._solver, self._run, self._proves = check, scope, solver, run, easier is None
        scenario = check.relaxed if easier is None else meaning.relaxed(easier)
        self.cases = [Relaxation(scenario, scope, solver, run, check.accounts)]
        """Between them they hold every plan. Only a plan-wide feature makes more than one."""

    @staticmethod
    def after_first_plans(progress: Progress, solver: Solver, run: Run) -> "Optimiser":
        """Solve the easier scenarios, and return an optimiser that lists nothing worse than their best plan."""
        check, goal, settings = progress.check, progress.goal, run.settings
        for easier in (*easier_scenarios(check.criteria.scenario, run), None):
            optimiser = Optimiser(check, goal.given(progress.best), solver, run, easier)
            is_wide = isinstance(goal, Safest) and optimiser.cases[0].lists.width > settings.sparse_counts
            if is_wide and progress.best is None and sparse_plan(progress, solver, run):
                optimiser = Optimiser(check, goal.given(progress.best), solver, run, easier)
            if easier is not None:
                seconds = (run.seconds_left or settings.usual_seconds) * settings.share_for_a_first_plan
                with suppress(SearchLimitError, StoppedError), run.at_most(seconds, lambda: progress.has_plan):
                    optimiser.solve(progress)
                run.check()
                progress.check_the_best()
        return optimiser

    def best(self, goal: Goal, known: Found | None = None) -> Found | None:
        """The optimum, or None where there is no plan. `known` is a plan that meets the goal."""
        self.solve(progress := Progress(goal, self._check, known))
        return progress.best

    def solve(self, progress: Progress, *, by_programme: bool = False) -> None:
        """Leave the optimum in `progress`. The case with the lowest bound goes first."""
        goal, numbers = progress.goal, count()

        def entry(bound: float, case: Relaxation) -> tuple[float, int, Relaxation, Query]:
            least = case.lists.least_cost if isinstance(goal, Cheapest) else 0
            return max(bound, least), next(numbers), case, replace(goal.query(case.budget), by_programme=by_programme)

        waiting = sorted(entry(0.0, case) for case in self.cases)
        self._raise_bound(progress, waiting[0][0])
        if not progress.has_plan:
            first_plan(waiting[0][2], progress)
        while waiting:
            bound, _, case, query = heapq.heappop(waiting)
            pick = self._winner(case, query, progress, waiting[0][0] if waiting else math.inf)
            if pick is None:
                continue
            bound = max(bound, goal.value(pick))
            if (again := self._objection(case, pick, query, progress)) is not None:
                heapq.heappush(waiting, (bound, next(numbers), case, again))
            elif not self._is_reached(case, pick, progress):
                for part in self.split(case, case.table.design(pick.rows)):
                    heapq.heappush(waiting, entry(bound, part))

    def split(self, case: Relaxation, design: Design) -> list[Relaxation]:
        """Put tighter cases in the place of one in which a plan-wide feature flatters this design."""
        parts = meaning.split(case.scenario, all_lots(case.scenario, design))
        if not parts:
            problem = "what the subsystems share cannot be told apart finely enough to settle the plan"
            remedy = "Give the subsystems classes of their own, or a `max`."
            raise SearchLimitError(Fault(problem, remedy, place=Place(case.scenario.file)))
        found = [Relaxation(part, self._scope, self._solver, self._run) for part in parts]
        self.cases = [*(each for each in self.cases if each is not case), *found]
        return found

    def _winner(self, case: Relaxation, query: Query, progress: Progress, others: float) -> Pick | None:
        """The table's optimum, if that is no worse than the best plan. No other case has a bound below `others`."""
        if case.built is None:
            return None
        (table, search), known = case.built, progress.best

        def meet(pick: Pick) -> None:
            if not table.is_bound[pick.rows].any():
                progress.meet(found := case.as_tabled(pick), case.scenario)
                if table.is_exact and not progress.check.is_relaxed:
                    progress.tell(found)

        def learn(bound: float) -> None:
            if query.allowed is None:
                self._raise_bound(progress, min(bound, others))

        self._run.say("Searching")
        start = known.pick if known and known.table is table and known.pick and query.admits(known.pick) else None
        answer = search.solve(query.no_worse_than(known), start, Watcher(meet, learn))
        if query.allowed is None and (answer.pick is not None or len(self.cases) == 1):
            progress.proof = replace(answer, candidates=len(table.is_bound))
        if answer.pick is not None:
            meet(answer.pick)
            learn(float(query.value(answer.pick)))
        return answer.pick

    def _objection(self, case: Relaxation, pick: Pick, query: Query, progress: Progress) -> Query | None:
        """Offer the winner. Where the table flatters it, tighten the table and return the query to ask next."""
        if isinstance(goal := progress.goal, Cheapest):
            if (again := case.objection(pick.rows, query, goal.allowance)) is None:
                progress.offer(replace(case.found(pick), cuts=query.cuts), case.scenario)
            return again
        table = case.table
        real: Pick | None = pick
        if is_bound := table.is_bound[pick.rows].any():
            real = self._winner(case, replace(query, allowed=~table.is_bound), progress, 0.0)
        if real is not None and (table.is_exact or case.check.obeys(table.design(real.rows))):
            progress.offer(case.found(real), case.scenario)
        if self._is_reached(case, pick, progress) or (
            not is_bound and self._check.is_relaxed and case.is_true_to(case.as_tabled(pick))
        ):
            return None
        if not case.grow(pick.rows):
            case.refine(table.design(pick.rows))
        return query

    def _is_reached(self, case: Relaxation, pick: Pick, progress: Progress) -> bool:
        """Whether the best plan is as good as this case's winner seems."""
        best, goal = progress.best, progress.goal
        if best is None or isinstance(goal, Cheapest):
            return best is not None and best.cost <= pick.cost
        return best.risk <= max(pick.risk * (1 + max(goal.tolerance, case.tolerance)), LEAST_RISK)

    def _raise_bound(self, progress: Progress, bound: float) -> None:
        if self._proves:
            progress.bound = max(progress.bound, bound)

"""Cost against availability, coarse to fine: some plans across the whole range first, and then all those between."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import count, pairwise, repeat
from typing import NamedTuple

import numpy as np

from planner.arrays import Ints
from planner.optimise.criteria import Criteria
from planner.optimise.exact_check import ExactCheck
from planner.optimise.goals import LEAST_RISK, WORTHWHILE_GAIN, Cheapest, Found, Safest
from planner.optimise.obstacles import obstacle
from planner.optimise.optimiser import Optimiser
from planner.optimise.progress import Progress
from planner.optimise.relaxation import UNDERSTATED
from planner.optimise.searches import has_one_table
from planner.optimise.table import Table
from planner.optimise.targets import at_targets
from planner.results.frontier import Frontier, Point
from planner.rules.exactness import refuse_inexact
from planner.run import Run, StoppedError
from planner.scenario.deployment import Deployment, Design
from planner.scenario.errors import Fault, InputError, Place
from planner.scenario.types import Scenario
from planner.search.exact.combinations import TooManyCombinationsError
from planner.search.exact.staircase import Stretch, staircase
from planner.search.query import SERVES_ANYTHING, Query
from planner.search.solvers.choice import Solver

_PAST_THE_TARGET = 100
_QUICK_SECONDS = 0.2
_GAIN = float(1 + WORTHWHILE_GAIN)


def frontier(scenario: Scenario, run: Run | None = None) -> Frontier:
    """Up to the budget; without one, to the first plan that is two nines past the target."""
    refuse_inexact(scenario)
    run = (run or Run()).forked()
    if not has_one_table(scenario):
        allowance = Criteria(scenario).allowance
        last = None if allowance is None or scenario.goal.budget is not None else allowance / _PAST_THE_TARGET
        found, check, reason = at_targets(scenario, run, last)
        return Frontier(scenario, Solver(run.solver).name, tuple(_point(check, each) for each in found), False, reason)
    try:
        walk = _Walk(scenario, run)
    except StoppedError:
        return Frontier(scenario, Solver(run.solver).name, (), False, f"{run.ending} before any plan was found.")
    try:
        with walk.run.as_usual(
            walk.run.settings.usual_seconds_for_a_frontier, lambda: bool(walk.points or walk.landmarks)
        ):
            reason = walk.to_the_end()
        return Frontier(scenario, walk.solver.name, tuple(walk.points), reason=reason)
    except (StoppedError, KeyboardInterrupt) as stop:
        if isinstance(stop, KeyboardInterrupt):
            walk.run.cancel.set()
        reason = f"{walk.run.ending} before the frontier was complete."
    except InputError as error:
        if not (walk.points or walk.landmarks):
            raise
        reason = f"The frontier is cut short. {error}"
    return Frontier(scenario, walk.solver.name, tuple(walk.so_far()), False, reason, len(walk.points))


def _point(check: ExactCheck, found: Found) -> Point:
    cost, criteria = check.accounts.decimal(found.cost), check.criteria
    if not criteria.scenario.journeys:
        return Point(cost, found.risk, found.spell_out)
    whole = float(check.system.unavailability(found.design))
    return Point(cost, whole, found.spell_out, found.risk / float(criteria.allowance or LEAST_RISK))


class _Gap(NamedTuple):
    """Between two landmarks, the risks that are still to be asked for."""

    least_cost: int
    most_risk: float
    least_risk: float
    ahead: Found

    def width(self) -> float:
        return (self.ahead.cost - self.least_cost) * math.log(self.most_risk / self.least_risk)


class _Walk:
    def __init__(self, scenario: Scenario, run: Run) -> None:
        self._scenario, self.run, self.solver = scenario, run, Solver(run.solver)
        self._check = ExactCheck(Criteria(scenario))
        self._accounts = self._check.accounts
        allowance, has_budget = self._check.criteria.allowance, scenario.goal.budget is not None
        self._far_enough = None if has_budget or allowance is None else allowance / _PAST_THE_TARGET
        self._whole = Optimiser(self._check, Safest(), self.solver, run)
        has_caps = has_budget or scenario.goal.limits or scenario.goal.purchase_budget is not None
        if allowance is None and not has_caps and self._whole.cases[0].lists.is_unbounded:
            remedy = "Give a target or a budget, or each subsystem a `max`."
            raise InputError(Fault("the frontier has no end", remedy, "goal", Place(scenario.file)))
        is_placed = any(each.placement == "best" for each in scenario.subsystems)
        self._is_wide = is_placed or self._whole.cases[0].lists.width > 2 * run.settings.sparse_counts
        self.points: list[Point] = []
        self.landmarks: list[Found] = []
        """Plans on the frontier that are still ahead, the nearest last."""
        self._line = SERVES_ANYTHING
        """The most risk that the next point may have."""

    def to_the_end(self) -> str:
        """Why it ends where it does, if that needs saying."""
        for found in self._steps():
            self.points.append(_point(self._check, found))
            self._line = found.risk / _GAIN
            if len(self.points) < 1000 or len(self.points) % 1000 == 0:
                self.run.say(f"{len(self.points):,} plans on the frontier, up to a cost of {self.points[-1].cost:,.2f}")
            far = self._far_enough
            if far is not None and found.risk <= float(far) * _GAIN and self._check.passes(found.design, far):
                return ""
            if 0 < found.risk <= LEAST_RISK:
                return f"It ends at an unavailability of {LEAST_RISK:g}, past which plans are not told apart."
            if not found.risk:
                break
        if not self.points:
            return obstacle(self._scenario, Safest(), self.solver, self.run)[0]
        return "" if self._far_enough is None else "No plan gets down to a hundredth of the downtime that is allowed."

    def so_far(self) -> Iterator[Point]:
        yield from self.points
        line = self._line
        for each in reversed(self.landmarks):
            if each.risk <= line:
                yield _point(self._check, each)
                line = each.risk / _GAIN

    def _steps(self) -> Iterator[Found]:
        """From the cheapest upward, each plan whose risk is within the line when its turn comes."""
        is_linear = self._is_linear()
        if self.run.time_limit is not None or not is_linear:
            self._find_landmarks()
        if is_linear:
            try:
                yield from self._between(self._whole, self._accounts.budget)
                return
            except TooManyCombinationsError:
                pass
        while True:
            self.landmarks = [each for each in self.landmarks if each.risk <= self._line]
            if not self.landmarks:
                if (ahead := self._cheapest(self._line / 4) or self._cheapest(self._line)) is None:
                    return
                self.landmarks.append(ahead)
            ahead = self.landmarks[-1]
            optimiser = self._within(self._line, ahead.cost)
            try:
                yield from self._between(optimiser, ahead.cost)
            except TooManyCombinationsError:
                # Halve the stretch in the logarithm of the risk; failing that, take one step by a search of its own.
                nearer = self._cheapest(math.sqrt(self._line * max(ahead.risk, LEAST_RISK)), ahead)
                if nearer is not None and nearer.cost < ahead.cost:
                    self.landmarks.append(nearer)
                    continue
                ahead = self._cheapest(self._line, ahead) or ahead
            if ahead.risk <= self._line:
                yield ahead

    def _is_linear(self) -> bool:
        """Whether it is one series in one condition, whose frontier comes in a single pass."""
        scenario = self._scenario
        if self._is_wide and (scenario.zones or scenario.measure != "uptime"):
            return False
        if (built := self._whole.cases[0].built) is None or self._check.is_relaxed:
            return built is None
        table = built[0]
        return (
            table.is_exact
            and bool(table.problem.goals.only)
            and table.problem.hazard.shape[1] <= 1
            and not table.problem.coupling
        )

    def _find_landmarks(self) -> None:
        """Both ends and the target, and then always the middle of the widest gap. Any that is slow is skipped."""
        run, started, allowance = self.run, time.monotonic(), self._check.criteria.allowance
        if (first := self._cheapest(SERVES_ANYTHING)) is None:
            return
        self.landmarks.append(first)
        if allowance is not None:
            self._landmark(partial(self._cheapest, allowance), run.settings.usual_seconds / 2)
        took = time.monotonic() - started
        seconds = max(run.settings.seconds_for_a_landmark, 3 * took)
        if not (self._far_enough and self._landmark(partial(self._cheapest, self._far_enough), seconds)):
            self._landmark(partial(self._safest, self._accounts.budget), seconds)
        is_quick = run.time_limit is None and took < _QUICK_SECONDS
        gaps = [_Gap(low.cost, low.risk, max(high.risk, LEAST_RISK), high) for high, low in pairwise(self.landmarks)]
        ends = (run.seconds_left or 0) / 2
        for _ in range(run.settings.landmarks // (4 if is_quick else 1)):
            if not gaps or (run.seconds_left or 0) < ends:
                break
            gaps.remove(gap := max(gaps, key=_Gap.width))
            risk = math.sqrt(gap.most_risk) * math.sqrt(gap.least_risk)
            middle = self._landmark(partial(self._cheapest, risk, gap.ahead), seconds)
            if middle is None:
                gaps.append(gap._replace(most_risk=risk))
                continue
            gaps.append(gap._replace(least_risk=risk, ahead=middle))
            if middle.cost < gap.ahead.cost:
                gaps.append(gap._replace(least_cost=middle.cost, most_risk=max(middle.risk, LEAST_RISK)))

    def _landmark(self, search: Callable[[], Found | None], seconds: float) -> Found | None:
        # A size limit is left for the walk to report, with all the points before it.
        with suppress(StoppedError, InputError), self.run.at_most(seconds):
            if (found := search()) is not None and all(found.cost != each.cost for each in self.landmarks):
                self.landmarks = sorted([*self.landmarks, found], key=lambda each: -each.cost)
            return found
        self.run.check()
        return None

    def _within(self, allowance: float | Fraction, budget: int | None) -> Optimiser:
        """Long lists are worth narrowing for each question; short ones are not worth making again."""
        if not self._is_wide:
            return self._whole
        scope = Cheapest(allowance, budget) if isinstance(allowance, Fraction) else Safest(budget, most_risk=allowance)
        return Optimiser(self._check, scope, self.solver, self.run)

    def _cheapest(self, allowance: float | Fraction, known: Found | None = None) -> Found | None:
        optimiser = self._within(allowance, known.cost if known else None)
        found = optimiser.best(Cheapest(Fraction(allowance)), known)
        return found and optimiser.best(Safest(found.cost), found)

    def _safest(self, budget: int) -> Found | None:
        if self._is_wide:
            progress = Progress(Safest(), self._check)
            Optimiser.after_first_plans(progress, self.solver, self.run).solve(progress)
            found = progress.best
        else:
            found = self._whole.best(Safest(budget))
        return found and self._cheapest(max(found.risk * _GAIN, LEAST_RISK), found)

    def _between(self, optimiser: Optimiser, max_cost: int) -> Iterator[Found]:
        """All the steps up to a cost, by listing combinations. A step that takes a tail bound makes its list grow."""
        while len(optimiser.cases) == 1:
            (case,) = optimiser.cases
            if case.built is None:
                return
            table, search = case.built
            query = Query("cost", max_cost, self._line)
            if (core := search.core(query)) is None:
                return
            for designs, cost, risk, step in _in_turn(staircase(core.undominated(self.run), query, self.run), table):
                if risk >= self._line:
                    continue
                if designs.is_bound[step]:
                    case.grow(designs.rows(step))
                    break
                found = Found(cost, risk, partial(designs.design, step))
                if not case.is_true_to(found):
                    case.refine(found.design)
                    break
                if (true := self._unrelaxed(found, case.scenario) if self._check.is_relaxed else found) is None:
                    optimiser.split(case, found.design)
                    break
                yield true
            else:
                return
        raise TooManyCombinationsError

    def _unrelaxed(self, found: Found, relaxed: Scenario) -> Found | None:
        """None where a plan-wide feature flatters it."""
        progress = Progress(Safest(found.cost, most_risk=found.risk * (1 + 2 * UNDERSTATED) + LEAST_RISK), self._check)
        progress.offer(found, relaxed)
        return progress.best


class _Designs:
    """The designs along one stretch. Neighbours differ in few blocks, so each is spelt out from the last one."""

    def __init__(self, table: Table, stretch: Stretch) -> None:
        self._table, self._stretch = table, stretch
        bounds = table.is_bound[stretch.rows].sum(axis=1) + table.is_bound[stretch.settled].sum()
        self.is_bound: list[bool] = (bounds > 0).tolist()
        self._last: tuple[int, dict[int, Deployment]] | None = None

    def rows(self, step: int) -> Ints:
        return np.concatenate([self._stretch.settled, self._stretch.rows[step]])

    def design(self, step: int) -> Design:
        if (last := self._last) is None:
            found = self._table.deployments(self.rows(step))
        else:
            rows = self._stretch.rows[step]
            found = last[1] | self._table.deployments(rows[rows != self._stretch.rows[last[0]]])
        self._last = step, found
        return tuple(map(found.__getitem__, range(len(found))))


def _in_turn(stretches: Iterator[Stretch], table: Table) -> Iterator[tuple[_Designs, int, float, int]]:
    for stretch in stretches:
        yield from zip(
            repeat(_Designs(table, stretch)), stretch.cost.tolist(), stretch.risk.tolist(), count(), strict=False
        )

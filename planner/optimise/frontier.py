"""Cost against availability: in one pass where the combinations can be listed, else with one search for each point."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import count, repeat

import numpy as np

from planner.optimise.candidates.listing import Beyond
from planner.optimise.candidates.table import Candidates
from planner.optimise.obstacles import obstacle
from planner.optimise.optimiser import LEAST_RISK, Optimiser
from planner.optimise.plan import WORTHWHILE_GAIN
from planner.optimise.query import SERVES_ANYTHING, Query
from planner.optimise.series.problem import Series
from planner.optimise.series.staircase import Stretch, TooManyCombinationsError, staircase
from planner.results.frontier import Frontier, Point
from planner.rules.groups import refuse_inexact
from planner.run import Run, StoppedError
from planner.scenario.deployment import Design
from planner.scenario.errors import Fault, InputError, Place
from planner.scenario.types import Counts, Scenario
from planner.scenario.unbuilt import NEW_KEYS, refuse_unbuilt
from planner.search.solvers.choice import Solver
from planner.system.arithmetic import Array
from planner.system.goal import is_within

_PAST_THE_TARGET = 100


def frontier(scenario: Scenario, run: Run | None = None) -> Frontier:
    """Up to the budget; without one, to the first plan that is two nines past the target."""
    refuse_unbuilt(scenario, "frontier", NEW_KEYS)
    refuse_inexact(scenario)
    goal, clock = scenario.goal, run or Run()
    chosen = Solver(clock.solver)
    untargeted = replace(scenario, goal=replace(goal, allowance=None))
    optimiser = Optimiser(untargeted, chosen, clock)
    far_enough = goal.allowance / _PAST_THE_TARGET if goal.budget is None and goal.allowance is not None else None
    if goal.allowance is None and goal.budget is None and not goal.limits and optimiser.is_unbounded():
        remedy = "Give a target or a budget, or each subsystem a `max`."
        raise InputError(Fault("the frontier has no end", remedy, "goal", Place(scenario.file)))
    points: list[Point] = []
    try:
        for point in _points(optimiser, clock):
            points.append(point)
            if len(points) < 1000 or len(points) % 1000 == 0:
                clock.say(f"{len(points):,} plans on the frontier, up to a cost of {point.cost:,.2f}")
            if _is_past(optimiser, point, far_enough):
                return Frontier(scenario, chosen.name, tuple(points))
            if 0 < point.unavailability <= LEAST_RISK:
                reason = f"It ends at an unavailability of {LEAST_RISK:g}, past which plans are not told apart."
                return Frontier(scenario, chosen.name, tuple(points), reason=reason)
    except (StoppedError, KeyboardInterrupt) as stop:
        if isinstance(stop, KeyboardInterrupt):
            clock.cancel.set()
        event = clock.ending
        return Frontier(scenario, chosen.name, tuple(points), False, f"{event} before the frontier was complete.")
    except InputError as error:
        if not points:
            raise
        return Frontier(scenario, chosen.name, tuple(points), False, f"The frontier is cut short. {error}")
    if not points:
        return Frontier(scenario, chosen.name, (), reason=obstacle(untargeted, optimiser, chosen, clock)[0])
    reason = "" if far_enough is None else "It ends short of two nines past the target: no plan gets there."
    return Frontier(scenario, chosen.name, tuple(points), reason=reason)


def _is_past(optimiser: Optimiser, point: Point, allowance: Fraction | None) -> bool:
    if allowance is None or point.unavailability > float(allowance) * (1 + 1e-6):
        return False
    return is_within(optimiser.system, point.design, point.unavailability, allowance)


def _points(optimiser: Optimiser, clock: Run) -> Iterator[Point]:
    """From the cheapest upward, each plan that lowers the risk of the last one kept by enough."""
    line, gain = SERVES_ANYTHING, float(1 + WORTHWHILE_GAIN)
    with suppress(TooManyCombinationsError):
        while line and (candidates := optimiser.candidates).in_series:
            query = Query("cost", optimiser.ledger.budget, line)
            series = Series.of(candidates, optimiser.ledger)
            if (series := series and series.within(query)) is None:
                return
            for steps, cost, risk, step in _steps(staircase(series.undominated(), query, clock), candidates):
                if risk < line:
                    if steps.is_open[step]:
                        optimiser.grow(steps.rows(step))
                        break
                    yield Point(optimiser.ledger.decimal(cost), risk, partial(steps.design, step))
                    line = risk / gain
            else:
                return
    found = None
    while line and (found := optimiser.cheapest(Fraction(line), after=found)) is not None:
        found = optimiser.safest(found.pick.cost, found) or found
        yield Point(optimiser.ledger.decimal(found.pick.cost), found.pick.risk, partial(getattr, found, "design"))
        line = found.pick.risk / gain


class _Steps:
    """The designs along one stretch. Neighbours differ in few blocks, so each is spelt out from the last one."""

    def __init__(self, candidates: Candidates, stretch: Stretch) -> None:
        self._candidates, self._stretch = candidates, stretch
        opens = candidates.open[stretch.rows].sum(axis=1) + candidates.open[stretch.settled].sum()
        self.is_open: list[bool] = (opens > 0).tolist()
        self._last: tuple[int, dict[int, Counts | Beyond]] | None = None

    def rows(self, step: int) -> Array:
        return np.concatenate([self._stretch.settled, self._stretch.rows[step]])

    def design(self, step: int) -> Design:
        if (last := self._last) is None:
            designs = self._candidates.designs(self.rows(step))
        else:
            rows = self._stretch.rows[step]
            designs = last[1] | self._candidates.designs(rows[rows != self._stretch.rows[last[0]]])
        self._last = step, designs
        return self._candidates.with_copies(designs)


def _steps(stretches: Iterator[Stretch], candidates: Candidates) -> Iterator[tuple[_Steps, int, float, int]]:
    for stretch in stretches:
        steps = repeat(_Steps(candidates, stretch))
        yield from zip(steps, stretch.cost.tolist(), stretch.risk.tolist(), count(), strict=False)

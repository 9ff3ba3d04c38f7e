"""Cost against availability: in one pass where the combinations can be listed, else with one search for each point."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from planner.optimise.clock import Clock, OutOfTimeError
from planner.optimise.combinations import Combinations, combinations
from planner.optimise.obstacles import obstacle
from planner.optimise.optimiser import LEAST_RISK, Found, Optimiser
from planner.optimise.plan import WORTHWHILE_GAIN
from planner.optimise.query import SERVES_ANYTHING, Pick, Query
from planner.optimise.series import Series
from planner.results.frontier import Frontier, Point
from planner.scenario.errors import Fault, InputError, Place
from planner.scenario.types import ONE, Design, Scenario
from planner.solvers.choice import Solver
from planner.system.arithmetic import Array, to_decimal
from planner.system.goal import is_within
from planner.system.timing.groups import refuse_inexact

MOST_CELLS = 40_000_000
MOST_CELLS_WITH_CONDITIONS = 1_000_000
_PAST_THE_TARGET = 100


def frontier(
    scenario: Scenario,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Frontier:
    """Up to the budget; without one, to the first plan that is two nines past the target."""
    refuse_inexact(scenario)
    goal, chosen, clock = scenario.goal, Solver(solver), Clock(time_limit, progress)
    untargeted = replace(scenario, goal=replace(goal, allowance=None))
    optimiser = Optimiser(untargeted, chosen, clock)
    far_enough = goal.allowance / _PAST_THE_TARGET if goal.budget is None and goal.allowance is not None else None
    if goal.allowance is None and goal.budget is None and not goal.limits and optimiser.is_unbounded():
        remedy = "Give a target or a budget, or each subsystem a `max`."
        raise InputError(Fault("the frontier has no end", remedy, "goal", Place(scenario.file)))
    points: list[Point] = []
    try:
        for point in _in_one_pass(optimiser, far_enough, clock) or _point_by_point(optimiser, clock):
            points.append(point)
            if _is_past(optimiser, point, far_enough):
                return Frontier(scenario, chosen.name, tuple(points))
            if 0 < point.unavailability <= LEAST_RISK:
                reason = f"It ends at an unavailability of {LEAST_RISK:g}, past which plans are not told apart."
                return Frontier(scenario, chosen.name, tuple(points), reason=reason)
    except (OutOfTimeError, KeyboardInterrupt) as stop:
        event = "The time limit passed" if isinstance(stop, OutOfTimeError) else "The search was interrupted"
        return Frontier(scenario, chosen.name, tuple(points), False, f"{event} before the frontier was complete.")
    if not points:
        return Frontier(scenario, chosen.name, (), reason=obstacle(untargeted, optimiser, chosen, clock)[0])
    reason = "" if far_enough is None else "It ends short of two nines past the target: no plan gets there."
    return Frontier(scenario, chosen.name, tuple(points), reason=reason)


def _is_past(optimiser: Optimiser, point: Point, allowance: Fraction | None) -> bool:
    if allowance is None or point.unavailability > float(allowance) * (1 + 1e-6):
        return False
    return is_within(optimiser.system, point.design, point.unavailability, allowance)


def _point_by_point(optimiser: Optimiser, clock: Clock) -> Iterator[Point]:
    allowance, count = ONE, 0
    while allowance and (found := optimiser.cheapest(allowance)) is not None:
        found = optimiser.safest(found.pick.cost, found) or found
        cost = to_decimal(optimiser.ledger.money(found.pick.cost))
        yield Point(cost, found.pick.risk, partial(getattr, found, "design"))
        allowance, count = Fraction(found.pick.risk) / (1 + WORTHWHILE_GAIN), count + 1
        clock.say(f"{count} plans on the frontier, up to a cost of {cost:,.2f}")


def _in_one_pass(optimiser: Optimiser, far_enough: Fraction | None, clock: Clock) -> list[Point] | None:
    """None where the blocks are not in series, or their combinations are too many."""
    ledger = optimiser.ledger
    last = optimiser.cheapest(far_enough) if far_enough else None
    # The last point may lie a little past that plan, if it gains too little on the one before it.
    last = last and (optimiser.cheapest(Fraction(last.pick.risk) / (1 + 2 * WORTHWHILE_GAIN)) or None)
    query = Query("cost", last.pick.cost if last else ledger.budget, SERVES_ANYTHING)
    while (candidates := optimiser.candidates).gate is None:
        series = Series.of(candidates, ledger)
        if (series := series and series.within(query)) is None:
            return None
        series = series.undominated()
        clock.say("Combining the subsystems")
        found = combinations(
            series, query, clock, MOST_CELLS if len(series.weights) <= 1 else MOST_CELLS_WITH_CONDITIONS
        )
        if found is None:
            return None
        kept = _worthwhile(found, 0.0 if far_enough is None else float(far_enough) * (1 - 1e-6))
        positions = found.positions(kept)
        used = np.zeros(len(series.rows), dtype=bool)
        used[positions] = True
        if not optimiser.grow(np.concatenate([series.settled, series.rows[used]])):
            template = optimiser.found(Pick(series.settled, 0, 0.0))
            amounts = zip(found.cost[kept].tolist(), found.risk[kept].tolist(), positions, strict=True)
            return [
                Point(to_decimal(ledger.money(cost)), risk, partial(_design, template, series, own))
                for cost, risk, own in amounts
            ]
    return None


def _worthwhile(found: Combinations, far_enough: float) -> Array:
    """From the cheapest upward, each plan that lowers the risk of the last one kept by enough."""
    kept, line, gain = [], 1.0, float(1 + WORTHWHILE_GAIN)
    for number, risk in enumerate(found.risk.tolist()):
        if risk < line:
            kept.append(number)
            line = risk / gain
            if risk <= max(far_enough, LEAST_RISK):
                break
    return np.array(kept, dtype=np.int64)


def _design(template: Found, series: Series, positions: Array) -> Design:
    rows = np.concatenate([series.settled, series.rows[positions]])
    return replace(template, pick=replace(template.pick, rows=rows)).design

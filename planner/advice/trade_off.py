"""The frontier, with what each further nine costs and where its knee is."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction

from planner.advice.goals import has_goal
from planner.advice.solving import best
from planner.optimise.frontier import frontier
from planner.results.advice import TradeOff
from planner.results.frontier import Point
from planner.run import Run
from planner.scenario.types import Scenario
from planner.system.availability import System
from planner.system.goal import is_within

_ONE_NINE = 0.1 + 1e-12
_MOST_RATIO = 1000
_LEAST_BEND = 0.02


def trade_off(scenario: Scenario, run: Run) -> TradeOff:
    """The plan is found first, so that a time limit cuts the frontier short and not the plan."""
    plan = best(scenario, run) if has_goal(scenario) else None
    found = frontier(scenario, run)
    bend = knee(found.points) if found.complete else None
    return TradeOff(found, plan, _first_at_each_nine(scenario, found.points), bend)


def _first_at_each_nine(scenario: Scenario, points: Sequence[Point]) -> dict[int, int]:
    figures = [point.unavailability for point in (*points[:1], *points[-2:]) if point.unavailability]
    if not figures or scenario.journeys:
        return {}
    system = System(scenario)

    def first_within(allowance: Fraction) -> int:
        return bisect_left(points, True, key=lambda p: is_within(system, p.design, p.unavailability, allowance))

    least, most = (math.floor(-math.log10(figure)) for figure in (figures[0], figures[-1]))
    reached = {nines: first_within(Fraction(1, 10**nines)) for nines in range(max(least, 1), most + 2)}
    return {nines: index for nines, index in reached.items() if index < len(points)}


def is_worth_a_look(point: Point) -> bool:
    """Plans below one nine are many and nobody buys them, so they are left out of knees and leads."""
    return point.unavailability <= _ONE_NINE if point.ratio is None else point.ratio <= _MOST_RATIO


def knee(points: Sequence[Point]) -> int | None:
    """The point up to which a nine costs less than it does on average. None where the curve hardly bends."""
    usable = [index for index, point in enumerate(points) if point.risk and is_worth_a_look(point)]
    curve = [(float(points[index].cost), -math.log10(points[index].risk)) for index in usable]
    if len(curve) < 3 or curve[0][0] == curve[-1][0]:
        return None
    (first_cost, first_nines), (last_cost, last_nines) = curve[0], curve[-1]
    slope = (last_nines - first_nines) / (last_cost - first_cost)
    heights = [nines - first_nines - slope * (cost - first_cost) for cost, nines in curve]
    highest = max(heights)
    return usable[heights.index(highest)] if highest > _LEAST_BEND * (last_nines - first_nines) else None

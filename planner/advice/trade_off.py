"""The frontier, with what each further nine costs and where its knee is."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from planner.advice.goals import has_goal, with_provable_goal, with_risk
from planner.advice.solving import best_outcome, other_outcome
from planner.optimise.frontier import frontier
from planner.results.advice import TradeOff
from planner.results.frontier import Frontier, Point
from planner.results.outcomes import Outcome, Subject, cost_of, designs, is_proved, scenario_of
from planner.results.yardstick import has_target, risk
from planner.run import Run
from planner.scenario.changes import with_goal
from planner.scenario.deployment import Design
from planner.scenario.types import Scenario
from planner.system.availability import System
from planner.system.evaluate import evaluate
from planner.system.goal import is_within

_ONE_NINE = 0.1 + 1e-12
_MOST_RATIO = 1000
_LEAST_BEND = 0.02
_USUAL_ALLOWANCE, _LEAST_ALLOWANCE = 1e-4, 1e-300
_A_FEW_TARGETS = (
    "Only a few targets were planned, each over the whole schedule: a point has its present cost, the availability of "
    "its weakest period and the design of its last."
)


def trade_off(subject: Subject, run: Run) -> TradeOff:
    """The plan is found first, so that a time limit cuts the frontier short and not the plan."""
    if (scenario := scenario_of(subject)).schedule:
        own = best_outcome(subject, run) if has_target(scenario) else None
        return TradeOff(over_the_schedule(scenario, own, run), own, {}, None)
    plan = best_outcome(subject, run) if has_goal(scenario) else None
    found = frontier(scenario, run)
    bend = knee(found.points) if found.complete else None
    return TradeOff(found, plan, _first_at_each_nine(scenario, found.points), bend)


def over_the_schedule(scenario: Scenario, own: Outcome | None, run: Run) -> Frontier:
    """The cheapest schedules for whole nines, up to two either side of the target. `own` is that for the target."""
    goal, found = scenario.goal, [own] if own else []
    middle = round(-math.log10(max(goal.allowance or _USUAL_ALLOWANCE, _LEAST_ALLOWANCE)))
    for nines in range(max(middle - 2, 1), middle + 3):
        allowance = Fraction(1, 10**nines)
        aimed = with_provable_goal(scenario, allowance=allowance)
        if scenario.journeys:
            aimed = with_risk(scenario, allowance * 10**middle)
            aimed = with_goal(aimed, budget=goal.budget, purchase_budget=goal.purchase_budget)
        if own is None or aimed != scenario:
            found.append(other_outcome(aimed, run))
            if found[-1].status == "infeasible":
                break
    points: list[Point] = []
    for each in sorted(filter(designs, found), key=cost_of):
        judged = [evaluate(replace(d.scenario, goal=goal, journeys=scenario.journeys), d.design) for d in designs(each)]
        ratio = max(map(risk, judged)) if scenario.journeys else None
        point = Point(cost_of(each), max(d.unavailability for d in judged), partial(_last_design, each), ratio)
        if not points or point.risk < points[-1].risk:
            points = [*(other for other in points if other.cost < point.cost), point]
    reason = _A_FEW_TARGETS if points else next((each.reason for each in found if each.reason), "")
    reason += " Some of them are not proved the cheapest, or were not reached." * (not all(map(is_proved, found)))
    return Frontier(
        scenario, run.solver, tuple(points), complete=not points and all(map(is_proved, found)), reason=reason
    )


def _last_design(schedule: Outcome) -> Design:
    return designs(schedule)[-1].design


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

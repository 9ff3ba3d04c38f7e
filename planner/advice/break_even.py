"""The price at which a losing class would win.

The cost of a fixed design is a straight line in one class's price, and the optimum is the least of such lines. So
find where the class's best plan crosses the rival, solve again at that price, and repeat while the crossing rises
(Dinkelbach's method). It ends within a few solves, and allows for a cheaper class being bought in another number.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from planner.advice.goals import with_provable_goal
from planner.advice.solving import what_if
from planner.optimise.goals import WORTHWHILE_GAIN
from planner.prices.bill import price
from planner.results.advice import LOWEST_SHARE, Alternative, BreakEven
from planner.results.plan import Evaluation
from planner.results.yardstick import has_target
from planner.run import Run
from planner.scenario.changes import priced, with_units
from planner.scenario.deployment import Design
from planner.scenario.types import ZERO, Scenario, Unit

_GRID = 10**6
"""Trial prices are whole millionths of today's, which keeps them exact decimals."""


@dataclass(frozen=True, slots=True)
class _Line:
    """A plan's cost, as the class's price runs over shares of today's."""

    fixed: Fraction
    slope: Fraction = ZERO

    def at(self, share: Fraction) -> Fraction:
        return self.fixed + self.slope * share

    def matches_up_to(self, rival: "_Line") -> Fraction:
        """The share below which it costs no more than the rival; zero where it never catches up."""
        return (rival.fixed - self.fixed) / (self.slope - rival.slope) if self.slope > rival.slope else ZERO


def break_even(alternative: Alternative, best: Evaluation, run: Run) -> BreakEven | None:
    """For a target, it must cost no more than the best plan; for a budget, be as available. None if time runs out."""
    scenario, known = alternative.plan.scenario, alternative.plan.evaluation
    unit, goal = scenario.hardware[alternative.hardware], scenario.goal
    never = BreakEven(None, None, per_hour=not unit.cost)
    out_of_reach = alternative.plan.status == "infeasible" and goal.budget is None and goal.purchase_budget is None
    if out_of_reach or not (unit.cost or unit.running_cost):
        return never
    if has_target(scenario):
        allowance, rival = goal.allowance, _lines(best.scenario, best.design, unit)[0]
    else:
        allowance, rival, known = (
            Fraction(best.unavailability) * (1 + WORTHWHILE_GAIN),
            _Line(goal.budget or ZERO),
            None,
        )

    def crossing(found: Evaluation | None) -> Fraction:
        """The share up to which this design matches the rival, and keeps within any cap on purchases."""
        if found is None:
            return ZERO
        cost, purchases = _lines(scenario, found.design, unit)
        if goal.purchase_budget is None or not purchases.slope:
            return cost.matches_up_to(rival)
        return min(cost.matches_up_to(rival), purchases.matches_up_to(_Line(goal.purchase_budget)))

    share = crossing(known)
    while True:
        trial = max(Fraction(math.floor(share * _GRID), _GRID), LOWEST_SHARE)
        plan = what_if(
            with_provable_goal(_repriced(scenario, unit, trial), allowance=allowance, budget=rival.at(trial)), run
        )
        if plan.status not in ("optimal", "infeasible"):
            return None
        if (higher := crossing(plan.evaluation)) <= share:
            break
        share = higher
    if share < LOWEST_SHARE:
        return never
    return BreakEven(share, share * (unit.cost or unit.running_cost), never.per_hour) if share <= 1 else None


def _repriced(scenario: Scenario, unit: Unit, share: Fraction) -> Scenario:
    """With the class at a share of its price or, if it is rented, of its running cost."""

    def change(other: Unit) -> Unit:
        if other.name != unit.name:
            return other
        return priced(other, share) if unit.cost else replace(other, running_cost=other.running_cost * share)

    return with_units(scenario, change)


def _lines(scenario: Scenario, design: Design, unit: Unit) -> tuple[_Line, _Line]:
    """The design's cost, and its purchase cost."""
    free, today = price(_repriced(scenario, unit, ZERO), design), price(scenario, design)
    cost = _Line(free.cost, today.cost - free.cost)
    return cost, _Line(free.purchase_cost, today.purchase_cost - free.purchase_cost)

"""The price at which a losing class would win.

The cost of a fixed design is a straight line in one class's price, and the optimum is the least of such lines. So
find where the class's best plan crosses the rival, solve again at that price, and repeat while the crossing rises
(Dinkelbach's method). It ends within a few solves, and allows for a cheaper class being bought in another number.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from planner.advice.changes import priced, with_units
from planner.advice.goals import with_goal
from planner.advice.solving import what_if
from planner.optimise.plan import WORTHWHILE_GAIN
from planner.results.advice import LOWEST_SHARE, Alternative, BreakEven
from planner.results.plan import Evaluation
from planner.run import Run
from planner.scenario.types import ONE, ZERO, Scenario, Unit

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
    out_of_reach = alternative.plan.status == "infeasible" and goal.budget is None
    if out_of_reach or not (unit.cost or unit.running_cost):
        return never
    if goal.allowance is None:
        allowance, rival, known = (
            Fraction(best.unavailability) * (1 + WORTHWHILE_GAIN),
            _Line(goal.budget or ZERO),
            None,
        )
    else:
        allowance, rival = goal.allowance, _line(best, unit)
    share = _line(known, unit).matches_up_to(rival) if known else ZERO
    while True:
        trial = max(Fraction(math.floor(share * _GRID), _GRID), LOWEST_SHARE)
        cheaper = _with_unit(scenario, _repriced(unit, trial))
        plan = what_if(with_goal(cheaper, allowance=allowance, budget=rival.at(trial)), run)
        if plan.status not in ("optimal", "infeasible"):
            return None
        crossing = _line(plan.evaluation, unit, trial).matches_up_to(rival) if plan.evaluation else ZERO
        if crossing <= share:
            break
        share = crossing
    if share < LOWEST_SHARE:
        return never
    return BreakEven(share, share * (unit.cost or unit.running_cost), never.per_hour) if share <= 1 else None


def _repriced(unit: Unit, share: Fraction) -> Unit:
    return priced(unit, share) if unit.cost else replace(unit, running_cost=unit.running_cost * share)


def _with_unit(scenario: Scenario, unit: Unit) -> Scenario:
    return with_units(scenario, lambda other: unit if other.name == unit.name else other)


def _line(evaluation: Evaluation, unit: Unit, share: Fraction = ONE) -> _Line:
    """Of a plan that was priced with the class at this share of today's price."""
    lines = (line for line in evaluation.order if line.hardware == unit.name)
    spent = sum((Fraction(line.total if unit.cost else line.running_cost) for line in lines), ZERO)
    return _Line(Fraction(evaluation.cost) - spent, spent / share)

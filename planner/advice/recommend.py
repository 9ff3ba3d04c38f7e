"""The plan, with its neighbours, its rivals and its risks."""

from fractions import Fraction

from planner.advice.compare import side_by_side, with_break_evens
from planner.advice.goals import with_goal
from planner.advice.sensitivity import sensitivity_of
from planner.advice.solving import best, what_if
from planner.advice.stages import stage
from planner.optimise.plan import WORTHWHILE_GAIN
from planner.results.advice import Recommendation
from planner.results.plan import Evaluation, Plan
from planner.run import Run
from planner.scenario.types import Scenario

_LOWER_TARGETS = (Fraction(3), Fraction(10), Fraction(100))
_HIGHER_TARGETS = tuple(1 / factor for factor in _LOWER_TARGETS)
"""Factors on the plan's unavailability. A whole frontier can take far longer than all the rest together."""
_A_SLIVER = Fraction(1, 10**12)


def recommend(scenario: Scenario, run: Run) -> Recommendation:
    """The parts are worked out in the order in which a reader would miss them."""
    plan = best(scenario, stage(run, "the plan", 0, 0.1))
    chosen = plan.evaluation
    if chosen is None:
        return Recommendation(plan)
    risks = sensitivity_of(plan, stage(run, "the risks", 0.1, 0.4))
    cheaper = _next_cheaper(chosen, stage(run, "the next cheaper plan", 0.4, 0.45))
    safer = _next_safer(chosen, stage(run, "the next safer plan", 0.45, 0.5))
    comparison = side_by_side(plan, stage(run, "other hardware", 0.5, 0.7))
    if comparison.runner_up:
        comparison = with_break_evens(comparison, [comparison.runner_up], stage(run, "the runner-up", 0.7, 0.8))
    found = [chosen, *(each.evaluation for each in (cheaper, safer) if each and each.evaluation)]
    if cheaper and cheaper.evaluation:
        found += _optima(chosen, _LOWER_TARGETS, cheaper.evaluation, stage(run, "lower targets", 0.8, 0.9))
    if safer and safer.evaluation:
        found += _optima(chosen, _HIGHER_TARGETS, safer.evaluation, stage(run, "higher targets", 0.9, 1))
    landmarks = sorted({each.cost: each for each in reversed(found)}.values(), key=lambda each: each.cost)
    return Recommendation(plan, cheaper, safer, tuple(landmarks), comparison, risks, run.is_over)


def _next_cheaper(chosen: Evaluation, run: Run) -> Plan | None:
    """None where nothing cheaper serves any demand."""
    if not chosen.cost:
        return None
    budget = Fraction(chosen.cost) * (1 - _A_SLIVER)
    return _if_possible(what_if(with_goal(chosen.scenario, allowance=None, budget=budget), run))


def _next_safer(chosen: Evaluation, run: Run) -> Plan | None:
    if not chosen.unavailability:
        return None
    allowance = Fraction(chosen.unavailability) / (1 + WORTHWHILE_GAIN)
    return _if_possible(what_if(with_goal(chosen.scenario, allowance=allowance, budget=None), run))


def _if_possible(plan: Plan) -> Plan | None:
    serves_nothing = plan.evaluation is not None and plan.evaluation.unavailability >= 1
    return None if plan.status == "infeasible" or serves_nothing else plan


def _optima(chosen: Evaluation, factors: tuple[Fraction, ...], neighbour: Evaluation, run: Run) -> list[Evaluation]:
    """For targets ever further from the plan, until one cannot be met. Those short of its neighbour add nothing."""
    found = []
    for factor in factors:
        allowance = Fraction(chosen.unavailability) * factor
        if 0 < allowance < 1 and (allowance > neighbour.unavailability) == (factor > 1):
            evaluation = what_if(with_goal(chosen.scenario, allowance=allowance, budget=None), run).evaluation
            if evaluation is None:
                break
            found.append(evaluation)
    return found

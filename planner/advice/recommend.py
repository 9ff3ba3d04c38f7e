"""The plan, with its neighbours, its rivals and its risks."""

from dataclasses import replace
from fractions import Fraction

from planner.advice.compare import contenders, side_by_side, with_break_even
from planner.advice.search import Search, with_goal
from planner.advice.sensitivity import STEPS, sensitivity_of
from planner.optimise.plan import WORTHWHILE_GAIN
from planner.results.advice import Comparison, Recommendation
from planner.results.plan import Evaluation, Plan
from planner.scenario.types import Scenario

_LOWER_TARGETS = (Fraction(3), Fraction(10), Fraction(100))
_HIGHER_TARGETS = tuple(1 / factor for factor in _LOWER_TARGETS)
"""Factors on the plan's unavailability. A whole frontier can take far longer than all the rest together."""
_A_SLIVER = Fraction(1, 10**12)


def recommend(scenario: Scenario, search: Search) -> Recommendation:
    """The parts are worked out in the order in which a reader would miss them."""
    search.expect(4 + STEPS + len(contenders(scenario)) + len(_LOWER_TARGETS) + len(_HIGHER_TARGETS))
    search.step("the plan")
    plan = search.best(scenario)
    chosen = plan.evaluation
    if chosen is None:
        return Recommendation(plan)
    risks = sensitivity_of(plan, search)
    cheaper, safer = _next_cheaper(chosen, search), _next_safer(chosen, search)
    comparison = _with_runner_up_priced(side_by_side(plan, search), search)
    found = [chosen, *(each.evaluation for each in (cheaper, safer) if each and each.evaluation)]
    if cheaper and cheaper.evaluation:
        found += _optima(chosen, _LOWER_TARGETS, cheaper.evaluation, search)
    if safer and safer.evaluation:
        found += _optima(chosen, _HIGHER_TARGETS, safer.evaluation, search)
    landmarks = sorted({each.cost: each for each in reversed(found)}.values(), key=lambda each: each.cost)
    return Recommendation(plan, cheaper, safer, tuple(landmarks), comparison, risks, search.is_over)


def _next_cheaper(chosen: Evaluation, search: Search) -> Plan | None:
    """None where nothing cheaper serves any demand."""
    search.step("the next cheaper plan")
    if not chosen.cost:
        return None
    budget = Fraction(chosen.cost) * (1 - _A_SLIVER)
    return _if_possible(search.what_if(with_goal(chosen.scenario, allowance=None, budget=budget)))


def _next_safer(chosen: Evaluation, search: Search) -> Plan | None:
    search.step("the next safer plan")
    if not chosen.unavailability:
        return None
    allowance = Fraction(chosen.unavailability) / (1 + WORTHWHILE_GAIN)
    return _if_possible(search.what_if(with_goal(chosen.scenario, allowance=allowance, budget=None)))


def _if_possible(plan: Plan) -> Plan | None:
    serves_nothing = plan.evaluation is not None and plan.evaluation.unavailability >= 1
    return None if plan.status == "infeasible" or serves_nothing else plan


def _with_runner_up_priced(comparison: Comparison, search: Search) -> Comparison:
    runner_up = comparison.runner_up
    alternatives = (
        with_break_even(each, comparison.free, search) if each is runner_up else each
        for each in comparison.alternatives
    )
    return replace(comparison, alternatives=tuple(alternatives))


def _optima(
    chosen: Evaluation, factors: tuple[Fraction, ...], neighbour: Evaluation, search: Search
) -> list[Evaluation]:
    """For targets ever further from the plan, until one cannot be met. Those short of its neighbour add nothing."""
    found = []
    for factor in factors:
        search.step("other targets")
        allowance = Fraction(chosen.unavailability) * factor
        if 0 < allowance < 1 and (allowance > neighbour.unavailability) == (factor > 1):
            evaluation = search.what_if(with_goal(chosen.scenario, allowance=allowance, budget=None)).evaluation
            if evaluation is None:
                break
            found.append(evaluation)
    return found

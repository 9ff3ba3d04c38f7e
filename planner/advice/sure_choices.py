"""What a recommendation says where figures are guesses: the price of being surer, and each other choice's chance."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from planner.advice.compare import with_chances
from planner.advice.guesses import with_chance
from planner.advice.solving import not_reached
from planner.advice.spending import amounts_for
from planner.advice.stages import briefly, step, until_stopped
from planner.results.advice import AssurancePrice, Recommendation, Spending
from planner.results.outcomes import designs
from planner.results.plan import Plan
from planner.results.yardstick import has_target, plans_for_sla
from planner.run import Run
from planner.scenario.errors import InputError
from planner.scenario.types import Scenario

LEVELS = (Fraction(1, 2), Fraction(4, 5), Fraction(9, 10), Fraction(19, 20))
_SECONDS_FOR_ALL_LEVELS = 60
_SUREST_FOUND = "It is the surest of the plans that were sampled, and a surer one may fit the amount."


class SurePlans(NamedTuple):
    prices: tuple[AssurancePrice, ...] = ()
    """The cheapest plan found for each usual level and for the goal's own, whatever the budget."""
    for_amounts: tuple[Plan, ...] = ()
    """The surest found for less and more money, where the goal has an `assurance`."""


def sure_plans(plan: Plan, run: Run) -> SurePlans:
    """The plans for every level and amount come from one search, which reuses its draws."""
    scenario, own = plan.scenario, plan.scenario.goal.assurance
    if not scenario.unknowns or not has_target(scenario) or plans_for_sla(scenario):
        return SurePlans()
    if own is None and plan.evaluation is None:
        return SurePlans()  # The goal is out of reach even at the medians, and the plan says why.
    levels = sorted({*LEVELS, own or LEVELS[0]})
    plans = {own: plan} if own and plan.evaluation else {}
    for_amounts: list[Plan | None] = []
    run = briefly(run, _SECONDS_FOR_ALL_LEVELS)
    try:
        with until_stopped(run):
            run.check()
            from planner.advice.assurance.plan import AssuredPlanner

            planner = AssuredPlanner(_uncapped(scenario), run)
            for done, level in enumerate(levels):
                step(run, f"the price of {float(level):.0%} assurance", done, len(levels)).check()
                plans[level] = plans.get(level) or planner.plan(level)
            for amount in amounts_for(plan) if own and plan.evaluation else ():
                for_amounts.append(planner.surest_within(amount))
    except InputError:
        return SurePlans()  # The plan has the same fault among its warnings.
    found = [plan, *plans.values(), *filter(None, for_amounts)]
    prices = tuple(
        AssurancePrice(level, _cheapest(level, found) or plans.get(level) or not_reached(scenario, run))
        for level in levels
    )
    return SurePlans(prices, tuple(filter(None, for_amounts)))


def _cheapest(level: Fraction, plans: list[Plan]) -> Plan | None:
    """A plan that was found for one level may be the best for a lower one too."""
    sure = [(each.evaluation.cost, at) for at, each in enumerate(plans) if each.evaluation and _is_sure(each, level)]
    if not sure:
        return None
    cheapest = plans[min(sure)[1]]
    return replace(cheapest, status="feasible", gap=None, proved_by=())


def _is_sure(plan: Plan, level: Fraction) -> bool:
    return plan.evaluation is not None and (plan.evaluation.assurance or 0) >= level


def with_each_chance(result: Recommendation, surest: tuple[Plan, ...], run: Run) -> Recommendation:
    """The plans for other amounts were chosen by the medians. Here they are judged by the user's own goal."""
    if not result.outcome.scenario.unknowns:
        return result
    scenario = _uncapped(result.outcome.scenario)
    known = {each.design: each for each in designs(result.outcome)}

    def judged(plan: Plan) -> Plan:
        if plan.evaluation is None:
            return plan
        if plan.evaluation.design not in known:
            known[plan.evaluation.design] = with_chance(plan, run, scenario).evaluation or plan.evaluation
        own = known[plan.evaluation.design]
        return replace(
            plan, evaluation=own if scenario.goal.assurance else replace(plan.evaluation, uncertainty=own.uncertainty)
        )

    amounts = [
        replace(each, outcome=with_chance(each.outcome, run) if each.gives_up else judged(each.outcome))
        if isinstance(each.outcome, Plan)
        else each
        for each in result.spending
    ]
    if scenario.goal.assurance is not None:
        # A plan that was found for a lower level meets its own goal, and not the user's.
        by_level = (judged(each.plan) for each in result.assurance_prices)
        found = [result.outcome, *surest, *by_level, *(each.outcome for each in amounts if not each.gives_up)]
        amounts = [_surest_within(each, [plan for plan in found if isinstance(plan, Plan)]) for each in amounts]
    others = (
        replace(e, outcome=with_chance(e.outcome, run)) if isinstance(e.outcome, Plan) else e for e in result.exclusions
    )
    return replace(
        result,
        spending=tuple(amounts),
        exclusions=tuple(others),
        comparison=result.comparison and with_chances(result.comparison, run),
    )


def _surest_within(amount: Spending, plans: list[Plan]) -> Spending:
    """The surest of the plans that fit the amount, which need not be the safest at the medians.

    The first of `plans` is the recommended one.
    """
    cap = plans[0].scenario.goal.purchase_budget if amount.change < 0 else None
    ranks = [
        (-(found.assurance or 0), found.cost, at)
        for at, found in enumerate(each.evaluation for each in plans)
        if found and found.cost <= amount.budget and (cap is None or found.purchase_cost <= cap)
    ]
    if not ranks:
        return amount
    surest = replace(plans[min(ranks)[2]], status="feasible", gap=None, proved_by=(), reason=_SUREST_FOUND)
    return replace(amount, outcome=surest, gives_up=())


def _uncapped(scenario: Scenario) -> Scenario:
    return replace(scenario, goal=replace(scenario.goal, budget=None, purchase_budget=None))

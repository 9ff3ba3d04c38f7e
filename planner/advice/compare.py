"""Each hardware class on its own, beside the free choice."""

import math
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from planner.advice.break_even import break_even
from planner.advice.changes import using_only
from planner.advice.search import Search, plans_for_sla
from planner.optimise.plan import WORTHWHILE_GAIN
from planner.results.advice import Alternative, Comparison
from planner.results.plan import Plan
from planner.results.simulation import SlaPlan
from planner.scenario.types import Scenario, Subsystem, Unit


def compare(scenario: Scenario, search: Search) -> Comparison:
    """With a break-even price for every class that loses."""
    search.expect(1 + 2 * len(contenders(scenario)))
    search.step("the free choice")
    comparison = side_by_side(search.best(scenario), search)
    alternatives = [with_break_even(each, comparison.free, search) for each in comparison.alternatives]
    return replace(comparison, alternatives=tuple(alternatives), prices_all=True)


def contenders(scenario: Scenario) -> list[Unit]:
    """Every named class. Units that are written into their subsystems count only where there is nothing else."""
    named = {
        unit.name: unit
        for subsystem in scenario.subsystems
        for unit in subsystem.hardware
        if len(subsystem.hardware) > 1 or unit.name != (subsystem.same_as or subsystem.name)
    }
    return list((named or scenario.hardware).values())


def side_by_side(free: Plan, search: Search) -> Comparison:
    """Without break-even prices."""
    scenario, plans = free.scenario, {}
    offered = [{unit.name for unit in each.hardware} if _has_choice(each) else set() for each in scenario.subsystems]
    for unit in contenders(scenario):
        search.step(f"{unit.name} alone")
        takers = [index for index, names in enumerate(offered) if unit.name in names]
        if _already_answers(free, unit, takers):
            plans[unit.name] = free
            continue
        subsystems = list(scenario.subsystems)
        for index in takers:
            subsystems[index] = using_only(subsystems[index], unit)
        plans[unit.name] = search.what_if(replace(scenario, subsystems=tuple(subsystems)))
    ranked = sorted(plans.items(), key=lambda item: _rank(item[1]))
    alternatives = tuple(Alternative(name, plan, _is_as_good(plan, free)) for name, plan in ranked)
    return Comparison(free, alternatives, _notes(scenario))


def with_break_even(alternative: Alternative, free: Plan, search: Search) -> Alternative:
    search.step(f"the price at which {alternative.hardware} would win")
    if alternative.wins or free.evaluation is None or _notes(free.scenario):
        return alternative
    return replace(alternative, break_even=break_even(alternative, free.evaluation, search))


def _has_choice(subsystem: Subsystem) -> bool:
    return len(subsystem.hardware) > 1 and not isinstance(subsystem.count, tuple)


def _already_answers(free: Plan, unit: Unit, takers: list[int]) -> bool:
    """An optimum that happens to keep a restriction is also the optimum under it."""
    if free.status == "optimal" and free.evaluation:
        return all(free.evaluation.subsystems[index].units.keys() <= {unit.name} for index in takers)
    return not takers


def _rank(plan: Plan) -> tuple[float | Decimal, float | Decimal]:
    """By what the goal minimises, and then by what breaks its ties."""
    if plan.evaluation is None:
        return math.inf, math.inf
    if isinstance(plan, SlaPlan) and plan.total_cost is not None:
        return plan.total_cost, plan.evaluation.cost
    figures = plan.evaluation.cost, plan.evaluation.unavailability
    return figures if _minimises_cost(plan.scenario) else (figures[1], figures[0])


def _minimises_cost(scenario: Scenario) -> bool:
    return scenario.goal.allowance is not None or plans_for_sla(scenario)


def _is_as_good(plan: Plan, free: Plan) -> bool:
    if plan.evaluation is None or free.evaluation is None:
        return plan.evaluation is not None
    slack = 1 if _minimises_cost(plan.scenario) else (1 + WORTHWHILE_GAIN)
    return Fraction(_rank(plan)[0]) <= Fraction(_rank(free)[0]) * slack


def _notes(scenario: Scenario) -> tuple[str, ...]:
    """Why there are no break-even prices, if there are none."""
    if plans_for_sla(scenario):
        return ("Plans for an SLA or for total cost rest on simulation, so no break-even price is given.",)
    if scenario.goal.allowance is None and scenario.goal.budget is None:
        return ("With neither a target nor a budget, price decides nothing, so no break-even price is given.",)
    return ()

"""Each hardware class on its own, beside the free choice."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from planner.advice.break_even import break_even
from planner.advice.changes import using_only
from planner.advice.goals import is_sampled, rank
from planner.advice.guesses import with_chance
from planner.advice.solving import best, what_if
from planner.advice.stages import stage, step
from planner.optimise.goals import WORTHWHILE_GAIN
from planner.results.advice import Alternative, Comparison
from planner.results.outcomes import is_proved
from planner.results.plan import Plan
from planner.results.yardstick import has_target, minimises_cost
from planner.run import Run
from planner.scenario.types import Scenario, Subsystem, Unit

_MOST_SAMPLED = 8


def compare(scenario: Scenario, run: Run) -> Comparison:
    """Plans each class alone, and finds a break-even price for every one that loses."""
    free = best(scenario, stage(run, "the free choice", 0, 0.1))
    comparison = side_by_side(free, stage(run, "each class alone", 0.1, 0.5))
    comparison = with_chances(comparison, run)
    priced = with_break_evens(comparison, comparison.alternatives, stage(run, "break-even prices", 0.5, 1))
    return replace(priced, prices_all=True)


def _contenders(scenario: Scenario) -> list[Unit]:
    """Every named class. Units that are written into their subsystems count only where there is nothing else."""
    named = {
        unit.name: unit
        for subsystem in scenario.subsystems
        for unit in subsystem.hardware
        if len(subsystem.hardware) > 1 or unit.name != (subsystem.same_as or subsystem.name)
    }
    return list((named or scenario.hardware).values())


def side_by_side(free: Plan, run: Run) -> Comparison:
    """Plans each class alone, but finds no break-even prices."""
    scenario, plans = free.scenario, {}
    offered = [{unit.name for unit in each.hardware} if _has_choice(each) else set() for each in scenario.subsystems]
    units = _contenders(scenario)
    for done, unit in enumerate(units):
        takers = [index for index, names in enumerate(offered) if unit.name in names]
        if _already_answers(free, unit, takers):
            plans[unit.name] = free
            continue
        subsystems = list(scenario.subsystems)
        for index in takers:
            subsystems[index] = using_only(subsystems[index], unit.name)
        alone = step(run, f"{unit.name} alone", done, len(units))
        plans[unit.name] = what_if(replace(scenario, subsystems=tuple(subsystems)), alone)
    ranked = sorted(plans.items(), key=lambda item: rank(item[1], minimises_cost(scenario)))
    alternatives = tuple(Alternative(name, plan, _is_as_good(plan, free)) for name, plan in ranked)
    return Comparison(free, alternatives, _notes(scenario))


def with_chances(comparison: Comparison, run: Run) -> Comparison:
    """Where figures are guesses, adds the chance that each of the best few meets its targets."""
    best, rest = comparison.alternatives[:_MOST_SAMPLED], comparison.alternatives[_MOST_SAMPLED:]
    return replace(
        comparison, alternatives=(*(replace(each, plan=with_chance(each.plan, run)) for each in best), *rest)
    )


def with_break_evens(comparison: Comparison, wanted: Sequence[Alternative], run: Run) -> Comparison:
    """Adds a break-even price to each of the `wanted` alternatives that loses."""
    chosen = comparison.free.evaluation
    if chosen is None or comparison.notes:
        return comparison
    losers, prices = [each for each in wanted if not each.wins], {}
    for index, each in enumerate(losers):
        pricing = step(run, f"the price at which {each.hardware} would win", index, len(losers))
        prices[each.hardware] = break_even(each, chosen, pricing)
    alternatives = (replace(each, break_even=prices.get(each.hardware)) for each in comparison.alternatives)
    return replace(comparison, alternatives=tuple(alternatives))


def _has_choice(subsystem: Subsystem) -> bool:
    return len(subsystem.hardware) > 1 and not isinstance(subsystem.count, tuple)


def _already_answers(free: Plan, unit: Unit, takers: list[int]) -> bool:
    """Whether the free optimum uses only this class wherever it may, and so needs no second search."""
    if free.status == "optimal" and free.evaluation:
        return all(free.evaluation.subsystems[index].units.keys() <= {unit.name} for index in takers)
    return not takers


def _is_as_good(plan: Plan, free: Plan) -> bool | None:
    by_cost = minimises_cost(free.scenario)
    slack = 1 if by_cost else 1 + WORTHWHILE_GAIN
    if plan.evaluation and free.evaluation:
        if Fraction(rank(plan, by_cost)[0]) <= Fraction(rank(free, by_cost)[0]) * slack:
            return True
    elif plan.evaluation:
        return True
    return False if is_proved(plan) else None


def _notes(scenario: Scenario) -> tuple[str, ...]:
    """Why there are no break-even prices, if there are none."""
    if is_sampled(scenario):
        return ("Plans for an SLA, total cost or an assurance rest on sampling, so no break-even price is given.",)
    if not has_target(scenario) and scenario.goal.budget is None:
        return ("With neither a target nor a budget, price decides nothing, so no break-even price is given.",)
    return ()

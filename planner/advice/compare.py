"""Each hardware class on its own, beside the free choice."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from planner.advice.break_even import break_even, vendor_prices
from planner.advice.changes import using_only
from planner.advice.exclusions import confined_to
from planner.advice.goals import is_sampled, rank
from planner.advice.guesses import with_chance
from planner.advice.solving import best_outcome, other_outcome
from planner.advice.stages import stage, step
from planner.optimise.goals import WORTHWHILE_GAIN
from planner.results.advice import Alternative, Comparison
from planner.results.outcomes import Outcome, Subject, designs, is_proved
from planner.results.plan import Plan
from planner.results.schedule import SAME_COST
from planner.results.yardstick import has_target, minimises_cost
from planner.run import Run
from planner.scenario.changes import with_hosts_among
from planner.scenario.types import Scenario, Subsystem, Unit

_MOST_SAMPLED = 8


def compare(subject: Subject, run: Run) -> Comparison:
    """Plans each class alone, and finds a break-even price for every one that loses."""
    free = best_outcome(subject, stage(run, "the free choice", 0, 0.1))
    comparison = with_chances(side_by_side(free, stage(run, "each class alone", 0.1, 0.4)), run)
    priced = with_break_evens(comparison, comparison.alternatives, stage(run, "break-even prices", 0.4, 0.8))
    return replace(priced, prices_all=True, vendors=vendor_prices(free, stage(run, "the prices to ask for", 0.8, 1)))


def _contenders(scenario: Scenario) -> list[Unit]:
    """Every named class. Units that are written into their subsystems count only where there is nothing else."""
    named = {
        unit.name: unit
        for subsystem in scenario.subsystems
        for unit in (*subsystem.hardware, *subsystem.hosts)
        if len(subsystem.hardware) > 1 or unit.name != (subsystem.same_as or subsystem.name)
    }
    units = list((named or scenario.hardware).values())
    # A schedule's rows all keep what is owned, so a class that cannot be bought is no contender there.
    return [unit for unit in units if not scenario.schedule or unit.stock != 0] or units


def side_by_side(free: Outcome, run: Run) -> Comparison:
    """Plans each class alone, but finds no break-even prices."""
    scenario, plans = free.scenario, {}
    offered = [{unit.name for unit in each.hardware} if _has_choice(each) else set() for each in scenario.subsystems]
    units = _contenders(scenario)
    for done, unit in enumerate(units):
        takers = [index for index, names in enumerate(offered) if unit.name in names]
        if _already_answers(free, unit, takers) and _has_no_rival_host(free, unit):
            plans[unit.name] = free
            continue
        alone = step(run, f"{unit.name} alone", done, len(units))
        plans[unit.name] = other_outcome(_with_only(scenario, unit.name, takers), alone)
    ranked = sorted(plans.items(), key=lambda item: rank(item[1], minimises_cost(scenario)))
    alternatives = tuple(Alternative(name, plan, _is_as_good(plan, free)) for name, plan in ranked)
    return Comparison(free, alternatives, _notes(scenario))


def _with_only(scenario: Scenario, name: str, takers: list[int]) -> Scenario:
    if scenario.schedule:
        return confined_to(scenario, {name})
    subsystems = (using_only(each, name) if at in takers else each for at, each in enumerate(scenario.subsystems))
    return with_hosts_among(replace(scenario, subsystems=tuple(subsystems)), {name})


def with_chances(comparison: Comparison, run: Run) -> Comparison:
    """Where figures are guesses, adds the chance that each of the best few meets its targets."""
    alternatives = (
        replace(each, plan=with_chance(each.plan, run)) if at < _MOST_SAMPLED and isinstance(each.plan, Plan) else each
        for at, each in enumerate(comparison.alternatives)
    )
    return replace(comparison, alternatives=tuple(alternatives))


def with_break_evens(comparison: Comparison, wanted: Sequence[Alternative], run: Run) -> Comparison:
    """Adds a break-even price to each of the `wanted` alternatives that loses."""
    chosen = comparison.free
    if chosen.evaluation is None or comparison.notes:
        return comparison
    losers, prices = [each for each in wanted if not each.wins], {}
    for index, each in enumerate(losers):
        pricing = step(run, f"the price at which {each.hardware} would win", index, len(losers))
        prices[each.hardware] = break_even(each, chosen, pricing)
    alternatives = (replace(each, break_even=prices.get(each.hardware)) for each in comparison.alternatives)
    return replace(comparison, alternatives=tuple(alternatives))


def _has_choice(subsystem: Subsystem) -> bool:
    return len(subsystem.hardware) > 1 and not isinstance(subsystem.count, tuple)


def _already_answers(free: Outcome, unit: Unit, takers: list[int]) -> bool:
    """Whether the free optimum uses only this class wherever it may, and so needs no second search."""
    if free.status == "optimal" and free.evaluation:
        held = free.scenario.hardware.items() if free.scenario.schedule else ()
        allowed = {unit.name, *(name for name, each in held if each.stock == 0)}
        return all(each.subsystems[index].units.keys() <= allowed for each in designs(free) for index in takers)
    return not takers


def _has_no_rival_host(free: Outcome, unit: Unit) -> bool:
    """Whether each pool that may have this class has no choice, or has it in the free optimum."""
    pools = {name for name, pool in free.scenario.pools.items() if unit in pool.hardware and pool.hardware[1:]}
    taken = {line.hardware for each in designs(free) for line in each.hosts if line.name in pools}
    return not pools or (free.status == "optimal" and taken <= {unit.name})


def _is_as_good(plan: Outcome, free: Outcome) -> bool | None:
    by_cost = minimises_cost(free.scenario)
    slack = 1 + (SAME_COST if free.scenario.schedule else 0 if by_cost else WORTHWHILE_GAIN)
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

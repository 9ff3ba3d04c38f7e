"""Whether a plan holds, and whether it is still the one to buy, when its inputs turn out worse."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction

from planner.advice import changes
from planner.advice.given import held_to_the_sla
from planner.advice.goals import is_sampled, rank
from planner.advice.guesses import sampled
from planner.advice.headroom import demand_headroom, headroom, shared_headroom
from planner.advice.solving import best, what_if
from planner.advice.stages import stage, step, until_stopped
from planner.results.advice import STRESS_FACTORS, PeriodUnderStress, Sensitivity, Stress, StressName
from planner.results.plan import Evaluation, Plan
from planner.results.schedule import PurchaseSchedule
from planner.results.yardstick import minimises_cost
from planner.run import Run
from planner.scenario.types import Scenario
from planner.system.evaluate import evaluate

_CHANGES: dict[StressName, Callable[[Scenario, Fraction], Scenario]] = {
    "failure_rate": changes.units_failing_faster,
    "zone_failure_rate": changes.sites_failing_faster,
    "repair_time": changes.repaired_slower,
    "demand": changes.in_more_demand,
    "prices": changes.dearer,
}


def sensitivity(scenario: Scenario, run: Run) -> Sensitivity:
    plan = best(scenario, stage(run, "the plan", 0, 0.2))
    return sensitivity_of(plan, stage(run, "worse inputs", 0.2, 1))


def sensitivity_of(plan: Plan, run: Run) -> Sensitivity:
    """A stress that changes nothing in the scenario, such as more demand where there is none, is left out."""
    bought = plan.evaluation
    if bought is None:
        return Sensitivity(plan, (), ())
    # What the purchase would give is quick to find and matters most, so a time limit costs the new plans first.
    kept: dict[StressName, tuple[Scenario, Evaluation]] = {}
    with until_stopped(run):
        for name, worse, same in _stressed(bought, run):
            kept[name] = worse, held_to_the_sla(sampled(same, run) if bought.uncertainty else same, run)
    steps, stresses = len(kept) + 1, []
    # Headroom goes by the medians, and would promise growth that an assurance does not allow.
    is_plain = plan.scenario.goal.assurance is None
    shared = shared_headroom(bought, step(run, "headroom", 0, steps)) if is_plain else ()
    margins = headroom(bought, run) if is_plain else ()
    for done, (name, (worse, same)) in enumerate(kept.items(), 1):
        case = step(run, f"a worse {name.replace('_', ' ')}", done, steps)
        holds, new = _meets_goal(same), what_if(worse, case)
        stresses.append(Stress(name, STRESS_FACTORS[name], same, holds, new, _changes(bought, same, holds, new, run)))
    return Sensitivity(plan, tuple(stresses), margins, run.is_over, shared)


def periods_under_stress(schedule: PurchaseSchedule, run: Run) -> tuple[PeriodUnderStress, ...]:
    """Each period's design as it stands, until the run is over. Prices change no period's availability."""
    found = []
    with until_stopped(run):
        for period in schedule.periods:
            stressed = {name: same for name, _, same in _stressed(period.evaluation, run)}
            stressed.pop("prices", None)
            found.append(PeriodUnderStress(stressed, demand_headroom(period.evaluation, run)))
    return tuple(found)


def _stressed(bought: Evaluation, run: Run) -> Iterator[tuple[StressName, Scenario, Evaluation]]:
    """Each stress that changes anything, its scenario, and what the same purchase gives under it."""
    pinned, design = changes.as_bought(bought)
    for name, factor in STRESS_FACTORS.items():
        run.check()
        change = _CHANGES[name]
        if (worse := change(bought.scenario, factor)) != bought.scenario:
            yield name, worse, evaluate(change(pinned, factor), design)


def _meets_goal(kept: Evaluation) -> bool | None:
    return None if kept.scenario.goal.assurance is not None and kept.uncertainty is None else kept.verdict


def _changes(bought: Evaluation, kept: Evaluation, holds: bool | None, new: Plan, run: Run) -> bool | None:
    """A search that was stopped shows that only if the purchase misses the goal, or if it found a better one."""
    if new.evaluation is None:
        return True if new.status == "infeasible" and holds is False else None
    shards = [[part.shards for part in each.subsystems] for each in (bought, new.evaluation)]
    differs = new.evaluation.design != bought.design or shards[0] != shards[1]
    if new.status == "optimal" or (is_sampled(new.scenario) and not run.is_over):
        return differs
    by_cost = minimises_cost(new.scenario)
    is_better = rank(new, by_cost) < rank(replace(new, evaluation=kept), by_cost)
    return True if differs and (holds is False or is_better) else None

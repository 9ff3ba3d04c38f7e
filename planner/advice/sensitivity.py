"""Whether a plan holds, and whether it is still the one to buy, when its inputs turn out worse."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

from planner.advice import changes
from planner.advice.given import held_to_the_sla
from planner.advice.goals import is_sampled, rank
from planner.advice.guesses import sampled
from planner.advice.headroom import demand_headroom, headroom, shared_headroom
from planner.advice.repricing import paid, repriced
from planner.advice.solving import best_outcome, other_outcome
from planner.advice.stages import stage, step, until_stopped
from planner.results.advice import (
    STRESS_FACTORS,
    Headroom,
    PeriodUnderStress,
    Sensitivity,
    SharedHeadroom,
    Stress,
    StressName,
)
from planner.results.outcomes import Outcome, Subject, cost_of, designs, with_designs
from planner.results.plan import Evaluation, Plan
from planner.results.schedule import SAME_COST, PurchaseSchedule
from planner.results.yardstick import minimises_cost
from planner.run import Run
from planner.scenario.types import Scenario
from planner.system.evaluate import evaluate

_Margin = TypeVar("_Margin", Headroom, SharedHeadroom)
_CHANGES: dict[StressName, Callable[[Scenario, Fraction], Scenario]] = {
    "failure_rate": changes.units_failing_faster,
    "zone_failure_rate": changes.sites_failing_faster,
    "repair_time": changes.repaired_slower,
    "demand": changes.in_more_demand,
    "prices": changes.dearer,
}


def sensitivity(subject: Subject, run: Run) -> Sensitivity:
    plan = best_outcome(subject, stage(run, "the plan", 0, 0.2))
    return sensitivity_of(plan, stage(run, "worse inputs", 0.2, 1))


def sensitivity_of(plan: Outcome, run: Run) -> Sensitivity:
    """A stress that changes nothing in the scenario, such as more demand where there is none, is left out."""
    if not designs(plan):
        return Sensitivity(plan, (), ())
    # What the purchase would give is quick to find and matters most, so a time limit costs the new plans first.
    kept: dict[StressName, tuple[Outcome, bool | None]] = {}
    with until_stopped(run):
        for name, factor in STRESS_FACTORS.items():
            if (worse := _CHANGES[name](plan.scenario, factor)) != plan.scenario:
                kept[name] = _as_it_stands(plan, name, worse, run)
    steps, stresses = len(kept) + 1, []
    # Headroom goes by the medians, and would promise growth that an assurance does not allow.
    judged = designs(plan) if plan.scenario.goal.assurance is None else ()
    shared = _tightest(shared_headroom, judged, lambda each: each.what, step(run, "headroom", 0, steps))
    margins = sorted(_tightest(headroom, judged, lambda each: each.subsystem, run), key=_room)
    for done, (name, (same, holds)) in enumerate(kept.items(), 1):
        new = other_outcome(same.scenario, step(run, f"a worse {name.replace('_', ' ')}", done, steps))
        missed = tuple(at for at, each in enumerate(designs(same)) if plan.scenario.schedule and not each.meets_goal)
        assert same.evaluation is not None
        stress = Stress(
            name, STRESS_FACTORS[name], same.evaluation, holds, new, _changes(plan, same, holds, new, run), missed
        )
        stresses.append(stress)
    return Sensitivity(plan, tuple(stresses), tuple(margins), run.is_over, shared)


def periods_under_stress(schedule: PurchaseSchedule, run: Run) -> tuple[PeriodUnderStress, ...]:
    """Each period's design as it stands, until the run is over. Prices change no period's availability."""
    scenario, found = schedule.scenario, []
    names: list[StressName] = [
        name for name, by in STRESS_FACTORS.items() if name != "prices" and _CHANGES[name](scenario, by) != scenario
    ]
    with until_stopped(run):
        for design in designs(schedule):
            stressed = {name: _stressed(design, name, run) for name in names}
            found.append(PeriodUnderStress(stressed, demand_headroom(design, run)))
    return tuple(found)


def _stressed(bought: Evaluation, name: StressName, run: Run) -> Evaluation:
    run.check()
    pinned, design = changes.as_bought(bought)
    return evaluate(_CHANGES[name](pinned, STRESS_FACTORS[name]), design)


def _as_it_stands(plan: Outcome, name: StressName, worse: Scenario, run: Run) -> tuple[Outcome, bool | None]:
    """The same purchase in the worse scenario, and whether it meets the goal there."""
    found = [_stressed(each, name, run) for each in designs(plan)]
    if isinstance(plan, Plan):
        same = held_to_the_sla(sampled(found[0], run) if designs(plan)[0].uncertainty else found[0], run)
        is_unsampled = worse.goal.assurance is not None and same.uncertainty is None
        return replace(plan, scenario=worse, evaluation=same), None if is_unsampled else same.verdict
    is_affordable = all(amount <= cap for amount, cap in paid(plan, worse).caps)
    return repriced(with_designs(plan, found), worse), is_affordable and all(each.meets_goal for each in found)


def _tightest(
    find: Callable[[Evaluation, Run], tuple[_Margin, ...]],
    found: Sequence[Evaluation],
    name: Callable[[_Margin], str],
    run: Run,
) -> tuple[_Margin, ...]:
    """The least of each margin over a schedule's periods. That of only some of them would be too hopeful."""
    least: dict[str, _Margin] = {}
    for margin in (margin for each in found for margin in find(each, run)):
        least[name(margin)] = min(least.get(name(margin), margin), margin, key=_room)
    return () if found[1:] and run.is_over else tuple(least.values())


def _room(margin: Headroom | SharedHeadroom) -> float:
    return margin.factor or math.inf


def _changes(bought: Outcome, kept: Outcome, holds: bool | None, new: Outcome, run: Run) -> bool | None:
    """A search that was stopped shows that only if the purchase misses the goal, or if it found a better one."""
    if new.evaluation is None:
        return True if new.status == "infeasible" and holds is False else None
    if isinstance(new, PurchaseSchedule):
        # Schedules often tie, and the solver may then return another.
        is_better = Fraction(cost_of(new)) * (1 + SAME_COST) < cost_of(kept)
        return True if is_better or not holds else False if new.status == "optimal" else None
    shards = [[part.shards for part in designs(each)[0].subsystems] for each in (bought, new)]
    differs = new.evaluation.design != designs(bought)[0].design or shards[0] != shards[1]
    if new.status == "optimal" or (is_sampled(new.scenario) and not run.is_over):
        return differs
    by_cost = minimises_cost(new.scenario)
    return True if differs and (holds is False or rank(new, by_cost) < rank(kept, by_cost)) else None

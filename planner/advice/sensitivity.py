"""Whether a plan holds, and whether it is still the one to buy, when its inputs turn out worse."""

from collections.abc import Callable
from fractions import Fraction

from planner.advice import changes
from planner.advice.headroom import headroom, shared_headroom
from planner.advice.solving import best, what_if
from planner.advice.stages import stage, step, until_stopped
from planner.results.advice import Sensitivity, Stress, StressName
from planner.results.plan import Evaluation, Plan
from planner.run import Run
from planner.scenario.types import Scenario
from planner.system.evaluate import evaluate

STRESSES: dict[StressName, tuple[Callable[[Scenario, Fraction], Scenario], Fraction]] = {
    "failure_rate": (changes.units_failing_faster, Fraction(2)),
    "zone_failure_rate": (changes.sites_failing_faster, Fraction(2)),
    "repair_time": (changes.repaired_slower, Fraction(2)),
    "demand": (changes.in_more_demand, Fraction(6, 5)),
    "prices": (changes.dearer, Fraction(6, 5)),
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
    pinned, design = changes.as_bought(bought)
    with until_stopped(run):
        for name, (change, factor) in STRESSES.items():
            run.check()
            if (worse := change(plan.scenario, factor)) != plan.scenario:
                kept[name] = worse, evaluate(change(pinned, factor), design)
    steps, stresses = len(kept) + 1, []
    shared = shared_headroom(bought, step(run, "headroom", 0, steps))
    margins = headroom(bought, run)
    for done, (name, (worse, same)) in enumerate(kept.items(), 1):
        case = step(run, f"a worse {name.replace('_', ' ')}", done, steps)
        stresses.append(Stress(name, STRESSES[name][1], same, _meets_goal(same, case), what_if(worse, case)))
    return Sensitivity(plan, tuple(stresses), margins, run.is_over, shared)


def _meets_goal(kept: Evaluation, run: Run) -> bool | None:
    sla = kept.scenario.sla
    if not kept.meets_goal or sla is None or sla.max_breach is None:
        return kept.meets_goal
    # With every count pinned, planning is the simulation of this one design.
    judged = what_if(kept.scenario, run)
    return None if judged.evaluation is None and run.is_over else judged.evaluation is not None

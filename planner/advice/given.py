"""The design that a scenario gives, placed and judged as a plan would be.

The optimiser, the sampler and the simulator take a while to load, so each is imported only where it is needed.
"""

from dataclasses import replace

from planner.advice.goals import has_goal, with_provable_goal, without_policies
from planner.advice.guesses import sampled
from planner.advice.running import approximations, as_it_runs
from planner.results.plan import Evaluation
from planner.run import Run
from planner.scenario.deployment import Design
from planner.scenario.types import Scenario, Subsystem
from planner.system.evaluate import evaluate, given_design


def evaluate_given(scenario: Scenario, run: Run) -> Evaluation:
    scenario, notes = as_it_runs(scenario), tuple(approximations(scenario))
    design, doubt = placed_design(scenario, run)
    evaluation = evaluate(scenario, design)
    evaluation = replace(evaluation, approximations=(*evaluation.approximations, *notes))
    if doubt:
        # Another placement may meet what this one misses.
        evaluation = replace(evaluation, warnings=(doubt, *evaluation.warnings), unsettled=evaluation.shortfalls)
    return held_to_the_sla(sampled(evaluation, run), run, to_report=True)


def held_to_the_sla(evaluation: Evaluation, run: Run, *, to_report: bool = False) -> Evaluation:
    """Judges any `sla.max_breach` by simulation. `to_report` simulates on, until the figures are precise too."""
    sla = evaluation.scenario.sla
    if sla is None or sla.max_breach is None:
        return evaluation
    from planner.advice.sla_judge import Judge

    judge = Judge(evaluation.scenario, run)
    judged = judge.judge(evaluation)
    return (judge.afresh(judged) if to_report else judged).evaluation


def placed_design(scenario: Scenario, run: Run) -> tuple[Design | None, str]:
    """The given design with each bare `count` under `placement: best` placed, and a warning if that is not settled.

    The design is None where nothing was placed.
    """
    if not any(map(_is_to_be_placed, scenario.subsystems)):
        return None, ""
    from planner.advice.solving import safest_within, what_if

    design = given_design(scenario)
    subsystems = tuple(
        replace(each, count=own.counts, placement="even" if each.count is None else each.placement)
        for each, own in zip(scenario.subsystems, design, strict=True)
    )
    pinned, left = replace(scenario, subsystems=subsystems), run.seconds_left
    run = run if left is None else run.within(left / 2)  # The other half is for judging the design.
    plan = what_if(pinned, run) if has_goal(pinned) else None
    # Where no placement meets the goal, the safest is taken: one that keeps the policies, if any does.
    uncapped = with_provable_goal(pinned, purchase_budget=None, limits={})
    for eased in (uncapped, without_policies(uncapped)):
        if plan is None or plan.evaluation is None:
            plan = safest_within(eased, None, run)
    assert plan is not None
    is_stopped = plan.status == "unknown" or (plan.status == "feasible" and (run.is_over or bool(plan.gap)))
    doubt = f"The best placement is not settled. {plan.reason}" if is_stopped else ""
    if plan.evaluation is None:
        return None, doubt
    pairs = zip(design, plan.evaluation.design, strict=True)
    return tuple(own._replace(placed=found.placed) for own, found in pairs), doubt


def _is_to_be_placed(subsystem: Subsystem) -> bool:
    """`current` is not: today's units stand where they stand, and the best zones would flatter them."""
    is_open = subsystem.placement == "best" and subsystem.placed is None and len(subsystem.spread) > 1
    return is_open and bool(subsystem.count)

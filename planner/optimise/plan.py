"""From a scenario to a checked plan: the goal's rules for ties, the limits on time and size, and what is proved."""

import math
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

from planner.optimise.criteria import Criteria
from planner.optimise.exact_check import ExactCheck
from planner.optimise.first_plans import sparse_plan
from planner.optimise.goals import LEAST_RISK, WORTHWHILE_GAIN, Cheapest, Found, Goal, Safest, goal_of
from planner.optimise.obstacles import obstacle
from planner.optimise.progress import Progress
from planner.optimise.searches import Searcher, after_first_plans, has_one_table, searcher
from planner.optimise.watching import Watch, watched
from planner.results.plan import Evaluation, Plan
from planner.rules.cut_overs import has_cut_overs
from planner.rules.exactness import refuse_inexact
from planner.rules.gates import goal_gates
from planner.rules.optimistic import optimistic
from planner.run import Run, StoppedError
from planner.scenario.deployment import Design
from planner.scenario.types import Scenario
from planner.search.query import Answer
from planner.search.solvers.choice import Solver
from planner.system.evaluate import evaluate_in, is_perfect

_TOO_SAFE = (
    f"The budget buys an unavailability below {LEAST_RISK:g}, where plans are no longer told apart. This is the "
    "cheapest plan that gets there. Give a target, or each subsystem a `max`, for a useful answer."
)
_TIES_ARE_OPEN = "Nothing cheaper meets the goal, but another plan of this cost may be more available."
ONLY_A_BOUND = "Some of the figures are upper bounds on the downtime"


def plan(
    scenario: Scenario,
    run: Run | None = None,
    *,
    safest: bool = False,
    watch: Watch | None = None,
    known: Sequence[Design] = (),
) -> Plan:
    """The optimum, or the proof that there is none. Where a limit stops the search, the best plan so far.

    With `safest` it is the plan within the budget whose worst target is met best, whether or not that is met.
    `watch` is shown the best plan so far, now and then, each after its exact check.
    `known` may hold the design of an earlier plan for the same goal, which the search then has to beat.
    """
    refuse_inexact(scenario)
    check, run = ExactCheck(Criteria(scenario)), run or Run()
    progress, solver = Progress(Safest() if safest else goal_of(check.criteria), check), Solver(run.solver)
    for design in known:
        progress.best = Found(check.cost(design), check.risk(design), partial(tuple, design))
    if not (watch or run.is_aside):
        progress.say = run.say
    run = (watched(run, lambda: _so_far(progress, solver), watch) if watch else run).forked()
    settings, started = run.settings, time.monotonic()
    seconds = (
        settings.usual_seconds_with_cut_overs
        if any(map(has_cut_overs, goal_gates(scenario))) and has_one_table(scenario)
        else settings.usual_seconds
    )
    # Mixes are too many to list where counts are large, and swapping units then finds what the lists lack.
    kept = min(settings.seconds_for_swaps, (run.seconds_left or math.inf) / 10) * _mixes(scenario)
    with (
        progress.until_stopped(run),
        run.as_usual(seconds, lambda: progress.has_plan),
        run.leaving(kept, lambda: progress.has_plan),
    ):
        optimiser = after_first_plans(progress, solver, run)
        optimiser.solve(progress, by_programme=True)
    if progress.ending:
        return _unfinished(progress, solver, run)
    if progress.best is None:
        return _without_a_plan(progress, solver, run)
    return _finished(progress, optimiser, solver, run, time.monotonic() - started)


def _finished(progress: Progress, optimiser: Searcher, solver: Solver, run: Run, took: float) -> Plan:
    """Of the safest plans the cheapest is taken, and of the cheapest the safest."""
    check, best, settings = progress.check, progress.best, run.settings
    assert best is not None
    scenario, is_too_safe = check.criteria.scenario, False
    if isinstance(progress.goal, Safest):
        is_too_safe = best.risk <= LEAST_RISK and not is_perfect(check.system, best.design)
        as_safe = Fraction(LEAST_RISK) if is_too_safe else Fraction(best.risk) * (1 + WORTHWHILE_GAIN)
        cheaper = Progress(Cheapest(as_safe), check, best)
        with cheaper.until_stopped(run), run.as_usual(settings.usual_seconds):
            optimiser.solve(cheaper)
        best = cheaper.best or best
        if cheaper.ending:
            reason = f"{cheaper.ending} after the optimum was proved, but before the best of the equal plans was found."
            gap = 0.0 if optimistic(scenario, None) is None else None
            return Plan(scenario, "feasible", solver.name, _evaluated(check, best, progress.goal), gap, reason)
    ties = Progress(Safest(best.cost), check, best)
    with ties.until_stopped(run), run.at_most(max(settings.seconds_for_ties, took)):
        optimiser.solve(ties)
    # Floats cannot order plans that are on the target's line together.
    if ties.best and (
        ties.best.risk < best.risk * (1 - 1e-9)
        or (ties.best is not best and check.passes(ties.best.design, progress.goal.allowance))
    ):
        best = ties.best
    evaluation = _evaluated(check, best, progress.goal)
    if is_too_safe:
        return Plan(scenario, "feasible", solver.name, evaluation, reason=_TOO_SAFE)
    notes = (_method(progress.proof, solver.name), *[_TIES_ARE_OPEN] * bool(ties.ending))
    proved = Plan(scenario, "optimal", solver.name, evaluation, 0.0, notes=notes, proved_by=progress.proof.proved_by)
    if (lower := _by_lower_bounds(progress.goal, check, best, solver, run)) is None:
        return proved
    if not lower.ending and not _is_beaten(best, lower, check):
        return replace(
            proved, notes=(*notes, f"{ONLY_A_BOUND}. With lower bounds in their place, no other plan is better.")
        )
    value = progress.goal.value(best)
    reason = f"{ONLY_A_BOUND}. This plan is the best by those figures, but a better one is not ruled out."
    return Plan(
        scenario, "feasible", solver.name, evaluation, max(1 - lower.bound / value, 0.0) if value else None, reason
    )


def _unfinished(progress: Progress, solver: Solver, run: Run) -> Plan:
    """A limit on size is a refusal only where there is no plan to show. Hosts that scale are never all tried."""
    scenario = progress.check.criteria.scenario
    if progress.limit and progress.best is None and not any(pool.scales for pool in scenario.pools.values()):
        with suppress(StoppedError):
            if not has_one_table(scenario) or not sparse_plan(progress, solver, run):
                raise progress.limit
    if _mixes(scenario):
        with suppress(StoppedError, KeyboardInterrupt), run.at_most(run.settings.seconds_for_swaps):
            progress.descend(run)
    if (found := _so_far(progress, solver)) is None:
        return Plan(scenario, "unknown", solver.name, reason=f"{progress.ending} before a plan or a proof was found.")
    notes = () if optimistic(scenario, None) is None else (f"{ONLY_A_BOUND}, and the gap is by those figures.",)
    return replace(
        found, gap=progress.gap, reason=f"{progress.ending} before this plan was proved the best.", notes=notes
    )


def _mixes(scenario: Scenario) -> bool:
    return has_one_table(scenario) and any(each.mix for each in scenario.subsystems)


def _so_far(progress: Progress, solver: Solver) -> Plan | None:
    progress.check_the_best()
    if progress.best is None:
        return None
    evaluation = _evaluated(progress.check, progress.best, progress.goal)
    return Plan(evaluation.scenario, "feasible", solver.name, evaluation)


def _without_a_plan(progress: Progress, solver: Solver, run: Run) -> Plan:
    scenario, goal = progress.check.criteria.scenario, progress.goal
    reason, nearest = obstacle(scenario, goal, solver, run)
    lower = _by_lower_bounds(goal, progress.check, None, solver, run) if isinstance(goal, Cheapest) else None
    if lower and (lower.ending or lower.best):
        doubt = f"{ONLY_A_BOUND}, so they cannot rule out every plan. `planner simulate` can judge one."
        return Plan(scenario, "unknown", solver.name, reason=f"{doubt} By those figures: {reason}", nearest=nearest)
    proved_by = (lower or progress).proof.proved_by
    return Plan(scenario, "infeasible", solver.name, reason=reason, nearest=nearest, proved_by=proved_by)


def _by_lower_bounds(goal: Goal, check: ExactCheck, best: Found | None, solver: Solver, run: Run) -> Progress | None:
    """Figures that overstate the downtime may reject a plan that would do. This looks for one that beats the best.

    None where the figures are exact.
    """
    scenario, most_cost = check.criteria.scenario, check.criteria.scenario.goal.budget
    if isinstance(goal, Cheapest) and best is not None:
        goal, most_cost = replace(goal, budget=best.cost - 1), check.accounts.money(best.cost)
    if (understated := optimistic(scenario, most_cost)) is None:
        return None
    lower = Progress(goal if isinstance(goal, Cheapest) else goal.given(best), ExactCheck(Criteria(understated)))
    run = run.with_short_lists() if isinstance(goal, Cheapest) else run
    with lower.until_stopped(run), run.as_usual(run.settings.usual_seconds_with_cut_overs):
        searcher(lower.check, lower.goal, solver, run).solve(lower)
    return lower


def _is_beaten(best: Found, lower: Progress, check: ExactCheck) -> bool:
    if lower.best is None or isinstance(lower.goal, Cheapest):
        return lower.best is not None
    return check.risk(lower.best.design) > best.risk * (1 + 2 * WORTHWHILE_GAIN)


def _evaluated(check: ExactCheck, found: Found, goal: Goal) -> Evaluation:
    """The search and the evaluator do their sums separately. If they differ, nothing has been proved."""
    evaluation, cost = evaluate_in(check.system, found.design), float(check.accounts.money(found.cost))
    risk = check.risk(found.design) if check.criteria.scenario.journeys else evaluation.unavailability
    claimed = found.pick.risk if found.pick else found.risk
    is_exact = found.table is not None and found.table.is_exact and not check.is_relaxed
    agrees = math.isclose(claimed, risk, rel_tol=1e-7, abs_tol=LEAST_RISK) or (
        not is_exact and claimed < risk * (1 + 1e-5)
    )
    is_judged = isinstance(goal, Cheapest) or check.criteria.allowance is None
    if not (agrees and math.isclose(cost, evaluation.cost, rel_tol=1e-14) and (evaluation.meets_goal or not is_judged)):
        figures = f"{cost} and {claimed}, against {evaluation.cost} and {risk}"
        raise RuntimeError(f"The search and the exact check disagree ({figures}). Please report this scenario.")
    return evaluation


def _method(proof: Answer, solver: str) -> str:
    """What happened, in a sentence."""
    solved, of_all = proof.solved, f"{proof.solved:,} of the {proof.candidates:,} candidates"
    match proof.proved_by:
        case ("programme", "search") if proof.only_rivals:
            return (
                f"An exact search proved this optimum. {solver} agrees, in an integer programme over {of_all}: "
                "the optimum's and their closest rivals."
            )
        case ("programme", "search"):
            return f"Bounds left {of_all} to an integer programme, which {solver} solved. An exact search agrees."
        case ("programme",):
            return (
                f"Bounds left {of_all} to an integer programme, which {solver} solved. The proof rests on the solver."
            )
    if solved:
        return (
            f"An exact search proved this optimum. {solver} was given the integer programme too, and did not reach it."
        )
    if not proof.candidates:
        return "Branch and bound proved this optimum, with an exact check of each plan that its bounds left."
    return "The structure has too many joint designs for an integer programme, so branch and bound proved this optimum."

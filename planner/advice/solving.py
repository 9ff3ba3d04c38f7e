"""The single solves of which advice is made."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

from planner.advice.goals import with_provable_goal
from planner.advice.guesses import assured_plan, sampled_plan
from planner.advice.stages import until_stopped
from planner.optimise.plan import plan
from planner.optimise.schedule import schedule
from planner.optimise.watching import Watch
from planner.results.outcomes import Found, Outcome
from planner.results.plan import Plan
from planner.results.schedule import PurchaseSchedule
from planner.results.yardstick import plans_for_sla
from planner.run import Run
from planner.scenario.errors import Fault, InputError, Place
from planner.scenario.types import Scenario


def best(scenario: Scenario, run: Run, watch: Watch | None = None) -> Plan:
    """The optimum for the scenario's goal, whatever its kind, and how sure it is where figures are guesses.

    It refuses bad input even if the run is over.
    """
    if scenario.goal.assurance is not None:
        return _solved(scenario, run)
    return sampled_plan(scenario, run, lambda own: _solved(scenario, own, watch))


def _solved(scenario: Scenario, run: Run, watch: Watch | None = None) -> Plan:
    with until_stopped(run):
        if scenario.goal.assurance is not None:
            return assured_plan(scenario, run)
        if not plans_for_sla(scenario):
            return plan(scenario, run, watch=watch)
        from planner.advice.sla import plan_for_sla  # The simulator takes a while to load.

        return plan_for_sla(scenario, run)
    return not_reached(scenario, run)


def best_schedule(scenario: Scenario, run: Run, *, baselines: bool = True) -> PurchaseSchedule:
    if scenario.schedule and plans_for_sla(scenario):
        key = "goal.minimise" if scenario.goal.minimise == "total_cost" else "sla.max_breach"
        remedy = "Leave it out and give a target, or use `planner plan` for the first period alone."
        raise InputError(Fault("a schedule cannot be planned for this goal", remedy, key, Place(scenario.file)))
    return schedule(scenario, run, baselines=baselines)


def best_outcome(scenario: Scenario, run: Run) -> Outcome:
    """What every question about buying starts from: the schedule if the scenario has one, and else the plan."""
    return best_schedule(scenario, run, baselines=False) if scenario.schedule else best(scenario, run)


def what_if(scenario: Scenario, run: Run) -> Plan:
    """Plans a variant of the user's scenario. Guesses are sampled only where the goal asks for that."""
    return _or_unknown(Plan, _solved, scenario, run)


def safest_within(scenario: Scenario, budget: Fraction | None, run: Run) -> Plan:
    """The plan within the budget that comes nearest to its targets, or passes them furthest."""
    return _or_unknown(Plan, partial(plan, safest=True), with_provable_goal(scenario, budget=budget), run)


def other_outcome(scenario: Scenario, run: Run) -> Outcome:
    """`what_if`, or the same for a schedule if the scenario has one."""
    if scenario.schedule is None:
        return what_if(scenario, run)
    return _or_unknown(PurchaseSchedule, partial(best_schedule, baselines=False), scenario, run)


def _or_unknown(kind: type[Found], search: Callable[[Scenario, Run], Found], scenario: Scenario, run: Run) -> Found:
    """The user did not write this scenario, so a refusal is no fault in their file, and only leaves it unsettled."""
    try:
        if not run.is_over:
            return search(scenario, run)
        reason = f"{run.ending}."
    except InputError as error:
        reason = f"It could not be searched ({error.faults[0].problem})."
    return kind(scenario, "unknown", run.solver, reason=reason)


def not_reached(scenario: Scenario, run: Run) -> Plan:
    return Plan(scenario, "unknown", run.solver, reason=f"{run.ending}.")

"""The single solves of which advice is made."""

from fractions import Fraction

from planner.advice.goals import plans_for_sla, with_provable_goal
from planner.advice.guesses import assured_plan, sampled_plan
from planner.advice.stages import until_stopped
from planner.optimise.plan import plan
from planner.optimise.schedule import schedule
from planner.optimise.watching import Watch
from planner.results.outcomes import Outcome
from planner.results.plan import Plan
from planner.results.schedule import PurchaseSchedule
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


def what_if(scenario: Scenario, run: Run) -> Plan:
    """`best`, for a scenario that the user did not write: a `max` that it needs is no fault in their file.

    Once the run is over it answers `unknown` at once, so that the advice is whole but says less. The guesses are
    sampled only where the goal asks for that.
    """
    try:
        return not_reached(scenario, run) if run.is_over else _solved(scenario, run)
    except InputError as error:
        return Plan(scenario, "unknown", run.solver, reason=_stopped_by(error))


def safest_within(scenario: Scenario, budget: Fraction | None, run: Run) -> Plan:
    """As `what_if`, for the plan within the budget that comes nearest to its targets, or passes them furthest."""
    capped = with_provable_goal(scenario, budget=budget)
    try:
        return not_reached(capped, run) if run.is_over else plan(capped, run, safest=True)
    except InputError as error:
        return Plan(capped, "unknown", run.solver, reason=_stopped_by(error))


def best_schedule(scenario: Scenario, run: Run, *, baselines: bool = True) -> PurchaseSchedule:
    if scenario.schedule and plans_for_sla(scenario):
        key = "goal.minimise" if scenario.goal.minimise == "total_cost" else "sla.max_breach"
        remedy = "Leave it out and give a target, or use `planner plan` for the first year alone."
        raise InputError(Fault("a schedule cannot be planned for this goal", remedy, key, Place(scenario.file)))
    return schedule(scenario, run, baselines=baselines)


def other_outcome(scenario: Scenario, run: Run) -> Outcome:
    """`what_if`, or the same for a schedule if the scenario has one."""
    if scenario.schedule is None:
        return what_if(scenario, run)
    try:
        if not run.is_over:
            return best_schedule(scenario, run, baselines=False)
        reason = f"{run.ending}."
    except InputError as error:
        reason = _stopped_by(error)
    return PurchaseSchedule(scenario, "unknown", run.solver, reason=reason)


def _stopped_by(error: InputError) -> str:
    return f"It could not be searched ({error.faults[0].problem})."


def not_reached(scenario: Scenario, run: Run) -> Plan:
    return Plan(scenario, "unknown", run.solver, reason=f"{run.ending}.")

"""The single solves of which advice is made."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from planner.advice.goals import rank, with_provable_goal
from planner.advice.guesses import assured_plan, before_sampling, with_chance
from planner.advice.stages import last_moment, until_stopped
from planner.optimise.plan import plan
from planner.optimise.schedule import schedule
from planner.optimise.watching import Watch
from planner.results.outcomes import Found, Outcome, Subject, designs, is_proved
from planner.results.plan import Plan
from planner.results.schedule import PurchaseSchedule
from planner.results.yardstick import minimises_cost, plans_for_sla
from planner.run import Run
from planner.scenario.deployment import Design
from planner.scenario.errors import Fault, InputError, Place
from planner.scenario.types import Scenario


def best(scenario: Scenario, run: Run, watch: Watch | None = None, known: Sequence[Design] = ()) -> Plan:
    """The optimum for the scenario's goal, whatever its kind, and how sure it is where figures are guesses.

    It refuses bad input even if the run is over.
    """
    if scenario.goal.assurance is not None:
        return _solved(scenario, run)
    was_over, found = run.is_over, _solved(scenario, before_sampling(scenario, run), watch, known)
    return with_chance(found, run if was_over else last_moment(run))


def _solved(scenario: Scenario, run: Run, watch: Watch | None = None, known: Sequence[Design] = ()) -> Plan:
    with until_stopped(run):
        if scenario.goal.assurance is not None:
            return assured_plan(scenario, run)
        if not plans_for_sla(scenario):
            return plan(scenario, run, watch=watch, known=known)
        from planner.advice.sla import plan_for_sla  # The simulator takes a while to load.

        return plan_for_sla(scenario, run)
    return not_reached(scenario, run)


def best_schedule(
    scenario: Scenario, run: Run, *, baselines: bool = True, watch: Watch | None = None, known: Sequence[Design] = ()
) -> PurchaseSchedule:
    if scenario.schedule and plans_for_sla(scenario):
        key = "goal.minimise" if scenario.goal.minimise == "total_cost" else "sla.max_breach"
        remedy = "Leave it out and give a target, or use `planner plan` for the first period alone."
        raise InputError(Fault("a schedule cannot be planned for this goal", remedy, key, Place(scenario.file)))
    return schedule(scenario, run, baselines=baselines, watch=watch, known=known)


def best_outcome(subject: Subject, run: Run) -> Outcome:
    """What every question about buying starts from: the outcome in hand, or else the scenario's schedule or plan."""
    if not isinstance(subject, Scenario):
        return subject
    return best_schedule(subject, run, baselines=False) if subject.schedule else best(subject, run)


def going_on(search: Callable[..., Found], start: Scenario | Found, run: Run, watch: Watch | None) -> Found:
    """Never worse than an earlier outcome. That is checked too, since a search that samples cannot start from it."""
    if run.time_limit:  # Where there is no plan, the cause is the answer, and so gets all the time that is left.
        run = replace(run, settings=replace(run.settings, seconds_for_a_cause=run.time_limit))
    if isinstance(start, Scenario):
        return search(start, run, watch=watch)
    found = search(start.scenario, run, watch=watch, known=[each.design for each in designs(start)])
    return found if is_proved(found) else min(found, start, key=partial(rank, by_cost=minimises_cost(start.scenario)))


def what_if(scenario: Scenario, run: Run, known: Sequence[Design] = ()) -> Plan:
    """Plans a variant of the user's scenario. Guesses are sampled only where the goal asks for that."""
    return _or_unknown(Plan, partial(_solved, known=known), scenario, run)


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
            return search(scenario, replace(run, is_aside=True))
        reason = f"{run.ending}."
    except InputError as error:
        reason = f"It could not be searched ({error.faults[0].problem})."
    return kind(scenario, "unknown", run.solver, reason=reason)


def not_reached(scenario: Scenario, run: Run) -> Plan:
    return Plan(scenario, "unknown", run.solver, reason=f"{run.ending}.")

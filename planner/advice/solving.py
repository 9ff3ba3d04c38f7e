"""The single solves of which advice is made."""

from planner.advice.goals import plans_for_sla
from planner.advice.stages import until_stopped
from planner.optimise.plan import plan
from planner.optimise.watching import Watch
from planner.results.plan import Plan
from planner.run import Run
from planner.scenario.errors import InputError
from planner.scenario.types import Scenario


def best(scenario: Scenario, run: Run, watch: Watch | None = None) -> Plan:
    """The optimum for the scenario's goal, whatever its kind. It refuses bad input even if the run is over."""
    with until_stopped(run):
        if not plans_for_sla(scenario):
            return plan(scenario, run, watch=watch)
        from planner.advice.sla import plan_for_sla  # The simulator takes a while to load.

        return plan_for_sla(scenario, run)
    return not_reached(scenario, run)


def what_if(scenario: Scenario, run: Run) -> Plan:
    """`best`, for a scenario that the user did not write: a `max` that it needs is no fault in their file.

    Once the run is over it answers `unknown` at once, so that the advice is whole but says less.
    """
    try:
        return not_reached(scenario, run) if run.is_over else best(scenario, run)
    except InputError as error:
        return Plan(scenario, "unknown", run.solver, reason=error.faults[0].problem)


def not_reached(scenario: Scenario, run: Run) -> Plan:
    return Plan(scenario, "unknown", run.solver, reason=f"{run.ending}.")

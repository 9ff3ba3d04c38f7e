"""What every command does about the figures that are guesses.

Sampling takes most of a second to load, so `assurance` is imported only where a scenario has an unknown.
"""

from dataclasses import replace

from planner.advice.stages import time_kept, until_stopped
from planner.results.plan import Evaluation, Plan
from planner.results.yardstick import plans_for_sla
from planner.rules.exactness import refuse_inexact
from planner.run import Run
from planner.scenario.errors import Fault, Place, UnsupportedError
from planner.scenario.types import Scenario
from planner.system.evaluate import evaluate


def sampled(evaluation: Evaluation, run: Run) -> Evaluation:
    """Adds the `uncertainty`, or else a warning that says why not. `goal.assurance` is never met without it."""
    scenario = evaluation.scenario
    if not scenario.unknowns or evaluation.uncertainty:
        return evaluation
    try:
        with until_stopped(run):
            run.check()
            from planner.advice.assurance.assess import assessed

            return assessed(evaluation, run)
        why = "The guesses were not sampled before time ran out, so the figures are for their medians."
    except UnsupportedError as error:
        if scenario.goal.assurance is not None:
            raise
        why = f"The guesses are taken at their medians, as {error.faults[0].problem}. {error.faults[0].remedy}."
    warned = replace(evaluation, warnings=(*evaluation.warnings, why))
    return warned if scenario.goal.assurance is None else warned.with_doubt("Its `assurance` was not judged.")


def with_chance(plan: Plan, run: Run, judge: Scenario | None = None) -> Plan:
    """Samples a plan's design. Where it was planned for other targets, `judge` has the user's own."""
    if (found := plan.evaluation) is None or not plan.scenario.unknowns or (found.uncertainty and judge is None):
        return plan
    try:
        return replace(plan, evaluation=sampled(found if judge is None else evaluate(judge, found.design), run))
    except UnsupportedError as error:
        return replace(plan, evaluation=found.with_doubt(error.faults[0].problem))


def before_sampling(scenario: Scenario, run: Run) -> Run:
    """The run for a search whose plan is then to be sampled."""
    if not scenario.unknowns or run.is_over:
        return run
    import planner.advice.assurance.assess  # noqa: F401 - Now, while the time limit still allows for it.

    return time_kept(run)


def assured_plan(scenario: Scenario, run: Run) -> Plan:
    """The cheapest plan found that meets `goal.assurance`."""
    if plans_for_sla(scenario):
        problem = "an SLA and `total_cost` are judged at the medians, so they cannot be planned for with an assurance"
        remedy = (
            "Leave out `sla.max_breach` and `minimise`; `planner simulate` then gives the plan's risk under the SLA"
        )
        raise UnsupportedError(Fault(problem, remedy, "goal.assurance", Place(scenario.file)))
    refuse_inexact(scenario)
    run.check()
    from planner.advice.assurance.plan import AssuredPlanner

    assert scenario.goal.assurance is not None
    return AssuredPlanner(scenario, run).plan(scenario.goal.assurance)


def for_a_programme(scenario: Scenario) -> list[str]:
    """The warnings for an exported integer programme. It cannot hold a `goal.assurance`, which is refused."""
    if scenario.goal.assurance is not None:
        problem = "a plan that rests on sampling is the optimum of no integer programme"
        remedy = "Leave it out to export the programme for the medians"
        raise UnsupportedError(Fault(problem, remedy, "goal.assurance", Place(scenario.file)))
    return ["The programme has each figure that is a range at its median."] * scenario.has_ranges

"""The design that `simulate` and `inject` look at."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from planner import api
from planner.cli import streams
from planner.cli.options import Request
from planner.cli.output import Output

if TYPE_CHECKING:
    from planner.api.types import Evaluation, Scenario


def given_or_planned(request: Request, output: Output, promised: Iterable[str]) -> "Scenario | Evaluation":
    """Where counts are open, the plan's. If no plan is found, its report says why and the command ends.

    The JSON keys that the command has `promised` are then null.
    """
    scenario = request.load()
    if not (open_counts := api.open_counts(scenario)):
        return scenario
    try:
        with request.searching("Planning") as options:
            options["time_limit"] = options["time_limit"] and options["time_limit"] / 2  # The rest is for the check.
            plan = api.plan(scenario, **options)
    except api.UnsupportedError as error:
        raise api.InputError([*error.faults, *open_counts]) from None
    if plan.evaluation is None:
        output.emit(plan, request.clock, goal_met=False, promised=promised)
    assert plan.evaluation is not None
    streams.say(f"Counts are open, so the design is that of the {plan.status} plan.")
    return plan.evaluation

"""`planner evaluate`."""

import click

from planner import api
from planner.cli.help import examples
from planner.cli.options import Request, scenario_options
from planner.cli.output import Output, output_options
from planner.cli.progress import Progress


@click.command(
    epilog=examples(
        "planner evaluate fleet.yaml",
        "planner evaluate fleet.yaml --target 99.99% --format json",
        "planner evaluate fleet.yaml --set subsystems.web.count=5",
    )
)
@scenario_options
@output_options
def command(request: Request, output: Output) -> None:
    """Work out the exact availability and cost of a given design.

    Each subsystem in FILE needs a `count`, or else a `current`. If the design misses the goal, the exit status is 1.
    """
    scenario = request.load()
    with Progress("Evaluating"), request.clock.all_or_nothing("the design was evaluated"):
        evaluation = api.evaluate(scenario, time_limit=request.clock.for_the_search, seed=request.seed)
    output.emit(evaluation, request.clock, goal_met=evaluation.meets_goal)

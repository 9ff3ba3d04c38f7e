"""`planner compare`."""

import click

from planner import api
from planner.cli.help import examples
from planner.cli.options import Request, scenario_options
from planner.cli.output import Output, output_options


@click.command(
    epilog=examples(
        "planner compare shop.yaml",
        "planner compare shop.yaml --target none --budget 25000",
        "planner compare shop.yaml --set hardware.large.cost=2000",
    )
)
@scenario_options
@output_options
def command(request: Request, output: Output) -> None:
    """Set the hardware classes side by side at the same goal.

    For each class, every subsystem that may use it uses it alone, and the others choose freely. A class that loses to
    the free choice is given the price at which it would win.
    """
    scenario = request.load()
    with request.searching("Comparing") as options:
        result = api.compare(scenario, **options)
    output.emit(result, request.clock, goal_met=result.free.evaluation is not None)

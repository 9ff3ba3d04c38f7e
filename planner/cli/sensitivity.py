"""`planner sensitivity`."""

import click

from planner import api
from planner.cli.help import examples
from planner.cli.options import Request, scenario_options
from planner.cli.output import Output, output_options


@click.command(epilog=examples("planner sensitivity shop.yaml", "planner sensitivity shop.yaml --out report"))
@scenario_options
@output_options
def command(request: Request, output: Output) -> None:
    """See whether the plan holds, and is still the one to buy, if the inputs are worse.

    The cases are twice the failure rate, twice the repair time, 20% more demand and 20% higher prices. Each
    subsystem's headroom is the failure rate at which the target is lost.
    """
    scenario = request.load()
    with request.searching("Trying worse inputs") as options:
        result = api.sensitivity(scenario, **options)
    output.emit(result, request.clock, goal_met=result.plan.evaluation is not None)

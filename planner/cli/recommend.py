"""`planner recommend`."""

import click

from planner import api
from planner.cli.help import examples
from planner.cli.options import Request, scenario_options
from planner.cli.output import Output, output_options


@click.command(epilog=examples("planner recommend shop.yaml", "planner recommend shop.yaml --out recommendation"))
@scenario_options
@output_options
def command(request: Request, output: Output) -> None:
    """Write the recommendation for whoever signs the order.

    It has the decision and its price, the order, today's fleet, the next cheaper and next safer plans, the runner-up
    hardware, the risks and the assumptions. --out writes order.csv, and a report.html that can be mailed or printed.
    """
    scenario = request.load()
    with request.searching("Recommending") as options:
        result = api.recommend(scenario, **options)
    output.emit(
        result, request.clock, goal_met=result.plan.evaluation is not None, proved=result.plan.status == "optimal"
    )

"""`planner frontier`."""

import click

from planner import api
from planner.cli.help import examples
from planner.cli.options import Request, scenario_options
from planner.cli.output import Output, output_options


@click.command(
    epilog=examples(
        "planner frontier shop.yaml",
        "planner frontier shop.yaml --budget 40000 --format csv",
        "planner frontier shop.yaml --out report",
    )
)
@scenario_options
@output_options
def command(request: Request, output: Output) -> None:
    """List every plan that no other beats on both cost and availability.

    The list runs up to the budget or, without one, to two nines past the target. The report gives the knee and what
    each further nine costs. A long list is thinned for the eye; CSV and JSON have every plan.
    """
    scenario = request.load()
    with request.searching("Tracing the frontier") as options:
        result = api.frontier(scenario, **options)
    output.emit(result, request.clock, goal_met=bool(result.frontier.points), proved=result.frontier.complete)

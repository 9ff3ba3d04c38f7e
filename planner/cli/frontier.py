"""`planner frontier`."""

import click

from planner.cli import streams
from planner.cli.help import examples
from planner.cli.options import Request, scenario_options
from planner.cli.output import Output, output_options
from planner.cli.searching import searching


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
    from planner.advice.trade_off import trade_off
    from planner.reports.commands.frontier import frontier_report

    scenario = request.load()
    with searching("Tracing the frontier", request) as search:
        result = trade_off(scenario, search)
    report = frontier_report(result)
    if not result.frontier.complete and output.format == "csv":
        streams.warn(report.summary)
    output.emit(report, inputs=scenario.files, goal_met=bool(result.frontier.points))

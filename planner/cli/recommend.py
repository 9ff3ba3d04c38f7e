"""`planner recommend`."""

import click

from planner.cli import streams
from planner.cli.help import examples
from planner.cli.options import Request, scenario_options
from planner.cli.output import Output, output_options
from planner.cli.searching import searching


@click.command(epilog=examples("planner recommend shop.yaml", "planner recommend shop.yaml --out recommendation"))
@scenario_options
@output_options
def command(request: Request, output: Output) -> None:
    """Write the recommendation for whoever signs the order.

    It has the decision and its price, the order, today's fleet, the next cheaper and next safer plans, the runner-up
    hardware, the risks and the assumptions. --out writes order.csv, and a report.html that can be mailed or printed.
    """
    from planner.advice.details import details
    from planner.advice.recommend import recommend
    from planner.reports.commands.recommend import recommendation_report

    scenario = request.load()
    with searching("Recommending", request) as search:
        result = recommend(scenario, search)
    shown = result.plan.evaluation or result.plan.nearest
    report = recommendation_report(result, details(shown) if shown else None)
    if result.plan.status != "optimal" and output.format == "csv":
        streams.warn(report.summary)
    output.emit(report, inputs=scenario.files, goal_met=result.plan.evaluation is not None)

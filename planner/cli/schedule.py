"""`planner schedule`."""

import click

from planner import api
from planner.cli.help import examples
from planner.cli.options import Request, scenario_options
from planner.cli.output import Output, output_options


@click.command(
    epilog=examples(
        "planner schedule refresh.yaml",
        "planner schedule refresh.yaml --set schedule.growth=30% --out schedule",
        'planner schedule shop.yaml --set "schedule={years: 5, growth: 20%, discount_rate: 8%}"',
    )
)
@scenario_options
@output_options
def command(request: Request, output: Output) -> None:
    """Find what to order in each year, so that every year meets the goal at the least present cost.

    FILE needs a schedule, such as {years: 5, growth: 20%}. The report has each year's order and design, what retires,
    the cash flow, and the saving against simpler ways to buy. If the budgets are too small, it names the first year
    that fails and the money that is missing, and the exit status is 1. --budget caps the present cost.
    """
    scenario = request.load()
    with request.searching("Scheduling") as options:
        result = api.schedule(scenario, **options)
    output.emit(result, request.clock, goal_met=bool(result.years), proved=result.status == "optimal")

"""`planner plan`."""

import click

from planner import api
from planner.cli.help import examples
from planner.cli.options import Request, scenario_options
from planner.cli.output import Output, output_options


@click.command(
    epilog=examples(
        "planner plan shop.yaml",
        'planner plan shop.yaml --target "5 nines" --out report',
        "planner plan shop.yaml --target none --budget 25000",
        "planner plan tiers.csv --target 99.99% --demand 7000 --format json",
    )
)
@scenario_options
@output_options
def command(request: Request, output: Output) -> None:
    """Find the cheapest plan that meets the target, or the most available one within the budget.

    FILE is a scenario in YAML, JSON or TOML, or a CSV or xlsx table with a row for each subsystem. If no plan meets
    the goal, the report says why and shows the nearest, and the exit status is 1. Ctrl-C shows the best plan so far.
    """
    scenario = request.load()
    with request.searching("Planning") as options:
        result = api.plan(scenario, **options)
    output.emit(result, request.clock, goal_met=result.evaluation is not None, proved=result.status == "optimal")

"""`planner sweep`."""

from dataclasses import replace
from typing import TYPE_CHECKING

import click

from planner.cli.help import examples
from planner.cli.options import Request, scenario_options
from planner.cli.output import Output, output_options
from planner.cli.searching import searching
from planner.cli.workers import worker_options

if TYPE_CHECKING:
    from planner.simulation.workers import Workers


@click.command(
    epilog=examples(
        "planner sweep shop.yaml demand --from 200 --to 600 --step 100",
        'planner sweep shop.yaml goal.target "3 nines" "4 nines" "5 nines"',
        "planner sweep shop.yaml hardware.small.cost --from 600 --to 1400 --format csv",
    )
)
@scenario_options
@click.argument("key")
@click.argument("values", nargs=-1)
@click.option("--from", "first", metavar="VALUE", help="The first value of a range, with its unit.")
@click.option("--to", "last", metavar="VALUE", help="The last value of the range.")
@click.option("--step", metavar="NUMBER", help="The default is a round number that gives up to about ten steps.")
@worker_options
@output_options
def command(
    request: Request,
    output: Output,
    workers: "Workers",
    key: str,
    values: tuple[str, ...],
    first: str | None,
    last: str | None,
    step: str | None,
) -> None:
    """Tabulate the optimum over a range of one value.

    KEY is a path as for --set. List its VALUES, or give a range. --time-limit applies to each value.
    """
    from planner.advice.sweep import sweep, values_between
    from planner.reports.commands.sweep import sweep_report

    if first is not None and last is not None and not values:
        values = tuple(values_between(first, last, step))
    elif not values or (first, last, step) != (None, None, None):
        raise click.UsageError("Either list the values after the key, or give --from and --to.")
    if key in request.overrides:
        raise click.UsageError(f"{key} is swept, so it cannot also be set.")
    # All are read first, so that a bad value is found before any solving.
    scenarios = {value: replace(request, overrides={**request.overrides, key: value}).load() for value in values}
    with searching("Sweeping", request) as search:
        result = sweep(key, scenarios, search, workers)
    inputs = {file for scenario in scenarios.values() for file in scenario.files}
    output.emit(sweep_report(result), inputs=inputs, goal_met=any(plan.evaluation for _, plan in result.plans))

"""`planner sweep`."""

from typing import Any

import click

from planner import api
from planner.cli.help import examples
from planner.cli.options import Request, scenario_options
from planner.cli.output import Output, output_options
from planner.cli.workers import worker_options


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
    workers: dict[str, Any],
    key: str,
    values: tuple[str, ...],
    first: str | None,
    last: str | None,
    step: str | None,
) -> None:
    """Tabulate the optimum over a range of one value.

    KEY is a path as for --set. List its VALUES, or give a range. --time-limit applies to each value.
    """
    if first is not None and last is not None and not values:
        values = tuple(api.values_between(first, last, step))
    elif not values or (first, last, step) != (None, None, None):
        raise click.UsageError("Either list the values after the key, or give --from and --to.")
    with request.searching("Sweeping") as options:
        options["time_limit"] = request.clock.limit
        result = api.sweep(request.file, key, values, overrides=request.overrides, **options, **workers)
    output.emit(result, goal_met=any(plan.evaluation for _, plan in result.plans))

"""`planner backtest`."""

from pathlib import Path

import click

from planner import api
from planner.cli.help import examples
from planner.cli.options import Request, period_option, scenario_options
from planner.cli.output import Output, output_options


@click.command(epilog=examples('planner backtest fleet.yaml incidents.csv --period "1 year" --out report'))
@scenario_options
@click.argument("incidents", type=click.Path(path_type=Path, readable=False))
@period_option
@output_options
def command(request: Request, output: Output, incidents: Path, period: str | None) -> None:
    """Set the downtime that a design predicts beside the incidents that happened.

    The design is each subsystem's `count` or `current`. INCIDENTS is a table, as for `planner fit incidents`. If what
    happened is worse than 19 periods out of 20 would be, the exit status is 1.
    """
    scenario = request.load()
    with request.working("Simulating") as options:
        result = api.backtest(scenario, incidents, period=period, seed=request.seed, **options)
    output.emit(result, request.clock, goal_met=result.verdict != "worse")

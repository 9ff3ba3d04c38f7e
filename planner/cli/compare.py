"""`planner compare`."""

import click

from planner.cli.help import examples
from planner.cli.options import Request, scenario_options
from planner.cli.output import Output, output_options
from planner.cli.searching import searching


@click.command(
    epilog=examples(
        "planner compare shop.yaml",
        "planner compare shop.yaml --target none --budget 25000",
        "planner compare shop.yaml --set hardware.large.cost=2000",
    )
)
@scenario_options
@output_options
def command(request: Request, output: Output) -> None:
    """Set the hardware classes side by side at the same goal.

    For each class, every subsystem that may use it uses it alone, and the others choose freely. A class that loses to
    the free choice is given the price at which it would win.
    """
    from planner.advice.compare import compare
    from planner.reports.commands.compare import comparison_report

    scenario = request.load()
    with searching("Comparing", request) as search:
        result = compare(scenario, search)
    output.emit(comparison_report(result), inputs=scenario.files, goal_met=result.free.evaluation is not None)

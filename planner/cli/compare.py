"""`planner compare`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from planner import api
from planner.cli.help import examples
from planner.cli.options import Request, scenario_options
from planner.cli.output import Output, output_options

if TYPE_CHECKING:
    from planner.api.types import Scenario


@click.command(
    epilog=examples(
        "planner compare shop.yaml",
        "planner compare shop.yaml --target none --budget 25000",
        "planner compare shop.yaml --set hardware.large.cost=2000",
        "planner compare n-plus-1.yaml 2n.yaml distributed.yaml --out report",
    )
)
@scenario_options
@click.argument("rivals", nargs=-1, type=click.Path(path_type=Path, readable=False))
@output_options
def command(request: Request, output: Output, rivals: tuple[Path, ...]) -> None:
    """Set hardware classes, or rival architectures, side by side.

    With one FILE, each class gets a row, in which every subsystem that may use it uses it alone. A class that loses to
    the free choice is given the price at which it would win, and so is each vendor.

    With several, each file is an architecture. The report has their plans and single points of failure, and shows
    where one overtakes another as the budget grows. The options apply to every file.
    """
    if rivals:
        scenarios = _load_all(request, [request.file, *rivals])
        with request.searching("Comparing") as options:
            rivalry = api.compare_rivals(scenarios, **options)
        output.emit(rivalry, request.clock, goal_met=any(each.plan.evaluation for each in rivalry.alternatives))
        return
    scenario = request.load()
    with request.searching("Comparing") as options:
        result = api.compare(scenario, **options)
    output.emit(result, request.clock, goal_met=result.free.evaluation is not None)


def _load_all(request: Request, files: list[Path]) -> list["Scenario"]:
    """The faults of all the files are reported together. Their warnings come later, under their names."""
    scenarios, errors = [], []
    for file in files:
        try:
            scenarios.append(replace(request, file=file).load(warn=False))
        except api.InputError as error:
            errors.append(error)
    if errors:
        faults = dict.fromkeys(fault for error in errors for fault in error.faults)
        raise api.InputError(faults, [warning for error in errors for warning in error.warnings])
    return scenarios

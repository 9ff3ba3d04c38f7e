"""`planner export`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from planner import api
from planner.cli import streams
from planner.cli.exits import Exit, OutputError
from planner.cli.help import examples
from planner.cli.options import Request, scenario_options

if TYPE_CHECKING:
    from planner.api.types import Evaluation, Plan, Scenario


@click.command(
    epilog=examples(
        "planner export shop.yaml --format kubernetes --out k8s/planner",
        "planner export shop.yaml --format tfvars > plan.auto.tfvars.json",
        "planner export shop.yaml --format mps > plan.mps",
    )
)
@scenario_options
@click.option(
    "--format",
    "form",
    type=click.Choice(api.EXPORT_FORMATS, case_sensitive=False),
    required=True,
    help="What to print.",
)
@click.option(
    "--out",
    type=click.Path(file_okay=False, readable=False, path_type=Path),
    metavar="DIR",
    help="For kubernetes: write a kustomize component there, and print nothing.",
)
def command(request: Request, form: Any, out: Path | None) -> None:
    """Print the plan for Kubernetes or Terraform, or its integer programme for any solver.

    The design is the plan for the goal. With no goal it is the one that FILE gives. If no plan meets the goal, the exit
    status is 1, and nothing is printed unless every subsystem has a `count`. If Kubernetes could place the pods so
    that the goal is missed, a safer plan is taken; where there is none, nothing is printed and the exit status is 1.
    """
    if form in ("mps", "lp"):
        scenario = request.load()
        with request.searching("Planning") as options:
            text = api.export(scenario, form, out=out, **options)
        streams.write_result(text)
        return
    source, design = _design(request, request.load())
    for warning in (*design.warnings, *design.shortfalls):
        streams.warn(warning)
    try:
        with request.searching("Exporting") as options:
            text = api.export(source, form, out=out, **options)
    except api.NotExportedError as error:
        for fault in error.faults:
            streams.say(f"error: {fault}")
        raise click.exceptions.Exit(Exit.GOAL_NOT_MET) from None
    except OSError as error:
        raise OutputError(out, error) from error
    if out:
        streams.say(f"Wrote to {out}. List that folder under `components` in your kustomization.")
    else:
        streams.write_result(text)
    if not design.meets_goal:
        raise click.exceptions.Exit(Exit.GOAL_NOT_MET)


def _design(request: Request, scenario: "Scenario") -> "tuple[Plan | Evaluation, Evaluation]":
    """Unlike `simulate`, this does not take `current` for the design: what is to be deployed is the plan."""
    if not api.has_goal(scenario):
        return (given := api.evaluate(scenario, seed=request.seed)), given
    with request.searching("Planning") as options:
        plan = api.plan(scenario, **options)
    if plan.evaluation is not None:
        if plan.status != "optimal" or scenario.has_ranges:
            streams.warn(api.report(plan).summary)
        return plan, plan.evaluation
    if all(each.count is not None for each in scenario.subsystems) and not api.open_counts(scenario):
        return (given := api.evaluate(scenario, seed=request.seed)), given
    streams.say(api.report(plan).summary)
    raise click.exceptions.Exit(Exit.GOAL_NOT_MET)

"""The design that `simulate` and `inject` look at."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import click

from planner.cli import streams
from planner.cli.exits import Exit
from planner.cli.options import Request
from planner.cli.output import Output
from planner.cli.progress import Progress

if TYPE_CHECKING:
    from planner.scenario.deployment import Design
    from planner.scenario.types import Scenario


def given_or_planned(scenario: "Scenario", request: Request, output: Output, promised: Iterable[str]) -> "Design":
    """Where counts are open, the plan's. If no plan is found, its report says why and the command ends.

    The JSON keys that the command has `promised` are then null.
    """
    from planner import api
    from planner.scenario.errors import InputError, UnsupportedError
    from planner.system.evaluate import given_design

    try:
        return given_design(scenario)
    except InputError as error:
        open_counts = error.faults
    try:
        with Progress("Planning") as progress:
            plan = api.plan(
                scenario, solver=request.solver, time_limit=request.time_limit, seed=request.seed, progress=progress.say
            )
    except UnsupportedError as error:
        raise InputError([*error.faults, *open_counts]) from None
    if plan.evaluation is not None:
        streams.say(f"Counts are open, so the design is that of the {plan.status} plan.")
        return plan.evaluation.design
    report = api.report(plan)
    output.emit(replace(report, data={**dict.fromkeys(promised), **report.data}), inputs=scenario.files)
    raise click.exceptions.Exit(Exit.GOAL_NOT_MET)

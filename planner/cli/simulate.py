"""`planner simulate`."""

from fractions import Fraction
from typing import TYPE_CHECKING, Literal

import click

from planner.cli import streams
from planner.cli.design import given_or_planned
from planner.cli.help import examples
from planner.cli.options import Request, scenario_options
from planner.cli.output import Output, output_options
from planner.cli.progress import Progress
from planner.cli.spelling import precision_share, spelt_option
from planner.cli.workers import worker_options

if TYPE_CHECKING:
    from planner.simulation.workers import Workers


@click.command(
    epilog=examples(
        "planner simulate fleet.yaml",
        "planner simulate fleet.yaml --precision 0.5% --seed 7 --out report",
        "planner simulate fleet.yaml --engine time --samples 1000000",
    )
)
@scenario_options
@click.option(
    "--engine",
    type=click.Choice(["auto", "states", "time"], case_sensitive=False),
    default="auto",
    help="Sample states, or simulate through time. auto, the default, samples states where that is enough.",
)
@spelt_option(
    "--precision",
    precision_share,
    metavar="SHARE",
    help="Stop once the 95% interval is within this share of the estimate. The default is 2%.",
)
@click.option("--samples", type=click.IntRange(min=1), metavar="N", help="Take exactly this many samples instead.")
@worker_options
@output_options
def command(
    request: Request,
    output: Output,
    workers: "Workers",
    engine: Literal["auto", "states", "time"],
    precision: Fraction | None,
    samples: int | None,
) -> None:
    """Estimate a design's availability by simulation, and its risk under the SLA if there is one.

    The design is each subsystem's `count` or `current`; where counts are open, it is the optimum. The exact figure is
    shown beside the estimate where there is one. Without --samples it stops after about 20 s of work at the latest.
    If the design is shown to miss the goal, the exit status is 1.
    """
    from planner.advice.simulate import simulate
    from planner.reports.commands.simulate import simulation_report

    if precision is not None and samples is not None:
        raise click.UsageError("Give --precision or --samples, not both.")
    scenario = request.load()
    design = given_or_planned(scenario, request, output, promised=("interval", "sla"))
    with Progress("Simulating") as progress:
        simulation = simulate(
            scenario,
            design,
            engine=engine,
            precision=float(precision or 0.02),
            samples=samples,
            seed=request.seed,
            workers=workers,
            progress=lambda done: progress.advance(done, 1),
        )
    for warning in simulation.warnings:
        streams.warn(warning)
    output.emit(simulation_report(simulation), inputs=scenario.files, goal_met=not simulation.shortfalls)

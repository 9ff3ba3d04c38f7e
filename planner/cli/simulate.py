"""`planner simulate`."""

from typing import Any, Literal

import click

from planner import api
from planner.cli.design import given_or_planned
from planner.cli.help import examples
from planner.cli.options import Request, scenario_options
from planner.cli.output import Output, output_options
from planner.cli.workers import worker_options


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
@click.option(
    "--precision",
    metavar="SHARE",
    help="Stop once the 95% interval is within this share of the estimate. The default is 2%.",
)
@click.option("--samples", type=click.IntRange(min=1), metavar="N", help="Take exactly this many samples instead.")
@worker_options
@output_options
def command(
    request: Request,
    output: Output,
    workers: dict[str, Any],
    engine: Literal["auto", "states", "time"],
    precision: str | None,
    samples: int | None,
) -> None:
    """Estimate a design's availability by simulation, and its risk under the SLA if there is one.

    The design is each subsystem's `count` or `current`; where counts are open, it is the optimum. The exact figure is
    shown beside the estimate where there is one. Without --samples it stops after about 20 s of work at the latest.
    If the design is shown to miss the goal, the exit status is 1.
    """
    if precision is not None and samples is not None:
        raise click.UsageError("Give --precision or --samples, not both.")
    design = given_or_planned(request, output, promised=("interval", "sla"))
    with request.working("Simulating") as options:
        share = "2%" if precision is None else precision
        simulation = api.simulate(
            design, engine=engine, precision=share, samples=samples, seed=request.seed, **options, **workers
        )
    output.emit(simulation, request.clock, goal_met=not simulation.shortfalls)

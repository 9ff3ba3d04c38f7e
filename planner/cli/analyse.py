"""`planner analyse`."""

from fractions import Fraction
from pathlib import Path

import click

from planner.cli import streams
from planner.cli.help import examples
from planner.cli.output import Output, output_options
from planner.cli.progress import Progress
from planner.cli.spelling import spelt_option
from planner.readers.spelling import values

_HIGHEST_ORDER = 100


@click.command(
    epilog=examples(
        "planner analyse server.yaml",
        'planner analyse server.yaml --at "30 d" --format markdown',
        "planner analyse plant.xml --order 6 --out report",
    )
)
@click.argument("model", type=click.Path(path_type=Path, readable=False))
@spelt_option("--at", values.duration, metavar="TIME", help="Give the figures at this time, not in the steady state.")
@spelt_option("--since", values.duration, metavar="TIME", help="Take the mean from this time to --at, not from 0.")
@click.option(
    "--order",
    type=click.IntRange(1, _HIGHEST_ORDER),
    metavar="N",
    help="The most events in a fault tree's cut set. The default is 4.",
)
@click.option("--top", metavar="GATE", help="Take this gate of a fault tree as the top event.")
@output_options
def command(
    model: Path, at: Fraction | None, since: Fraction | None, order: int | None, top: str | None, output: Output
) -> None:
    """Solve a Markov chain, a Petri net or a fault tree.

    MODEL is a YAML, JSON or TOML model file, or a fault tree in Open-PSA XML.
    """
    if since is not None and (at is None or since >= at):
        raise click.BadParameter("give a later time with --at, where the interval ends.", param_hint="--since")
    from planner.evidence.analysis import analyse
    from planner.readers.models.read import read_model
    from planner.reports.commands.analyse import analysis_report

    loaded = read_model(model, at, top)
    for warning in loaded.warnings:
        streams.warn(warning)
    with Progress("Solving"):
        result = analyse(loaded, at, since, order)
    output.emit(analysis_report(result), inputs=[model])

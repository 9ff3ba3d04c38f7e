"""`planner analyse`."""

from pathlib import Path

import click

from planner import api
from planner.cli.help import examples
from planner.cli.output import Output, output_options
from planner.cli.progress import Progress


@click.command(
    epilog=examples(
        "planner analyse server.yaml",
        'planner analyse server.yaml --at "30 d" --format markdown',
        "planner analyse plant.xml --order 6 --out report",
    )
)
@click.argument("model", type=click.Path(path_type=Path, readable=False))
@click.option("--at", metavar="TIME", help="Give the figures at this time, not in the steady state.")
@click.option("--since", metavar="TIME", help="Take the mean from this time to --at, not from 0.")
@click.option(
    "--order",
    type=int,
    metavar="N",
    help="The most events in a fault tree's cut set. The default is 4.",
)
@click.option("--top", metavar="GATE", help="Take this gate of a fault tree as the top event.")
@output_options
def command(model: Path, at: str | None, since: str | None, order: int | None, top: str | None, output: Output) -> None:
    """Solve a Markov chain, a Petri net or a fault tree.

    MODEL is a YAML, JSON or TOML model file, or a fault tree in Open-PSA XML.
    """
    with Progress("Solving"):
        result = api.analyse(model, at=at, since=since, order=order, top=top)
    output.emit(result)
